"""Groupings and percentiles of a run's tables, for display. Nothing here feeds the charge, or names a policy."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from c3rbc.models.charge.lr027 import has_tested_charge
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.scenarios.statistics import weighted_quantiles

TOTAL = "Total"

_LEVELS = {"p5": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}
_MATURITY_BANDS = {"1 year or less": 1, "Over 1 to 5 years": 5, "Over 5 to 10 years": 10, "Over 10 to 20 years": 20}
_MOST_REMEDIES = 12


def percentiles(paths: pd.DataFrame, value: str, *, by: str, weights: pd.Series | None = None) -> pd.DataFrame:
    """The range and percentiles of a column across scenarios, with a row for each value of `by`.

    A percentile is the smallest value whose cumulative weight reaches it. `weights` is indexed by scenario; without
    it the scenarios are equally likely.
    """
    grid = paths.pivot(index="scenario", columns=by, values=value)
    chances = None if weights is None else weights.loc[grid.index].to_numpy(float)
    levels = weighted_quantiles(grid.to_numpy(float), _LEVELS.values(), chances)
    return pd.DataFrame({"min": grid.min(), **dict(zip(_LEVELS, levels, strict=True)), "max": grid.max()})


def year_end_rates(scenarios: pd.DataFrame, terms: Sequence[float], years: int) -> dict[float, pd.DataFrame]:
    """For each term, its rate by scenario and year from 0, read off the curves as the projection reads it."""
    curves = Curves.from_table(scenarios, compounding=1)
    index = pd.MultiIndex.from_product([curves.ids, range(years + 1)], names=["scenario", "year"])
    return {
        term: pd.DataFrame({"rate": curves.rate(term, np.arange(years + 1)).ravel()}, index).reset_index()
        for term in terms
    }


def with_total(frame: pd.DataFrame, caption: str, amounts: Sequence[str], **others: float | None) -> pd.DataFrame:
    """The rows, followed by one that adds up `amounts`."""
    total = {caption: TOTAL, **{name: frame[name].sum(min_count=1) for name in amounts}, **others}
    return pd.DataFrame([*frame.to_dict("records"), total], columns=frame.columns)


def totals(frame: pd.DataFrame, by: Sequence[str], amounts: Sequence[str]) -> pd.DataFrame:
    """The number of `rows` and the sums of each group, and of all."""
    groups = frame.assign(rows=1).groupby(list(by), dropna=False)[["rows", *amounts]].sum(min_count=1)
    return with_total(groups.reset_index(), by[0], ["rows", *amounts])


def lacks_fair_value(assets: pd.DataFrame) -> bool:
    """Schedule D prints no values for a holding that is written off, which leaves no gap in a sum."""
    return bool((assets["fair_value"].isna() & assets["book_value"].ne(0)).any())


def assets_by(assets: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """Holdings by group and in total. `unvalued` is the book value of those that give no fair value."""

    def describe(group: object, rows: pd.DataFrame) -> dict[str, object]:
        book, paying = rows["book_value"].sum(), rows.dropna(subset="coupon")
        weight, whole = paying["book_value"].sum(), assets["book_value"].sum()
        return {
            "group": group,
            "rows": len(rows),
            "book_value": book,
            "share": book / whole if whole else np.nan,
            "fair_value": rows["fair_value"].sum(min_count=int(lacks_fair_value(rows))),
            "unvalued": rows.loc[rows["fair_value"].isna(), "book_value"].sum(),
            "coupon": (paying["coupon"] * paying["book_value"]).sum() / weight if weight else np.nan,
        }

    return pd.DataFrame([describe(*group) for group in [*assets.groupby(groups, observed=True), (TOTAL, assets)]])


def maturity_bands(assets: pd.DataFrame, valuation_date: date) -> pd.Series:
    """Each holding's time to legal maturity, in the bands of Schedule D Part 1A."""
    bands = pd.Series("No maturity", assets.index).mask(assets["maturity"].notna(), "Over 20 years")
    for name, years in reversed(_MATURITY_BANDS.items()):
        bands[assets["maturity"] <= pd.Timestamp(valuation_date) + pd.DateOffset(years=years)] = name
    return bands.astype(pd.CategoricalDtype([*_MATURITY_BANDS, "Over 20 years", "No maturity"], ordered=True))


def quality_classes(assets: pd.DataFrame) -> pd.Series:
    """Each holding's NAIC class, with US government bonds apart."""
    classes = ("NAIC " + assets["designation"].str[0]).fillna("No designation")
    order = ["US government", *sorted(classes.unique())]
    return classes.mask(assets["government"].eq(True), "US government").astype(pd.CategoricalDtype(order, ordered=True))


