"""Threads, memory and time for a rule, by its input. The last two double on each retry."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

Resource = Callable[[Any, Any, int], int]


def scaled(base: float, per_input_mb: float = 0) -> Resource:
    """`base` plus `per_input_mb` for each megabyte of input: MB for mem_mb, minutes for runtime."""

    # Snakemake passes these arguments by name.
    def amount(wildcards: Any, input: Any, attempt: int) -> int:
        size_mb = input.size_mb if per_input_mb else 0
        return math.ceil((base + per_input_mb * size_mb) * 2 ** (attempt - 1))

    return amount


def _threads_for_large(threads: int, from_mb: float) -> Callable[[Any, Any], int]:
    """A small job asks for one thread, and leaves the other cores to other jobs."""

    def count(wildcards: Any, input: Any) -> int:
        # A download may not be there yet.
        size = sum(path.stat().st_size for path in map(Path, input) if path.is_file())
        return threads if size >= from_mb * 1e6 else 1

    return count
