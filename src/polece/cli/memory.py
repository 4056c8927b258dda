"""Manage memory as suits a process that gives one answer and ends."""

import atexit
import ctypes
import gc
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # their names in the GNU C library's malloc.h


def keep_freed_memory() -> None:
    """Use freed memory again, which is quicker than to return it and ask for more."""
    if sys.platform == "linux" and (set_limit := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_limit(_TRIM_THRESHOLD, 2**30)
        set_limit(_MMAP_THRESHOLD, 2**25)


def seldom_collect_garbage() -> None:
    """Collect garbage rarely, and not at exit, since each pass visits every imported object."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
