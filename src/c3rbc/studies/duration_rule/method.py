"""Geyer and Mateja's rule of thumb, from "Benchmark Surplus Formulas" (1985):

required surplus = (new-money rate - base rate) x (asset duration - liability duration) - C

After tax, both rates are multiplied by one less the tax rate. The cash flows are the same on both bases.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from c3rbc.models.scenarios.curves import Floats
from c3rbc.schemas.statements import OUTGO, net_outgo


class CashFlows(NamedTuple):
    """Amounts by scenario and time."""

    years: Floats
    amounts: Floats


def macaulay_duration(flows: CashFlows, rate: float) -> Floats:
    """By scenario. It is NaN where the flows have no positive value."""
    values = flows.amounts * (1 + rate) ** -flows.years
    worth = values.sum(axis=1)
    duration: Floats = values @ flows.years / np.where(worth > 0, worth, np.nan)
    return duration


def liability_flows(projection: pd.DataFrame, scenarios: tuple[str, ...], steps_per_year: int) -> CashFlows:
    """Benefits and expenses less premiums, each year's at the mean time of its steps, and then the last reserve."""
    books = projection.groupby(["scenario", "year"])[[*OUTGO, "premiums", "reserve"]].sum()
    paid = net_outgo(books).unstack().loc[list(scenarios)]
    last_reserve = books["reserve"].unstack().loc[list(scenarios)].to_numpy()[:, -1]
    year_ends = paid.columns.to_numpy(float)[1:]
    years = np.append(year_ends - (steps_per_year - 1) / (2 * steps_per_year), year_ends[-1])
    return CashFlows(years, np.column_stack([paid.to_numpy()[:, 1:], last_reserve]))


def regression(gaps: Floats, surplus: Floats) -> dict[str, float]:
    """The least-squares line of required surplus on the duration gap. It needs two different gaps."""
    if len(gaps) < 2 or np.ptp(gaps) < 1e-6:
        return dict.fromkeys(("slope", "intercept", "correlation"), math.nan)
    line = stats.linregress(gaps, surplus)
    correlation = line.rvalue if len(gaps) > 2 else math.nan
    return {"slope": line.slope, "intercept": line.intercept, "correlation": correlation}


def fit(points: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Fit the rule to the points where, as in the paper, surplus is needed and the rate change works against the gap.

    `fits` has a free line through the cases of each scenario. `rule` holds the slope at the rate change, and finds the
    one C that suits all scenarios.
    """
    exposure = points["rate_change"] * points["gap"]
    points = points.assign(fitted=(exposure > 0) & (points["required_surplus"] > 0))
    fits = []
    for (basis, scenario), cases in points.groupby(["basis", "scenario"], sort=False):
        used = cases[cases["fitted"]]
        line = regression(used["gap"].to_numpy(), used["required_surplus"].to_numpy())
        place = {"basis": basis, "scenario": scenario, "rate_change": cases["rate_change"].mean()}
        fits.append(place | {"points": len(used)} | line)

    offsets = (exposure - points["required_surplus"]).where(points["fitted"]).groupby(points["basis"], sort=False)
    rule = offsets.agg(points="count", constant="mean", deviation="std").reset_index()
    points["rule_surplus"] = (exposure - offsets.transform("mean")).clip(lower=0)
    return {"durations": points, "fits": pd.DataFrame(fits), "rule": rule}
