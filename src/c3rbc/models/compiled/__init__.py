"""What the kernels are written in.

A kernel follows one policy or holding through `LANES` scenarios at once. A `Lanes` value holds one number for each
of those scenarios and behaves like a float, except that a choice between two values is `where(test, a, b)` and not
`if`. Lanes never mix, so a scenario's result does not depend on its neighbours, the batch or the thread count.
"""

from c3rbc.models.compiled.jit import Caller, brief, inline, kernel
from c3rbc.models.compiled.lanes import (
    any_lane,
    clip,
    exp,
    first_lane,
    greater,
    lanes_of,
    lesser,
    log,
    quarter_rate,
    sqrt,
    where,
)
from c3rbc.models.compiled.records import (
    LANES,
    Floats,
    Integers,
    Lanes,
    Record,
    Records,
    each,
    lane_record,
    lane_records,
    records,
    rows_of,
)
from c3rbc.models.compiled.vectors import USUAL_RATES

__all__ = [
    "LANES",
    "USUAL_RATES",
    "Caller",
    "Floats",
    "Integers",
    "Lanes",
    "Record",
    "Records",
    "any_lane",
    "brief",
    "clip",
    "each",
    "exp",
    "first_lane",
    "greater",
    "inline",
    "kernel",
    "lane_record",
    "lane_records",
    "lanes_of",
    "lesser",
    "log",
    "quarter_rate",
    "records",
    "rows_of",
    "sqrt",
    "where",
]
