"""Durations written as a clock shows them: 3:30, 3.30 or 0330."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.config import units
from stockwright.inputs.cells.codes import as_text
from stockwright.inputs.cells.numbers import clock_hours

CLOCK_UNITS = {"hh.mm": 100, "hhmm": 1}
"""What a value is multiplied by to end in its two digits of minutes."""


def from_clock(
    values: np.ndarray, scale: int, cells: pa.ChunkedArray
) -> tuple[np.ndarray, np.ndarray]:
    """The hours of 3.30 or 330, and the mask of values with over 59 minutes."""
    whole, minutes = np.divmod(np.round(values * scale, 6), 100)
    has_colon = pc.match_substring(as_text(cells), ":").fill_null(False).to_numpy()
    bad = (minutes >= 60) & ~has_colon
    return np.where(has_colon, values, np.where(bad, np.nan, whole + minutes / 60)), bad


def looks_like_clock(hours: np.ndarray) -> bool:
    sample = hours[:5000]
    hundredths = np.round(sample[np.isfinite(sample)] % 1 * 100, 4)
    # Halves and quarters are common in true decimals too.
    telling = hundredths[(hundredths % 25 != 0) & (np.floor(sample[np.isfinite(sample)]) > 0)]
    is_varied = len(telling) >= 30 and len(np.unique(telling)) >= 3
    return bool(is_varied and hundredths.max() < 60 and (telling % 1 == 0).all())


def clock_in(text: str, unit: str) -> float | None:
    hours = clock_hours(text)
    return None if hours is None else units.convert(hours, "h", unit)


def with_colons(times: pa.ChunkedArray) -> pa.ChunkedArray:
    """Times of day such as 0830 or 830 as 8:30. Among them, 42 has lost the zeros of 00:42."""
    times = pc.utf8_trim_whitespace(times)
    if not pc.any(pc.match_substring_regex(times, r"^\d{3,4}$")).as_py():
        return times
    packed = pc.if_else(
        pc.match_substring_regex(times, r"^\d\d?$"), pc.utf8_lpad(times, 4, "0"), times
    )
    return pc.replace_substring_regex(packed, r"^(\d\d?)(\d\d)$", r"\1:\2")
