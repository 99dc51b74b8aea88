"""The rows of one file, each with its line and problem, and the stacking of several files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.cells.codes import as_text, recoded
from stockwright.inputs.cells.file_units import BY_ROW
from stockwright.inputs.cells.parsing import FileParser
from stockwright.inputs.files.opening import frame_source, open_source
from stockwright.inputs.files.source import FOOTNOTE, WRONG_WIDTH, Source, header_key
from stockwright.inputs.files.text import GUESSED_ENCODING, zip_members
from stockwright.inputs.layout import Field, locate, unread_positions
from stockwright.inputs.schema import Format
from stockwright.inputs.screening.stray_rows import stray_rows
from stockwright.inputs.shapes import reshaped
from stockwright.inputs.unread import unread_labels
from stockwright.results.notes import Note

_MUCH_TEXT_BYTES = 640 * 2**20
"""Beyond this, freed memory is worth the time that it takes to hand it back."""


@dataclass(frozen=True)
class FileRows:
    path: Path
    frame: pd.DataFrame
    units: dict[str, tuple[str, str]]
    """The file's unit and ours, by column."""
    notes: list[Note]
    examples: dict[str, str]
    has_unread_columns: bool
    headers: dict[str, str] = field(default_factory=dict)
    unit_origins: dict[str, str] = field(default_factory=dict)
    conventions: dict[str, str] = field(default_factory=dict)
    unread: dict[str, pd.Categorical | None] = field(default_factory=dict)


def mark(
    frame: pd.DataFrame, mask: Any, reason: str, replacing: Iterable[str] = ()
) -> pd.DataFrame:
    """Give this problem to the rows of `mask` that have none yet, in place. Returns the frame."""
    problems = frame["problem"].array
    free = problems.categories.isin(["", *replacing])
    rows = pd.array(mask, dtype="boolean").to_numpy(bool, na_value=False) & free[problems.codes]
    if rows.any():
        if reason not in problems.categories:
            problems = problems.add_categories(reason)
        codes = np.where(rows, problems.categories.get_loc(reason), problems.codes)
        frame["problem"] = pd.Categorical.from_codes(codes, dtype=problems.dtype, validate=False)
    return frame


def pieces(spec: TableSpec) -> list[tuple[Path, str | None]]:
    """Each file, once for each of its chosen sheets."""
    sheets: list[str | None] = list(dict.fromkeys(spec.sheet))
    return [(path, sheet) for path in spec.paths() for sheet in sheets or [None]]


def open_file(
    path: Path, sheet: str | None, spec: TableSpec, preset: Format, fields: Mapping[str, Field]
) -> Source:
    if preset.parse:
        parsed = frame_source(path, preset.parse(path), str(spec.format), numbered=True)
        return reshaped(parsed, spec, fields)
    expected = [header for each in fields.values() for header in each.headers]
    source = open_source(path, sheet, spec, expected)
    source = reshaped(preset.reshape(source) if preset.reshape else source, spec, fields)
    if len(spec.sheet) < 2:
        return source
    if source.form["kind"] not in ("workbook", "R") and not zip_members(path):
        raise InputError(f"{path}: `sheet` lists several, but this file holds one table.")
    return replace(source, path=path.with_name(f"{path.name} ({Path(sheet or '').name})"))


