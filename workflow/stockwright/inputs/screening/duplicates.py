"""Rows that repeat earlier rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_TELLING = ("vessel", "date", "year", "month", "catch", "effort", "lat")
"""Columns that tell nearly all different rows apart."""
_BLOCK = 1 << 15
_ODD = np.uint64(0x9E3779B97F4A7C15)


def row_digests(rows: pd.DataFrame, columns: Sequence[str]) -> NDArray[np.uint64]:
    """64 bits for each row, equal wherever these columns are."""
    digests = np.zeros(len(rows), dtype=np.uint64)
    values = [_bits(rows[name]) for name in columns]
    # Blocks that fit the processor's cache make this three times as fast.
    for start in range(0, len(rows), _BLOCK):
        block = digests[start : start + _BLOCK]
        for column in values:
            block ^= column[start : start + _BLOCK].astype(np.uint64, copy=False)
            block *= _ODD
            block ^= block >> np.uint64(32)
    return digests


def repeated_rows(
    rows: pd.DataFrame, among: NDArray[np.bool_], columns: Sequence[str]
) -> NDArray[np.intp]:
    """The positions of rows that equal an earlier one in these columns.

    Sorted digests find the few candidates, which are then compared exactly.
    """
    digests = row_digests(rows, [name for name in columns if name in _TELLING] or columns)
    ordered = digests[among]
    ordered.sort()
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(shared):
        return np.array([], dtype=np.intp)
    # A table of 16 of the digests' bits lets few rows through, at a tenth of the cost of a set.
    sieve = np.zeros(1 << 16, dtype=bool)
    sieve[shared.view(np.uint16)[3::4]] = True
    at = np.flatnonzero(sieve[digests.view(np.uint16)[3::4]] & among)
    at = at[pd.Series(digests[at]).duplicated(keep=False).to_numpy()]
    return at[rows[list(columns)].iloc[at].duplicated().to_numpy()]


def _bits(values: pd.Series) -> NDArray[np.integer]:
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.cat.codes
    array = values.to_numpy()
    if array.dtype.kind in "fM" and array.dtype.itemsize == 8:
        return array.view(np.uint64)
    if array.dtype.kind in "iub":
        return array
    return pd.util.hash_pandas_object(values, index=False).to_numpy()
