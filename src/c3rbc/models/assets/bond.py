"""Fixed-rate bonds: bullets, zeros, callables, and each repayment of a sinking fund."""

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
from c3rbc.models.compiled import Lanes, Record, Records, exp, inline, kernel, lanes_of, lesser, where
from c3rbc.models.steps import INSTANT, Market, Step, discount_force


@inline
def _price(holding: Record, coupon: Lanes, spread: Lanes, market: Market, until: float, redemption: Lanes) -> Lanes:
    """Per unit of par: the coupons up to a time, and an amount then, at the rate for that term."""
    force = discount_force(market, until - market.time, spread)
    left = dates_left(holding, market.time)
    coupons = geometric_sum(force * (-1 / holding.frequency), left - dates_left(holding, until)) * coupon
    first = exp(force * (market.time - payment_date(holding, left))) * (1 / holding.frequency)
    return first * coupons + redemption * exp(force * (market.time - until))


@inline
def _call_price(holding: Record, rules: Rules, coupon: Lanes, time: float) -> Lanes:
    """With accrued interest, at a time on or after the first call date."""
    current = holding.first_call
    while current + 1 < holding.last_call and rules.calls[current + 1].time <= time + INSTANT:
        current += 1
    return rules.calls[current].price + accrued(holding, coupon, time)


@kernel
def collect(holdings: Records, positions: Records, rules: Rules, step: Step, books: Record) -> None:
    ledger = lanes_of(books)
    for row in range(len(holdings)):
        holding, position, time = holdings[row], lanes_of(positions[row]), step.start
        if not is_held(holding, step.start):
            continue
        for left in range(dates_left(holding, step.start), dates_left(holding, step.end), -1):
            date = payment_date(holding, left)
            earn(position, date - time, ledger)
            interest = position.par * position.coupon * (1 / holding.frequency)
            receive(position, interest, position.par if left == 1 else 0.0, date, step, ledger)
            time = date
        if not is_held(holding, step.end):
            retire(position)
            continue
        earn(position, step.end - time, ledger)

        # The issuer calls when the bond, at a yield higher by the threshold, is still worth more than the call price.
        if holding.first_call < holding.last_call and rules.calls[holding.first_call].time <= step.end + INSTANT:
            spread = position.spread + rules.call_threshold
            kept = _price(holding, position.coupon, spread, step.closing, holding.maturity, 1.0)
            price = _call_price(holding, rules, position.coupon, step.end)
            repay_early(position, where(kept > price + 1e-9, 1.0, 0.0), price, ledger)


@kernel
def value(holdings: Records, positions: Records, rules: Rules, market: Market) -> None:
    """The lesser of the values held to maturity and called at the first date."""
    for row in range(len(holdings)):
        holding, position = holdings[row], lanes_of(positions[row])
        if not is_held(holding, market.time):
            continue
        price = _price(holding, position.coupon, position.spread, market, holding.maturity, 1.0)
        if holding.first_call < holding.last_call:
            date = max(rules.calls[holding.first_call].time, market.time)
            call_price = _call_price(holding, rules, position.coupon, date)
            price = lesser(price, _price(holding, position.coupon, position.spread, market, date, call_price))
        position.market = position.par * price
