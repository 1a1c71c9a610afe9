"""Handing freed memory back to the system."""

import ctypes
import sys

import pyarrow as pa


def give_back() -> None:
    """Arrow and the C library keep what was freed, where NumPy's large arrays cannot use it."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
