"""Assets: one module for each kind, and the portfolio that holds them."""

from typing import Protocol

from c3rbc.models.assets import bond, cash, equity, floater, mortgage
from c3rbc.models.assets.position import Rules
from c3rbc.models.compiled import Record, Records
from c3rbc.models.steps import Market, Step


class Kind(Protocol):
    """What the module of an asset kind offers. Both are kernels over that kind's rows."""

    def collect(self, holdings: Records, positions: Records, rules: Rules, step: Step, books: Record) -> None:
        """Post the step's income and cash, and bring par and book value to its end."""

    def value(self, holdings: Records, positions: Records, rules: Rules, market: Market) -> None:
        """Set each position's market value, with accrued interest and before the cost of sale."""


KINDS: dict[str, Kind] = {"bond": bond, "floater": floater, "mortgage": mortgage, "cash": cash, "equity": equity}

KIND_NUMBERS = {name: number for number, name in enumerate(KINDS)}
KIND_NUMBERS |= {
    alias: KIND_NUMBERS[name]
    for alias, name in (("zero", "bond"), ("asset-backed", "bond"), ("mortgage-backed", "mortgage"))
}
"""The module, by position in `KINDS`, that projects each kind that a user can name."""
