"""The ways to read a table: row by row with its problems, or strictly, where every row counts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.file_rows import mark
from stockwright.inputs.rows import Rows
from stockwright.inputs.schema import ADDING, Schema
from stockwright.inputs.screening.grain import how_to_tell_apart
from stockwright.inputs.screening.losses import empty_advice
from stockwright.inputs.table import Table, read_table
from stockwright.results.notes import Note

__all__ = ["Table", "mark", "read_strict", "read_table"]

_SHOWN = 10


def read_strict(
    spec: TableSpec,
    schema: Schema,
    unique: Sequence[str] = (),
    may_be_empty: Sequence[str] = (),
    factors: Iterable[str] = (),
) -> Table:
    """Read and screen a table in which every row counts, so that any fault is an error.

    Faults are an unreadable row, an empty cell in a required column, a negative amount, and a
    repeat of the grain's key, or of the columns `unique`. Rows that are left out on purpose are
    dropped, with a note.
    """
    if unique:
        schema = replace(schema, grain=replace(schema.grain, kind="summary", key=tuple(unique)))
    rows = Rows(spec, schema, read_table(spec, schema, factors))
    rows.is_strict = True
    rows.screen()
    advice = {}
    for name, column in schema.columns.items():
        if column.required and name not in may_be_empty and name in rows:
            rows.reject(rows.frame[name].isna(), f"{name} is empty")
            advice[f"{name} is empty"] = empty_advice(rows, name)
    for name in rows.with_role(*ADDING):
        cause = f"the {name} is negative"
        rows.reject(rows.floats(name) < 0, cause)
        advice[cause] = "If that is a code for unknown, list it under `missing`."
    faults = {
        int(row): rows.ledger.reason_of(row)
        for row in np.flatnonzero(rows.ledger.faulty)[: _SHOWN + 1]
    }
    faults |= _repeated_keys(rows, [name for name in may_be_empty if name in rows and not unique])
    if faults:
        raise InputError(_listed(faults, rows, advice))
    dropped = sorted((r, n) for r, outcome, n in rows.ledger.counts() if outcome == "left out")
    if not rows.usable.any():
        raise InputError(f"{spec.file_names()}: no row is left ({', '.join(dict(dropped))}).")
    notes = rows.notes() + [
        Note("info", f"{spec.file_names()}: {count:,} row(s) are not used ({told}).")
        for reason, count in dropped
        for told in [reason.replace("left out by keep:", "not selected, by")]
    ]
    frame = rows.used.reset_index(drop=True)
    for name in frame:
        if isinstance(frame[name].dtype, pd.CategoricalDtype):
            frame[name] = frame[name].astype(frame[name].cat.categories.dtype)
        elif frame[name].dtype == "Int64" and not frame[name].hasnans:
            frame[name] = frame[name].astype("int64")
    return replace(rows.table, frame=frame, notes=tuple(notes))


def _repeated_keys(rows: Rows, values: Sequence[str]) -> dict[int, str]:
    """A row that has none of the `values` repeats nothing."""
    keys = [name for name in rows.grain.key if name in rows]
    if rows.grain.kind != "summary" or not keys:
        return {}
    frame = rows.used.dropna(subset=list(values), how="all") if values else rows.used
    again = frame.index[frame.duplicated(keys)]
    first = frame.groupby(keys, observed=True, dropna=False)["line"].transform("first")
    faults = {}
    for row in again[: _SHOWN + 1]:
        cells = ((name, frame.at[row, name]) for name in keys)
        key = ", ".join(f"{name} {'(empty)' if pd.isna(cell) else cell}" for name, cell in cells)
        faults[int(row)] = f"{key} is given twice (first on line {first[row]})"
    if faults:
        faults[int(again[0])] += f". {how_to_tell_apart(rows, keys)}".rstrip(". ")
    rows.reject(rows.frame.index.isin(again), "given twice")
    return faults


def _listed(faults: Mapping[int, str], rows: Rows, advice: dict[str, str]) -> str:
    lines = []
    for row in sorted(faults)[:_SHOWN]:
        place = f"{rows.place([row])}: "
        example = rows.table.examples.get(faults[row], "")
        value = f" ({example.removeprefix(place)})" if example.startswith(place) else ""
        lines.append(f"{place}{faults[row]}{value}. {advice.pop(faults[row], '')}".rstrip())
    return "\n".join(lines + ["More rows have problems."] * (len(faults) > _SHOWN))
