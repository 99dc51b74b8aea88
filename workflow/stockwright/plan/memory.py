"""How a job that handles millions of rows uses memory."""

import ctypes
import sys

import pyarrow as pa

_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8


def reuse_freed_memory() -> None:
    """Keep freed arrays in the process for the next ones, instead of returning them to the system.

    By default each large array is new memory that the kernel has to clear, which took a quarter of
    the time of ten million hauls. It lasts for the whole process, so only scripts call this.
    """
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if mallopt:
        for setting, value in ((_M_MMAP_MAX, 0), (_M_TRIM_THRESHOLD, -1), (_M_ARENA_MAX, 1)):
            mallopt(setting, value)
        pa.set_memory_pool(pa.system_memory_pool())
