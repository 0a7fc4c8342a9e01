"""Everything that a projection needs but the scenarios. It is never changed, and can be sent to other machines."""

import math
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import pandas as pd

from c3rbc.models.assets.opening import Opening
from c3rbc.models.formulas import Library
from c3rbc.models.liabilities import Block
from c3rbc.models.projection.imported import Imported
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.steps import Path
from c3rbc.schemas.findings import Finding
from c3rbc.schemas.projection import Projection
from c3rbc.schemas.segments import Segment


class ProductModel(NamedTuple):
    """`ids` has the policy number of each row of the block."""

    name: str
    ids: pd.Index
    block: Block


@dataclass(frozen=True)
class SegmentModel:
    """Opening assets are `scale` times the segment's own, plus `top_up` in cash or in the reinvestment mix."""

    name: str
    settings: Segment
    products: tuple[ProductModel, ...]
    assets: Opening
    purchase_default_costs: list[float]
    imported_assets: Imported
    imported_liabilities: Imported
    reserve: float
    scale: float
    top_up: float

    @property
    def imr(self) -> float:
        return self.settings.opening_imr.balance if self.settings.opening_imr else 0.0


@dataclass(frozen=True)
class Model:
    valuation_date: date
    projection: Projection
    tax_rate: float
    segments: tuple[SegmentModel, ...]
    library: Library
    calibrated: bool = False

    @property
    def steps(self) -> int:
        return self.projection.years * self.projection.steps_per_year

    @property
    def reserve(self) -> float:
        return math.fsum(segment.reserve for segment in self.segments)

    def path(self, batch: Curves) -> Path:
        if not self.calibrated:
            raise ValueError("the model must be calibrated to an opening curve first")
        return Path(batch, self.library, self.projection.steps_per_year, self.steps)


class Prepared(NamedTuple):
    """There is no model where the findings hold errors, or where nothing is projected here."""

    model: Model | None
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]
