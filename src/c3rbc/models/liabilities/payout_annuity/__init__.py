"""Payout annuities, pensions and structured settlements.

Their payments are the same in every scenario, so they are found once. Only the share that takes a lump sum is not.
"""

from collections.abc import Sequence

import numpy as np

from c3rbc.models.compiled import (
    Floats,
    Lanes,
    Record,
    Records,
    brief,
    clip,
    exp,
    inline,
    kernel,
    lane_record,
    lane_records,
    lanes_of,
    log,
)
from c3rbc.models.formulas import ABSENT, Scope, evaluate
from c3rbc.models.liabilities.block import Block, Categories
from c3rbc.models.liabilities.movements import Seen
from c3rbc.models.liabilities.payout_annuity.streams import streams_of
from c3rbc.models.liabilities.payout_annuity.valuation import Terms, Totals, opening_reserves, totals_of
from c3rbc.models.liabilities.policies import Policies
from c3rbc.models.review import RATE
from c3rbc.models.steps import INSTANT, Market, Step, discount_force
from c3rbc.models.threads import once
from c3rbc.schemas.products import PayoutAnnuity
from c3rbc.schemas.sections.projection import MAX_YEARS


@inline
def _lump_sums(months: Records, staying: Lanes, terms: Terms, step: Step, ledger: Record) -> Lanes:
    """Some of those whose annuity starts in the step take its expected value at the step's start. Gives who stays."""
    seen = Seen(0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0)
    force = log(1 + evaluate(terms.lump_sum_rate, step.opening, seen))
    value = force * 0
    for month in months[round(step.start * 12) + 1 :]:
        if month.amount > 0:
            value += month.amount * exp(force * (step.start - month.moment / month.amount))
    taking = staying * clip(evaluate(terms.take_up, step.opening, seen) * step.lapse_multiplier, 0.0, 1.0)
    ledger.surrenders += taking * value
    ledger.waiting -= taking * value * step.length
    return staying - taking


@brief
def _advance(totals: Totals, state: Records, terms: Terms, step: Step, books: Record) -> None:
    ledger = lanes_of(books)
    for cohort in range(len(state)):
        now, months = lanes_of(state[cohort]), totals.by_month[cohort]
        if totals.elects_in[cohort] == step.number:
            now.staying = _lump_sums(months, now.staying, terms, step, ledger)
        for month in months[round(step.start * 12) + 1 : round(step.end * 12) + 1]:
            ledger.death_benefits += now.staying * month.on_death
            ledger.scheduled_benefits += now.staying * (month.amount - month.on_death)
            ledger.waiting -= now.staying * (month.amount * step.end - month.moment)
        ledger.expenses += now.staying * totals.by_step[cohort, step.number - 1].expenses
        if not step.last_day:
            ledger.reserve += now.staying * totals.by_step[cohort, step.number].reserve
            ledger.untaxed_reserve += now.staying * totals.by_step[cohort, step.number].untaxed_reserve


@kernel
def _present_value(totals: Totals, state: Records, market: Market, spread: float, out: Record) -> None:
    """Of the payments left, without lump sums to come."""
    total = lanes_of(out)
    for cohort in range(len(state)):
        for month in totals.by_month[cohort][round(market.time * 12) + 1 :]:
            if month.amount > 0:
                wait = month.moment / month.amount - market.time
                total.value += (
                    lanes_of(state[cohort]).staying * month.amount * exp(-discount_force(market, wait, spread) * wait)
                )


class PayoutAnnuities(Block):
    @property
    def totals(self) -> Totals:
        return once(self, "_totals", lambda: totals_of(self.policies, self.terms))

    def start(self, scenarios: Sequence[str]) -> Records:
        state = lane_records(len(self.totals.elects_in), ["staying"])
        state["staying"] = 1
        return state

    def advance(self, state: Records, step: Step, ledger: Record) -> None:
        _advance(self.totals, state, self.terms, step, ledger)
        if step.last_day:
            ledger["surrenders"] += self.market_value(state, step.closing)

    def market_value(self, state: Records, market: Market, spread: float = 0.0) -> Floats:
        total = lane_record("value")
        _present_value(self.totals, state, market, spread, total)
        return np.asarray(total["value"])


def categories(product: PayoutAnnuity, policies: Policies) -> Categories:
    return "structured-settlement" if product.kind == "structured-settlement" else "not-withdrawable"


def build(product: PayoutAnnuity, policies: Policies) -> Block:
    valuation_rate = policies.valuation_rates(product.valuation_rate, "the product sets none")
    contracts, per_year = streams_of(product, policies), policies.projection.steps_per_year
    bounds = np.searchsorted(contracts.streams["owner"], np.arange(len(policies) + 1))
    electing = contracts.deferred & (product.lump_sum is not None)
    rows = policies.records(
        valuation_force=np.log1p(valuation_rate),
        first_stream=bounds[:-1],
        last_stream=bounds[1:],
        elects_in=np.where(electing, np.ceil((contracts.first_payment - INSTANT) * per_year), 0).astype(np.int64),
    )
    take_up = rate = ABSENT
    if product.lump_sum:
        take_up = policies.review.formula(policies.key("lump_sum.take_up"), product.lump_sum.take_up, Scope(()))
        rate = policies.review.formula(policies.key("lump_sum.rate"), product.lump_sum.rate, Scope(()), RATE)
    terms = Terms(
        contracts.streams,
        contracts.expected,
        contracts.valuation,
        per_year,
        per_year * MAX_YEARS,
        policies.upkeep,
        take_up,
        rate,
    )
    rows["model_reserve"] = opening_reserves(rows, terms)
    return PayoutAnnuities(rows, terms)
