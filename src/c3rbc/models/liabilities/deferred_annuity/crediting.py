"""Rate guarantees, what is declared when one ends, and the interest or index credit of a step."""

import math
from typing import NamedTuple

from c3rbc.models.compiled import Lanes, Record, greater, inline, lanes_of
from c3rbc.models.formulas import ABSENT, evaluate
from c3rbc.models.liabilities.block import in_year
from c3rbc.models.liabilities.deferred_annuity.terms import Clock, Seen, State, Terms, seen_by
from c3rbc.models.liabilities.movements import credit_interest, declared_rate
from c3rbc.models.steps import INSTANT, Step, interest_per_step


class Guarantee(NamedTuple):
    """Whether the rate can change in this step and whether a guarantee has just run out; when the last one did, and
    when the current one will. A time is minus infinity where there is none."""

    can_change: bool
    ended: bool
    start: float
    end: float


@inline
def guarantee_in(policy: Record, plan: Record, step: Step | Clock) -> Guarantee:
    """A guarantee ends at the nearer end of the step that it falls in."""
    middle = step.start + step.length / 2 + INSTANT
    if middle < policy.guarantee_end:
        return Guarantee(False, False, -math.inf, policy.guarantee_end)
    if plan.reset_years == 0:
        return Guarantee(True, policy.guarantee_end > middle - step.length, policy.guarantee_end, -math.inf)
    reset = policy.guarantee_end + int((middle - policy.guarantee_end) / plan.reset_years) * plan.reset_years
    resets = reset > middle - step.length
    return Guarantee(resets, resets, reset, reset + plan.reset_years)


@inline
def _on_renewal(policy: Record, plan: Record, row: int, year: int, rate: Lanes) -> Seen:
    """The formulas that set rates see the scheduled charge."""
    charge = in_year(plan.surrender_charge, year)
    return seen_by(policy, row, year, rate, charge, 1 - charge * (1 - plan.free_withdrawal))


@inline
def declare(policy: Record, plan: Record, state: State, row: int, year: int, terms: Terms, step: Step) -> Lanes:
    """The new rate. For an indexed account it is the mean of the fixed bucket's rate and the option budget."""
    if not terms.indexed:
        seen = _on_renewal(policy, plan, row, year, lanes_of(state.accounts[row]).credited_rate)
        return declared_rate(terms.crediting, step, seen)
    buckets, fixed_share = lanes_of(state.buckets[row]), terms.extras[policy.extra].fixed_share
    buckets.fixed_rate = declared_rate(terms.crediting, step, _on_renewal(policy, plan, row, year, buckets.fixed_rate))
    seen = _on_renewal(policy, plan, row, year, buckets.option_budget)
    if terms.option_budget != ABSENT:
        buckets.option_budget = greater(evaluate(terms.option_budget, step.opening, seen), 0.0)
    else:
        buckets.option_budget = declared_rate(terms.crediting, step, seen)
    return buckets.option_budget + fixed_share * (buckets.fixed_rate - buckets.option_budget)


@inline
def renew(
    policy: Record, plan: Record, state: State, row: int, year: int, credited: Lanes, terms: Terms, step: Step
) -> None:
    """A new guarantee starts from the day's index, and is reserved for at a new rate."""
    seen = _on_renewal(policy, plan, row, year, credited)
    if terms.mva_on_index:
        lanes_of(state.indexes[row]).mva_rate = evaluate(terms.mva_market_rate, step.opening, seen)
    if terms.renewed_valuation_rate != ABSENT:
        rate = evaluate(terms.renewed_valuation_rate, step.opening, seen)
        lanes_of(state.valuations[row]).valuation_discount = 1 / greater(1 + rate, 0.01)


@inline
def credit(
    policy: Record, account: Lanes, state: State, row: int, terms: Terms, step: Step, seen: Seen, ledger: Record
) -> Lanes:
    """What the account earns. The options cost their budget, and what they pay beyond it is the company's income."""
    if terms.option_return == ABSENT:
        return credit_interest(account, seen.credited_rate, step, ledger)
    spent = lanes_of(state.buckets[row]).option_budget * (1 - terms.extras[policy.extra].fixed_share)
    rate = seen.credited_rate + spent * (greater(evaluate(terms.option_return, step.opening, seen), 0.0) - 1)
    interest = credit_interest(account, rate, step, ledger)
    hedge_gain = interest - account * interest_per_step(seen.credited_rate, step.per_year)
    ledger.investment_income += hedge_gain
    ledger.interest_received += hedge_gain
    return interest
