"""A product's rows as a block, and its state on the valuation date."""

from collections.abc import Sequence

from c3rbc.models.compiled import Records
from c3rbc.models.formulas import ABSENT, Library
from c3rbc.models.liabilities.block import Advance, Block
from c3rbc.models.liabilities.deferred_annuity.folding import Fold, FoldedRun, folded
from c3rbc.models.liabilities.deferred_annuity.step import advance
from c3rbc.models.liabilities.deferred_annuity.terms import State
from c3rbc.models.threads import once


class DeferredAnnuities(Block):
    step_kernel = staticmethod(advance)

    def fold(self, library: Library) -> Fold | None:
        """Every library that serves the block has the same formulas for it."""
        return once(self, "_fold", lambda: folded(self, library))

    def shortcut(self, library: Library, scenarios: tuple[str, ...]) -> Advance | None:
        fold = self.fold(library)
        return None if fold is None else FoldedRun(fold, library, scenarios).advance

    def start(self, scenarios: Sequence[str]) -> State:
        terms, none = self.terms, self.with_policies(self.policies[:0])
        counted = (
            terms.has_premiums or terms.has_rider or len(self.policies) == 1 or terms.upkeep.plans["per_policy"].any()
        )

        def extras(needed: bool, *fields: str) -> Records:
            return self.with_policies(terms.extras[self.policies["extra"] if needed else slice(0)]).copies(*fields)

        return State(
            accounts=self.copies("account_value", "credited_rate"),
            lives=(self if counted else none).copies(in_force=1),
            payers=(self if terms.has_premiums else none).copies(paying=1),
            minimums=extras(terms.has_minimum, "minimum_value"),
            indexes=extras(terms.mva_on_index, "mva_rate"),
            valuations=(self if terms.renewed_valuation_rate != ABSENT else none).copies("valuation_discount"),
            buckets=extras(terms.indexed, "fixed_rate", "option_budget"),
            riders=extras(terms.has_rider, "benefit_base", "income"),
            exits=(self if terms.adjusted_by_day else none).copies(lapsed=0, beyond_free=0),
        )
