"""Statutory reserves of the sample's payout annuities, as its valuation system would report them.

They owe nothing to the projection's own reserves, so a run's comparison of the two is a real check.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from c3rbc.flows.sample.market import VALUATION_YEAR, Floats, Integers

_LAST_AGE = 120
_BASE_YEAR = 2012
_IAM_2012 = (2585, 2586)
_SCALE_G2 = (2583, 2584)


class Annuities(NamedTuple):
    """Monthly annuities that were first paid a month after issue. Without a second life, `joint_age` is unused."""

    months: Integers
    day: Integers
    age: Integers
    female: NDArray[np.bool_]
    for_life: NDArray[np.bool_]
    certain_years: Integers
    increase: Floats
    joint: NDArray[np.bool_]
    joint_age: Integers
    survivor_share: Floats
    valuation_rate: Floats


@cache
def _by_sex_and_age(numbers: tuple[int, int]) -> Floats:
    from pymort import MortXML

    tables = [MortXML.from_id(number).Tables[0].Values["vals"] for number in numbers]
    return np.array([table.reindex(range(_LAST_AGE + 1), fill_value=0.0) for table in tables])


def _death_rate(age: Integers, female: NDArray[np.bool_], calendar_year: Integers) -> Floats:
    """The 2012 IAR table: the 2012 IAM period table, improved by scale G2."""
    place = female.astype(int), np.minimum(age, _LAST_AGE)
    improvement = (1 - _by_sex_and_age(_SCALE_G2)[place]) ** (calendar_year - _BASE_YEAR)
    return np.asarray(_by_sex_and_age(_IAM_2012)[place] * improvement)


def annuity_factors(rows: Annuities) -> Floats:
    """The reserve for each 1 a year now paid, a policy year at a time, with deaths spread evenly over the year."""
    years_lived, paid_this_year = np.divmod(rows.months, 12)
    elapsed = paid_this_year / 12 + (31 - rows.day) / 365
    raises_so_far = np.maximum(rows.months - 1, 0) // 12
    discount = 1 / (1 + rows.valuation_rate)
    month = np.arange(1, 13)[:, None]
    monthly = discount ** (month / 12) / 12

    factor = np.zeros(len(rows.age))
    first, second = np.ones(len(rows.age)), np.ones(len(rows.age))
    share_paid = np.ones(len(rows.age))
    for ahead in range(_LAST_AGE + 1 - int((rows.age + years_lived).min())):
        policy_year = years_lived + ahead
        if ahead <= 1:
            gone = elapsed if ahead == 0 else np.zeros(len(rows.age))
            still_due = monthly * (month > paid_this_year) if ahead == 0 else monthly
            level = still_due.sum(axis=0)
            tapering = (still_due * (month / 12 - gone) / (1 - gone)).sum(axis=0)
        calendar_year = np.full(len(rows.age), VALUATION_YEAR + ahead)
        for alive, age, female in ((first, rows.age, rows.female), (second, rows.joint_age, ~rows.female)):
            rate = _death_rate(age + policy_year, female, calendar_year)
            alive *= (1 - rate) / (1 - gone * rate)
        both = first * second
        share_at_end = np.where(rows.joint, both + rows.survivor_share * (first + second - 2 * both), first)
        if_alive = rows.for_life * (level * share_paid - tapering * (share_paid - share_at_end))
        payments = np.where(policy_year < rows.certain_years, level, if_alive)
        factor += payments * (1 + rows.increase) ** (policy_year - raises_so_far) * discount ** (ahead - elapsed)
        share_paid = share_at_end
    return factor
