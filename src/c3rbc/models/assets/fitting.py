"""Book yields from book values and spreads from fair values, both by the production price kernels."""

import numpy as np

from c3rbc.models.assets import KIND_NUMBERS
from c3rbc.models.assets.portfolio import Portfolio
from c3rbc.models.assets.position import Rules
from c3rbc.models.compiled import LANES, Floats, Records
from c3rbc.models.formulas import ABSENT, Library
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.steps import Market, Path

_COMPOUNDING = 2
_ROUNDS = 14
"""Each round tries a spread in every lane, and so narrows the range fifteenfold."""


def fit_spreads(holdings: Records, rules: Rules, market: Market, values: Floats, low: float, high: float) -> Floats:
    """For each owner, the spread at which its records are worth its value; or the nearer bound."""
    portfolio, owner = Portfolio.opening(holdings, rules), holdings["owner"]
    lows, width = np.full(len(values), low), high - low
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    for _ in range(_ROUNDS if len(holdings) else 0):
        width /= LANES - 1
        portfolio.positions["spread"] = lows[owner, None] + width * np.arange(LANES)
        worth = np.add.reduceat(portfolio.value(market), starts)
        lows[owner[starts]] += width * np.clip((worth >= values[owner[starts], None]).sum(axis=1) - 1, 0, LANES - 2)
    return lows


def scheduled_values(holdings: Records, rules: Rules, force: Floats) -> Floats:
    """Each record's scheduled cash flows, discounted at a force of interest."""
    portfolio = Portfolio.opening(*_without_options(holdings, rules))
    portfolio.positions["spread"] = _COMPOUNDING * np.expm1(force / _COMPOUNDING)[:, None]
    return portfolio.value(_zero_curve())[:, 0]


def book_forces(holdings: Records, rules: Rules, book_values: Floats) -> Floats:
    """For each owner, the yield at which scheduled cash flows are worth the book value with accrued interest."""
    rates = fit_spreads(*_without_options(holdings, rules), _zero_curve(), book_values, -0.9, 2.0)
    return _COMPOUNDING * np.log1p(rates / _COMPOUNDING)


def _zero_curve() -> Market:
    curves = Curves(("zero",), np.zeros(1), np.ones(1), np.zeros((1, 1, 1)), _COMPOUNDING)
    return Path(curves, Library(), 1, 0).markets[0]


def _without_options(holdings: Records, rules: Rules) -> tuple[Records, Rules]:
    """A floater stands as a bond with its current coupon."""
    plain = holdings.copy()
    plain["last_call"] = plain["first_call"]
    plain["kind"][plain["kind"] == KIND_NUMBERS["floater"]] = KIND_NUMBERS["bond"]
    return plain, rules._replace(prepayment=ABSENT)
