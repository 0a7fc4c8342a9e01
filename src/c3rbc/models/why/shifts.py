"""The projected business under parallel shifts of the opening curve: its surplus, duration and convexity."""

from dataclasses import replace

import numpy as np
import pandas as pd

from c3rbc.models.measure import accumulate, discount_multiple, one_year_rates
from c3rbc.models.scenarios.curves import Curves, Floats
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.statements import net_outgo

LEVEL = "level"
SHIFTS = {f"{points:+}%" if points else LEVEL: points / 100 for points in range(-3, 4)}
BUMP = 0.01


def shifted_curves(curves: Curves) -> Curves:
    rates = curves.median_opening() + np.array(list(SHIFTS.values()))[:, None, None]
    return replace(curves, ids=tuple(SHIFTS), months=np.zeros(1), rates=rates)


def opening_values(books: pd.DataFrame, curves: Curves, holdings: pd.DataFrame, steps_per_year: int) -> pd.DataFrame:
    """By shift, with a column for each side and segment. What is left of a reserve at the end counts as paid then."""
    priced = holdings[["segment", "spread", "market_value"]].dropna().query("market_value > 0")
    weights = priced.groupby("segment")["market_value"].sum()
    spreads = (priced["spread"] * priced["market_value"]).groupby(priced["segment"]).sum() / weights
    years = int(books["year"].max())
    times = np.r_[np.arange(years) + (steps_per_year + 1) / (2 * steps_per_year), years]
    treasuries = np.array([np.interp(times, curves.tenors, rates[0]) for rates in curves.rates])
    values = {}
    for segment, own in books.assign(outgo=net_outgo(books)).groupby("segment", sort=False):
        assets, outgo, reserve = (_by_year(own, name) for name in ("market_assets", "outgo", "reserve"))
        factors = (1 + curves.effective(treasuries + spreads.get(segment, 0.0))) ** -times
        values["assets", segment] = assets[:, 0]
        values["liabilities", segment] = (np.column_stack([outgo[:, 1:], reserve[:, -1]]) * factors).sum(axis=1)
    return pd.DataFrame(values, index=list(SHIFTS))


def _by_year(books: pd.DataFrame, name: str) -> Floats:
    return books.pivot_table(name, "scenario", "year", "sum").loc[list(SHIFTS)].to_numpy(float)


def durations(values: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for side in ("assets", "liabilities"):
        of_side = pd.DataFrame(values[side])
        for segment, value in (*of_side.items(), (None, of_side.sum(axis="columns"))):
            lower, middle, higher = value["-1%"], value[LEVEL] or np.nan, value["+1%"]
            slope, bend = (lower - higher) / (2 * BUMP * middle), (lower + higher - 2 * middle) / (BUMP**2 * middle)
            rows.append({"segment": segment, "side": side, "value": middle, "duration": slope, "convexity": bend})
    return pd.DataFrame(rows)


def shift_surplus(
    project: Project, pack: RulePack, books: pd.DataFrame, curves: Curves, values: pd.DataFrame
) -> pd.DataFrame:
    rates = one_year_rates(pack, curves, int(books["year"].max())) * discount_multiple(project, pack)
    if project.projection.profits == "released":
        surplus = accumulate((_by_year(books, "gain") + _by_year(books, "terminal_adjustment"))[:, 1:], rates)
    else:
        surplus = _by_year(books, "surplus")[:, 1:]
    present = surplus / (1 + rates).cumprod(axis=1)
    assets, liabilities = (values[side].to_numpy().sum(axis=1) for side in ("assets", "liabilities"))
    return pd.DataFrame(
        {
            "scenario": list(SHIFTS),
            "shift": list(SHIFTS.values()),
            "lowest_present_value": present.min(axis=1),
            "lowest_year": present.argmin(axis=1) + 1,
            "ending_surplus": surplus[:, -1],
            "opening_market_surplus": assets - liabilities,
        }
    )
