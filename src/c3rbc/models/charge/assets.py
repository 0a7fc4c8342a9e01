"""The holdings that a page charges, each split into the part that is in the test and the rest."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from c3rbc.models.scope import is_reserve, listed_reserves, withheld_shares
from c3rbc.schemas.findings import Finding
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import Tables

_KEPT = ["id", "segment", "kind", "par", "book_value", "call_price", "source_file", "source_row"]

_PREPAYABLE = ("mortgage", "mortgage-backed", "asset-backed", "clo")
_PROTECTED = ("commercial-mortgage", "cmbs")
_IN_THE_FRAMEWORK = {
    "commercial-mortgage": "mortgage",
    "cmbs": "mortgage-backed",
    "interest-only": "mortgage-backed",
    "clo": "asset-backed",
}


def callable_assets(project: Project, pack: RulePack, tables: Tables, reserves: pd.DataFrame) -> pd.DataFrame:
    """Callable and prepayable holdings. Their statement value is any excess of book value over repayment."""
    held = _repayable(project, pack, tables)
    held = _split(tables, held, _backed(tables, reserves[reserves["on_line_17"]]))
    excess = held["book_value"] - held["par"].fillna(held["book_value"]) * held["call_price"] / 100
    return held.assign(statement_value=held["share"] * excess.clip(lower=0))


def _repayable(project: Project, pack: RulePack, tables: Tables) -> pd.DataFrame:
    """A stated call price comes before prepayment at par. A strip has no principal, so prepayment leaves nothing."""
    assets, held = _recognised(pack, tables), _with_call_prices(project, tables)
    kinds, prices = pd.Series("callable", held.index), held["call_price"]
    if pack.revision > 1:
        prepayable = prices.isna() & assets["prepayable"]
        strip = assets["kind"].eq("interest-only")
        # Schedule D gives a preferred stock's par per share, and 0 for what has none.
        per_share = assets["kind"].eq("preferred") & ~held["par"].between(
            held["book_value"] / 2, 2 * held["book_value"], "neither"
        )
        held["par"] = held["par"].mask(per_share | (held["par"].eq(0) & ~strip & held["book_value"].ne(0)))
        kinds = kinds.mask(prepayable, "prepayable").mask(strip, "interest-only")
        prices = prices.mask(prepayable, 100.0).mask(strip, 0.0)
    return held.assign(kind=kinds, call_price=prices)[prices.notna()]


def _recognised(pack: RulePack, tables: Tables) -> pd.DataFrame:
    """The holdings, with the kinds that they are taken to be."""
    assets, found = (tables[name].reset_index(drop=True) for name in ("assets", "asset_kinds"))
    if found.empty or pack.revision == 1:
        return assets.assign(prepayable=assets["kind"].isin(_PREPAYABLE))
    return assets.assign(
        kind=found["kind"].mask(found["kind"].eq("bond") & found["floating"].eq(True), "floater"),
        prepayable=found["prepayable"].eq(True),
    )


def risky_assets(project: Project, pack: RulePack, tables: Tables, kinds: list[str]) -> pd.DataFrame:
    """The untested part of holdings of these kinds. A holding with call terms is `callable` if it is of no other."""
    held = _with_call_prices(project, tables).assign(kind=_recognised(pack, tables)["kind"].replace(_IN_THE_FRAMEWORK))
    held["kind"] = held["kind"].mask(held["call_price"].notna() & ~held["kind"].isin(kinds), "callable")
    held = _split(tables, held[held["kind"].isin(kinds)], _imported_balances(project, tables))
    held = held[~held["tested"]]
    return held.assign(statement_value=held["share"] * held["book_value"])


def check_assets(project: Project, pack: RulePack, tables: Tables) -> Iterator[Finding]:
    """What the charge on assets has to assume."""
    if tables["assets"].empty:
        message = "no holdings are given, so nothing is charged for callable or other rate-dependent assets."
        yield Finding(
            "warning", "no-assets", message, "List the holdings that can be called or prepaid.", column="inputs.assets"
        )
        return
    for segment, (reserve, book_value) in _imported_balances(project, tables).items():
        if book_value > reserve:
            message = (
                f"imported segment {segment} holds more assets than reserves, so {reserve / book_value:.2%} of each "
                "holding is taken to be in the test, and the rest is untested."
            )
            yield Finding("note", "asset-slice", message, amount=book_value - reserve)
    if pack.lr027 is None:
        return
    held = _repayable(project, pack, tables)
    strips = held["kind"] == "interest-only"
    if amount := float(held.loc[strips, "book_value"].sum()):
        message = "interest-only strips repay no principal, so lines 16 and 31 count all their book value."
        yield Finding("note", "interest-only-charged", message, amount=amount, rows=int(strips.sum()))
    others = _recognised(pack, tables).drop(index=held.index)
    classes = [name for name, own in project.asset_classes.items() if own.make_whole_spread is not None]
    by_class = others.index.isin(np.flatnonzero(tables["asset_kinds"]["asset_class"].isin(classes)))
    protected = others[others["kind"].isin(_PROTECTED) | others["make_whole_spread"].notna() | by_class]
    if amount := float((protected["book_value"] - protected["par"].where(protected["par"] > 0)).clip(lower=0).sum()):
        message = (
            "make-whole bonds, CMBS and commercial mortgages are taken to be compensated for early repayment, so lines "
            "16 and 31 leave out their premium over par, which is the amount."
        )
        remedy = "Give a call_price or an open_date for any that can be repaid at a fixed price."
        yield Finding("note", "premium-not-charged", message, remedy, amount=amount)
    if (without_par := held["par"].isna() & ~strips).any():
        message = "some callable or prepayable holdings give no usable par. Book value stands in, hiding any premium."
        amount = float(held.loc[without_par, "book_value"].sum())
        yield Finding(
            "warning", "callable-without-par", message, "Give their par.", amount=amount, rows=int(without_par.sum())
        )


def _with_call_prices(project: Project, tables: Tables) -> pd.DataFrame:
    """Every holding with its current call price, or else its next. The price is blank if it cannot be called."""
    assets = tables["assets"].reset_index(drop=True)
    today = pd.Timestamp(project.valuation_date)
    holdings = assets[["id", "maturity"]].reset_index(names="holding")
    schedules = tables["asset_schedules"].dropna(subset="call_price")[["id", "date", "call_price"]]
    scheduled = holdings.merge(schedules, on="id")
    # A call date without a price is a call at par, unless a schedule prices it. A price without a date applies now.
    own = holdings.assign(date=assets["call_date"].fillna(today), call_price=assets["call_price"].fillna(100.0))
    unscheduled = ~holdings["holding"].isin(scheduled["holding"])
    # A make-whole call has no fixed price, unless a call date ends it.
    fixed = assets["make_whole_spread"].isna() | assets["call_date"].notna()
    own = own[fixed & (assets["call_price"].notna() | (assets["call_date"].notna() & unscheduled))]
    calls = pd.concat([scheduled, own], ignore_index=True)
    calls = calls[~(calls["date"] >= calls["maturity"])]
    calls = calls.assign(later=calls["date"] > today, distance=(calls["date"] - today).abs())
    applying = calls.sort_values(["later", "distance", "call_price"]).drop_duplicates("holding")
    return assets.assign(call_price=applying.set_index("holding")["call_price"])[_KEPT]


def _split(tables: Tables, held: pd.DataFrame, balances: dict[str, tuple[float, float]]) -> pd.DataFrame:
    """A row for each holding's tested part and for its untested part, if not nil. What is withheld is neither."""
    if held.empty:
        return held.assign(tested=False, share=0.0)
    slices = dict(zip(tables["segments"]["segment"], tables["segments"]["slice"], strict=True))
    for segment, (reserve, book_value) in balances.items():
        slices[segment] = reserve / book_value if book_value > reserve else 1.0
    share = held["segment"].map(slices).astype(float).fillna(0.0)
    own = 1 - held["segment"].map(withheld_shares(tables)).astype(float).fillna(0.0)
    share = share.clip(0, own)
    parts = pd.concat([held.assign(tested=True, share=share), held.assign(tested=False, share=own - share)])
    return parts[parts["share"] > 0].sort_index(kind="stable").reset_index(drop=True)


def _imported_balances(project: Project, tables: Tables) -> dict[str, tuple[float, float]]:
    listed = listed_reserves(project, tables)
    return _backed(tables, listed[listed["tested"]])


def _backed(tables: Tables, reserves: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """For each of these reserves' segments that is not projected: their net amount, and its holdings' book value."""
    reserves = reserves[~reserves["segment"].isin(tables["segments"]["segment"])]
    net = reserves["net_reserve"].where(is_reserve(reserves), 0.0).groupby(reserves["segment"]).sum()
    book = tables["assets"].groupby("segment")["book_value"].sum()
    return {str(name): (max(amount, 0.0), book.get(name, 0.0)) for name, amount in net.items()}
