"""Rows that are finer than the table's grain: parts of one record, or repeats of its total."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError, in_words
from stockwright.inputs.schema import ADDING
from stockwright.inputs.screening.duplicates import row_digests
from stockwright.inputs.screening.losses import FURTHER_ROW
from stockwright.inputs.screening.stray_rows import is_total_label
from stockwright.inputs.unread import Looks, looks_like, words_of

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

Positions = NDArray[np.intp]
FINER_ROWS = (
    "If they are parts of one {0}, set `finer_rows: sum`; if each repeats its total, "
    "`finer_rows: repeat`."
)
_DIVISIONS = {"gear", "fleet", "metier", "métier", "sector", "redskap", "port", "season", "quarter"}
"""Words in the headers by which a summary of catches is divided further."""


def gather_finer_rows(rows: "Rows") -> None:
    """Make one record of rows that share a key, if the stock file says how or the file shows it."""
    amounts, stated = _amounts(rows), rows.spec.finer_rows
    keyed = rows.grain.kind == "summary" or has_id(rows)
    if stated and not keyed and rows.grain.key and rows.grain.kind != "sample":
        name = rows.grain.key[-1]
        raise InputError(
            f"{rows.files}: finer_rows needs to know each row's {name}. Name its header, as in "
            f"`columns: {{{name}: HEADER}}`."
        )
    if not amounts or not (stated or (keyed and not rows.spec.format)):
        return
    at, record = _shared_records(rows, ~rows.left_out)
    if not len(at):
        return
    if not stated:
        if not (divided_by := _evident_division(rows, at, record)):
            return
        rows.note(
            "warning" if divided_by == "file" else "info",
            f"The rows of the {rows.name} are divided by {divided_by}, and are added up."
            + " If that is right, confirm it with `finer_rows: sum`." * (divided_by == "file"),
        )
    spoilt = np.bincount(record, rows.ledger.faulty[at])[record] > 0
    rows.ledger.reject(at[spoilt], f"another row of the same {rows.grain.row} cannot be used")
    at, record = at[~spoilt], record[~spoilt]
    first = ~pd.Series(record).duplicated().to_numpy()
    for name in amounts:
        how = stated.get(name, "sum") if isinstance(stated, dict) else stated
        values = rows.numbers(name)
        parts = pd.Series(values[at]).groupby(record)
        if how == "repeat":
            whole = parts.transform("max").to_numpy()
            if (differ := whole > parts.transform("min").to_numpy()).any():
                raise InputError(
                    f"{rows.place(at[differ])}: the rows of this {rows.grain.row} differ in "
                    f"{name}, so they do not repeat one total. If a sex or a category has a total "
                    "of its own, name that column too, as in `columns: {category: HEADER}`."
                )
        else:
            # An unknown part makes the whole unknown, and a negative one is a code for that.
            whole = np.bincount(record, np.where(values[at] < 0, np.nan, values[at]))[record]
        values[at] = np.where(first, whole, 0)
        rows.frame[name] = values
    rows.ledger.leave_out(at[~first], FURTHER_ROW + rows.grain.row)


def doubt_repeated_ids(rows: "Rows", among: NDArray[np.bool_], are_added: bool) -> None:
    key = [name for name in rows.grain.key if name in rows]
    at, record = sharing(rows.frame, key, among & rows.frame[key[-1]].notna().to_numpy())
    if not len(at) or (are_added and rows.spec.finer_rows):
        return
    outcome = "They are added up" if are_added else f"Each counts as a {rows.grain.row}"
    outcome += ", although they seem to repeat one total" * _repeat_a_total(rows, at, record)
    rows.warn(
        at[pd.Series(record).duplicated().to_numpy()],
        f"Rows of the {rows.name} with the {' and '.join(key)} of an earlier one",
        f"{outcome}. {FINER_ROWS.format(rows.grain.row)} If they are given twice, set `duplicates: "
        f"drop`. If ids start again, name all their parts: `columns: {{{key[-1]}: [HEADER, "
        "...]}`.",
    )


def how_to_tell_apart(rows: "Rows", key: Sequence[str]) -> str:
    """Advice on a summary whose key repeats."""
    at, record = sharing(rows.frame, key, rows.usable)
    telling = [header for header in rows.table.unread if divides(rows, header, at, record)]
    advice = f"The unread column {in_words(telling, 3)} tells them apart: choose with `keep`. "
    return advice * bool(telling) + "If they are parts to add up, set `finer_rows: sum`." * (
        rows.grain.additive
    )


def has_id(rows: "Rows") -> bool:
    return (
        rows.grain.kind in ("event", "part") and bool(rows.grain.key) and rows.grain.key[-1] in rows
    )


def describing(rows: "Rows") -> list[str]:
    """The columns that say which record a row is of."""
    amounts = _amounts(rows)
    made = dict.fromkeys([*rows.table.headers, *rows.spec.bins, *rows.spec.columns])
    return [name for name in made if name in rows and name not in amounts]


def unread_like(rows: "Rows", kind: Looks) -> list[str]:
    unread = rows.table.unread
    return [h for h in unread if unread[h] is not None and looks_like(h) == kind]


def _amounts(rows: "Rows") -> list[str]:
    """The columns whose values are divided among a record's rows."""
    columns = rows.schema.columns
    read = (n for n in columns if n in rows and n in rows.table.headers)
    return [
        n
        for n in read
        if rows.schema.role(n) in ADDING and not (columns[n].steady and rows.grain.kind == "event")
    ]


