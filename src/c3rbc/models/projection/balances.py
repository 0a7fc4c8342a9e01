"""A segment's balance sheet between steps, and what imported assets and hedges bring to a step."""

from typing import NamedTuple

from c3rbc.models.compiled import Record, Records, brief, greater, lanes_of, where
from c3rbc.models.steps import Step


class Held(NamedTuple):
    """The portfolio's `totals` as last added up; and by step, what is held outside it."""

    totals: Record
    imported: Records
    hedges: Records


@brief
def set_earned_rate(
    held: Held, previous: Record, number: int, per_year: int, expense: float, size: float, rates: Records
) -> None:
    """The opening book yield after defaults and investment expense. Without assets, `rates` keeps what it has.

    Hedges stay whole while assets are sold, so their income is spread over no less than the reserve. It would
    otherwise be any multiple of the last few assets.
    """
    totals, hedges, earned = lanes_of(held.totals), lanes_of(held.hedges[number - 1]), lanes_of(rates[number - 1])
    before, after = lanes_of(held.imported[number - 1]), lanes_of(held.imported[number])
    income = totals.earning - totals.book * expense + (after.cash + after.book - before.book) * per_year
    book = totals.book + before.book
    rate = where(book > 1e-9 * size, income / book, earned.rate)
    base = greater(book + hedges.book, lanes_of(previous).reserve)
    earned.rate = rate + where(base > 0, (hedges.earning - rate * hedges.book) / base, 0.0)


@brief
def post_outside(held: Held, step: Step, books: Record, imported_gain: Record) -> None:
    """Imported assets and hedges. On the last day whatever is left of them goes at its market value."""
    ledger = lanes_of(books)
    before, now = lanes_of(held.imported[step.number - 1]), lanes_of(held.imported[step.number])
    ledger.maturities += now.cash
    ledger.investment_income += now.cash + now.book - before.book
    ledger.waiting += now.waiting
    if step.last_day:
        ledger.maturities += now.market
        ledger.realized_gains += now.market - now.book
        lanes_of(imported_gain).amount = now.market - now.book
        now.cash, now.book, now.market = now.cash + now.market, 0.0, 0.0

    earlier, hedges = lanes_of(held.hedges[step.number - 1]), lanes_of(held.hedges[step.number])
    if step.last_day:
        hedges.cash += hedges.market
        hedges.gain += hedges.market - hedges.book
        hedges.book, hedges.market = 0.0, 0.0
    ledger.hedge_cash, ledger.hedge_income = hedges.cash, hedges.cash + hedges.book - earlier.book - hedges.gain
    ledger.interest_received += ledger.hedge_cash
    ledger.investment_income += ledger.hedge_income
    ledger.realized_gains += hedges.gain
    ledger.waiting += hedges.waiting


@brief
def borrow_or_spare(books: Record, previous: Record) -> None:
    """Cash that is still missing is borrowed, and any other is for `purchases`."""
    ledger = lanes_of(books)
    ledger.purchases = greater(ledger.cash, 0.0)
    ledger.borrowing = ledger.purchases - ledger.cash
    ledger.net_borrowing = ledger.borrowing - lanes_of(previous).borrowing


@brief
def strike(held: Held, number: int, sold_out: bool, valued: bool, sale_cost: float, books: Record) -> None:
    """The balance sheet is added up from the positions, apart from the gain, so that each checks the other."""
    ledger, totals = lanes_of(books), lanes_of(held.totals)
    imported, hedges = lanes_of(held.imported[number]), lanes_of(held.hedges[number])
    ledger.hedge_book = hedges.book
    ledger.book_assets = totals.book + imported.book + hedges.book - ledger.borrowing
    ledger.surplus = ledger.book_assets - ledger.reserve - ledger.imr
    if sold_out:
        ledger.market_assets = ledger.book_assets
    elif valued:
        ledger.market_assets = totals.market * (1 - sale_cost) + imported.market + hedges.market - ledger.borrowing
