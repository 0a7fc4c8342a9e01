"""Holdings a year on, as projected and as filed, security by security and by class."""

import numpy as np
import pandas as pd

from c3rbc.models.assets.opening import Opening
from c3rbc.models.assets.opening.yields import accrued_interest
from c3rbc.models.assets.portfolio import Portfolio
from c3rbc.models.compiled import each
from c3rbc.models.steps import Path, ledgers
from c3rbc.schemas.identifiers import security_keys

COMPARED, GONE = "compared", "gone: sold, called or repaid"
WITH_GONE = "paydown with the gone"
MEASURES = ("coupon", "paydown", WITH_GONE, "book_value", "fair_value", "price")
_MONEY = ["par", "book_value", "fair_value"]
_ROUND_LOT = 1000
_NO_CHANGE = 0.005


def a_year_on(opening: Opening, held: pd.DataFrame, path: Path) -> pd.DataFrame:
    """The rows of `held` with the par, coupon, and book and fair value without interest, that the model expects."""
    portfolio, ledger = Portfolio.opening(opening.holdings, opening.rules), each(ledgers(1))[0]
    for number in range(1, len(path.times)):
        portfolio.collect(0.0, path.step(number, path.rate(1)[0]), ledger)
    market, now = portfolio.value(path.markets[-1])[:, 0], portfolio.holdings.copy()
    now["maturity"] -= path.times[-1]
    now["par"], now["coupon"] = portfolio.positions["par"][:, 0], portfolio.positions["coupon"][:, 0]
    interest = accrued_interest(now)

    def by_row(values: np.typing.ArrayLike) -> np.typing.NDArray[np.float64]:
        return np.bincount(now["owner"], values, len(held)).astype(float)

    # Where a row's terms were changed to fit its yield, the changes in par and coupon carry over to those filed.
    start, coupon = opening.table, np.full(len(held), np.nan)
    coupon[now["owner"]] = now["coupon"]
    return held.assign(
        par=held["par"] * by_row(now["par"]) / start["par"].to_numpy(),
        coupon=held["coupon"] + np.nan_to_num(coupon - start["coupon"].to_numpy()),
        book_value=by_row(portfolio.positions["book"][:, 0] - interest),
        fair_value=by_row(market - interest),
    )


def by_security(rows: pd.DataFrame, weights: "pd.Series[float]") -> pd.DataFrame:
    """Lots added up. A value that any lot lacks is blank."""
    lots = rows.assign(paid=rows["coupon"] * weights, weight=weights).groupby(security_keys(rows))
    sums = lots[[*_MONEY, "paid", "weight"]].sum(skipna=False)
    return sums[_MONEY].assign(coupon=sums["paid"] / sums["weight"])


def outcomes(held: pd.DataFrame, later: pd.DataFrame, valuation_date: pd.Timestamp) -> pd.DataFrame:
    """By security: its class, and whether it is compared or why not."""
    keys = security_keys(held)
    before, after = by_security(held, held["par"]), by_security(later, later["par"])
    first = held.groupby(keys)[["id", "kind", "asset_class", "floating", "inflation_indexed"]].first()
    after = after.reindex(before.index)
    bought = (later["acquired"] > valuation_date).groupby(security_keys(later)).any()
    change = after["par"] / before["par"] - 1
    reasons = {
        "no par or value": ~((2 * before["par"] > before["book_value"]) & (before["book_value"] > 0))
        | first["kind"].isin(["cash", "equity"]),
        GONE: ~before.index.isin(security_keys(later)),
        "no later par or value": ~((after["par"] > 0) & (after["book_value"] > 0)),
        "bought more": bought.reindex(before.index, fill_value=False)
        | ((change > _NO_CHANGE) & (first["inflation_indexed"] != 1)),
        "sold in part": (change < -_NO_CHANGE) & (after["par"].round() % _ROUND_LOT == 0),
    }
    names = first["kind"].mask(
        (first["floating"] == 1) & ~first["kind"].isin(["clo", "floater"]), first["kind"] + ", floating"
    )
    return pd.DataFrame(
        {
            "id": first["id"],
            "class": first["asset_class"].fillna(names),
            "outcome": np.select([np.asarray(hit) for hit in reasons.values()], list(reasons), COMPARED),
            "opening_par": before["par"],
            "opening_book_value": before["book_value"],
        }
    )


def measures(values: pd.DataFrame, securities: pd.DataFrame) -> pd.DataFrame:
    """Paydown, book value and fair value are shares of the opening par, and the price a share of the closing par."""
    values, par = values.reindex(securities.index), securities["opening_par"]
    return pd.DataFrame(
        {
            "coupon": values["coupon"],
            "paydown": 1 - values["par"] / par,
            WITH_GONE: 1 - values["par"].fillna(0) / par,
            "book_value": values["book_value"] / par,
            "fair_value": values["fair_value"] / par,
            "price": values["fair_value"] / values["par"].where(values["par"] > 0),
        }
    )


def errors(securities: pd.DataFrame, projected: pd.DataFrame, actual: pd.DataFrame) -> pd.DataFrame:
    """By class and for all, weighted by opening book value. `miss` is the mean size of a security's error.

    Leaving out what has gone understates paydown, and `WITH_GONE`, which takes it all as repaid, overstates it.
    """
    compared, rows = securities[securities["outcome"].isin([COMPARED, GONE])], []
    for name, kept in [*compared.groupby("class"), ("all", compared)]:
        for measure in MEASURES:
            own = kept if measure == WITH_GONE else kept[kept["outcome"] == COMPARED]
            pair = pd.DataFrame({"projected": projected[measure], "actual": actual[measure]}).loc[own.index].dropna()
            weights = own["opening_book_value"][pair.index]
            pair = pair.assign(
                error=pair["projected"] - pair["actual"], miss=(pair["projected"] - pair["actual"]).abs()
            )
            if len(pair):
                means = pair.mul(weights, axis=0).sum() / weights.sum()
                rows.append({"class": name, "measure": measure, "opening_book_value": weights.sum(), **means.to_dict()})
    return pd.DataFrame(rows)
