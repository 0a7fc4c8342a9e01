"""The file of the `duration-rule` study."""

from typing import Annotated

from pydantic import Field

from c3rbc.schemas.studies.values import Variants
from c3rbc.schemas.values import Number, Rate, Section

Shift = Annotated[Number, Field(ge=-0.2, le=0.2)]

USUAL_SHIFTS = [0.01, 0.02, 0.03, 0.04, 0.05]


class DurationRule(Section):
    """Durations, and how well their gap explains required surplus."""

    project: str
    """The project to study."""
    cases: Variants = {"as filed": {}}
    """Named sets of overrides of the project, such as other assets or lapses. Each gives a point in each scenario."""
    shifts: Annotated[list[Shift], Field(min_length=1, max_length=50)] | None = None
    """Lasting shifts of the opening curve. Without it, the project's set if that is deterministic, or else 1% to 5%."""
    base_rate: Rate | None = None
    """The effective yearly rate at which cash flows are discounted, before tax. Without it, the assets' book yield."""