def _shared_records(rows: "Rows", among: NDArray[np.bool_]) -> tuple[Positions, Positions]:
    frame = rows.frame[describing(rows)]
    if rows.grain.kind == "summary":
        frame = rows.frame[[name for name in rows.grain.key if name in rows]]
    elif has_id(rows):
        among = among & rows.frame[rows.grain.key[-1]].notna().to_numpy()
    else:
        ids = enumerate(unread_like(rows, "an id"))
        frame = frame.assign(
            **{f"_id{n}": rows.table.unread[h] for n, h in ids if h.casefold() != "id"}
        )
    return sharing(frame, list(frame), among)


def sharing(
    frame: pd.DataFrame, columns: Sequence[str], among: NDArray[np.bool_]
) -> tuple[Positions, Positions]:
    """The rows that equal another in these columns, and the number of each one's group."""
    at = np.flatnonzero(among)
    group = pd.factorize(row_digests(frame, columns)[at])[0]
    shared = np.bincount(group)[group] > 1
    return at[shared], pd.factorize(group[shared])[0]


def _evident_division(rows: "Rows", at: Positions, record: Positions) -> str | None:
    """The unread column by which every record is divided into parts that can only be added."""
    is_summary = rows.grain.kind == "summary"
    if (is_summary and not rows.grain.additive) or _repeat_a_total(rows, at, record):
        return None
    values = pd.Series(rows.floats(_amounts(rows)[0])[at]).groupby(record)
    holds_total = (values.size() > 2) & np.isclose(2 * values.max(), values.sum(), rtol=1e-3)
    if holds_total.mean() > 0.5:
        return None
    for header, labels in rows.table.unread.items():
        named = looks_like(header) == "a category" or (
            is_summary and _DIVISIONS & {*words_of(header).split()}
        )
        if labels is not None and named and divides(rows, header, at, record):
            return None if any(map(is_total_label, labels.categories)) else header
    files = pd.Series(rows.frame["file"].cat.codes.to_numpy()[at]).groupby(record)
    # Files that overlap in one year, or nearly agree, are more likely versions than fleets.
    apart = (values.min() < 0.9 * values.max()).mean() > 0.5 and len(files) > 1
    return "file" if is_summary and apart and (files.nunique() == files.size()).all() else None


def divides(rows: "Rows", header: str, at: Positions, record: Positions) -> bool:
    labels = rows.table.unread[header]
    return (
        labels is not None and not pd.DataFrame({0: record, 1: labels.codes[at]}).duplicated().any()
    )


def _repeat_a_total(rows: "Rows", at: Positions, record: Positions) -> bool:
    for name in _amounts(rows):
        values = pd.Series(rows.floats(name)[at]).groupby(record)
        largest = values.max()
        if (values.min() == largest)[largest > 0].mean() > 0.8:
            return True
    return False
