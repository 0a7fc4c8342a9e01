"""From streams of payments to their reserves and expected cash flows."""

import math
from typing import NamedTuple

import numpy as np

from c3rbc.models.compiled import Floats, Integers, Record, Records, inline, kernel, records
from c3rbc.models.formulas import FormulaNumber
from c3rbc.models.liabilities.movements import expense_rates
from c3rbc.models.liabilities.policies import Upkeep
from c3rbc.models.lookup import POLICY_YEARS
from c3rbc.models.steps import INSTANT
from c3rbc.models.threads import spread

_MONTHS = 12 * (POLICY_YEARS + 100)
_ROWS_AT_A_TIME = 2_500
"""A thread's share of the work. It is fixed, so that the sums do not depend on the number of threads."""
_FEW = 1e-30
"""Under this share of lives, a product of survival rates may have lost its digits."""


class Terms(NamedTuple):
    """`expected` and `valuation` hold the force of mortality, summed up to each anniversary."""

    streams: Records
    expected: Floats
    valuation: Floats
    steps_per_year: int
    steps: int
    upkeep: Upkeep
    take_up: FormulaNumber
    lump_sum_rate: FormulaNumber


class Totals(NamedTuple):
    """By cohort: those who can take a lump sum in the step `elects_in`, which is 0 for all others.

    `by_step` has each step's closing reserve and the next one's expenses. `by_month` has the expected payments, the
    same times their dates, and the part of them that is paid on death.
    """

    elects_in: Integers
    by_step: Records
    by_month: Records


@inline
def _summed_force(table: Floats, life: int, duration: float) -> float:
    year = min(int(duration), table.shape[1] - 2)
    hazard: float = table[life, year] + (duration - year) * (table[life, year + 1] - table[life, year])
    return hazard


@inline
def _hazard(table: Floats, life: int, other: int, stream: Record, policy: Record, time: float) -> float:
    hazard = _summed_force(table, life, policy.duration + min(time, stream.life_until)) if life else 0.0
    return hazard + _summed_force(table, other, policy.duration + time) if other else hazard


@inline
def _on_death(stream: Record, time: float) -> float:
    """For a death in the month up to this time: the amount, less any annuity that was paid by the month's middle."""
    made = max(math.floor((time - 1 / 24 - stream.refund_from) * stream.refund_frequency) + 1, 0)
    years, rest = divmod(made, stream.refund_frequency)
    growth = (1 + stream.increase) ** years
    whole_years = (growth - 1) / stream.increase if abs(stream.increase) > 1e-12 else years
    left: float = stream.amount - stream.refund_payment * (whole_years * stream.refund_frequency + rest * growth)
    return max(left, 0.0)


class Factor(NamedTuple):
    """The exponential that was last worked out."""

    power: float
    value: float


@inline
def _exp(power: float, last: Factor) -> Factor:
    """Within a policy year the same power comes again and again, but for its rounding."""
    return last if abs(power - last.power) < 2e-14 else Factor(power, math.exp(power))


