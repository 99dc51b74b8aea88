"""The one reader of tables. It drops no row: each comes back, with its problem if it has one."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.file_rows import FileRows, pieces, read_file, stacked, stacked_labels
from stockwright.inputs.files.source import FOOTNOTE
from stockwright.inputs.layout import misspelt_names, plan_fields, preset_of, with_preset
from stockwright.inputs.schema import Schema
from stockwright.inputs.screening.choices import Choices, set_fishing_year
from stockwright.inputs.screening.spellings import unify_labels
from stockwright.inputs.screening.stray_rows import REPEATED_HEADER, TOTALS, UNITS_ROW
from stockwright.results.notes import Note
from stockwright.results.storage import checksum

_NOT_DATA = (TOTALS, REPEATED_HEADER, UNITS_ROW, FOOTNOTE)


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
    headers: dict[str, str] = field(default_factory=dict)
    """Each column's header in the first file that has it."""
    unit_origins: dict[str, str] = field(default_factory=dict)
    """Where each unit comes from. It is `assumed` if any file leaves it unsaid."""
    conventions: dict[str, str] = field(default_factory=dict)
    """How the files write a position, where that is not as signed degrees."""
    deciding: dict[str, pd.Series] = field(default_factory=dict)
    """The columns that only `keep` or `bins` needed."""
    unread: dict[str, pd.Categorical | None] = field(default_factory=dict)
    """The other columns by header, each with its labels if they were looked at."""

    @property
    def left_out(self) -> pd.Series:
        return self.frame["problem"].isin(self.selections)


def read_table(spec: TableSpec, schema: Schema, factors: Iterable[str] = ()) -> Table:
    """Read every row. `factors` are further columns that must exist, and come as text."""
    preset = preset_of(spec, schema)
    spec = with_preset(spec, preset)
    fields = plan_fields(spec, schema, factors)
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
    has_unread, unread = any(file.has_unread_columns for file in files), stacked_labels(files)
    headers = {name: text for file in reversed(files) for name, text in file.headers.items()}
    conventions = {name: way for file in files for name, way in file.conventions.items()}
    origins = {n: min(f.unit_origins.get(n, "stated") for f in files) for n in measures}
    frame = stacked(files)
    del files
    if frame.empty:
        raise InputError(f"{spec.file_names()}: there is a header, but no rows.")
    for name, meant in misspelt_names(spec, schema, list(frame)).items():
        message = f"`columns` names '{name}', which is read as a further column, not as '{meant}'."
        notes.append(Note("warning", message))
    labels = [name for name, each in fields.items() if each.column.kind == "text" and name in frame]
    notes += unify_labels(
        frame, labels, spec, [n for n in labels if schema.is_secret(n, spec.access)]
    )
    if preset.finish:
        frame = preset.finish(frame)
    notes += set_fishing_year(frame, spec)
    choices = Choices(frame, spec, fields, measures, conventions)
    notes += choices.cut()
    selections = choices.apply_rules(preset, lacking) + choices.apply_keep(notes)
    deciding = {n: frame.pop(n) for n, each in fields.items() if not each.returned and n in frame}
    return Table(
        frame,
        {name: ours for name, (_, ours) in measures.items() if name in frame},
        tuple(notes),
        examples,
        frozenset([*_NOT_DATA, *selections]),
        {name: given for name, (given, _) in measures.items() if name in frame},
        has_unread,
        headers,
        origins,
        conventions,
        deciding,
        unread,
    )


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
