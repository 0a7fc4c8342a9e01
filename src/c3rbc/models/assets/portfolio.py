"""A segment's assets in one batch of scenarios."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from c3rbc.models.assets.kinds import KINDS
from c3rbc.models.assets.position import POSITION, Rules, can_be_sold, holding_records, is_held
from c3rbc.models.compiled import (
    LANES,
    Caller,
    Floats,
    Integers,
    Record,
    Records,
    brief,
    exp,
    kernel,
    lane_record,
    lane_records,
    lanes_of,
    rows_of,
)
from c3rbc.models.compiled.reading_ahead import read_ahead
from c3rbc.models.steps import INSTANT, Market, Step

_SHARE_MATURED = 0.25
"""Matured rows are passed over until they are this share of all, and are then dropped."""

_TOTALS = (
    "book",
    "earning",  # effective yearly income, after expected defaults
    "market",  # as last valued
    "exposure",  # book value times the years of the next step for which it is held
    "defaults",  # expected in that step
)
_WHOLES = holding_records(maturity=np.inf, deferred=[False, True])


@kernel
def _open(holdings: Records, positions: Records, scale: Record) -> None:
    for row in range(len(holdings)):
        holding, position = holdings[row], lanes_of(positions[row])
        position.par, position.book = holding.par * lanes_of(scale).amount, holding.book * lanes_of(scale).amount
        position.coupon, position.force, position.spread = holding.coupon, holding.force, holding.spread
        position.anchor = holding.anchor


@kernel
def _add_up(holdings: Records, positions: Records, time: float, length: float, valued: bool, sums: Record) -> None:
    total = lanes_of(sums)
    total.book, total.earning, total.market, total.exposure, total.defaults = 0.0, 0.0, 0.0, 0.0, 0.0
    for row in range(len(holdings)):
        read_ahead(holdings, row, "maturity default_cost")
        read_ahead(positions, row, "book force")
        holding, position = holdings[row], lanes_of(positions[row])
        if is_held(holding, time):
            exposure = position.book * min(holding.maturity - time, length)
            total.book += position.book
            total.earning += position.book * (exp(position.force) - 1 - holding.default_cost)
            total.exposure += exposure
            total.defaults += exposure * holding.default_cost
            if valued:
                total.market += position.market


@brief
def _charge_costs(sums: Record, expense: float, books: Record) -> None:
    """Expected defaults and investment expense, on opening book values for the part of the step that they are held."""
    total, ledger = lanes_of(sums), lanes_of(books)
    cost = total.defaults + total.exposure * expense
    ledger.defaults += total.defaults
    ledger.investment_expenses += total.exposure * expense
    ledger.investment_income -= cost
    ledger.interest_received -= cost


@kernel
def _add_up_saleable(holdings: Records, positions: Records, step: Step, wholes: Records) -> None:
    for place in range(len(wholes)):
        lanes_of(wholes[place]).book, lanes_of(wholes[place]).market = 0.0, 0.0
    for row in range(len(holdings)):
        read_ahead(holdings, row, "maturity for_sale")
        read_ahead(positions, row, "book market")
        if can_be_sold(holdings[row], step):
            position, whole = lanes_of(positions[row]), lanes_of(wholes[holdings[row].deferred])
            whole.book += position.book
            whole.market += position.market


@kernel
def _close_ranks(values: Floats, kept: Integers) -> None:
    """Move these rows to the front, in their order."""
    for row in range(len(kept)):
        for column in range(values.shape[1] if kept[row] > row else 0):
            values[row, column] = values[kept[row], column]


def opening_positions(holdings: Records, scale: ArrayLike = 1.0) -> Records:
    """As they are bought, with the amounts of each lane times its scale."""
    positions, lanes = lane_records(len(holdings), POSITION), lane_record("amount")
    lanes["amount"] = scale
    _open(np.ascontiguousarray(holdings), positions, lanes)
    return positions


class Portfolio:
    """`holdings` are in order of kind, and `positions` has a row for each. `collect` may drop rows that have matured.

    `slots` has the row of each place in the ring of purchases.
    """

    def __init__(self, holdings: Records, positions: Records, rules: Rules) -> None:
        self.rules = rules
        self.sums = lane_record(*_TOTALS)
        """The fields of `_TOTALS`, as `totals` last left them."""
        self._run = Caller()
        self._summed_at: float | None = None
        self._hold(holdings, positions)

    @classmethod
    def opening(cls, holdings: Records, rules: Rules, scale: ArrayLike = 1.0) -> Self:
        return cls(holdings, opening_positions(holdings, scale), rules)

    def _hold(self, holdings: Records, positions: Records) -> None:
        self.holdings, self.positions = holdings, positions
        bounds = np.searchsorted(holdings["kind"], np.arange(len(KINDS) + 1))
        ranges = zip(KINDS.values(), bounds[:-1], bounds[1:], strict=True)
        self._by_kind = [(kind, holdings[a:b], positions[a:b]) for kind, a, b in ranges if a < b]
        ring = np.flatnonzero(holdings["slot"] >= 0)
        self.slots = ring[np.argsort(holdings["slot"][ring])]
        ends = np.sort(holdings["maturity"][holdings["slot"] < 0])
        enough = int(_SHARE_MATURED * len(holdings))
        self._next_drop = ends[enough] if enough < len(ends) else np.inf

    def _drop_matured(self, time: float) -> None:
        kept = np.flatnonzero((self.holdings["slot"] >= 0) | (self.holdings["maturity"] > time + INSTANT))
        _close_ranks(self.positions.view(float).reshape(-1, len(POSITION) * LANES), kept)
        self._hold(rows_of(self.holdings, kept), self.positions[: len(kept)])

    def copy(self, rows: NDArray[np.bool_] | slice = slice(None)) -> "Portfolio":
        places = np.arange(len(self.holdings))[rows]
        return Portfolio(rows_of(self.holdings, places), rows_of(self.positions, places), self.rules)

    def owned_by(self, owners: ArrayLike) -> "Portfolio":
        """A copy of the records of these rows of the extract."""
        return self.copy(np.isin(self.holdings["owner"], owners))

    def totals(self, time: float, step_length: float, *, valued: bool = False) -> None:
        """Set `sums`. The next `collect` takes its costs from them, so trade nothing in between."""
        self._run(_add_up, self.holdings, self.positions, time, step_length, valued, self.sums)
        self._summed_at = time

    def saleable(self, step: Step) -> tuple[Records, Records]:
        """All that is for sale, as two holdings and their positions. The IMR takes the gains of the second."""
        self._run(_add_up_saleable, self.holdings, self.positions, step, self._wholes)
        return _WHOLES, self._wholes

    @cached_property
    def _wholes(self) -> Records:
        return lane_records(len(_WHOLES), POSITION)

    def collect(self, investment_expense: float, step: Step, ledger: Record) -> None:
        if self._next_drop <= step.start:
            self._drop_matured(step.start)
        if self._summed_at != step.start:
            self.totals(step.start, step.length)
        self._run(_charge_costs, self.sums, investment_expense, ledger)
        for kind, holdings, positions in self._by_kind:
            self._run(kind.collect, holdings, positions, self.rules, step, ledger)

    def value(self, market: Market) -> Floats:
        """Set and give the market value of each position, by row and lane."""
        for kind, holdings, positions in self._by_kind:
            self._run(kind.value, holdings, positions, self.rules, market)
        values: Floats = self.positions["market"]
        return values

    def value_rows(self, rows: Integers, market: Market) -> None:
        """Set the market values of a few purchases."""
        kinds = list(KINDS.values())
        for row in rows.tolist():
            own = slice(row, row + 1)
            self._run(
                kinds[self.holdings["kind"][row]].value, self.holdings[own], self.positions[own], self.rules, market
            )
