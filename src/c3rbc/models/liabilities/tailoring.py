"""A product's kernel, compiled again for that product alone. The figures are the same to the last bit.

Its formulas are written into the loop, and the branches that its terms rule out are left out. That takes a few seconds
whenever a formula or a switch changes, so it is done only for a large block.
"""

from typing import Any

from numba import typeof
from numba.core import types
from numba.core.types import containers

from c3rbc.models.compiled import Caller, Record
from c3rbc.models.compiled.jit import compiled_for
from c3rbc.models.formulas import ABSENT, FormulaNumber, Library
from c3rbc.models.formulas.machine import WrittenIn
from c3rbc.models.liabilities.block import Advance, Block
from c3rbc.models.steps import Step

LARGE = 10_000
"""Rows of one product."""


def _as_constants(terms: Any, library: Library) -> Any:
    """The Numba type of a named tuple in which formulas, switches and whole numbers are known."""

    def field(value: object, annotation: object) -> Any:
        if isinstance(value, tuple):
            return _as_constants(value, library)
        if not isinstance(value, int):
            return typeof(value)
        if annotation is FormulaNumber and value != ABSENT:
            return WrittenIn(value, library.formulas[value], library.feeds)
        return types.IntegerLiteral(int(value))

    return containers.NamedTuple(list(map(field, terms, type(terms).__annotations__.values())), type(terms))


def _of_known_length(step: Step) -> Any:
    fields = dict(zip(Step._fields, map(typeof, step), strict=True)) | {"per_year": types.IntegerLiteral(step.per_year)}
    return containers.NamedTuple(list(fields.values()), Step)


def tailored(block: Block, library: Library, in_its_place: Any = None) -> Advance:
    """What advances the block through the steps of one batch, with its own kernel or one that takes its place."""
    if (general := in_its_place or block.step_kernel) is None:
        return block.advance
    if len(block.policies) < LARGE:
        call = Caller()
        return lambda state, step, ledger: call(general, block.policies, state, block.terms, step, ledger)
    own = None

    def advance(state: Any, step: Step, ledger: Record) -> None:
        nonlocal own
        if own is None:
            terms = _as_constants(block.terms, library)
            own = compiled_for(
                general, (typeof(block.policies), typeof(state), terms, _of_known_length(step), typeof(ledger))
            )
        own(block.policies, state, block.terms, step, ledger)

    return advance