def read_file(
    path: Path,
    sheet: str | None,
    spec: TableSpec,
    table: str,
    preset: Format,
    fields: Mapping[str, Field],
) -> FileRows:
    source = open_file(path, sheet, spec, preset, fields)
    path = source.path
    parser = FileParser(source, fields, locate(fields, source, table), spec, preset)
    others = unread_positions(source, fields, parser.places)
    unread = _unread(parser, others, spec)
    # The file's own bytes are a quarter of the memory that a large table needs.
    cells = parser.cells
    parser.source = source = replace(source, read=lambda wanted: cells)
    text_bytes = sum(column.nbytes for column in cells.columns.values())
    parsed = parser.parse()
    columns = {
        name: _integers(values) if fields[name].column.kind == "integer" else values
        for name, values in ((name, parsed.values[name]) for name in parser.fields)
    }
    zeros = np.zeros(len(cells.lines), dtype=np.int8)
    own = {
        "file": recoded(zeros, [path.as_posix()]),
        "line": cells.lines,
        "problem": recoded(zeros, [""]),
    }
    frame = pd.DataFrame({**columns, **own}, copy=False)
    stray = {FOOTNOTE: cells.problems[FOOTNOTE]} if FOOTNOTE in cells.problems else {}
    for reason, mask in {**stray, **stray_rows(parser, parsed), **cells.problems}.items():
        mark(frame, mask, reason)
    examples, notes = {}, parsed.notes
    notes += [Note("warning", f"{path.name}: {warning}") for warning in cells.warnings]
    if (wrong := (frame["problem"] == WRONG_WIDTH).to_numpy()).any():
        line = cells.lines[wrong.argmax()]
        examples[WRONG_WIDTH] = f"{path}, line {line}: the header has {len(source.header)}"
        message = (
            f"{path.name}: {wrong.sum():,} row(s) have more or fewer fields than the header, "
            f"first on line {line}. They are not used, since their values may have shifted."
        )
        notes.append(Note("warning", message))
    for name, unreadable in parsed.unreadable.items():
        reason = f"unreadable {name}"
        if (rows := (mark(frame, unreadable, reason)["problem"] == reason).to_numpy()).any():
            row = int(rows.argmax())
            texts = (
                as_text(parser.written(name, part).slice(row, 1))
                for part in range(len(parser.places[name]))
            )
            text = " to ".join(repr((each[0].as_py() or "")[:40]) for each in texts)
            if name in spec.unit_columns:
                unit = as_text(cells.columns[parser.unit_places[name]].slice(row, 1))[0].as_py()
                text += f" in the unit {(unit or '')[:40]!r}"
            examples[reason] = f"{path}, line {cells.lines[row]}: {text}"
    if source.form.get("encoding") == GUESSED_ENCODING and not spec.encoding:
        message = f"{path.name} is not Unicode, and is read as Western European text (cp1252)."
        notes.append(Note("info", f"{message} Set `encoding` if letters look wrong."))
    for name, at in parser.unit_places.items():
        if parsed.unit_origins.get(name) == BY_ROW:
            unread.pop(source.header[at], None)
            message = f"{path.name}: {name} is read in each row's unit, from {source.header[at]}."
            notes.append(Note("info", message))
    headers = {name: parser.header(each) for name, each in parser.fields.items()}
    for name, each in parser.fields.items():
        is_plain = header_key(headers[name]) in map(header_key, each.spellings)
        if not (each.column.required or each.origin or is_plain):
            notes.append(Note("info", f"{path.name}: {name} is found as '{headers[name]}'."))
    cells.columns.clear()
    if text_bytes > _MUCH_TEXT_BYTES:
        # The freed text lies in gaps too small for the arrays to come.
        pa.default_memory_pool().release_unused()
    return FileRows(
        *(path, frame, parsed.units, notes, examples, bool(others)),
        *(headers, parsed.unit_origins, parsed.conventions, unread),
    )


def _unread(
    parser: FileParser, others: list[int], spec: TableSpec
) -> dict[str, pd.Categorical | None]:
    source = parser.source
    used = {at for parts in parser.places.values() for part in parts for at in part}
    headers = [header for at, header in enumerate(source.header) if header and at not in used]
    # What the other columns of a known layout mean is known, so they need no look.
    doubtful = [] if spec.format else [at for at in others if at not in used]
    return dict.fromkeys(headers) | unread_labels(source, doubtful, len(parser.cells.lines))


def stacked(files: list[FileRows]) -> pd.DataFrame:
    """One frame of all files. A column that a file lacks is empty there."""
    frames = [file.frame for file in files]
    if len(frames) == 1:
        return frames[0]
    columns = {}
    models = {name: frame[name].iloc[:0] for frame in frames for name in frame}
    for name in sorted(models, key=lambda each: each in ("file", "line", "problem")):
        parts = [f[name] if name in f else models[name].reindex(f.index) for f in frames]
        if isinstance(models[name].dtype, pd.CategoricalDtype):
            columns[name] = union_categoricals(parts, sort_categories=True)
        else:
            columns[name] = pd.concat(parts, ignore_index=True)
    return pd.DataFrame(columns, copy=False)


def stacked_labels(files: list[FileRows]) -> dict[str, pd.Categorical | None]:
    """The unread columns of all files. One that any file has too many values in is not kept."""
    labels: dict[str, pd.Categorical | None] = {}
    for header in dict.fromkeys(header for file in files for header in file.unread):
        if any(header in file.unread and file.unread[header] is None for file in files):
            labels[header] = None
            continue
        parts = [
            f.unread[header] if header in f.unread else recoded(np.full(len(f.frame), -1), [])
            for f in files
        ]
        labels[header] = union_categoricals(parts) if len(parts) > 1 else parts[0]
    return labels


def _integers(values: np.ndarray) -> pd.arrays.IntegerArray:
    empty = np.isnan(values)
    return pd.arrays.IntegerArray(np.where(empty, 0, values).astype(np.int64), empty)
