"""A segment's assets in one batch of scenarios."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from c3rbc.models.assets import KINDS, Kind
from c3rbc.models.assets.position import POSITION, Rules, is_held
from c3rbc.models.compiled import Floats, Record, Records, exp, kernel, lane_records, lanes_of
from c3rbc.models.steps import Market, Step


@kernel
def _add_up(holdings: Records, positions: Records, time: float, sums: Record) -> None:
    total = lanes_of(sums)
    total.book, total.earning = 0.0, 0.0
    for row in range(len(holdings)):
        holding, position = holdings[row], lanes_of(positions[row])
        total.book += position.book
        if is_held(holding, time):
            total.earning += position.book * (exp(position.force) - 1 - holding.default_cost)


@kernel
def _charge_costs(holdings: Records, positions: Records, expense: float, step: Step, books: Record) -> None:
    """Expected defaults and investment expense, on opening book values for the part of the step that they are held."""
    ledger = lanes_of(books)
    for row in range(len(holdings)):
        holding = holdings[row]
        if is_held(holding, step.start):
            exposure = lanes_of(positions[row]).book * (min(holding.maturity, step.end) - step.start)
            cost = exposure * (holding.default_cost + expense)
            ledger.defaults += exposure * holding.default_cost
            ledger.investment_expenses += exposure * expense
            ledger.investment_income -= cost
            ledger.interest_received -= cost


@dataclass(frozen=True)
class Portfolio:
    """`holdings` are in order of kind, and `positions` has a row for each."""

    holdings: Records
    positions: Records
    rules: Rules

    @classmethod
    def opening(cls, holdings: Records, rules: Rules, scale: ArrayLike = 1.0) -> Self:
        """As on the valuation date, with the amounts of each lane times its scale."""
        positions = lane_records(len(holdings), POSITION)
        for name in POSITION:
            positions[name] = holdings[name][:, None] * (np.asarray(scale) if name in ("par", "book") else 1)
        return cls(holdings, positions, rules)

    def copy(self, rows: ArrayLike | slice = slice(None)) -> "Portfolio":
        return Portfolio(self.holdings[rows].copy(), self.positions[rows].copy(), self.rules)

    @cached_property
    def _by_kind(self) -> list[tuple[Kind, Records, Records]]:
        bounds = np.searchsorted(self.holdings["kind"], np.arange(len(KINDS) + 1))
        ranges = zip(KINDS.values(), bounds[:-1], bounds[1:], strict=True)
        return [(kind, self.holdings[a:b], self.positions[a:b]) for kind, a, b in ranges if a < b]

    @cached_property
    def _sums(self) -> Record:
        return lane_records(1, ["book", "earning"])[0]

    def totals(self, time: float) -> tuple[Floats, Floats]:
        """Book value, and its effective yearly income after expected defaults."""
        _add_up(self.holdings, self.positions, time, self._sums)
        return self._sums["book"].copy(), self._sums["earning"].copy()

    def collect(self, investment_expense: float, step: Step, ledger: Record) -> None:
        _charge_costs(self.holdings, self.positions, investment_expense, step, ledger)
        for kind, holdings, positions in self._by_kind:
            kind.collect(holdings, positions, self.rules, step, ledger)

    def value(self, market: Market) -> Floats:
        """Set and give the market value of each position, by row and lane."""
        for kind, holdings, positions in self._by_kind:
            kind.value(holdings, positions, self.rules, market)
        values: Floats = self.positions["market"]
        return values
