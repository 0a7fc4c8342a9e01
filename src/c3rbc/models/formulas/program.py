"""A parsed formula, as a list of operations, and what each operation means."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from c3rbc.models.compiled import Floats


class Feed(NamedTuple):
    """A value that is the same for every policy: `ust`, `ust_avg`, `earned_rate`, `year` or `step_years`."""

    name: str
    term: float = 0.0
    years: float = 0.0


class Slot(NamedTuple):
    """An input's place in a row's record of inputs, and how many policy years and projection years it has values for.

    The place holds the value itself, or for one that moves with time, where its values start.
    """

    place: int
    policy_years: int
    years: int


class Operation(NamedTuple):
    """`operands` are positions of earlier operations. `detail` is a number, a name, a feed, a slot or some numbers."""

    name: str
    operands: tuple[int, ...] = ()
    detail: Any = None


def _comparison(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


# Not-a-number passes through everything but the branch of `if` that is not taken, so that no fault is hidden.
MEANINGS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
    "sign": np.sign,
    "atan": np.arctan,
    "if": lambda test, a, b: np.where(np.isnan(test), np.nan, np.where(test != 0, a, b)),
}


@dataclass(frozen=True)
class Formula:
    """Operations in the order of evaluation; the last gives the result."""

    operations: tuple[Operation, ...]

    @property
    def names(self) -> set[str]:
        """The policy's values that it reads."""
        return {operation.detail for operation in self.operations if operation.name == "name"}

    @property
    def inputs(self) -> list[str]:
        """The tables and the facts of a row that it reads."""
        return [operation.detail for operation in self.operations if operation.name == "input"]

    @property
    def slots(self) -> list[Slot]:
        """Those inputs, once they are placed."""
        return [operation.detail for operation in self.operations if operation.name == "slot"]

    def part(self, result: int) -> "Formula":
        """Only the operations that lead to the one at this position, renumbered."""
        wanted = {result}
        for position in range(result, -1, -1):
            if position in wanted:
                wanted.update(self.operations[position].operands)
        renumbered = {old: new for new, old in enumerate(sorted(wanted))}
        kept = (self.operations[old] for old in renumbered)
        return Formula(tuple(op._replace(operands=tuple(renumbered[own] for own in op.operands)) for op in kept))

    def placed(self, slots: Mapping[str, Slot]) -> "Formula":
        """As kernels run it: each input is read from its slot."""
        own = (Operation("slot", (), slots[op.detail]) if op.name == "input" else op for op in self.operations)
        return Formula(tuple(own))

    @property
    def feeds(self) -> list[Feed]:
        return [operation.detail for operation in self.operations if operation.name == "feed"]

    @property
    def numbers(self) -> tuple[float, ...]:
        """Its values if it is a plain number or a list of them, and otherwise nothing."""
        last = self.operations[-1]
        return (last.detail,) if last.name == "number" else last.detail if last.name == "list" else ()

    def on(self, values: Mapping[Any, ArrayLike]) -> Floats:
        """Evaluate with NumPy, for schedules that are the same in every scenario. Give each name, feed and input."""
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for name, operands, detail in self.operations:
                given = [results[position] for position in operands]
                if name == "number":
                    results.append(np.float64(detail))
                elif name in ("name", "feed", "input", "slot"):
                    results.append(np.asarray(values[detail], dtype=float))
                elif name == "list":
                    results.append(np.take(detail, given[0].astype(int) - 1, mode="clip"))
                else:
                    results.append(MEANINGS[name](*given))
        return np.asarray(results[-1], dtype=float)
