"""Handing freed memory back to the system."""

import ctypes
import sys

import pyarrow as pa


def give_back() -> None:
    """Each allocator keeps what was freed for its own later use, so what one stage used would add to the next one's."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
