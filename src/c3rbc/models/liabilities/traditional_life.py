"""Traditional life: level premiums and cover, tabular reserves and cash values, and dividends that follow rates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from c3rbc.models.compiled import Floats, Integers, Record, Records, greater, inline, kernel, lanes_of
from c3rbc.models.formulas import ABSENT, FormulaNumber, Seen, evaluate
from c3rbc.models.liabilities.block import (
    POLICY_YEARS,
    Block,
    Categories,
    Policies,
    Upkeep,
    expense_rates,
    in_year,
    policy_year_at,
    step_rate,
)
from c3rbc.models.liabilities.mortality import lives
from c3rbc.models.liabilities.premiums import (
    LoanTerms,
    PremiumTerms,
    collect_premium,
    loan_share,
    loan_terms,
    premium_terms,
    renew_loan,
)
from c3rbc.models.review import RATE
from c3rbc.models.steps import INSTANT, Step
from c3rbc.schemas.products import TraditionalLife


class Terms(NamedTuple):
    """`reserves` and `cash_values` are per unit of face amount, by plan and anniversary from 0."""

    crediting: FormulaNumber
    dividend: FormulaNumber
    lapse: FormulaNumber
    lapse_multiplier: float
    reserves: Floats
    cash_values: Floats
    death_rates: Floats
    premiums: PremiumTerms
    loans: LoanTerms
    upkeep: Upkeep


@inline
def _tabular(table: Floats, policy: Record, time: float) -> float:
    """For the whole row as issued; linear between anniversaries."""
    duration = min(policy.duration + time, table.shape[1] - 1)
    year = min(int(duration), table.shape[1] - 2)
    before, after = table[policy.plan, year], table[policy.plan, year + 1]
    value: float = policy.face_amount * (before + (duration - year) * (after - before))
    return value


@kernel
def _advance(policies: Records, state: Records, terms: Terms, step: Step, books: Record) -> None:
    ledger = lanes_of(books)
    expense_of_account, expense_per_policy = expense_rates(terms.upkeep, step)
    for row in range(len(policies)):
        policy, now = policies[row], lanes_of(state[row])
        year = policy_year_at(policy, step.end)
        age = policy.issue_age + year - 1
        opening_reserve = now.in_force * (_tabular(terms.reserves, policy, step.start) * policy.reserve_ratio)
        ledger.expenses += opening_reserve * expense_of_account + now.in_force * (policy.count * expense_per_policy)

        # The dividend rate is declared on the opening curve, and sets the step's dividend.
        seen = Seen(now.credited_rate, 0.0, policy.guaranteed_rate, 0.0, year, age, row)
        now.credited_rate = greater(evaluate(terms.crediting, step.opening, seen), policy.guaranteed_rate)
        seen = Seen(now.credited_rate, 0.0, policy.guaranteed_rate, 0.0, year, age, row)
        ledger.policy_dividends += (
            opening_reserve * greater(evaluate(terms.dividend, step.opening, seen), 0.0) * step.length
        )
        collect_premium(policy, now.in_force, terms.premiums, step, ledger, policy.final_year)

        deaths = now.in_force * in_year(terms.death_rates[policy.life], year)
        staying = now.in_force - deaths
        if policy.final_year <= policy.duration + step.end + INSTANT:
            ledger.scheduled_benefits += staying * _tabular(terms.reserves, policy, step.end)
            staying = staying * 0
        lapse_rate = step_rate(evaluate(terms.lapse, step.closing, seen) * terms.lapse_multiplier, step)
        lapsed = staying * (1.0 if step.last_day else lapse_rate)
        cash_value = _tabular(terms.cash_values, policy, step.end)
        ledger.death_benefits += deaths * policy.face_amount
        ledger.surrenders += lapsed * cash_value
        now.in_force = staying - lapsed

        now.loan = renew_loan(now.loan, now.in_force * cash_value, policy, terms.loans, step, seen, ledger)
        ledger.cash_value += now.in_force * cash_value
        ledger.reserve += now.in_force * (_tabular(terms.reserves, policy, step.end) * policy.reserve_ratio) - now.loan


@kernel
def _value_at_opening(policies: Records, terms: Terms) -> None:
    for row in range(len(policies)):
        policy = policies[row]
        policy.cash_value = _tabular(terms.cash_values, policy, 0.0)
        policy.model_reserve = _tabular(terms.reserves, policy, 0.0)


class TraditionalLives(Block):
    step_kernel = staticmethod(_advance)

    def start(self, scenarios: Sequence[str]) -> Records:
        return self.copies("credited_rate", "loan", in_force=1)


def categories(product: TraditionalLife, policies: Policies) -> Categories:
    return "life"


def _tables(policies: Policies) -> tuple[Integers, Floats, Floats, Floats]:
    """Each row's plan, and the plans' reserves, cash values and years of endowment.

    Years between those given are interpolated. A plan endows once its reserve comes to rest at 1,000 or more.
    """
    values = policies.tables["tabular_values"]
    values = values[values["product"] == policies.name]
    wanted = pd.MultiIndex.from_arrays([policies.numbers("issue_age", -1), policies.frame["sex"].fillna("")])
    plan, plans = wanted.factorize()
    anniversaries = np.arange(POLICY_YEARS + 1)
    reserves, cash_values = np.zeros((2, len(plans), len(anniversaries)))
    first_year, final_year = np.full((2, len(plans)), np.inf)
    last_year = np.zeros(len(plans))
    for position, (age, sex) in enumerate(plans):
        own = values[(values["issue_age"].fillna(age) == age) & (values["sex"].fillna(sex) == sex)]
        own = own.sort_values("policy_year")
        if own.empty or own["policy_year"].duplicated().any():
            continue
        years = own["policy_year"].to_numpy(float)
        first_year[position] = 0 if years[0] <= 1 else years[0]
        last_year[position], given = years[-1], own["reserve"].to_numpy(float)
        if given[-1] >= 1000:
            last_year[position], final_year[position] = np.inf, years[np.argmax(given == given[-1])]
        for table, column in ((reserves, "reserve"), (cash_values, "cash_value")):
            table[position] = np.interp(anniversaries, years, own[column] / 1000, left=0)
    horizon = policies.duration + policies.projection.years
    policies.report(
        "error",
        "tabular-values",
        (first_year[plan] > policies.duration + INSTANT) | (last_year[plan] < horizon - INSTANT),
        "issue_age",
        "inputs.tabular_values does not give one set of values for this age and sex from now to the horizon.",
        "Give each policy year once, up to the horizon or to a reserve of 1,000.",
    )
    return plan.astype(np.int64), reserves, cash_values, final_year


def build(product: TraditionalLife, policies: Policies) -> Block:
    policies.need("face_amount", "the product pays it on death")
    policies.need("premium", "the product takes premiums (0 if it is paid up)")
    for setting in ("suspension", "load"):
        if getattr(product.premiums, setting) != 0:
            message = "It applies only to products with an account."
            policies.review.setting("setting-not-used", policies.key(f"premiums.{setting}"), message)
    plan, reserves, cash_values, final_year = _tables(policies)
    deaths = lives(policies, "mortality", product.mortality)
    terms = Terms(
        crediting=policies.formula("crediting", product.crediting, RATE),
        dividend=policies.formula("dividend", product.dividend, RATE),
        lapse=policies.formula("lapse", product.lapse),
        lapse_multiplier=policies.projection.lapse_multiplier,
        reserves=reserves,
        cash_values=cash_values,
        death_rates=deaths.per_step(policies.projection.steps_per_year),
        premiums=premium_terms(product.premiums, policies),
        loans=loan_terms(product.loans, policies),
        upkeep=policies.upkeep,
    )
    formulas = policies.review.library.formulas
    numbers = (terms.dividend, terms.lapse, *terms.loans)
    named = {name for number in numbers if number != ABSENT for name in formulas[number].names}
    credited = guaranteed = np.zeros(len(policies))
    if "credited_rate" in named:
        credited, guaranteed = policies.credited_rates()
    elif "guaranteed_rate" in named:
        guaranteed = policies.guaranteed_rates()
    if "credited_rate" not in named and product.crediting != "credited_rate":
        message = "It has no effect, because no formula of the product, such as `dividend`, names credited_rate."
        policies.review.setting("setting-not-used", policies.key("crediting"), message)
    rows = policies.records(
        credited_rate=credited,
        guaranteed_rate=guaranteed,
        premium=policies.retained("premium", 0),
        face_amount=policies.retained("face_amount", 0),
        loan=policies.retained("policy_loan", 0),
        loan_share=0.0,
        life=deaths.cell,
        plan=plan,
        final_year=final_year[plan],
    )
    _value_at_opening(rows, terms)
    rows["loan_share"] = loan_share(rows)
    return TraditionalLives(rows, terms)
