"""Mortgages and mortgage-backed securities: level payments, and prepayments that follow a formula."""

from c3rbc.models.assets.position import (
    Rules,
    accrued,
    dates_left,
    earn,
    geometric_sum,
    is_held,
    payment_date,
    receive,
    repay_early,
    retire,
)
from c3rbc.models.compiled import Lanes, Record, Records, clip, exp, greater, inline, kernel, lanes_of, log, where
from c3rbc.models.formulas import ABSENT, Seen, evaluate
from c3rbc.models.steps import Market, Step, discount_force, per_step


@inline
def _not_prepaid(rules: Rules, market: Market, coupon: Lanes, row: int) -> Lanes:
    """The share of the balance that lasts a year."""
    if rules.prepayment == ABSENT:
        return 1.0
    return 1 - clip(evaluate(rules.prepayment, market, Seen(coupon, 0.0, 0.0, 0.0, 0.0, 0.0, row)), 0.0, 1.0)


@kernel
def collect(holdings: Records, positions: Records, rules: Rules, step: Step, books: Record) -> None:
    ledger = lanes_of(books)
    for row in range(len(holdings)):
        holding, position, time = holdings[row], lanes_of(positions[row]), step.start
        if not is_held(holding, step.start):
            continue
        rate = position.coupon * (1 / holding.frequency)
        growth = log(1 + rate)
        for left in range(dates_left(holding, step.start), dates_left(holding, step.end), -1):
            date = payment_date(holding, left)
            earn(position, date - time, ledger)
            receive(position, position.par * rate, position.par / geometric_sum(growth, left), date, step, ledger)
            time = date
        if not is_held(holding, step.end):
            retire(position)
            continue
        earn(position, step.end - time, ledger)
        prepaid = 1 - per_step(_not_prepaid(rules, step.closing, position.coupon, row), step.per_year)
        repay_early(position, prepaid, 1 + accrued(holding, position.coupon, step.end), ledger)


@kernel
def value(holdings: Records, positions: Records, rules: Rules, market: Market) -> None:
    """Prepayments go on at today's rate. The value is par plus the discounted excess interest on each balance."""
    for row in range(len(holdings)):
        holding, position = holdings[row], lanes_of(positions[row])
        if not is_held(holding, market.time):
            continue
        left, period = dates_left(holding, market.time), 1 / holding.frequency
        force = discount_force(market, holding.maturity - market.time, position.spread)
        rate = position.coupon * period
        growth = log(1 + rate)
        growth = where(abs(growth) < 1e-8, 1e-8, growth)
        lasting = (log(greater(_not_prepaid(rules, market, position.coupon, row), 1e-12)) - force) * period
        unpaid = exp(-growth * left)
        balances = (geometric_sum(lasting, left) - unpaid * geometric_sum(lasting + growth, left)) / (1 - unpaid)
        at_last_date = 1 + balances * ((1 + rate) * exp(-force * period) - 1)
        position.market = position.par * at_last_date * exp(force * (market.time - payment_date(holding, left + 1)))
