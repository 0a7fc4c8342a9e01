"""A segment's hedges in one batch of scenarios. They are never sliced, and never sold to raise cash."""

import numpy as np

from c3rbc.models.assets.hedges import settle
from c3rbc.models.compiled import Record, Records, kernel, lanes_of
from c3rbc.models.projection.model import SegmentModel
from c3rbc.models.steps import Path, Step, defer


@kernel
def _defer_gains(closings: Records, step: Step, books: Record) -> None:
    for row in range(len(closings)):
        closing = lanes_of(closings[row])
        defer(closing.gain, closing.years, step, lanes_of(books))


class Hedges:
    """`steps` is as in `HedgeBooks`, for derivatives and imported hedges together."""

    def __init__(self, segment: SegmentModel, path: Path) -> None:
        self.any = bool(len(segment.derivatives.contracts) or len(segment.imported_hedges.items))
        books = settle(segment.derivatives, path)
        self.steps, self.closings = books.steps, books.closings
        imported = segment.imported_hedges.in_lanes(path.curves.ids, len(path.times) - 1)
        for name in imported.dtype.names:
            self.steps[name] += imported[name]
        self.steps["earning"][:-1] += (imported["cash"][1:] + np.diff(imported["book"], axis=0)) * path.per_year

    def defer_gains(self, step: Step, ledger: Record) -> None:
        if step.number in self.closings:
            _defer_gains(self.closings[step.number], step, ledger)
