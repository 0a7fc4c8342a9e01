"""All the formulas of a model, numbered so that kernels can refer to them."""

from dataclasses import dataclass, field
from typing import NewType

import numpy as np

from c3rbc.models.compiled import Integers
from c3rbc.models.formulas.machine import address
from c3rbc.models.formulas.program import Feed, Formula

FormulaNumber = NewType("FormulaNumber", int)
"""A formula's place in the library."""

ABSENT = FormulaNumber(-1)
"""The number of a formula that the project does not give."""


@dataclass
class Library:
    keys: list[str] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)

    def add(self, key: str, formula: Formula) -> FormulaNumber:
        """Keep the formula of this key of the project file, and give its number."""
        self.keys.append(key)
        self.formulas.append(formula)
        return FormulaNumber(len(self.formulas) - 1)

    @property
    def feeds(self) -> tuple[Feed, ...]:
        """What the formulas read besides a row's own values."""
        read = [feed for formula in self.formulas for feed in formula.feeds]
        return tuple(dict.fromkeys([Feed("earned_rate"), Feed("year"), *read]))

    def code(self) -> Integers:
        """The address of each formula in this process."""
        feeds = self.feeds
        return np.array([address(formula, feeds, number) for number, formula in enumerate(self.formulas)], np.int64)
