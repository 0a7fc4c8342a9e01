"""Arrays of named fields, which is how kernels take their rows and keep their state."""

from collections.abc import Iterable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

LANES = 16
"""Scenarios in a batch."""

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Lanes: TypeAlias = Any
"""Inside a kernel: a number for each scenario of the batch, or one float for all of them."""
Records: TypeAlias = Any
"""A NumPy array with named fields."""
Record: TypeAlias = Any
"""One element of such an array. Python passes it to a kernel as one of `each`."""

_CACHE_LINE = 64


@cache
def _layout(fields: tuple[tuple[Any, ...], ...]) -> np.dtype[Any]:
    """Numba knows a layout again only if it is the same object, and otherwise works out its type afresh."""
    return np.dtype(list(fields))


def records(**fields: ArrayLike) -> Records:
    """Rows with one number in each field. A single value is repeated for every row."""
    arrays = dict(zip(fields, np.broadcast_arrays(*map(np.atleast_1d, fields.values())), strict=True))
    types = tuple((name, np.float64 if array.dtype.kind == "f" else np.int64) for name, array in arrays.items())
    rows = np.empty(len(next(iter(arrays.values()))), _layout(types))
    for name, array in arrays.items():
        rows[name] = array
    return rows


def lane_records(count: int, names: Iterable[str]) -> Records:
    """Rows of zeros with a number for each lane in each field, aligned for the processor's vector loads."""
    dtype = _layout(tuple((name, np.float64, (LANES,)) for name in names))
    memory = np.zeros(count * dtype.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(count, dtype, memory, -memory.__array_interface__["data"][0] % _CACHE_LINE)


def each(table: Records) -> list[Record]:
    """The rows, as arrays without axes. They behave as `table[row]` does, and reach a kernel ten times as fast."""
    return [table[row, ...] for row in range(len(table))]


def lane_record(*names: str) -> Record:
    return each(lane_records(1, names))[0]


def rows_of(table: Records, rows: Integers) -> Records:
    """A copy of these rows. NumPy would make it field by field, which takes ten times as long."""
    whole = np.ascontiguousarray(table).view((np.void, table.dtype.itemsize))
    return whole[rows].view(table.dtype)
