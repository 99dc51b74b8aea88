"""Rows that each count as a record, although an unread column shows them to be parts of one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.inputs.screening.grain import (
    FINER_ROWS,
    Positions,
    describing,
    divides,
    doubt_repeated_ids,
    has_id,
    sharing,
    unread_like,
)
from stockwright.inputs.unread import looks_like, names_an_event

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_MOST_PARTS = 12
_MOST_COLUMNS = 20
_MOST_ROWS = 5000


def doubt_grain(rows: "Rows") -> None:
    """Warn of kept rows that look like parts of one record, or like one record given twice."""
    if rows.grain.kind not in ("event", "part") or rows.is_gathered:
        return
    if has_id(rows):
        doubt_repeated_ids(rows, rows.usable, are_added=rows.grain.kind == "part")
        return
    for find in (_by_header, _by_pattern, _by_repeats):
        for header, at in find(rows):
            if _are_common(rows, at):
                _warn(rows, header, at)
                return


def _warn(rows: "Rows", header: str, at: Positions) -> None:
    row, naming = rows.grain.row, rows.advice.get("finer rows", "")
    if rows.grain.key:
        own = header if looks_like(header) == "an id" else "HEADER"
        naming = f"Name the {row}'s id, as in `columns: {{{rows.grain.key[-1]}: {own}}}`. "
    rows.warn(
        at,
        f"Rows that the unread column {header} shows to be of one {row} with another",
        f"Each counts as a {row}. {naming}{FINER_ROWS.format(row)}",
    )


def _by_header(rows: "Rows") -> Iterator[tuple[str, Positions]]:
    """Rows that share what is called an id, or differ only in what is called a category."""
    unread = rows.table.unread
    for header in unread_like(rows, "an id"):
        frame = rows.frame[describing(rows)].assign(_id=unread[header])
        yield header, sharing(frame, list(frame), rows.usable & pd.notna(unread[header]))[0]
    for header in unread_like(rows, "a category"):
        at, record = _alike(rows, rows.usable & pd.notna(unread[header]))
        labels = pd.Series(unread[header]).iloc[at]
        yield header, at[labels.groupby(record).transform("nunique").to_numpy() > 1]


def _by_pattern(rows: "Rows") -> Iterator[tuple[str, Positions]]:
    """Under any header: a column of few labels, none of which comes twice in a record.

    Where the columns that are read do not tell records apart, another unread one may.
    """
    unread = {h: labels for h, labels in rows.table.unread.items() if labels is not None}
    parts = [
        header
        for header, labels in unread.items()
        if 1 < len(labels.categories) <= _MOST_PARTS
        and not names_an_event(header)
        and looks_like(header) in (None, "a category")
    ][:_MOST_COLUMNS]
    if not parts:
        return
    at, record = _alike(rows, rows.usable)
    if not _are_common(rows, at):
        return
    if "date" in rows and rows.with_role("effort"):
        yield from ((header, at) for header in parts if divides(rows, header, at, record))
    whole = record <= record[:_MOST_ROWS].max()
    at, record = at[whole], record[whole]
    ids = [h for h, labels in unread.items() if len(labels.categories) >= 6][:_MOST_COLUMNS]
    for name in ids:
        frame = pd.DataFrame({"record": record, "id": unread[name].codes[at]})
        within, finer = sharing(frame, list(frame), frame["id"].to_numpy() >= 0)
        # Chance puts some rows together, but not nearly all.
        if len(within) > 0.8 * len(at) and finer.max() >= 5:
            found = at[within]
            yield from ((h, found) for h in parts if h != name and divides(rows, h, found, finer))


def _by_repeats(rows: "Rows") -> Iterator[tuple[str, Positions]]:
    """Most rows have the amount of the row above, as when a total stands beside every fish."""
    unread = {h: labels for h, labels in rows.table.unread.items() if labels is not None}
    if not (unread and (amounts := rows.with_role("amount"))):
        return
    values = rows.floats(amounts[0])
    caught = rows.usable & (values > 0)
    same = np.diff(values[caught]) == 0
    # A few round values, or rows sorted by their amount, are equal by chance.
    if (
        np.count_nonzero(~same) < 5
        or same.mean() < 0.45
        or same.mean() < 2 * _chance(values[caught])
    ):
        return
    at, record = _alike(rows, caught)
    follows = (np.diff(record) == 0) & (np.diff(values[at]) == 0)
    differing = [
        h for h, labels in unread.items() if (np.diff(labels.codes[at]) != 0)[follows].any()
    ]
    steps = np.sign(np.diff(values[at]))[np.diff(record) == 0]
    is_sorted = steps.any() and abs(steps.sum()) == np.count_nonzero(steps) > 20
    if follows.sum() > 0.8 * same.sum() and not (is_sorted or any(map(names_an_event, differing))):
        yield from ((header, at[1:][follows]) for header in differing)


def _chance(values: np.ndarray) -> float:
    """That two rows have the same value."""
    return float((pd.Series(values).value_counts(normalize=True) ** 2).sum())


def _alike(rows: "Rows", among: np.ndarray) -> tuple[Positions, Positions]:
    """The rows that neither a read column nor an unread id tells apart. `id` may number rows."""
    ids = [header for header in unread_like(rows, "an id") if header.casefold() != "id"]
    frame = rows.frame[describing(rows)].assign(
        **{f"_id{n}": rows.table.unread[header] for n, header in enumerate(ids)}
    )
    return sharing(frame, list(frame), among)


def _are_common(rows: "Rows", at: Positions) -> bool:
    """Whether these are a fifth of some year's rows, and so no chance likeness."""
    years = rows.years()
    years = np.zeros(len(rows.frame), dtype=int) if years is None else years
    found = np.bincount(years[at], minlength=years.max() + 1)
    return bool(((found >= 4) & (found > 0.2 * np.bincount(years, rows.usable))).any())
