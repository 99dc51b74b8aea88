"""The one reader of tables. It drops no row: each comes back, with its problem if it has one."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.tables import Condition, TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.cells import units
from stockwright.inputs.cells.codes import in_one_case, without_padding
from stockwright.inputs.file_rows import FileRows, mark, pieces, read_file, stacked
from stockwright.inputs.files.source import FOOTNOTE
from stockwright.inputs.layout import FROM_DATE, Field, misspelt_names, plan_fields, preset_of
from stockwright.inputs.schema import Format, Schema
from stockwright.inputs.screening.selection import Scale, binned, selected
from stockwright.inputs.screening.stray_rows import REPEATED_HEADER, TOTALS, UNITS_ROW
from stockwright.results.notes import Note
from stockwright.results.storage import checksum

__all__ = ["Table", "mark", "read_strict", "read_table"]

_NOT_DATA = (TOTALS, REPEATED_HEADER, UNITS_ROW, FOOTNOTE)
_SHOWN = 10
_MANGLED = re.compile(r"\d[.,]\d+E\+\d\d")


@dataclass(frozen=True)
class Table:
    """The rows of all files of a table, under our column names."""

    frame: pd.DataFrame
    """The columns, then `file`, `line` and `problem`, which is empty for a row that is fine."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit that each measured column now has."""
    notes: tuple[Note, ...] = ()
    examples: dict[str, str] = field(default_factory=dict)
    """Where each fault first occurs, with the cell's text."""
    selections: frozenset[str] = frozenset()
    """The problems that are a choice and no fault: `keep`, a preset's rule, a totals row."""
    given_units: dict[str, str] = field(default_factory=dict)
    """The unit that each measured column had in the first file."""
    has_unread_columns: bool = False
    """Whether a file has other columns, which may tell look-alike rows apart."""

    @property
    def left_out(self) -> pd.Series:
        return self.frame["problem"].isin(self.selections)


def read_table(spec: TableSpec, schema: Schema, factors: Iterable[str] = ()) -> Table:
    """Read every row. `factors` are further columns that must exist, and come as text."""
    preset, fields = preset_of(spec, schema), plan_fields(spec, schema, factors)
    files, problems = [], []
    _refuse_copies(spec.paths())
    for path, sheet in pieces(spec):
        try:
            files.append(read_file(path, sheet, spec, schema.name, preset, fields))
        except InputError as error:
            problems += str(error).splitlines()
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    measures = _common_units(files)
    notes = [note for file in files for note in file.notes] + _uneven_columns(files)
    examples = {key: text for file in reversed(files) for key, text in file.examples.items()}
    lacking = {name: [f.path for f in files if name not in f.frame] for name in fields}
    has_unread = any(file.has_unread_columns for file in files)
    frame = stacked(files)
    del files
    if frame.empty:
        raise InputError(f"{_names(spec)}: there is a header, but no rows.")
    for name, meant in misspelt_names(spec, schema, list(frame)).items():
        message = f"`columns` names '{name}', which is read as a further column, not as '{meant}'."
        notes.append(Note("warning", message))
    notes += _unify_codes(frame, fields, spec)
    if preset.finish:
        frame = preset.finish(frame)
    scales = {
        name: partial(units.convert, unit=u, to=to) for name, (u, to) in measures.items() if u != to
    }
    for name, bins in spec.bins.items():
        column = _in_turn(_column(frame, bins.of, "bins"), fields[bins.of], bins.breaks)
        frame[name] = binned(column, bins, scales.get(bins.of, float))
    selections = _apply_preset_rules(frame, spec, preset, lacking)
    selections += _apply_keep(frame, spec, fields, scales, notes)
    frame = frame.drop(columns=[n for n, f in fields.items() if not f.returned and n in frame])
    ours = {name: to for name, (_, to) in measures.items() if name in frame}
    given = {name: measures[name][0] for name in ours}
    choices = frozenset([*_NOT_DATA, *selections])
    return Table(frame, ours, tuple(notes), examples, choices, given, has_unread)


