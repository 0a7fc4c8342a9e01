"""A folded block in one batch of scenarios."""

from c3rbc.models.compiled import Integers, Record
from c3rbc.models.formulas import Library
from c3rbc.models.liabilities.block import Advance
from c3rbc.models.liabilities.deferred_annuity.folding.paths import Fold
from c3rbc.models.liabilities.deferred_annuity.folding.weighing import advance_paths
from c3rbc.models.liabilities.tailoring import tailored
from c3rbc.models.steps import Step


class FoldedRun:
    def __init__(self, fold: Fold, library: Library, scenarios: tuple[str, ...]) -> None:
        paths, weighed = fold.fresh(scenarios)
        self.parts: list[tuple[Advance, object, Integers]] = [
            (tailored(paths, library, advance_paths), weighed, fold.path_rows)
        ]
        if len(fold.other_rows):
            self.parts.append((tailored(fold.others, library), fold.others.start(scenarios), fold.other_rows))

    def advance(self, _: None, step: Step, ledger: Record) -> None:
        for advance, state, places in self.parts:
            advance(state, step, ledger)
            if (fault := step.opening.fault)[0] >= 0:
                fault[1] = places[int(fault[1])]  # The row at fault, as the whole block counts.
                return
