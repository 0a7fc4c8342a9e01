"""Deferred annuities, fixed and indexed: an account that grows until it is surrendered, annuitized or inherited."""

import math

import numpy as np

from c3rbc.models.compiled import Floats, Integers, Records, records
from c3rbc.models.formulas import ABSENT, FormulaNumber
from c3rbc.models.liabilities.block import Block, Categories
from c3rbc.models.liabilities.deferred_annuity.block import DeferredAnnuities
from c3rbc.models.liabilities.deferred_annuity.checks import check, disclose
from c3rbc.models.liabilities.deferred_annuity.contract import Contract
from c3rbc.models.liabilities.deferred_annuity.rider import rider_terms
from c3rbc.models.liabilities.deferred_annuity.step import value_at_opening
from c3rbc.models.liabilities.deferred_annuity.terms import ACCOUNT_VALUE, CARVM, CASH_VALUE, Terms, mean_rates
from c3rbc.models.liabilities.mortality import lives
from c3rbc.models.liabilities.policies import Policies
from c3rbc.models.liabilities.premiums import premium_terms
from c3rbc.models.lookup import POLICY_YEARS, shared_records
from c3rbc.models.review import RATE, SHARE
from c3rbc.schemas.products import Accumulation, IndexedAnnuity, LivingBenefit, Premiums

MEDIUM_RISK_CHARGE = 0.05
"""LR027 parts annuities at a current surrender charge of 5%."""
CARVM_FINAL_AGE = 100
"""The latest age at which CARVM looks for a benefit, where the product sets no `final_age`."""


def categories(product: Accumulation, policies: Policies) -> Categories:
    contract = Contract(product, policies)
    credited = np.maximum(policies.numbers("credited_rate"), policies.numbers("guaranteed_rate", 0))
    waived = credited < contract.bailout_rates
    charged = contract.charges.at(policies.policy_year) >= MEDIUM_RISK_CHARGE - 1e-12
    adjusted = contract.adjusted_now() if product.mva else False
    return np.select([waived, adjusted, charged], ["book-no-charge", "mva", "book-less-charge"], "book-no-charge")


def _plans(contract: Contract) -> tuple[Integers, Records]:
    product, policies = contract.product, contract.policies
    minimum_rate = policies.number("minimum_value_rate", product.minimum_value_rate, RATE, math.nan)
    minimum_rate = np.where(np.isnan(minimum_rate), policies.numbers("guaranteed_rate", 0), minimum_rate)
    minimum_rate = np.where(policies.numbers("minimum_value", 0) > 0, minimum_rate, 0)
    year_end_value, next_free = contract.year_end_values
    steady = {
        "reset_years": contract.reset_years,
        "window_years": contract.window_years,
        "free_withdrawal": contract.free_withdrawal,
        "mva_margin": policies.number("mva.margin", product.mva.margin if product.mva else 0.0, RATE),
        "minimum_value_rate": minimum_rate,
        "minimum_growth": (1 + minimum_rate) ** (1 / policies.projection.steps_per_year),
    }
    by_year = {"surrender_charge": contract.charges, "mva_cap": contract.mva_caps, "window": contract.windows}
    return shared_records(steady, by_year | {"year_end_value": year_end_value, "next_free": next_free})


def _buckets(contract: Contract, account: Floats) -> tuple[Floats, Floats, dict[str, Floats]]:
    """The opening credited and guaranteed rates, and the fields of `extras` that an indexed account needs."""
    product, policies = contract.product, contract.policies
    if not isinstance(product, IndexedAnnuity):
        return *policies.credited_rates(), dict.fromkeys(("fixed_share", "fixed_rate", "option_budget"), np.zeros(1))
    fixed = policies.retained("fixed_account")
    message = "It is more than the account value."
    policies.report("error", "fixed-account", fixed > account * 1.001 + 0.5, "fixed_account", message, "Correct it.")
    stated = policies.lookup.only(np.isnan(fixed)).numbers(policies.key("fixed_share"), product.fixed_share, SHARE)
    share = np.where(np.isnan(fixed), stated, np.clip(fixed / np.maximum(account, 1e-9), 0, 1))
    if "crediting" in product.model_fields_set and product.option_budget is not None and not share.any():
        message = "It has no effect, because no row has a fixed bucket and the budget has a formula of its own."
        policies.review.warn("setting-not-used", policies.key("crediting"), message)
    no_budget = policies.blank("option_budget")
    fixed_rate, guaranteed = policies.credited_rates(no_budget | (share > 0))
    message = "Rows that give no option_budget start from their credited_rate."
    disclose(contract, "note", "terms-assumed", "option_budget", no_budget & (share < 1), message, "Give the column.")
    budget = policies.numbers("option_budget", fixed_rate)
    fields = {"fixed_share": share, "fixed_rate": fixed_rate, "option_budget": budget}
    return budget + share * (fixed_rate - budget), guaranteed, fields


def _lapse_factor(rider: LivingBenefit | None, lapse: FormulaNumber, policies: Policies) -> FormulaNumber:
    if rider is None or (rider.lapse_factor is None and "moneyness" in policies.review.library.formulas[lapse].names):
        return ABSENT
    factor = "vm22.itm_factor" if rider.lapse_factor is None else rider.lapse_factor
    return policies.formula("living_benefit.lapse_factor", factor, (0, 10))