def read_strict(
    spec: TableSpec,
    schema: Schema,
    unique: Sequence[str] = (),
    may_be_empty: Sequence[str] = (),
    factors: Iterable[str] = (),
) -> Table:
    """Read a table in which every row counts, so that any fault is an error.

    Faults are an unreadable row, an empty cell in a required column, and a repeat of the
    columns `unique`. Rows that are left out on purpose are dropped, with a note.
    """
    table = read_table(spec, schema, factors)
    dropped = Counter(table.frame["problem"][table.left_out])
    frame = table.frame[~table.left_out].reset_index(drop=True)
    faults = {row: str(cause) for row, cause in frame["problem"][frame["problem"] != ""].items()}
    for name, column in schema.columns.items():
        if column.required and name not in may_be_empty and name in frame:
            faults = dict.fromkeys(frame.index[frame[name].isna()], f"{name} is empty") | faults
    if keys := [name for name in unique if name in frame]:
        first = frame.groupby(keys, observed=True, dropna=False)["line"].transform("first")
        for row in frame.index[frame.duplicated(keys)][: _SHOWN + 1]:
            key = ", ".join(f"{name} {frame.at[row, name]}" for name in keys)
            faults.setdefault(row, f"{key} is given twice (first on line {first[row]})")
    if faults:
        raise InputError(_listed(faults, frame, table.examples))
    if frame.empty:
        raise InputError(f"{_names(spec)}: no row is left ({', '.join(dropped)}).")
    for name in frame:
        if isinstance(frame[name].dtype, pd.CategoricalDtype):
            frame[name] = frame[name].astype(frame[name].cat.categories.dtype)
        elif frame[name].dtype == "Int64" and not frame[name].hasnans:
            frame[name] = frame[name].astype("int64")
    notes = [
        Note("info", f"{_names(spec)}: {count:,} row(s) are not used ({reason}).")
        for reason, count in sorted(dropped.items())
    ]
    return replace(table, frame=frame, notes=(*table.notes, *notes))


def _listed(faults: dict[Any, str], frame: pd.DataFrame, examples: Mapping[str, str]) -> str:
    lines = []
    for row in sorted(faults)[:_SHOWN]:
        place = f"{frame.at[row, 'file']}, line {frame.at[row, 'line']}: "
        example = examples.get(faults[row], "")
        value = f" ({example.removeprefix(place)})" if example.startswith(place) else ""
        lines.append(f"{place}{faults[row]}{value}.")
    return "\n".join(lines + ["More rows have problems."] * (len(faults) > _SHOWN))


def _names(spec: TableSpec) -> str:
    names = [path.name for path in spec.paths()]
    return ", ".join(names) if len(names) < 4 else f"{names[0]} and {len(names) - 1} more files"


def _refuse_copies(paths: list[Path]) -> None:
    for path in paths:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
    sizes = Counter(path.stat().st_size for path in paths)
    seen: dict[str, Path] = {}
    for path in (each for each in paths if sizes[each.stat().st_size] > 1):
        digest = checksum(path)
        if digest in seen:
            same = "it is" if path == seen[digest] else f"it is a copy of {seen[digest]}, so it is"
            raise InputError(
                f"{path}: {same} given twice under `files`, and its rows would count twice."
            )
        seen[digest] = path


def _common_units(files: list[FileRows]) -> dict[str, tuple[str, str]]:
    common: dict[str, tuple[str, str]] = {}
    for file in files:
        for name, (given, ours) in file.units.items():
            if common.setdefault(name, (given, ours))[1] != ours:
                raise InputError(
                    f"{file.path}: {name} is in {given} here, and in {common[name][0]} in "
                    f"{files[0].path}. One table cannot mix them."
                )
    return common


def _uneven_columns(files: list[FileRows]) -> list[Note]:
    notes = []
    for name in dict.fromkeys(name for file in files for name in file.frame):
        if lacking := [file.path.name for file in files if name not in file.frame]:
            message = f"{', '.join(lacking[:5])}: there is no column for {name}, as in other files."
            notes.append(Note("warning", f"{message} It is taken as empty there."))
    return notes


