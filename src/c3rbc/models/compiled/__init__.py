"""What the kernels are written in.

A kernel follows one policy or holding through `LANES` scenarios at once. A `Lanes` value holds one number for each
of those scenarios and behaves like a float, except that a choice between two values is `where(test, a, b)` and not
`if`. Lanes never mix, so a scenario's result does not depend on its neighbours, the batch or the thread count.
"""

from c3rbc.models.compiled.jit import brief, inline, kernel
from c3rbc.models.compiled.lanes import (
    any_lane,
    clip,
    exp,
    first_lane,
    fourth_root,
    greater,
    lanes_of,
    lesser,
    log,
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

__all__ = [
    "LANES",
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
    "fourth_root",
    "greater",
    "inline",
    "kernel",
    "lane_record",
    "lane_records",
    "lanes_of",
    "lesser",
    "log",
    "records",
    "rows_of",
    "sqrt",
    "where",
]
