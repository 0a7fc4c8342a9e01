"""What all kinds of asset share.

A *holding* record has what is the same in every scenario, and a *position* record what is not. Book and market
values include accrued interest, and yields are forces of interest. A payment is known by the number that are `left`,
itself among them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from c3rbc.models.compiled import (
    Floats,
    Lanes,
    Record,
    Records,
    any_lane,
    clip,
    exp,
    inline,
    lesser,
    records,
    where,
)
from c3rbc.models.formulas import ABSENT
from c3rbc.models.steps import INSTANT, Step, defer, payments_after, treasury_rate

POSITION = (
    "par",
    "book",
    "coupon",
    "force",
    "spread",
    "market",
    "life",  # years over which a gain on its sale is released from the IMR
    "progress",  # the share of a pool that has prepaid, or of a tranche's span that has passed
    "anchor",  # the key rate at which a tranche has its base life
)

UNDATED_LIFE = 30.0
"""The life that SSAP 7 gives to a holding without a maturity."""

_HOLDING = {
    # What every pass over the rows reads comes first, so that it shares a line of the processor's cache.
    "maturity": 0.0,
    "bought": 0.0,  # when it enters the projection
    "frequency": 1,
    "default_cost": 0.0,
    "deferred": True,  # whether a gain on its sale goes to the IMR
    "for_sale": True,
    "odd_payment": 0,  # a first coupon that is not for a whole period,
    "unearned": 0.0,  # and the years of interest that it lacks
    "owner": -1,  # the extract's row; a sinking fund has a record for each repayment; a purchase has no owner
    "mean_maturity": 0.0,  # of this and its owner's later repayments
    "undated": False,
    "drift": 0.0,  # its ultimate spread less its first
    # Bonds. Each pair is a range of one of the tables of `Rules`.
    "first_call": 0,
    "last_call": 0,
    "first_rise": 0,
    "last_rise": 0,
    "first_yield": 0,
    "last_yield": 0,
    "make_whole": math.inf,  # the spread at which early repayment is priced, if it is
    "growth": 0.0,  # of indexed principal
    # Floating coupons
    "floats": False,
    "margin": 0.0,
    "index": 0.25,
    "floor": 0.0,
    "cap": math.inf,
    # Pools, loans and tranches
    "form": 0,
    "principal": 1.0,  # the share of principal that the holder gets, which is none for an interest-only strip
    "prepayment": int(ABSENT),
    "seasons": False,  # whether that formula reads the loans' age
    "age": 0.0,  # of the loans, when bought
    "fee": 0.0,  # the loans' rate less the coupon
    "offset": 0.0,  # the coupon that the formula sees, less the one that is paid
    "amortizing": 1 << 30,  # the first payment with principal
    "tail": 0,  # level payments that the balloon takes the place of
    "first_shift": 0,
    "last_shift": 0,
    "lockout": math.inf,  # from when it can be repaid with yield maintenance,
    "open": math.inf,  # and from when at `open_price`
    "open_price": 1.0,
    "hurdle": 0.0,  # what refinancing must save, beyond the segment's threshold
    # For the portfolio
    "kind": 0,
    "slot": -1,  # a purchase's place in the ring of purchases
    "acquired": 0.0,
    **dict.fromkeys(POSITION, 0.0),  # when bought
}


def holding_records(**fields: ArrayLike) -> Records:
    given = _HOLDING | {"mean_maturity": fields["maturity"]} | fields
    return records(**{name: np.asarray(value, type(_HOLDING[name])) for name, value in given.items()})


def joined(*parts: Records) -> Records:
    """End to end, and as quickly as `rows_of`."""
    whole = [np.ascontiguousarray(part).view((np.void, part.dtype.itemsize)) for part in parts]
    return np.concatenate(whole).view(parts[0].dtype)


class Rules(NamedTuple):
    """A segment's settings, and the tables that its holdings have ranges of.

    `calls` has a time, and the price per unit of par from then on. `rises` has the first payment at a higher coupon,
    and the rise. `yields` has a time, and the book yield from then on. `shifts` and `balances` are as `paydown` says.
    """

    calls: Records
    rises: Records
    yields: Records
    shifts: Records
    balances: Floats
    call_threshold: float
    grading_years: float


@inline
def is_held(holding: Record, time: float) -> bool:
    held: bool = holding.bought <= time + INSTANT < holding.maturity
    return held


@inline
def is_live(holding: Record, position: Record, time: float) -> bool:
    """Held, and not sold or repaid in every scenario."""
    live: bool = is_held(holding, time) and any_lane(position.par > 0)
    return live


@inline
def can_be_sold(holding: Record, step: Step) -> bool:
    saleable: bool = is_held(holding, step.end) and (holding.for_sale != 0 or step.last_day)
    return saleable


@inline
def dates_left(holding: Record, time: float) -> int:
    return payments_after(time, holding.maturity, holding.frequency)


@inline
def payment_date(holding: Record, left: int) -> float:
    """The date of the next payment when this many are left."""
    date: float = holding.maturity - (left - 1) / holding.frequency
    return date


@inline
def unearned(holding: Record, left: int) -> float:
    years: float = holding.unearned if left == holding.odd_payment else 0.0
    return years


@inline
def interest_due(holding: Record, position: Record, left: int) -> Lanes:
    return position.par * position.coupon * (1 / holding.frequency - unearned(holding, left))


@inline
def accrued(holding: Record, coupon: Lanes, time: float) -> Lanes:
    """Per unit of par."""
    left = dates_left(holding, time)
    return coupon * max(time - payment_date(holding, left + 1) - unearned(holding, left), 0.0)


@inline
def spread_at(holding: Record, position: Record, rules: Rules, time: float) -> Lanes:
    return position.spread + holding.drift * min(time / rules.grading_years, 1.0)


@inline
def floating_coupon(holding: Record, index: Lanes) -> Lanes:
    return clip(index + holding.margin, holding.floor, holding.cap)


@inline
def coupon_set_on(holding: Record, date: float, step: Step) -> Lanes:
    """Within a step the index moves evenly from the opening curve to the closing one."""
    opening = treasury_rate(step.opening, holding.index)
    change = treasury_rate(step.closing, holding.index) - opening
    return floating_coupon(holding, opening + change * ((date - step.start) / step.length))


@inline
def sum_of_powers(log_ratio: Lanes, ratio: Lanes, power: Lanes, terms: int) -> Lanes:
    """1 + r + ... + r^(terms - 1), where the log of r, r itself and r^terms are at hand."""
    nearly_level = terms * (1 + log_ratio * ((terms - 1) / 2) * (1 + log_ratio * ((2 * terms - 1) / 6)))
    return where(abs(log_ratio) * terms < 1e-4, nearly_level, (1 - power) / (1 - ratio))


@inline
def geometric_sum(log_ratio: Lanes, terms: int) -> Lanes:
    return sum_of_powers(log_ratio, exp(log_ratio), exp(log_ratio * terms), terms)


@inline
def earn(position: Record, years: float, ledger: Record) -> None:
    """Book value grows at the book yield, and the growth is income."""
    if years > INSTANT:
        income = position.book * (exp(position.force * years) - 1)
        position.book += income
        ledger.investment_income += income


@inline
def receive(position: Record, interest: Lanes, principal: Lanes, date: float, step: Step, ledger: Record) -> None:
    position.book -= interest + principal
    position.par -= principal
    ledger.interest_received += interest
    ledger.maturities += principal
    ledger.waiting += (interest + principal) * (step.end - date)


@inline
def retire(position: Record) -> None:
    """After the last payment only rounding is left; were it more, the books would not balance."""
    position.par, position.book, position.market = 0.0, 0.0, 0.0


@inline
def repay_early(position: Record, share: Lanes, price: Lanes, ledger: Record) -> Lanes:
    """A share is called or prepaid, at a price per unit of par that includes accrued interest. Gives the gain."""
    cash = share * position.par * price
    gain = cash - share * position.book
    ledger.calls += cash
    ledger.realized_gains += gain
    position.par *= 1 - share
    position.book *= 1 - share
    position.market *= 1 - share
    return gain


@inline
def call_away(
    position: Record, share: Lanes, price: Lanes, penalty: bool, life: Lanes, step: Step, ledger: Record
) -> None:
    """The IMR takes a loss, and any gain where the price includes a penalty, over the life that is cut short."""
    if any_lane(share > 0):
        gain = repay_early(position, share, price, ledger)
        defer(gain if penalty else lesser(gain, 0.0), life, step, ledger)
