"""One step in the life of an account, in the order that money moves."""

from c3rbc.models.compiled import (
    Lanes,
    Record,
    Records,
    any_lane,
    clip,
    first_lane,
    greater,
    inline,
    kernel,
    lanes_of,
    where,
)
from c3rbc.models.compiled.reading_ahead import read_ahead
from c3rbc.models.formulas import ABSENT, evaluate
from c3rbc.models.liabilities.block import policy_year_at
from c3rbc.models.liabilities.deferred_annuity.crediting import credit, declare, guarantee_in, renew
from c3rbc.models.liabilities.deferred_annuity.reserve import discount_in, reserve_share
from c3rbc.models.liabilities.deferred_annuity.rider import SPENT, income_value, pay_income, start_income, take_charge
from c3rbc.models.liabilities.deferred_annuity.surrender import (
    Payout,
    adjustment_in,
    cash_share,
    charge_in,
    minimum_share,
    payout,
)
from c3rbc.models.liabilities.deferred_annuity.terms import Seen, State, Terms, in_all_lanes, seen_by
from c3rbc.models.liabilities.movements import (
    close_account,
    death_rate,
    expense_rates,
    expenses,
    hold_reserve,
    step_rate,
)
from c3rbc.models.liabilities.premiums import collect_premium, still_paying
from c3rbc.models.steps import INSTANT, Step, defer

NONFORFEITURE_SHARE = 0.875
"""The share of each new premium that joins the minimum value."""


@inline
def _take_premium(
    policy: Record, in_force: Lanes, state: State, row: int, terms: Terms, step: Step, ledger: Record
) -> Lanes:
    """What the premium adds to the account."""
    premium, load = collect_premium(policy, in_force * lanes_of(state.payers[row]).paying, terms.premiums, step, ledger)
    ledger.deposits += premium
    ledger.policy_charges += load
    if terms.has_minimum and terms.extras[policy.extra].minimum_value > 0:
        lanes_of(state.minimums[row]).minimum_value += premium * NONFORFEITURE_SHARE
    return premium - load


@inline
def _deaths(policy: Record, benefit: Lanes, terms: Terms, row: int, year: int, ledger: Record) -> float:
    """This and the next two exits each give the share of the step's opening policies that stays."""
    rate: float = terms.means[row].dying if terms.weighed else death_rate(terms.death_rates, policy, year)
    ledger.death_benefits += benefit * rate
    return 1 - rate


@inline
def _annuitizations(
    policy: Record, benefit: Lanes, staying: Lanes, factor: Lanes, terms: Terms, step: Step, seen: Seen, ledger: Record
) -> Lanes:
    """All who are left go at the final age."""
    if policy.final_time <= step.end + INSTANT:
        ledger.scheduled_benefits += benefit * staying
        return 0.0
    if terms.weighed:
        maturing = terms.means[int(seen.row)].maturing
        ledger.scheduled_benefits += benefit * staying * maturing
        staying *= 1 - maturing
    if terms.annuitization == ABSENT:
        return staying
    annuitized = staying * step_rate(evaluate(terms.annuitization, step.closing, seen) * factor, step)
    ledger.scheduled_benefits += benefit * annuitized
    return staying - annuitized


@inline
def _shocked(
    policy: Record, plan: Record, earlier_rate: Lanes, ended: bool, terms: Terms, step: Step, seen: Seen
) -> Lanes:
    """1 where the guarantee or the surrender charge has just ended, and otherwise 0."""
    if terms.shock_at_guarantee_end:
        return 1.0 if ended else 0.0
    charged_before = charge_in(policy, plan, terms, policy_year_at(policy, step.start), earlier_rate) > 0
    return where(charged_before & (seen.surrender_charge <= 0), 1.0, 0.0)


@inline
def _shock_lapses(
    benefit: Lanes, staying: Lanes, shocked: Lanes, factor: Lanes, terms: Terms, step: Step, seen: Seen, ledger: Record
) -> Lanes:
    """They bear no charge and no adjustment."""
    rate = clip(evaluate(terms.shock_lapse, step.closing, seen) * (factor * step.lapse_multiplier), 0.0, 1.0)
    leaving = staying * shocked * rate
    ledger.surrenders += benefit * leaving
    return staying - leaving


@inline
def _lapse_rate(factor: Lanes, terms: Terms, step: Step, seen: Seen) -> Lanes:
    """The share that lapses in the step, on the closing curve. On the last day of a wind-up, all do."""
    rate = step_rate(evaluate(terms.lapse, step.closing, seen) * (factor * step.lapse_multiplier), step)
    return 1.0 if step.last_day else rate