def _formulas(product: Accumulation, policies: Policies) -> dict[str, FormulaNumber]:
    mva, renewal = product.mva, product.renewal if product.reserve == "carvm" else None
    indexed = product if isinstance(product, IndexedAnnuity) else None
    index = renewed = None
    if mva:
        index = "market_rate" if mva.index is None else mva.index
    if renewal:
        renewed = "max(valuation_rate, credited_rate)" if renewal.valuation_rate is None else renewal.valuation_rate
    returns = indexed.option_return if indexed and indexed.option_return != 1 else None
    numbers = {
        "crediting": policies.formula("crediting", product.crediting, RATE),
        "lapse": policies.formula("lapse", product.lapse),
        "shock_lapse": policies.formula("shock_lapse", product.shock_lapse),
        "partial_withdrawal": policies.formula("partial_withdrawal", product.partial_withdrawal),
        "annuitization": policies.formula("annuitization", product.annuitization),
        "mva_market_rate": policies.formula("mva" if index == "market_rate" else "mva.index", index, RATE),
        "renewed_valuation_rate": policies.formula("renewal.valuation_rate", renewed, RATE),
        "option_budget": policies.formula("option_budget", indexed.option_budget if indexed else None, RATE),
        "option_return": policies.formula("option_return", returns, (0, 10)),
    }
    return numbers | {
        "lapse_factor": _lapse_factor(indexed.living_benefit if indexed else None, numbers["lapse"], policies)
    }


def build(product: Accumulation, policies: Policies) -> Block:
    contract, indexed = Contract(product, policies), isinstance(product, IndexedAnnuity)
    rider = product.living_benefit if isinstance(product, IndexedAnnuity) else None
    plan, plans = _plans(contract)
    check(contract, rider is not None)
    account = policies.account_value()
    credited, guaranteed, buckets = _buckets(contract, account)
    mortality = valued = lives(policies, "mortality", product.mortality, for_life=rider is not None)
    valuation_rate = np.zeros(len(policies))
    if product.reserve == "carvm" or rider:
        why = "the product sets none for " + ("its living benefit" if rider else "CARVM")
        valuation_rate = policies.valuation_rates(product.valuation_rate, why)
        policies.offer(valuation_rate=valuation_rate)
        if product.valuation_mortality is not None:
            valued = lives(policies, "valuation_mortality", product.valuation_mortality, for_life=rider is not None)
    policies.names.extend(["mva", "cash_value_share", "moneyness"])
    contract.offer_names()

    final_age = policies.number("final_age", product.final_age, (1, 130), math.inf)
    policies.need("issue_age", "the product has a final age", np.isfinite(final_age))
    issue_age = np.clip(policies.numbers("issue_age", 0), 0, POLICY_YEARS)
    riders, annuities = rider_terms(rider, policies, valued, 1 / (1 + valuation_rate))
    extras = records(
        minimum_value=policies.retained("minimum_value", 0),
        mva_rate=policies.numbers("mva_rate", 0),
        mva_end=np.where(contract.mva_renews, math.inf, contract.first_end),
        **buckets,
        **riders,
    )
    alike = bool((extras == extras[:1]).all())
    rows = policies.records(
        account_value=account,
        credited_rate=credited,
        guaranteed_rate=guaranteed,
        guarantee_end=contract.guarantee_end,
        bailout_rate=contract.bailout_rates,
        premium=policies.retained("premium", 0),
        life=mortality.cell,
        plan=plan,
        extra=0 if alike else np.arange(len(policies)),
        final_time=final_age - issue_age - policies.duration,
        carvm_final_year=np.where(np.isfinite(final_age), final_age, CARVM_FINAL_AGE) - issue_age,
        valued_life=valued.cell,
        guaranteed_growth=1 + guaranteed * (buckets["fixed_share"] if indexed else 1.0),
        valuation_discount=1 / (1 + valuation_rate),
    )
    terms = Terms(
        **_formulas(product, policies),
        shock_at_guarantee_end=product.shock_at == "guarantee-end",
        mva_on_index=product.mva is not None and product.mva.index is not None,
        mva_linear=product.mva is not None and product.mva.form == "linear",
        has_window=bool(contract.window_years.any()),
        has_minimum=bool((extras["minimum_value"] > 0).any()),
        has_bailout=bool((rows["bailout_rate"] > -1).any()),
        has_premiums=product.premiums is not None,
        indexed=indexed,
        has_rider=rider is not None,
        reserve={"account-value": ACCOUNT_VALUE, "cash-value": CASH_VALUE, "carvm": CARVM}[product.reserve],
        plans=plans,
        extras=extras[:1].copy() if alike else extras,
        annuities=annuities,
        death_rates=mortality.experienced(policies).per_step(policies.projection.steps_per_year),
        valuation_deaths=valued.rates,
        premiums=premium_terms(product.premiums or Premiums(), policies),
        upkeep=policies.upkeep,
        weighed=False,
        adjusted_by_day=False,
        means=mean_rates(0),
    )
    value_at_opening(rows, terms)
    return DeferredAnnuities(rows, terms)
