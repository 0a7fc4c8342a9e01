"""Time, in years from the valuation date, with twelve months of thirty days."""

import math
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from c3rbc.models.compiled import USUAL_RATES, Floats, Lanes, any_lane, exp, inline, log, quarter_rate, sqrt, where

DAY = 1 / 360

INSTANT = 1e-9
"""Two times this close are the same, whatever rounding has done to them."""


def _days(dates: ArrayLike) -> Floats:
    """The last day of every month is its thirtieth."""
    days = np.asarray(dates, "datetime64[D]")
    months = days.astype("datetime64[M]")
    last = (days + 1).astype("datetime64[M]") != months
    day = np.where(last, 30, np.minimum((days - months).astype(np.int64) + 1, 30))
    return np.where(np.isnat(days), np.nan, 30.0 * months.astype(np.int64) + day)


def years_from(start: date, dates: ArrayLike) -> Floats:
    """A blank date gives not-a-number."""
    return (_days(dates) - _days(np.datetime64(start))) / 360


@inline
def payments_after(time: float, maturity: float, frequency: int) -> int:
    """Payments fall evenly, counted back from maturity. One that falls at `time` has been made."""
    return max(math.ceil((maturity - time - INSTANT) * frequency), 0)


@inline
def per_step(yearly_factor: Lanes, steps_per_year: int) -> Lanes:
    """The factor of growth or survival that compounds to the yearly one."""
    if steps_per_year == 1:
        return yearly_factor
    if steps_per_year == 4:
        return sqrt(sqrt(yearly_factor))
    return exp(log(yearly_factor) * (1 / steps_per_year))


@inline
def interest_per_step(rate: Lanes, steps_per_year: int) -> Lanes:
    """The rate of interest that compounds to the yearly one."""
    if steps_per_year != 4:
        return per_step(1 + rate, steps_per_year) - 1
    unusual = (rate < USUAL_RATES[0]) | (rate > USUAL_RATES[1])
    if any_lane(unusual):
        return where(unusual, per_step(1 + rate, 4) - 1, quarter_rate(rate))
    return quarter_rate(rate)
