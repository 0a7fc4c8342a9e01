"""One scenario's gains less those at level rates, year by year, in parts that add up.

Money that stays or leaves is taken to earn the level scenario's portfolio yield. So a product bears what its own
crediting and exits cost, and a class of assets what it earns above or below that yield.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from c3rbc.models.projection.results.by_asset_class import REST
from c3rbc.models.scenarios.curves import Floats
from c3rbc.schemas.statements import net_outgo

PRODUCT, CLASS = "product", "asset class"

Part = tuple[str, str | None, str | None, Floats]
"""Its name, its owner, the kind of owner, and its amount in each year from 1."""
Columns = dict[str, Floats]
"""Each field by year from 0."""


class Outcome(NamedTuple):
    """One scenario for all projected segments together: the books, and the same by product and by class of assets."""

    books: Columns
    products: dict[str, Columns]
    classes: dict[str, Columns]

    @classmethod
    def of(cls, books: pd.DataFrame, products: pd.DataFrame, classes: pd.DataFrame) -> "Outcome":
        return cls(
            _by_owner(books.assign(owner=""), "owner")[""],
            _by_owner(products.fillna({"product": "imported liabilities"}), "product"),
            _by_owner(classes, "class"),
        )


def _by_owner(rows: pd.DataFrame, owner: str) -> dict[str, Columns]:
    sums = rows.groupby([owner, "year"]).sum(numeric_only=True)
    names = sums.index.unique(owner)
    arrays = sums.to_numpy(float).reshape(len(names), -1, len(sums.columns)) if len(names) else ()
    return {name: dict(zip(sums.columns, own.T, strict=True)) for name, own in zip(names, arrays, strict=True)}


class Basis(NamedTuple):
    """`earned` is the level scenario's portfolio yield by year. A balance under `least` is as good as gone."""

    mean: Callable[[Floats], Floats]
    earned: Floats
    least: float


def _ratio(top: Floats, bottom: Floats, least: float, otherwise: Floats | float) -> Floats:
    """A rate means nothing on a balance that is as good as gone."""
    usable = np.abs(bottom) > least
    return np.where(usable, top / np.where(usable, bottom, 1), otherwise)


def _of_product(name: str, own: Columns, level: Columns, basis: Basis) -> Iterator[Part]:
    mean, earned, least = basis

    def credited(columns: Columns) -> Floats:
        return (columns["interest_credited"] + columns["policy_dividends"])[1:]

    def cost(columns: Columns) -> Floats:
        return np.asarray(net_outgo(columns)[1:] + np.diff(columns["reserve"]))

    base, level_base = mean(own["reserve"]), mean(level["reserve"])
    compression = _ratio(credited(level) * base, level_base, least, credited(own)) - credited(own)
    yield "spread compression", name, PRODUCT, compression
    yield "surrenders", name, PRODUCT, cost(level) - cost(own) - compression + earned * (base - level_base)


def _of_class(name: str, own: Columns, level: Columns, basis: Basis) -> Iterator[Part]:
    mean, earned, least = basis
    more = {field: own[field] - level[field] for field in own}
    excess = more["investment_income"][1:] - earned * mean(more["book_value"])
    if name == "hedges":
        yield "hedges", name, CLASS, excess + more["realized_gains"][1:]
        return
    calls, sales = more["call_gains"][1:], (more["realized_gains"] - more["call_gains"])[1:]
    if name in ("purchases", REST):
        yield "reinvestment", name, CLASS, excess
    else:
        # Holdings that are gone take their yield with them. What is left is the change in the yield itself.
        own_yield = _ratio(level["investment_income"][1:], mean(level["book_value"]), least, earned)
        gone = (own_yield - earned) * mean(more["book_value"])
        called, sold = (np.abs(more[field].cumsum()[1:]) for field in ("calls", "sales"))
        by_calls = _ratio(called, called + sold, 0, 0)
        calls, sales = calls + gone * by_calls, sales + gone * (1 - by_calls)
        yield "spread compression", name, CLASS, excess - gone
    yield "calls and prepayments", name, CLASS, calls
    yield "losses on sales", name, CLASS, sales


def parts(own: Outcome, level: Outcome, released: bool, steps_per_year: int) -> Iterator[Part]:
    """They add up to the difference in each year's change in surplus; with released profits, in its gain."""

    def mean(balance: Floats) -> Floats:
        """Over the openings of a year's steps."""
        return balance[:-1] + np.diff(balance) * (steps_per_year - 1) / (2 * steps_per_year)

    least = 1e-4 * level.books["reserve"][0]
    earned = _ratio(level.books["investment_income"][1:], mean(level.books["book_assets"]), least, 0)
    basis = Basis(mean, earned, least)
    more = {field: own.books[field] - level.books[field] for field in own.books}
    for name, columns in own.products.items():
        yield from _of_product(name, columns, level.products[name], basis)
    for name in sorted(own.classes.keys() | level.classes.keys()):
        nothing = {field: 0 * values for field, values in (own.classes | level.classes)[name].items()}
        yield from _of_class(name, own.classes.get(name, nothing), level.classes.get(name, nothing), basis)
    yield "losses on sales", "deferred in the IMR", None, -more["imr_increase"][1:]
    yield "tax", None, None, -more["tax"][1:]
    yield "other", "interest on the difference", None, earned * mean(more["book_assets"] - more["reserve"])
    yield "other", "terminal value", None, more["terminal_adjustment"][1:]
    if not released:
        yield "other", "owner dividends", None, -more["dividends"][1:]
