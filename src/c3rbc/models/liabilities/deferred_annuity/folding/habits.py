"""Annuitization and partial withdrawals that are the same in every scenario, and so can be weighed as deaths are."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from c3rbc.models.compiled import Floats, Integers, Records
from c3rbc.models.formulas import ABSENT, Formula, FormulaNumber, Library
from c3rbc.models.liabilities.deferred_annuity.terms import Terms
from c3rbc.models.lookup import POLICY_YEARS, Varying, aligned
from c3rbc.models.lookup.varying import joint

_STEADY = {"policy_year", "age", "guaranteed_rate", "bailout_rate"}
_YEARS = np.arange(1.0, POLICY_YEARS + 1)
_MOST_CELLS = 20_000
_MOST_WITHDRAWN = 0.9
"""Deaths are weighed by account, so no account may run out while its policy stays in force."""


class Habits(NamedTuple):
    """Each row's `cell`, and `shares` of a step by cell and policy year. `terms` is without the formulas behind them.

    Where withdrawals keep their formula, all count as beyond the free amount here, which weighs members alike.
    """

    cell: Integers
    shares: Records
    terms: Terms


def read_by(formulas: Iterable[Formula], rows: Records, library: Library) -> list[Floats]:
    """What these formulas read of each row, other than its policy year and its state."""
    formulas = list(formulas)
    names = {name for formula in formulas for name in formula.names}
    fields = {"age": "issue_age", "guaranteed_rate": "guaranteed_rate", "bailout_rate": "bailout_rate"}
    places = sorted({slot.place for formula in formulas for slot in formula.slots})
    starts = np.ascontiguousarray(rows["inputs"])
    return [rows[field] for name, field in fields.items() if name in names] + [
        library.inputs[starts + place] for place in places
    ]


def numbered(keys: Iterable[Floats | Integers], count: int) -> tuple[Integers, Integers]:
    """A number for each combination of values, and the first position that has each."""
    plain = map(np.ascontiguousarray, keys)
    return joint(np.zeros(count, np.int64), *(Varying.by_row(key).cell for key in plain if (key != key[:1]).any()))


def _yearly(number: FormulaNumber, rows: Records, library: Library, below: float = np.inf) -> Varying | None:
    """A formula's values, if no scenario moves them. One that fails is left to the kernel, which says where."""
    if number == ABSENT:
        return Varying.shared(len(rows), 0.0)
    formula = library.formulas[number]
    if formula.feeds or formula.names - _STEADY or any(slot.years > 1 for slot in formula.slots):
        return None
    cell, first = numbered(read_by([formula], rows, library), len(rows))
    if len(first) > _MOST_CELLS:
        return None
    own = rows[first][:, None]
    seen = {name: own[name] for name in ("guaranteed_rate", "bailout_rate")}
    seen |= {"policy_year": _YEARS, "age": own["issue_age"] + _YEARS - 1}
    values = formula.on({**seen, **{slot: library.read(slot, own["inputs"], _YEARS) for slot in formula.slots}})
    if not (np.isfinite(values) & (values < below)).all():
        return None
    return Varying(cell, np.broadcast_to(values, (len(first), POLICY_YEARS))[:, :, None]).compact()


def habits_of(rows: Records, terms: Terms, library: Library, per_year: int) -> Habits:
    annuitized = _yearly(terms.annuitization, rows, library)
    withdrawn = _yearly(terms.partial_withdrawal, rows, library, _MOST_WITHDRAWN)
    none, free = Varying.shared(len(rows), 0.0), Varying.by_row(terms.plans["free_withdrawal"])
    cell, (leaving, taken, free_amount) = aligned(
        annuitized or none, withdrawn or none, free._replace(cell=free.cell[rows["plan"]])
    )
    fields = [(name, float) for name in ("annuitized", "withdrawn", "beyond_free")]
    shares = np.zeros((max(map(len, (leaving, taken, free_amount))), POLICY_YEARS), fields)
    for name, yearly in (("annuitized", leaving), ("withdrawn", taken)):
        shares[name] = 1 - (1 - yearly[:, :, 0].clip(0, 1)) ** (1 / per_year)
    excess = np.where(taken > free_amount, 1 - free_amount / np.maximum(taken, 1e-300), 0.0)[:, :, 0]
    shares["beyond_free"] = shares["withdrawn"] * excess if withdrawn else 1.0
    left = terms._replace(
        annuitization=ABSENT if annuitized else terms.annuitization,
        partial_withdrawal=ABSENT if withdrawn else terms.partial_withdrawal,
    )
    return Habits(cell, shares, left)
