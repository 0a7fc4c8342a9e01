"""All the formulas of a model, numbered so that kernels can refer to them."""

from dataclasses import dataclass, field
from typing import NewType

import numpy as np

from c3rbc.models.compiled import Floats, Integers
from c3rbc.models.formulas.machine import address
from c3rbc.models.formulas.program import Feed, Formula, Slot

FormulaNumber = NewType("FormulaNumber", int)
"""A formula's place in the library."""

ABSENT = FormulaNumber(-1)
"""The number of a formula that the project does not give."""


@dataclass
class Library:
    keys: list[str] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    inputs: Floats = field(default_factory=lambda: np.zeros(1))
    """What the formulas read from tables and attributes. A row's `inputs` is where its record of slots starts."""

    def copy(self) -> "Library":
        return Library([*self.keys], [*self.formulas], self.inputs)

    def store(self, values: Floats) -> int:
        """Keep these among the inputs, and give the place of the first."""
        self.inputs = np.concatenate([self.inputs, values.ravel()])
        return len(self.inputs) - values.size

    def read(self, slot: Slot, starts: Integers, policy_years: Floats) -> Floats:
        """A slot's values in the first year of the projection, for rows whose records start at these places."""
        values: Floats = self.inputs[starts + slot.place]
        if slot.policy_years * slot.years == 1:
            return values
        places: Integers = (values + (policy_years.clip(1, slot.policy_years) - 1) * slot.years).astype(np.int64)
        return self.inputs[places]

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

    def code(self, *, with_products: bool = True) -> Integers:
        """The addresses in this process of the inputs, and then of each formula.

        Products' formulas run only in steps, so what values the opening assets need not wait for them to compile.
        """
        feeds, named = self.feeds, zip(self.keys, self.formulas, strict=True)
        formulas = [
            address(own, feeds) if with_products or not key.startswith("products.") else 0 for key, own in named
        ]
        return np.array([self.inputs.ctypes.data, *formulas], np.int64)
