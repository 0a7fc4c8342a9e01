"""A folded block in one batch of scenarios."""

from c3rbc.models.compiled import Caller, Integers, Record
from c3rbc.models.formulas import Library
from c3rbc.models.liabilities.deferred_annuity.folding.paths import Fold
from c3rbc.models.liabilities.deferred_annuity.folding.weighing import adjust, hold, weigh
from c3rbc.models.liabilities.deferred_annuity.terms import Clock
from c3rbc.models.liabilities.tailoring import tailored
from c3rbc.models.steps import Step


def _failed(step: Step, places: Integers) -> bool:
    """Whether a formula has failed. Its row is then given as the whole block counts."""
    if (fault := step.opening.fault)[0] < 0:
        return False
    fault[1] = places[int(fault[1])]
    return True


class FoldedRun:
    def __init__(self, fold: Fold, library: Library, scenarios: tuple[str, ...]) -> None:
        self.fold, (self.paths, self.left) = fold, fold.fresh()
        self.state, self.others_state = self.paths.start(scenarios), fold.others.start(scenarios)
        self.advance_paths, self.advance_others = tailored(self.paths, library), tailored(fold.others, library)
        self.call = Caller()
        self.adjusted_until = float(fold.weights.ranges["adjusted_until"].max())

    def advance(self, _: None, step: Step, ledger: Record) -> None:
        fold, rows, terms = self.fold, self.paths.policies, self.paths.terms
        clock = Clock(step.number, step.start, step.end, step.length)
        self.call(weigh, rows, fold.weights, self.left, terms.means, clock)
        self.advance_paths(self.state, step, ledger)
        if step.end < self.adjusted_until:
            self.call(adjust, rows, self.state, fold.weights, self.left, terms, step, ledger)
        if _failed(step, fold.path_rows):
            return
        self.call(hold, rows, self.state, fold.weights, self.left, terms, clock, ledger, False)
        if len(fold.other_rows):
            self.advance_others(self.others_state, step, ledger)
            _failed(step, fold.other_rows)
