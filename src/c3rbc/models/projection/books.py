"""Closing a step's books: gain, tax, IMR and dividends, and the sales that raise missing cash.

A sale changes the gain, and so the tax and the cash that is missing. The amount to sell is therefore solved for.
"""

from typing import NamedTuple

from c3rbc.models.assets.position import can_be_sold
from c3rbc.models.compiled import (
    LANES,
    Floats,
    Integers,
    Lanes,
    Record,
    Records,
    any_lane,
    brief,
    clip,
    exp,
    greater,
    inline,
    kernel,
    lanes_of,
    where,
)
from c3rbc.models.compiled.reading_ahead import read_ahead
from c3rbc.models.projection.tax import TaxRules, tax_due
from c3rbc.models.steps import SHORT_TERM, Step, defer, discount_force, treasury_rate

_MOST_TRIALS = 60


class Accounting(NamedTuple):
    tax: TaxRules
    released: bool
    share_of_gain: float
    minimum_of_reserve: float
    loan_spread: float
    sale_cost: float
    size: float


class Sale(NamedTuple):
    """`deferrable` is the part of the gain that can go to the IMR."""

    proceeds: Lanes
    gain: Lanes
    deferrable: Lanes


@brief
def post_financing(books: Record, previous: Record, accounting: Accounting, step: Step) -> None:
    """Interest on loans and on cash that came or went within the step, and what the closing carries forward."""
    ledger, before = lanes_of(books), lanes_of(previous)
    interest = ledger.waiting * treasury_rate(step.opening, SHORT_TERM)
    interest -= before.borrowing * (exp(discount_force(step.opening, 1.0, accounting.loan_spread) * step.length) - 1)
    ledger.investment_income += interest
    ledger.interest_received += interest
    ledger.reserve_increase = ledger.reserve - before.reserve
    if len(step.imr_schedule):
        ledger.imr_release = (
            before.imr_release + before.deferred_release - lanes_of(step.imr_schedule[step.number]).ending
        )


@inline
def _close(ledger: Record, before: Record, accounting: Accounting, step: Step, sale: Sale) -> None:
    """Set the closing entries as they stand with this sale."""
    benefits = ledger.death_benefits + ledger.surrenders + ledger.scheduled_benefits + ledger.policy_dividends
    insurance = ledger.premiums - benefits - ledger.commissions - ledger.expenses - ledger.policy_loan_flow
    operating, capital = (
        insurance + ledger.investment_income - ledger.reserve_increase,
        ledger.realized_gains + sale.gain,
    )
    ledger.tax = tax_due(accounting.tax, operating + ledger.untaxed_reserve - before.untaxed_reserve, capital)

    deferred = (ledger.deferred + sale.deferrable - ledger.imr_release) * (1 - accounting.tax.rate)
    ledger.imr_increase = -before.imr if step.last_day else deferred
    ledger.imr = before.imr + ledger.imr_increase
    ledger.gain = operating + capital - ledger.tax - ledger.imr_increase

    least = greater(accounting.minimum_of_reserve * step.length * before.reserve, 0.0)
    ledger.dividends = ledger.gain if accounting.released else greater(accounting.share_of_gain * ledger.gain, least)
    from_assets = ledger.interest_received + ledger.maturities + ledger.calls + sale.proceeds
    ledger.cash = insurance + from_assets - ledger.tax - ledger.dividends - before.borrowing


@brief
def close_books(books: Record, previous: Record, accounting: Accounting, step: Step) -> bool:
    """Close without a sale, and say whether any lane is short of cash."""
    ledger = lanes_of(books)
    ledger.book_sold = 0.0
    _close(ledger, lanes_of(previous), accounting, step, Sale(0.0, 0.0, 0.0))
    short: bool = any_lane(ledger.cash < 0)
    return short