def by_product(reserves: pd.DataFrame) -> pd.DataFrame:
    """Rows of `filing_reserves` by product and segment, largest first, with the lines that each stands on."""
    groups = reserves.groupby(["product", "segment"], dropna=False)
    lines = groups["line"].agg(lambda numbers: ", ".join(sorted(set(numbers), key=float)))
    table = groups[["rows", "statement_value"]].sum().assign(lines=lines).reset_index()
    return table.sort_values("statement_value", ascending=False, kind="stable")


def model_fit(policies: pd.DataFrame) -> pd.DataFrame:
    """The extract's reserves against the model's, for each tested product and in total."""
    modelled = policies["tested"].eq(True) & policies["model_reserve"].notna()
    tested = policies[["product", "count", "reserve", "model_reserve", "reserve_ratio"]][modelled]
    # What is compared is the part of the extract's reserve whose risk the company keeps.
    tested = tested.assign(reserve=(tested["model_reserve"] * tested["reserve_ratio"]).fillna(tested["reserve"]))
    fit = totals(tested, ["product"], ["count", "reserve", "model_reserve"])
    return fit.assign(ratio=fit["reserve"] / fit["model_reserve"].replace(0, np.nan))


def run_off(projection: pd.DataFrame) -> pd.DataFrame:
    """The mean reserve over the scenarios, with a row for each year and a column for each segment."""
    return projection.pivot_table(index="year", columns="segment", values="reserve", aggfunc="mean")


def peak_borrowing(projection: pd.DataFrame) -> pd.DataFrame:
    """The most that each segment owes at any step, with the scenario and year, and how many scenarios borrow."""
    borrowing = projection[projection["peak_borrowing"] > 0]
    peaks = borrowing.loc[borrowing.groupby("segment")["peak_borrowing"].idxmax()]
    return peaks.assign(scenarios=peaks["segment"].map(borrowing.groupby("segment")["scenario"].nunique()))


def weighted_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """Rows that have a `score` and a `weight`, each with their product."""
    return scores.assign(weighted=scores["score"] * scores["weight"])


def line_34_working(lines: pd.DataFrame, floor_share: float) -> pd.DataFrame | None:
    """The two amounts of which line 34 is the greater. There is no working where line 33 is 0."""
    amounts = lines.set_index("line")["amount"]
    if not has_tested_charge(amounts["33"]):
        return None
    parts = {
        "Charge by factors alone, line 32": amounts["32"],
        "Less the factor charge on tested business, lines 16 and 17": -amounts["16"] - amounts["17"],
        "Plus the tested charge before tax, line 33": amounts["33"],
    }
    ends = {
        "With the test in place of those factors": sum(parts.values()),
        f"The floor, {100 * floor_share:.10g}% of line 32": floor_share * amounts["32"],
        "Line 34, the greater of the two": amounts["34"],
    }
    return pd.DataFrame((parts | ends).items(), columns=["caption", "amount"])


def _with_keys(message: str, keys: Sequence[str]) -> str:
    return message[:1].upper() + message[1:] + f" (Setting: {', '.join(keys)})" * bool(keys)


def findings_by_check(
    findings: pd.DataFrame, word: Callable[[str, Sequence[str]], str] = _with_keys, plain: Callable[[str], str] = str
) -> pd.DataFrame:
    """A row for each check of each file's column, gravest and largest first, without what could identify a policy.

    Columns are kept apart so that no row's money counts twice. `rows` is blank for a finding that names none.
    `word` makes a sentence of a message and the keys of the project file at which it was found, and `plain`
    rewords a message about a file.
    """

    def sentences(found: pd.DataFrame) -> Iterator[str]:
        for message, same in found.groupby("message", sort=False):
            columns = list(same["column"].dropna().unique())
            if pd.isna(same["file"].iloc[0]):
                yield word(str(message), columns)
            else:
                yield "".join(f"{column}: " for column in columns) + plain(str(message))

    def describe(found: pd.DataFrame) -> dict[str, object]:
        return {
            **{name: found[name].iloc[0] for name in ("severity", "check", "file", "waiver")},
            "rows": found["row"].nunique() + found["rows"].sum() or np.nan,
            "amount": found["amount"].sum(min_count=1),
            "message": "\n".join(sentences(found)),
            "remedy": "\n".join(found["remedy"].dropna().unique()[:_MOST_REMEDIES]),
        }

    placed = findings.assign(header=findings["column"].where(findings["file"].notna()))
    groups = placed.groupby(["severity", "check", "file", "header", "waiver"], dropna=False)
    columns = ["severity", "check", "file", "rows", "amount", "message", "remedy", "waiver"]
    table = pd.DataFrame([describe(found) for _, found in groups], columns=columns)
    table = table.sort_values("amount", ascending=False, key=abs, kind="stable")
    return table.sort_values("severity", key=lambda s: s.map({"error": 0, "warning": 1, "note": 2}), kind="stable")
