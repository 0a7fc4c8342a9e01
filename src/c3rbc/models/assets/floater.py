"""Floating-rate notes: on each payment date the coupon resets to the index plus a margin, but not below zero."""

from c3rbc.models.assets.position import (
    Rules,
    accrued,
    dates_left,
    geometric_sum,
    is_held,
    payment_date,
    receive,
    retire,
)
from c3rbc.models.compiled import Lanes, Record, Records, exp, greater, inline, kernel, lanes_of, log, where
from c3rbc.models.steps import Market, Step, treasury_rate


@inline
def _yearly_income(holding: Record, position: Record, time: float) -> Lanes:
    """The coupon, and any discount in equal parts over the remaining life."""
    discount = position.par * (1 + accrued(holding, position.coupon, time)) - position.book
    return position.par * position.coupon + discount / (holding.maturity - time)


@inline
def _earn(holding: Record, position: Record, time: float, until: float, ledger: Record) -> None:
    income = _yearly_income(holding, position, time) * (until - time)
    position.book += income
    ledger.investment_income += income


@kernel
def collect(holdings: Records, positions: Records, rules: Rules, step: Step, books: Record) -> None:
    ledger = lanes_of(books)
    opening_index = treasury_rate(step.opening, rules.floating_index)
    index_change = treasury_rate(step.closing, rules.floating_index) - opening_index
    for row in range(len(holdings)):
        holding, position, time = holdings[row], lanes_of(positions[row]), step.start
        if not is_held(holding, step.start):
            continue
        for left in range(dates_left(holding, step.start), dates_left(holding, step.end), -1):
            date = payment_date(holding, left)
            _earn(holding, position, time, date, ledger)
            interest = position.par * position.coupon * (1 / holding.frequency)
            receive(position, interest, position.par if left == 1 else 0.0, date, step, ledger)
            index = opening_index + index_change * ((date - step.start) / step.length)
            position.coupon, time = greater(index + holding.margin, 0.0), date
        if not is_held(holding, step.end):
            retire(position)
            continue
        _earn(holding, position, time, step.end, ledger)
        rate = where(position.book > 0, _yearly_income(holding, position, step.end) / position.book, 0.0)
        position.force = holding.frequency * log(greater(1 + rate / holding.frequency, 0.01))


@kernel
def value(holdings: Records, positions: Records, rules: Rules, market: Market) -> None:
    """Later coupons follow today's index, and everything is discounted at that index plus the spread."""
    index = treasury_rate(market, rules.floating_index)
    for row in range(len(holdings)):
        holding, position = holdings[row], lanes_of(positions[row])
        if not is_held(holding, market.time):
            continue
        left, period = dates_left(holding, market.time), 1 / holding.frequency
        decay = -log(greater(1 + (index + position.spread) * period, 0.01))
        later = greater(index + holding.margin, 0.0) * period * (geometric_sum(decay, left) - 1)
        at_next_date = position.coupon * period + later + exp(decay * (left - 1))
        position.market = (
            position.par * at_next_date * exp(decay * ((payment_date(holding, left) - market.time) / period))
        )