@kernel
def line_up(
    keys: Floats, order: Integers, holdings: Records, positions: Records, last_day: bool, queue: Records
) -> None:
    """For each row and lane, the book value that is sold before it, and with it. Equal keys are sold together."""
    for lane in range(LANES):
        column = min(lane, keys.shape[1] - 1)
        first, sold = 0, 0.0
        while first < len(order):
            last, together = first, 0.0
            while last < len(order) and keys[order[last, column], column] == keys[order[first, column], column]:
                if holdings[order[last, column]].for_sale or last_day:
                    together += positions[order[last, column]].book[lane]
                last += 1
            for place in range(first, last):
                own = queue[order[place, column]]
                own.ahead[lane], own.among[lane] = sold, together
            first, sold = max(last, first + 1), sold + together


@inline
def _share_sold(queue: Records, row: int, book_sold: Lanes) -> Lanes:
    """A queue of one record is a sale pro rata."""
    place = lanes_of(queue[min(row, len(queue) - 1)])
    return where(place.among > 0, clip((book_sold - place.ahead) / place.among, 0.0, 1.0), 0.0)


@inline
def _sale(
    holdings: Records, positions: Records, queue: Records, accounting: Accounting, step: Step, book_sold: Lanes
) -> Sale:
    proceeds = gain = deferrable = book_sold * 0
    for row in range(len(holdings)):
        if can_be_sold(holdings[row], step):
            position, share = lanes_of(positions[row]), _share_sold(queue, row, book_sold)
            cash = share * position.market * (1 - accounting.sale_cost)
            proceeds += cash
            gain += cash - share * position.book
            if len(step.imr_schedule) and holdings[row].deferred:
                deferrable += cash - share * position.book
    return Sale(proceeds, gain, deferrable)


@kernel
def close_with_sale(
    holdings: Records,
    positions: Records,
    queue: Records,
    books: Record,
    previous: Record,
    accounting: Accounting,
    step: Step,
) -> None:
    """Close as if just enough were sold to leave no shortfall, or everything. Positions must have been valued."""
    ledger, before = lanes_of(books), lanes_of(previous)
    nothing = everything = ledger.cash * 0
    for row in range(len(holdings)):
        if can_be_sold(holdings[row], step):
            everything += lanes_of(positions[row]).book
    everything *= 1 + 1e-12

    # Cash rises with the amount sold, in straight pieces. Take secant steps, and halve when one leaves the bracket.
    slack = 1e-13 * accounting.size
    book_sold, low, high = nothing, nothing, everything * 2
    earlier_sold, earlier_cash, slope = nothing, ledger.cash, nothing + 1
    unsettled = ledger.cash < 0
    for _ in range(_MOST_TRIALS):
        guess = book_sold + (slack - ledger.cash) / slope
        guess = where((guess > low) & (guess < high), guess, (low + high) / 2)
        book_sold = everything if step.last_day else where(unsettled, clip(guess, 0.0, everything), book_sold)
        sale = _sale(holdings, positions, queue, accounting, step, book_sold)
        _close(ledger, before, accounting, step, sale)
        unsettled = unsettled & ((ledger.cash > 2 * slack) | ((ledger.cash < 0) & (book_sold < everything)))
        if step.last_day or not any_lane(unsettled):
            break
        low, high = where(ledger.cash < 0, book_sold, low), where(ledger.cash < 0, high, book_sold)
        slope = where(unsettled, (ledger.cash - earlier_cash) / (book_sold - earlier_sold), 1.0)
        earlier_sold, earlier_cash = book_sold, ledger.cash
    ledger.book_sold = book_sold


@kernel
def sell(
    holdings: Records, positions: Records, queue: Records, books: Record, accounting: Accounting, step: Step
) -> None:
    """Make the sale that the books were closed with."""
    ledger = lanes_of(books)
    for row in range(len(holdings)):
        read_ahead(holdings, row, "maturity for_sale")
        read_ahead(positions, row, "par book market life")
        holding, position = holdings[row], lanes_of(positions[row])
        if not can_be_sold(holding, step):
            continue
        share = _share_sold(queue, row, ledger.book_sold)
        cash = share * position.market * (1 - accounting.sale_cost)
        gain = cash - share * position.book
        ledger.sales += cash
        ledger.realized_gains += gain
        if holding.deferred:
            defer(gain, position.life, step, ledger)
        position.par *= 1 - share
        position.book *= 1 - share
        position.market *= 1 - share