@inline
def _walk(policy: Record, stream: Record, terms: Terms, by_step: Records, by_month: Records) -> float:
    """Back from the stream's last payment, to its opening reserve. With an empty `by_step`, nothing else is found.

    `value` and `alive` are as at the payment last walked over, whose `decay` and `hazard` are kept beside them.
    """
    opening = _hazard(terms.expected, stream.life, stream.other, stream, policy, 0.0)
    value, decay, alive, hazard, left, period = 0.0, 0.0, 0.0, 0.0, stream.payments, 1 / stream.frequency
    to_payment = to_step = dying = dying_to_step = Factor(0.0, 1.0)
    increases, within_year = divmod(stream.phase + left - 1, stream.frequency)
    level, reserve = stream.amount * (1 + stream.increase) ** increases, 0.0
    last_step = math.ceil((stream.time + (left - 1) * period) * terms.steps_per_year)
    for step in range(max(min(len(by_step) - 1, last_step), 0), -1, -1):
        boundary = step / terms.steps_per_year
        while left > 0 and stream.time + (left - 1) * period > boundary + INSTANT:
            left -= 1
            time = stream.time + left * period
            valued = _hazard(terms.valuation, stream.valued_life, stream.valued_other, stream, policy, time)
            to_payment = _exp(valued + policy.valuation_force * time - decay if value else 0.0, to_payment)
            value, decay = value * to_payment.value, valued + policy.valuation_force * time
            before = max(time - 1 / 12, 0.0)
            if stream.on_death:
                level = _on_death(stream, time)
                value += level * math.expm1(
                    valued - _hazard(terms.valuation, stream.valued_life, 0, stream, policy, before)
                )
            else:
                value += level
            if len(by_step):
                later, hazard = hazard, _hazard(terms.expected, stream.life, stream.other, stream, policy, time)
                dying = _exp(later - hazard, dying)
                alive = alive * dying.value if alive > _FEW else math.exp(opening - hazard)
                paid = level * alive
                if stream.on_death:
                    paid = (
                        level * math.exp(opening - _hazard(terms.expected, stream.life, 0, stream, policy, before))
                        - paid
                    )
                month = by_month[min(math.ceil((time - INSTANT) * 12), len(by_month) - 1)]
                month.amount += paid
                month.moment += paid * time
                month.on_death += paid * stream.on_death
            within_year -= 1
            if within_year < 0:
                within_year, level = stream.frequency - 1, level / (1 + stream.increase)
        if not value:
            continue
        valued = _hazard(terms.valuation, stream.valued_life, stream.valued_other, stream, policy, boundary)
        to_step = _exp(valued + policy.valuation_force * boundary - decay, to_step)
        reserve = value * to_step.value
        if len(by_step):
            then = _hazard(terms.expected, stream.life, stream.other, stream, policy, boundary)
            dying_to_step = _exp(hazard - then, dying_to_step)
            left_then = alive * dying_to_step.value if alive > _FEW else math.exp(opening - then)
            held = left_then * reserve * policy.reserve_ratio
            of_reserve, per_policy = expense_rates(policy, terms.upkeep, step + 1, terms.steps_per_year)
            counted = boundary >= stream.counted_from - INSTANT
            by_step[step].reserve += held
            by_step[step].untaxed_reserve += held * policy.untaxed_share
            by_step[step].expenses += held * of_reserve + counted * left_then * stream.policies * per_policy
    return reserve


@kernel
def _value_streams(policies: Records, cohorts: Integers, terms: Terms, totals: Totals, reserves: Floats) -> None:
    for row in range(len(policies)):
        policy, cohort = policies[row], cohorts[row]
        for stream in terms.streams[policy.first_stream : policy.last_stream]:
            reserves[row] += _walk(policy, stream, terms, totals.by_step[cohort], totals.by_month[cohort])


def _valued(rows: Records, terms: Terms, steps: int, months: int) -> tuple[Totals, Floats]:
    elects_in, cohorts = np.unique(rows["elects_in"], return_inverse=True)
    count, reserves = len(elects_in), np.zeros(len(rows))

    def part(first: int) -> Totals:
        by_step = records(reserve=np.zeros(count * steps), untaxed_reserve=0.0, expenses=0.0).reshape(count, steps)
        by_month = records(amount=np.zeros(count * months), moment=0.0, on_death=0.0).reshape(count, months)
        own, sums = slice(first, first + _ROWS_AT_A_TIME), Totals(elects_in, by_step, by_month)
        _value_streams(rows[own], cohorts[own], terms, sums, reserves[own])
        return sums

    totals = part(0)
    for more in spread(part, range(_ROWS_AT_A_TIME, len(rows), _ROWS_AT_A_TIME), None):
        totals.by_step.view(float)[:] += more.by_step.view(float)
        totals.by_month.view(float)[:] += more.by_month.view(float)
    return totals, reserves


def opening_reserves(rows: Records, terms: Terms) -> Floats:
    return _valued(rows, terms, 0, 0)[1]


def totals_of(rows: Records, terms: Terms) -> Totals:
    return _valued(rows, terms, terms.steps + 1, _MONTHS)[0]