@inline
def _withdrawals(
    account: Lanes, plan: Record, paid: Payout, terms: Terms, step: Step, seen: Seen, ledger: Record
) -> tuple[Lanes, Lanes]:
    """The share of their accounts that those who stay take, and the amount of it that is beyond the free amount."""
    if terms.partial_withdrawal == ABSENT:
        mean = terms.means[int(seen.row)]
        share, beyond_free = in_all_lanes(mean.withdrawn), account * mean.beyond_free
    else:
        yearly = evaluate(terms.partial_withdrawal, step.closing, seen)
        share = step_rate(yearly, step)
        beyond_free = account * share * where(yearly > plan.free_withdrawal, 1 - plan.free_withdrawal / yearly, 0.0)
    ledger.surrenders += account * share - beyond_free * paid.penalty
    return share, beyond_free


@inline
def _income_value(
    policy: Record, state: State, row: int, terms: Terms, time: float, account: Lanes, in_force: Lanes
) -> Lanes:
    rider = lanes_of(state.riders[row])
    return income_value(policy, terms, time, rider.benefit_base, rider.income, account, in_force)


@inline
def _rider_factor(account: Lanes, in_force: Lanes, rider: Record, terms: Terms, step: Step, seen: Seen) -> Lanes:
    """What the rider does to the will to leave. Nobody gives up an income whose account is spent."""
    factor: Lanes = 1.0
    if terms.lapse_factor != ABSENT:
        factor = greater(evaluate(terms.lapse_factor, step.closing, seen), 0.0)
    return where(account < SPENT * in_force * (rider.benefit_base + rider.income), 0.0, factor)


@inline
def _reserve_share(
    policy: Record,
    plan: Record,
    state: State,
    row: int,
    guarantee_end: float,
    cash: Lanes,
    minimum: Lanes,
    terms: Terms,
    step: Step,
) -> Lanes:
    credited, discount = lanes_of(state.accounts[row]).credited_rate, discount_in(policy, state, row, terms)
    return reserve_share(policy, plan, terms, step.end, guarantee_end, credited, discount, cash, minimum)


