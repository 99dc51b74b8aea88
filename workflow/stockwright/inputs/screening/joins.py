"""Joins that neither multiply nor lose rows unreported."""

from collections.abc import Iterable, Sequence
from typing import Literal

import pandas as pd

from stockwright.errors import InputError
from stockwright.inputs.cells.codes import recoded, tidy, without_padding
from stockwright.results.notes import Note

_OWN = ["file", "line", "problem"]


def match_codes(codes: pd.Series, known: Iterable[str]) -> pd.Series:
    """The codes, each in the spelling of the one known code that it equals but for case, spaces
    or leading zeros. Others stay as they are."""
    names = {str(each) for each in known}
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(_loose(name), []).append(name)
    column = codes.astype("category").array
    present = [str(each) for each in column.categories]
    # Where this column itself tells 007 from 7, they are two codes.
    taken = names.intersection(present)
    respelt = []
    for code in present:
        matches = [] if code in names else alike.get(_loose(code), [])
        free = [each for each in matches if each not in taken or each.casefold() == code.casefold()]
        respelt.append(free[0] if len(matches) == len(free) == 1 else code)
    matched = pd.Series(recoded(column.codes, respelt), index=codes.index, name=codes.name)
    if isinstance(codes.dtype, pd.CategoricalDtype):
        return matched
    return matched.astype(matched.cat.categories.dtype)


def checked_join(
    left: pd.DataFrame,
    right: pd.DataFrame,
    on: str | Sequence[str],
    *,
    left_name: str,
    right_name: str,
    unmatched: Literal["error", "keep", "drop"] = "error",
) -> tuple[pd.DataFrame, list[Note]]:
    """Give each row of `left` the other columns of its one row of `right`.

    A key that `right` repeats is an error. An empty key matches nothing. The result has the
    order, the index, and the `file`, `line` and `problem` of `left`.
    """
    keys = [on] if isinstance(on, str) else list(on)
    right = right.dropna(subset=keys)
    repeats = right[right.duplicated(keys)]
    if len(repeats):
        raise InputError(
            f"{_place(repeats)}{right_name} has {_key(repeats, keys)} more than once "
            f"({len(repeats):,} repeat(s) in all). Joining it would multiply rows of {left_name}."
        )
    spelt = {
        key: match_codes(right[key], left[key].dropna().unique()).astype(object)
        for key in keys
        if not pd.api.types.is_numeric_dtype(left[key]) and left[key].dtype.kind != "M"
    }
    index = pd.MultiIndex.from_frame(right[keys].assign(**spelt))
    if not index.is_unique:
        index = pd.MultiIndex.from_frame(right[keys])
    rows = index.get_indexer(pd.MultiIndex.from_frame(left[keys]))
    lost, notes = left[rows < 0], []
    if len(lost):
        count = f"{len(lost):,} of {len(left):,} rows of {left_name} have no row in {right_name}"
        if unmatched == "error":
            raise InputError(f"{_place(lost)}{count}. The first has {_key(lost, keys)}.")
        fate = "left out" if unmatched == "drop" else "kept without its values"
        notes.append(Note("warning", f"{count} (by {', '.join(keys)}), and are {fate}."))
    added = right.drop(columns=[*keys, *_OWN], errors="ignore").reset_index(drop=True)
    if shared := [name for name in added if name in left]:
        raise ValueError(f"{left_name} and {right_name} both have {shared}")
    if unmatched == "drop":
        left, rows = left[rows >= 0], rows[rows >= 0]
    return pd.concat([left, added.reindex(rows).set_axis(left.index)], axis=1), notes


def _loose(code: str) -> str:
    return without_padding(tidy(code).casefold())


def _key(rows: pd.DataFrame, keys: list[str]) -> str:
    return ", ".join(f"{key} {rows[key].iloc[0]}" for key in keys)


def _place(rows: pd.DataFrame) -> str:
    if "file" not in rows or "line" not in rows:
        return ""
    return f"{rows['file'].iloc[0]}, line {rows['line'].iloc[0]}: "
