"""The movements of money that several kinds of product share. Each is compiled into the step that calls it."""

from typing import Any, NamedTuple

from c3rbc.models.compiled import Floats, Lanes, Record, clip, greater, inline, lesser
from c3rbc.models.formulas import FormulaNumber, evaluate
from c3rbc.models.liabilities.block import in_year, policy_year_at
from c3rbc.models.liabilities.policies import Upkeep
from c3rbc.models.steps import Step, interest_per_step, per_step


class Seen(NamedTuple):
    """What a formula sees of one row."""

    credited_rate: Lanes
    surrender_charge: Lanes
    guaranteed_rate: float
    bailout_rate: float
    policy_year: float
    age: float
    row: float
    inputs: int


@inline
def step_rate(yearly_rate: Lanes, step: Step) -> Lanes:
    """The share that leaves in a step. A yearly rate outside 0 to 100% counts as the nearer end."""
    return 1 - per_step(1 - clip(yearly_rate, 0.0, 1.0), step.per_year)


@inline
def expense_rates(policy: Record, upkeep: Upkeep, number: int, per_year: int) -> tuple[float, float]:
    """For the step of this number: the share of the opening account, and the amount for each policy."""
    plan = upkeep.plans[policy.upkeep if upkeep.varies else 0]
    year = policy_year_at(policy, number / per_year) if upkeep.varies else 1
    growth = in_year(upkeep.growth[plan.growth], number)
    return in_year(plan.of_account, year) * (1 / per_year), in_year(plan.per_policy, year) * growth * (1 / per_year)


@inline
def expenses(policy: Record, account: Lanes, in_force: Lanes, upkeep: Upkeep, step: Step) -> Lanes:
    of_account, per_policy = expense_rates(policy, upkeep, step.number, step.per_year)
    return account * of_account + in_force * (policy.count * per_policy)


@inline
def seen_by(policy: Record, row: int, year: int, credited: Lanes, charge: Lanes = 0.0, bailout: float = 0.0) -> Seen:
    """What the product's formulas see of a row in a policy year."""
    return Seen(
        credited, charge, policy.guaranteed_rate, bailout, year, policy.issue_age + year - 1, row, policy.inputs
    )


@inline
def declared_rate(crediting: FormulaNumber, step: Step, seen: Any) -> Lanes:
    """The rate for the step, set on the opening curve and never below the guarantee."""
    return greater(evaluate(crediting, step.opening, seen), seen.guaranteed_rate)


@inline
def credit_interest(account: Lanes, credited: Lanes, step: Step, ledger: Record) -> Lanes:
    interest = account * interest_per_step(credited, step.per_year)
    ledger.interest_credited += interest
    return interest


@inline
def death_rate(death_rates: Floats, policy: Record, year: int) -> float:
    return in_year(death_rates[policy.life], year)


@inline
def lapse_rate(terms: Any, step: Step, seen: Seen) -> Lanes:
    """The share that lapses in the step, on the closing curve. On the last day of a wind-up, all do."""
    rate = step_rate(evaluate(terms.lapse, step.closing, seen) * step.lapse_multiplier, step)
    return 1.0 if step.last_day else rate


@inline
def close_account(account: Lanes, closing: Lanes, ledger: Record) -> None:
    """Post what is left of an account after the step's exits."""
    ledger.account_released += account - closing
    ledger.account_value += closing


@inline
def reserve_held(model: Lanes, cash_value: Lanes, ratio: float, untaxed_share: float) -> tuple[Lanes, Lanes]:
    """The reserve, at its opening ratio to the model's, and its untaxed part.

    No reserve, for tax either, is under the cash value.
    """
    reserve = greater(model * ratio, cash_value)
    return reserve, lesser(reserve * untaxed_share, reserve - cash_value)


@inline
def hold_reserve(policy: Record, model_reserve: Lanes, cash_value: Lanes, ledger: Record) -> None:
    reserve, untaxed = reserve_held(model_reserve, cash_value, policy.reserve_ratio, policy.untaxed_share)
    ledger.cash_value += cash_value
    ledger.reserve += reserve
    if policy.untaxed_share:
        ledger.untaxed_reserve += untaxed
