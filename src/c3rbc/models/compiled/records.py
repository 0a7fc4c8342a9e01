"""Arrays of named fields, which is how kernels take their rows and keep their state."""

from collections.abc import Iterable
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
"""One element of such an array."""

_CACHE_LINE = 64


def records(**fields: ArrayLike) -> Records:
    """Rows with one number in each field. A single value is repeated for every row."""
    arrays = dict(zip(fields, np.broadcast_arrays(*map(np.atleast_1d, fields.values())), strict=True))
    types = [(name, np.float64 if array.dtype.kind == "f" else np.int64) for name, array in arrays.items()]
    rows = np.empty(len(next(iter(arrays.values()))), types)
    for name, array in arrays.items():
        rows[name] = array
    return rows


def lane_records(count: int, names: Iterable[str]) -> Records:
    """Rows of zeros with a number for each lane in each field, aligned for the processor's vector loads."""
    dtype = np.dtype([(name, np.float64, (LANES,)) for name in names])
    memory = np.zeros(count * dtype.itemsize + _CACHE_LINE, np.uint8)
    skip = -memory.ctypes.data % _CACHE_LINE
    return memory[skip : skip + count * dtype.itemsize].view(dtype)