@kernel
def advance(policies: Records, state: State, terms: Terms, step: Step, books: Record) -> None:
    ledger = lanes_of(books)
    for row in range(len(policies)):
        read_ahead(policies, row, "duration upkeep guaranteed_rate life final_time")
        read_ahead(state.accounts, row, "account_value credited_rate")
        policy, now = policies[row], lanes_of(state.accounts[row])
        plan, year = terms.plans[policy.plan], policy_year_at(policy, step.end)
        account, earlier_rate = now.account_value, now.credited_rate
        in_force = lanes_of(state.lives[row]).in_force if len(state.lives) else 0.0
        if not (first_lane(account) > 0 or any_lane(greater(account, in_force) > 0)):
            continue
        if len(state.lives):
            ledger.expenses += expenses(policy, account, in_force, terms.upkeep, step)
        else:
            ledger.expenses += account * expense_rates(policy, terms.upkeep, step.number, step.per_year)[0]

        credited, guarantee = earlier_rate, guarantee_in(policy, plan, step)
        if guarantee.can_change:
            credited = now.credited_rate = declare(policy, plan, state, row, year, terms, step)
        if guarantee.ended:
            renew(policy, plan, state, row, year, credited, terms, step)
        if terms.has_rider:
            start_income(terms.extras[policy.extra], lanes_of(state.riders[row]), account, in_force, step)
        if terms.has_premiums:
            account += _take_premium(policy, in_force, state, row, terms, step, ledger)
        charge = charge_in(policy, plan, terms, year, credited)
        before = seen_by(policy, row, year, credited, charge, 1 - charge * (1 - plan.free_withdrawal))
        account += credit(policy, account, state, row, terms, step, before, ledger)

        minimum_value, minimum, moneyness, factor = 0.0, 0.0, 1.0, 1.0
        if terms.has_rider:
            account -= take_charge(
                terms.extras[policy.extra], lanes_of(state.riders[row]), account, in_force, step, ledger
            )
            worth = _income_value(policy, state, row, terms, step.end, account, in_force)
            moneyness = where(worth > 0, clip(worth / account, 1e-3, 1e3), 1.0)
        if terms.has_minimum:
            minimum_value = lanes_of(state.minimums[row]).minimum_value * plan.minimum_growth
            minimum = minimum_share(minimum_value, account)
        cash = cash_share(plan, terms, charge, minimum)
        seen = seen_by(policy, row, year, credited, charge, cash, 0.0, moneyness)
        adjustment = 0.0
        if not terms.adjusted_by_day:
            adjustment = adjustment_in(policy, plan, state, row, guarantee, terms, step, seen)
        paid = payout(plan, guarantee, adjustment, minimum, terms, step, seen)
        if terms.mva_market_rate != ABSENT:
            seen = seen_by(policy, row, year, credited, charge, cash + paid.adjusted, paid.adjusted, moneyness)
        if terms.has_rider:
            factor = _rider_factor(account, in_force, lanes_of(state.riders[row]), terms, step, seen)

        staying: Lanes = _deaths(policy, account * paid.whole, terms, row, year, ledger)
        staying = _annuitizations(policy, account * paid.whole, staying, factor, terms, step, seen, ledger)
        if terms.shock_lapse != ABSENT:
            shocked = _shocked(policy, plan, earlier_rate, guarantee.ended, terms, step, seen)
            staying = _shock_lapses(account * paid.whole, staying, shocked, factor, terms, step, seen, ledger)
        lapsed = staying * _lapse_rate(factor, terms, step, seen)
        ledger.surrenders += account * lapsed * paid.surrender
        staying -= lapsed
        closing, adjusted = account * staying, account * lapsed * paid.adjusted

        if terms.partial_withdrawal != ABSENT or terms.weighed:
            free_to_draw = where(lanes_of(state.riders[row]).income > 0, 0.0, 1.0) if terms.has_rider else 1.0
            share, beyond_free = _withdrawals(closing * free_to_draw, plan, paid, terms, step, seen, ledger)
            closing, adjusted = closing - closing * share * free_to_draw, adjusted + beyond_free * paid.adjustment
            if terms.adjusted_by_day:
                exits = lanes_of(state.exits[row])
                exits.lapsed, exits.beyond_free = account * lapsed, beyond_free
            if terms.has_rider:
                lanes_of(state.riders[row]).benefit_base *= 1 - share * free_to_draw
        if terms.has_rider:
            closing -= pay_income(lanes_of(state.riders[row]), closing, in_force * staying, step, ledger)
            if step.last_day:
                worth = _income_value(policy, state, row, terms, step.end, account, in_force)
                worth += lanes_of(state.riders[row]).income * in_force * step.length
                ledger.surrenders += lapsed * greater(worth - account * paid.surrender, 0.0)
        if terms.mva_market_rate != ABSENT and guarantee.end > step.end:
            defer(-adjusted, guarantee.end - step.end, step, ledger)
        if terms.has_minimum:
            minimum_value = where(
                closing > 0, greater(minimum_value * staying - (account * staying - closing), 0.0), 0.0
            )
            lanes_of(state.minimums[row]).minimum_value = minimum_value
            minimum = minimum_share(minimum_value, closing)
            cash = cash_share(plan, terms, charge, minimum)

        close_account(account, closing, ledger)
        if terms.weighed:
            ledger.cash_value += closing * cash
        else:
            reserve = closing * _reserve_share(policy, plan, state, row, guarantee.end, cash, minimum, terms, step)
            if terms.has_rider:
                reserve = greater(
                    reserve, _income_value(policy, state, row, terms, step.end, closing, in_force * staying)
                )
            hold_reserve(policy, reserve, closing * cash, ledger)
        now.account_value = closing
        if terms.has_premiums:
            lanes_of(state.payers[row]).paying *= still_paying(terms.premiums, step, seen)
        if len(state.lives):
            lanes_of(state.lives[row]).in_force = in_force * staying


@kernel
def value_at_opening(policies: Records, terms: Terms) -> None:
    for row in range(len(policies)):
        policy = policies[row]
        plan, extra = terms.plans[policy.plan], terms.extras[policy.extra]
        account, credited = in_all_lanes(policy.account_value), in_all_lanes(policy.credited_rate)
        minimum, discount = minimum_share(extra.minimum_value, account), in_all_lanes(policy.valuation_discount)
        cash = cash_share(plan, terms, charge_in(policy, plan, terms, policy_year_at(policy, 0.0), credited), minimum)
        reserve = account * reserve_share(
            policy, plan, terms, 0.0, policy.guarantee_end, credited, discount, cash, minimum
        )
        if terms.has_rider:
            base, income = in_all_lanes(extra.benefit_base), in_all_lanes(extra.income)
            reserve = greater(reserve, income_value(policy, terms, 0.0, base, income, account, in_all_lanes(1.0)))
        policy.cash_value, policy.model_reserve = first_lane(account * cash), first_lane(reserve)
