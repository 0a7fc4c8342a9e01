"""What every kind of product ends as: a block of rows that is ready to project."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from c3rbc.models.compiled import LANES, Floats, Record, Records, inline, lane_records
from c3rbc.models.formulas import Library
from c3rbc.models.steps import INSTANT, Market, Step

NAMES = ("credited_rate", "guaranteed_rate", "surrender_charge", "bailout_rate", "policy_year", "age")
"""What every kind's kernel shows to formulas."""

Categories = str | NDArray[np.str_]
"""The LR027 category of all rows, or of each."""

Advance = Callable[[Any, Step, Record], None]


@dataclass(frozen=True)
class Block(ABC):
    """One product's rows, ready to project. `policies` holds their opening values and `terms` what they share."""

    policies: Records
    terms: Any
    steps_per_year: int = 1
    step_kernel: ClassVar[Any] = None
    """What `advance` runs. A kind whose step is not one kernel has its own `advance` instead."""

    @abstractmethod
    def start(self, scenarios: Sequence[str]) -> Any:
        """The state on the valuation date, in each lane."""

    def advance(self, state: Any, step: Step, ledger: Record) -> None:
        """Live through one step: change the state, and post flows and closing balances to the ledger."""
        self.step_kernel(self.policies, state, self.terms, step, ledger)

    def shortcut(self, library: Library, scenarios: tuple[str, ...]) -> Advance | None:
        """What gives the same books as `advance` with less work, if there is such a thing. It keeps its own state."""
        return None

    def market_value(self, state: Any, market: Market, spread: float = 0.0) -> Floats | None:
        """Present value on the curve, where payments are fixed. Otherwise nothing, and the reserve stands for it."""
        return None

    @cached_property
    def opening(self) -> dict[str, float]:
        """The block's balances on the valuation date, under the ledger's names."""
        rows = self.policies
        reserve = rows["model_reserve"] * rows["reserve_ratio"]
        untaxed = np.minimum(reserve * rows["untaxed_share"], np.maximum(reserve - rows["cash_value"], 0))
        amounts = {"reserve": reserve - rows["loan"], "untaxed_reserve": untaxed, "policy_loans": rows["loan"]}
        amounts |= {name: rows[name] for name in ("account_value", "cash_value")}
        return {name: float(values.sum()) for name, values in amounts.items()}

    def years_known(self) -> float:
        """How long the block can be projected on what the user gave."""
        return math.inf

    def with_policies(self, policies: Records) -> Self:
        return replace(self, policies=policies)

    def copies(self, *fields: str, **constants: float) -> Records:
        """A state that holds these fields of `policies`, and these constants, in every lane."""
        state = lane_records(len(self.policies), [*fields, *constants])
        opening = [self.policies[name] for name in fields] + [np.full(len(state), one) for one in constants.values()]
        state.view(float).reshape(-1, LANES)[:] = np.stack(opening, axis=1).reshape(-1, 1)
        return state


@inline
def policy_year_at(policy: Record, time: float) -> int:
    """The policy year just lived: an anniversary belongs to the year that it ends."""
    year: int = math.ceil(policy.duration + time - INSTANT)
    return max(year, 1)


@inline
def in_year(table: Floats, policy_year: int) -> float:
    value: float = table[min(policy_year, len(table)) - 1]
    return value
