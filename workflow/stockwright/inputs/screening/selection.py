"""`keep` and `bins`: choosing rows, and cutting numbers into classes."""

import datetime as dt
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from stockwright.config.tables import Bins, Condition
from stockwright.errors import InputError
from stockwright.inputs.cells.codes import recoded, tidy, without_padding
from stockwright.inputs.cells.numbers import Decimal, read_numbers

Scale = Callable[[float], float]
"""Takes a limit from the file's unit to the column's."""


def selected(
    column: pd.Series,
    selection: Sequence[str] | Condition,
    scale: Scale = float,
    case_sensitive: bool = False,
) -> tuple[np.ndarray, list[str]]:
    """The mask of rows to keep, and the listed values that no row has.

    An empty cell is in no list and no range.
    """
    if not isinstance(selection, Condition):
        return _is_among(column, selection, scale, case_sensitive)
    excluded, unmatched = _is_among(column, selection.excluded, scale, case_sensitive)
    mask = ~excluded
    if selection.limits:
        values = _comparable(column)
        if selection.min is not None:
            mask &= values >= _limit(column, selection.min, scale)
        if selection.max is not None:
            mask &= values <= _limit(column, selection.max, scale)
    return mask, unmatched


def binned(column: pd.Series, bins: Bins, scale: Scale = float) -> pd.Categorical:
    """The class of each value. The categories are in the order of the classes."""
    if column.dtype.kind == "M":
        raise InputError(f"bins: '{bins.of}' holds dates. Cut year or month instead.")
    values = _comparable(column)
    edges = [f"{edge:.12g}" for edge in bins.breaks]
    between = [f"{low}-{high}" for low, high in pairwise(edges)]
    labels = bins.labels or [f"<{edges[0]}", *between, f">={edges[-1]}"]
    classes = np.searchsorted([scale(edge) for edge in bins.breaks], values, side="right")
    factor = recoded(np.where(np.isnan(values), -1, classes), labels)
    return factor.reorder_categories(list(dict.fromkeys(labels)))


def _is_among(
    column: pd.Series, listed: Sequence[str], scale: Scale, case_sensitive: bool
) -> tuple[np.ndarray, list[str]]:
    if not listed:
        return np.zeros(len(column), dtype=bool), []
    if pd.api.types.is_numeric_dtype(column) or column.dtype.kind == "M":
        values = _comparable(column)
        masks = {each: values == _limit(column, each, scale) for each in listed}
        return np.any(list(masks.values()), axis=0), [v for v in masks if not masks[v].any()]
    codes = column.astype("category").array
    fold = tidy if case_sensitive else lambda code: tidy(code).casefold()
    present = np.array([fold(str(code)) for code in codes.categories] + [""], dtype=object)
    unpadded = np.array([without_padding(code) for code in present], dtype=object)
    chosen, unmatched = np.zeros(len(present), dtype=bool), []
    for each in listed:
        same = present == fold(each)
        same = same if same.any() else unpadded == without_padding(fold(each))
        chosen |= same
        unmatched += [] if same.any() else [each]
    return chosen[codes.codes], unmatched


def _comparable(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M":
        return column.to_numpy().astype("datetime64[D]")
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=float, na_value=np.nan)
    codes = column.astype("category").array
    texts = pa.chunked_array([[code.replace(",", ".") for code in codes.categories]], pa.string())
    return np.append(read_numbers(texts, Decimal(".", stated=True))[0], np.nan)[codes.codes]


def _limit(column: pd.Series, limit: float | str, scale: Scale) -> float | np.datetime64:
    is_date = column.dtype.kind == "M"
    try:
        return np.datetime64(dt.date.fromisoformat(str(limit))) if is_date else scale(float(limit))
    except ValueError:
        wanted = "a date such as 2010-01-31" if is_date else "a number"
        raise InputError(f"keep.{column.name}: '{limit}' is not {wanted}.") from None
