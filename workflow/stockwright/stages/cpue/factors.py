"""Factors as integer codes, which is all that a model of ten million hauls can afford."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockwright.errors import in_words, year_runs

_MOST_NAMED = 12
_TABLE_LIMIT = 20_000_000
_PIECE = 65_536


def as_factor(column: pd.Series) -> pd.Categorical:
    """The column with only the levels that occur.

    Unless it has an order of its own, they are sorted as numbers if all are, and else as text.
    """
    if isinstance(column.dtype, pd.CategoricalDtype):
        if column.cat.ordered:
            return column.array.remove_unused_categories()
        codes, levels = column.array.codes, column.cat.categories
    elif column.dtype in (np.int8, np.int16) and 0 <= (low := column.min()) <= column.max():
        # Years and months need no hashing.
        codes, levels = column.to_numpy() - low, pd.Index(np.arange(low, int(column.max()) + 1))
    else:
        codes, levels = pd.factorize(column)
    if levels.dtype.kind == "f" and (levels == np.floor(levels)).all():
        levels = levels.astype("int64")
    used = np.flatnonzero(occurring(codes, len(levels)))
    names = levels[used].tolist()
    numeric = all(re.fullmatch(r"-?\d+(\.\d+)?", str(name)) for name in names)
    keys = [(float(name) if numeric else 0, str(name)) for name in names]
    order = used[sorted(range(len(used)), key=keys.__getitem__)]
    if not np.array_equal(order, np.arange(len(levels))):
        # The last entry serves the code -1, a missing value.
        renumber = np.full(len(levels) + 1, -1, dtype=np.int32)
        renumber[order] = np.arange(len(order))
        codes = renumber[codes]
    return pd.Categorical.from_codes(codes, levels[order], validate=False)


def take_rows(frame: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    """The rows where a mask is true, without the levels that no longer occur."""
    if rows.all():
        return frame
    taken = {name: pd.Series(column.array[rows], copy=False) for name, column in frame.items()}
    factors = {name: as_factor(each) for name, each in taken.items() if each.dtype == "category"}
    return pd.DataFrame(taken | factors, copy=False)


def codes_of(frame: pd.DataFrame, factor: str) -> np.ndarray:
    return frame[factor].array.codes


def levels_of(frame: pd.DataFrame, factor: str) -> pd.Index:
    return frame[factor].array.categories


def cross(frame: pd.DataFrame, factors: Sequence[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """Number the combinations of these factors that occur: each row's number, and their table."""
    codes = codes_of(frame, factors[0]).astype(np.intp)
    parts = [np.arange(len(levels_of(frame, factors[0])))]
    for factor in factors[1:]:
        size = len(levels_of(frame, factor))
        codes *= size
        codes += codes_of(frame, factor)
        codes, used = _renumber(codes, len(parts[0]) * size)
        parts = [*(part[used // size] for part in parts), used % size]
    table = {
        factor: pd.Categorical.from_codes(part, dtype=frame[factor].dtype, validate=False)
        for factor, part in zip(factors, parts, strict=True)
    }
    return codes, pd.DataFrame(table)


def _renumber(codes: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    if size > _TABLE_LIMIT:
        return pd.factorize(codes, sort=True)
    seen = occurring(codes, size)
    if not seen.all():
        numbers = np.cumsum(seen, dtype=np.int32) - 1
        for rows in pieces(len(codes)):
            codes[rows] = numbers[codes[rows]]
    return codes, np.flatnonzero(seen)


def pieces(length: int) -> Iterator[slice]:
    """Rows in lots whose temporary arrays stay in the processor's cache."""
    return (slice(start, start + _PIECE) for start in range(0, length, _PIECE))


def occurring(codes: np.ndarray, size: int) -> np.ndarray:
    """Whether each code occurs. The code -1, a missing value, is ignored."""
    seen = np.zeros(size + 1, dtype=bool)
    for rows in pieces(len(codes)):
        seen[codes[rows]] = True
        if size < _PIECE and seen[:-1].all():
            break
    return seen[:-1]


def totals(codes: np.ndarray, size: int, values: ArrayLike) -> np.ndarray:
    """The sum of the values by code, without a copy of either as wider numbers."""
    column, sums = np.asarray(values), np.zeros(size)
    for rows in pieces(len(codes)):
        np.add.at(sums, codes[rows], column[rows].astype(float, copy=False))
    return sums


def _levels_in_words(table: pd.DataFrame) -> str:
    """`area south in 2011-2012; area west in 2012`, for a table of levels of year and area."""
    factors = list(table.columns)
    if len(factors) == 1:
        return in_words(table[factors[0]])
    dated = "year" in factors and table["year"].astype(str).str.isdigit().all()
    others = [factor for factor in factors if factor != "year" or not dated]
    groups = [
        ", ".join(f"{factor} {level}" for factor, level in zip(others, levels, strict=True))
        + (f" in {', '.join(year_runs(rows['year']))}" if dated else "")
        for levels, rows in table.groupby(others, observed=True, sort=False)
    ]
    return "; ".join(groups[:_MOST_NAMED]) + "; and others" * (len(groups) > _MOST_NAMED)


def labels(table: pd.DataFrame) -> list[str]:
    """`1995:north` for each row of a table of levels."""
    return [":".join(map(str, row)) for row in zip(*(table[c] for c in table), strict=True)]
