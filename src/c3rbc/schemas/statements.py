"""The four statements of Tulin and Deakins, "Modeling the C-3 Risk", as sums of `projection` columns."""

from collections import Counter
from typing import Any, NamedTuple


class Line(NamedTuple):
    """A line is the sum of its columns, each times its sign."""

    caption: str
    columns: dict[str, int]
    total: bool = False


class Statement(NamedTuple):
    title: str
    lines: tuple[Line, ...]


def _total(caption: str, *lines: Line) -> tuple[Line, ...]:
    """The lines, followed by their sum."""
    signs: Counter[str] = Counter()
    for line in lines:
        signs.update(line.columns)
    return (*lines, Line(caption, {name: sign for name, sign in signs.items() if sign}, total=True))


_INSURANCE = _total(
    "Insurance cash flow",
    Line("Premiums", {"premiums": 1}),
    Line("Death benefits", {"death_benefits": -1}),
    Line("Net surrenders", {"surrenders": -1}),
    Line("Scheduled benefits", {"scheduled_benefits": -1}),
    Line("Policyholder dividends", {"policy_dividends": -1}),
    Line("Commissions and premium tax", {"commissions": -1}),
    Line("Expenses", {"expenses": -1}),
    Line("Policy loans, net of interest", {"policy_loan_flow": -1}),
)
INSURANCE_CASH_FLOW = _INSURANCE[-1]._replace(total=False)
OUTGO = [name for name, sign in INSURANCE_CASH_FLOW.columns.items() if sign < 0]


def net_outgo(books: Any) -> Any:
    """Benefits and expenses less premiums, from a frame or a mapping of columns."""
    return sum(books[name] for name in OUTGO) - books["premiums"]


STATEMENTS = {
    "liabilities": Statement(
        "Liability roll-forward",
        (
            *_INSURANCE,
            *_total(
                "Closing account value",
                Line(
                    "Opening account value",
                    {
                        "account_value": 1,
                        "deposits": -1,
                        "interest_credited": -1,
                        "policy_charges": 1,
                        "account_released": 1,
                    },
                ),
                Line("Premiums to accounts", {"deposits": 1}),
                Line("Interest credited", {"interest_credited": 1}),
                Line("Loads and charges", {"policy_charges": -1}),
                Line("Released by benefits", {"account_released": -1}),
            ),
            Line("Cash value", {"cash_value": 1}),
            Line("Reserve", {"reserve": 1}, total=True),
        ),
    ),
    "funds": Statement(
        "Sources and uses of funds",
        (
            *_total(
                "Net cash to invest",
                Line("Interest, less expense and loan interest", {"interest_received": 1}),
                Line("Maturities", {"maturities": 1}),
                Line("Calls and prepayments", {"calls": 1}),
                Line("Sales", {"sales": 1}),
                Line("Net borrowing", {"net_borrowing": 1}),
                INSURANCE_CASH_FLOW,
                Line("Tax", {"tax": -1}),
                Line("Paid to owners", {"dividends": -1}),
            ),
            Line("Invested", {"purchases": 1}, total=True),
        ),
    ),
    "income": Statement(
        "Income",
        (
            *_total(
                "Gain after tax",
                Line("Investment income", {"investment_income": 1}),
                *_INSURANCE[:-1],
                Line("Decrease (increase) in reserve", {"reserve_increase": -1}),
                Line("Realized gains", {"realized_gains": 1}),
                Line("Tax", {"tax": -1}),
                Line("Decrease (increase) in IMR", {"imr_increase": -1}),
            ),
            Line("Paid to owners", {"dividends": -1}),
            Line("Gain retained", {"gain": 1, "dividends": -1}, total=True),
        ),
    ),
    "balance": Statement(
        "Balance sheet",
        (
            *_total(
                "Surplus",
                Line("Invested assets at book", {"book_assets": 1, "borrowing": 1}),
                Line("Borrowing", {"borrowing": -1}),
                Line("Reserve", {"reserve": -1}),
                Line("Interest maintenance reserve", {"imr": -1}),
                Line("Terminal adjustment", {"terminal_adjustment": 1}),
            ),
            Line("Assets at market, net of borrowing", {"market_assets": 1}),
            Line("Unrealized gain", {"market_assets": 1, "book_assets": -1}),
        ),
    ),
}

_HEDGES = {
    "interest_received": Line("Hedges, net", {"hedge_cash": 1}),
    "investment_income": Line("Income from hedges", {"hedge_income": 1}),
    "book_assets": Line("Hedges at book", {"hedge_book": 1}),
}


def with_hedges(statement: Statement) -> Statement:
    """With the hedges taken out of the lines that include them, onto lines of their own."""
    lines: list[Line] = []
    for line in statement.lines:
        own = None if line.total else _HEDGES.get(next(iter(line.columns)))
        lines += [line._replace(columns=line.columns | dict.fromkeys(own.columns, -1)), own] if own else [line]
    return statement._replace(lines=tuple(lines))