def _unify_codes(frame: pd.DataFrame, fields: Mapping[str, Field], spec: TableSpec) -> list[Note]:
    """Merge codes that differ in case. The notes name no code, since it may be a vessel's."""
    notes = []
    for name in (n for n, each in fields.items() if each.column.kind == "text" and n in frame):
        if not spec.case_sensitive:
            frame[name], merged = in_one_case(frame[name].array)
            if merged:
                message = (
                    f"{merged:,} code(s) of {name} differ from another only in case, and are read "
                    "as the same. Set `case_sensitive: true` if they are not."
                )
                notes.append(Note("warning", message))
        codes = frame[name].cat.categories.tolist()
        if len(codes) < 100_000 and len({without_padding(c.rstrip(".,")) for c in codes}) < len(
            codes
        ):
            message = (
                f"Some codes of {name} differ only in zeros or a final stop, like 007 and 7, and "
                "are read as different. If they are the same, correct the file."
            )
            notes.append(Note("warning", message))
        if any(_MANGLED.fullmatch(code) for code in codes[:100_000]):
            message = (
                f"Some codes of {name} look like 7.4E+10, which a spreadsheet makes of 74E9 or of "
                "a long number. Export the file again with that column as text."
            )
            notes.append(Note("warning", message))
        if "NA" in codes and spec.missing is None:
            message = (
                f"NA in {name} is read as a code, as for Namibia. Set `missing: [NA]` if it means "
                "a missing value, or `missing: []` if it does not."
            )
            notes.append(Note("warning", message))
    return notes


def _column(frame: pd.DataFrame, name: str, key: str) -> pd.Series:
    """A column to select or cut by. Year and month follow from the date where a file lacks them."""
    if name in FROM_DATE and "date" in frame:
        derived = getattr(frame["date"].dt, name).rename(name)
        if name not in frame:
            return derived
        if pd.api.types.is_numeric_dtype(frame[name]):
            return frame[name].fillna(derived)
    if name not in frame:
        raise InputError(f"{key}: there is no column '{name}'. {suggestion(name, frame)}")
    return frame[name]


def _in_turn(column: pd.Series, each: Field, limits: Sequence[float | str]) -> pd.Series:
    """Longitudes from 0 to 360, if the limits are so given."""
    beyond = any(isinstance(limit, float) and limit > 180 for limit in limits)
    return column % 360 if beyond and each.column.kind == "longitude" else column


def _apply_preset_rules(
    frame: pd.DataFrame, spec: TableSpec, preset: Format, lacking: Mapping[str, list[Path]]
) -> list[str]:
    rules = [r for r in preset.keep if r.column in frame and r.column not in spec.keep]
    for rule in rules:
        kept = selected(frame[rule.column], rule.values)[0]
        kept |= frame["file"].isin(map(str, lacking.get(rule.column, []))).to_numpy()
        _leave_out(frame, ~kept, rule.reason, rule.column)
    return [rule.reason for rule in rules]


def _apply_keep(
    frame: pd.DataFrame,
    spec: TableSpec,
    fields: Mapping[str, Field],
    scales: Mapping[str, Scale],
    notes: list[Note],
) -> list[str]:
    reasons: list[str] = []
    for name, selection in spec.keep.items():
        column = _column(frame, name, "keep")
        if isinstance(selection, Condition) and name in fields:
            column = _in_turn(column, fields[name], selection.limits)
        kept, unmatched = selected(column, selection, scales.get(name, float), spec.case_sensitive)
        if not kept.any():
            present = sorted(map(str, column.dropna().unique()[:1000]))
            hint = suggestion(unmatched[0], present) if unmatched else "Check its limits and unit."
            raise InputError(f"{_names(spec)}: `keep` leaves no row, because of {name}. {hint}")
        if unmatched:
            which = f"{len(unmatched)} of the codes" if name == "vessel" else ", ".join(unmatched)
            notes.append(Note("warning", f"`keep` lists {which} for {name}, which no row has."))
        reason = f"left out by keep: {name}"
        _leave_out(frame, ~kept, reason, name)
        reasons.append(reason)
    return reasons


def _leave_out(frame: pd.DataFrame, mask: np.ndarray, reason: str, column: str) -> None:
    """A fault in a row that is not wanted does not matter, unless it hides whether it is wanted."""
    deciding = [column, "date"] if column in FROM_DATE else [column]
    replaceable = [
        each
        for each in frame["problem"].cat.categories
        if each.startswith("unreadable ") and each.removeprefix("unreadable ") not in deciding
    ]
    mark(frame, mask, reason, replacing=replaceable)
