"""The model reserve: the account, the cash value, or CARVM with the benefit streams of Actuarial Guideline 33."""

import math

from c3rbc.models.compiled import Lanes, Record, any_lane, exp, greater, inline, lanes_of, log
from c3rbc.models.formulas import ABSENT
from c3rbc.models.liabilities.block import in_year, policy_year_at
from c3rbc.models.liabilities.deferred_annuity.terms import CARVM, CASH_VALUE, State, Terms, in_all_lanes
from c3rbc.models.steps import INSTANT


@inline
def _earlier(value: Lanes, growth: Lanes, death_rate: float, years: float) -> Lanes:
    """A value per unit of account, taken back by at most a year. Those who die meanwhile are paid the account."""
    if years < 1 - INSTANT:
        growth = exp(years * log(growth))
    return growth * (1 - (1 - death_rate * years) * (1 - value))


@inline
def _on_anniversary(staying: Lanes, plan: Record, year: int) -> Lanes:
    """The best of staying, of taking the free amount and staying, and of surrendering."""
    after_withdrawal = 1 - (1 - plan.free_withdrawal) * (1 - staying)
    return greater(greater(staying, after_withdrawal), in_year(plan.year_end_value, year))


@inline
def discount_in(policy: Record, state: State, row: int, terms: Terms) -> Lanes:
    """A year's discount at the valuation rate, which a renewal may have changed."""
    if terms.renewed_valuation_rate != ABSENT:
        return lanes_of(state.valuations[row]).valuation_discount
    return in_all_lanes(policy.valuation_discount)


@inline
def carvm_is_the_account(policy: Record, plan: Record, time: float, guarantee_end: float, discount: Lanes) -> bool:
    """Whether the whole account can be had now, and waiting gains nothing."""
    free = guarantee_end <= time and in_year(plan.surrender_charge, policy_year_at(policy, time)) == 0
    return free and not any_lane(policy.guaranteed_growth * discount > 1)


@inline
def ends_on_free_anniversary(policy: Record, plan: Record, time: float, guarantee_end: float, discount: Lanes) -> bool:
    """Whether the guarantee ends on the next anniversary, when the whole account can be had and waiting gains nothing.

    Those who die sooner get the same, so CARVM is then `carvm_to_anniversary` whatever the life.
    """
    year = policy_year_at(policy, time)
    on_time = abs(year - policy.duration - guarantee_end) < INSTANT / 2 and guarantee_end - time > INSTANT
    return on_time and in_year(plan.year_end_value, year) >= 1 and not any_lane(policy.guaranteed_growth * discount > 1)


@inline
def carvm_to_anniversary(force: Lanes, years: float) -> Lanes:
    """`force` is the log of a year's credited growth, discounted at the valuation rate."""
    return exp(years * force)


@inline
def _carvm(
    policy: Record, plan: Record, terms: Terms, time: float, guarantee_end: float, credited: Lanes, discount: Lanes
) -> Lanes:
    """The greatest present value of the benefits per unit of account, found by working back from the last that counts.

    Where the guaranteed rate is no more than the valuation rate, nothing after the guarantee is worth more than the
    first chance to take the whole account.
    """
    if carvm_is_the_account(policy, plan, time, guarantee_end, discount):
        return 1.0
    while_fixed, after = (1 + credited) * discount, policy.guaranteed_growth * discount
    fixed_years, duration = max(guarantee_end - time, 0.0), policy.duration + time
    window = guarantee_end > -math.inf and in_year(plan.window, max(round(policy.duration + guarantee_end), 1)) > 0
    first = policy_year_at(policy, time)
    last = max(int(policy.carvm_final_year), first)
    if not any_lane(after > 1):
        last = min(
            last, max(int(in_year(plan.next_free, max(math.ceil(duration + fixed_years - INSTANT), first))), first)
        )
    value: Lanes = in_year(plan.year_end_value, last)
    for year in range(last, first - 1, -1):
        if year < last:
            value = _on_anniversary(value, plan, year)
        end, death_rate = max(year - duration, 0.0), in_year(terms.valuation_deaths[policy.valued_life], year)
        start = max(end - 1, 0.0)
        turn = min(max(fixed_years, start), end)
        if end - turn > INSTANT:
            value = _earlier(value, after, death_rate, end - turn)
        if window and abs(turn - fixed_years) <= INSTANT:
            value = greater(value, 1.0)
        if turn - start > INSTANT:
            value = _earlier(value, while_fixed, death_rate, turn - start)
    return value


@inline
def _held_minimum(policy: Record, plan: Record, terms: Terms, time: float, discount: Lanes) -> Lanes:
    """The greatest present value of the minimum value, per unit of it."""
    growth, first = (1 + plan.minimum_value_rate) * discount, policy_year_at(policy, time)
    value: Lanes = 1.0
    if any_lane(growth > 1):
        for year in range(max(int(policy.carvm_final_year), first), first - 1, -1):
            years = min(max(year - policy.duration - time, 0.0), 1.0)
            value = greater(
                _earlier(value, growth, in_year(terms.valuation_deaths[policy.valued_life], year), years), 1.0
            )
    return value


@inline
def reserve_share(
    policy: Record,
    plan: Record,
    terms: Terms,
    time: float,
    guarantee_end: float,
    credited: Lanes,
    discount: Lanes,
    cash: Lanes,
    minimum: Lanes,
) -> Lanes:
    """The model reserve per unit of account, given the cash value and the minimum value per unit."""
    if terms.reserve == CARVM:
        share = greater(_carvm(policy, plan, terms, time, guarantee_end, credited, discount), cash)
        return (
            greater(share, minimum * _held_minimum(policy, plan, terms, time, discount)) if terms.has_minimum else share
        )
    if terms.reserve == CASH_VALUE:
        return cash
    return greater(minimum, 1.0) if terms.has_minimum else 1.0
