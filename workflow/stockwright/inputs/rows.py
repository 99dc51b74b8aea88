"""A table under screening: its rows, the one ledger of what became of them, and its notes.

A stage declares a `Schema`, opens `Rows`, applies its own rules with `reject` and `leave_out`,
and ends with `notes`. Every check that the declaration implies has then been made.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stockwright.config.tables import TableSpec
from stockwright.config.units import convert
from stockwright.inputs.layout import preset_of, with_preset
from stockwright.inputs.receipts import register
from stockwright.inputs.schema import Role, Schema
from stockwright.inputs.screening import doubts, losses
from stockwright.inputs.screening.checks import is_sentinel
from stockwright.inputs.screening.fingerprints import row_fingerprints
from stockwright.inputs.screening.grain import gather_finer_rows
from stockwright.inputs.screening.ledger import Ledger, Mask
from stockwright.inputs.screening.mixtures import refuse_several_species
from stockwright.inputs.screening.repeats import drop_duplicates
from stockwright.inputs.screening.subtotals import leave_out_totals
from stockwright.inputs.screening.unknowns import screen_measures, settle_false_zeros
from stockwright.inputs.table import Table, read_table
from stockwright.results.notes import Level, Note
from stockwright.results.vessel_names import NameFinder


class Rows:
    """Every row of a table. Each is kept, left out by the user's choice, or rejected as faulty."""

    def __init__(self, spec: TableSpec, schema: Schema, table: Table | None = None) -> None:
        self.table = table = table or read_table(spec, schema)
        self.spec = with_preset(spec, preset_of(spec, schema))
        self.schema, self.name, self.grain = schema, schema.name, schema.grain
        self.frame, self.units = table.frame, table.units
        self.ledger = Ledger(len(self.frame))
        self.flags: dict[str, NDArray[np.intp]] = {}
        """The positions of kept rows that deserve a look, by reason."""
        self.tow: NDArray[np.intp] | None = None
        """For a table that belongs to tows: the position of each row's tow, or -1."""
        self.wanted: Mask | None = None
        """For a table of several species: the rows of the one whose zeros are filled in."""
        self.idle: set[str] = set()
        """Columns that enter no result as this table has them, and so need no check."""
        self.blanked: set[str] = set()
        """Columns in which screening has made some values unknown."""
        self.is_gathered = False
        """Whether the stage itself has made records of the finer rows."""
        self.is_strict = False
        """Whether every row counts, so that no value is given up on a guess."""
        self.advice: dict[str, str] = {}
        """By fault, such as a reason for rejection: the stage's own setting that mends it."""
        self.remarks = list(table.notes)
        declared = {**schema.columns, **preset_of(spec, schema).extra}
        further = (name for name in table.headers if name not in declared and name in self)
        self._factors = [name for name in further if self.frame[name].dtype == "category"]
        self._fingerprints: NDArray[np.uint64] | None = None
        self._tows: Rows | None = None
        self._done: set[str] = set()
        problems = self.frame["problem"].cat
        for code, problem in enumerate(problems.categories):
            if problem:
                enter = self.leave_out if problem in table.selections else self.reject
                enter(problems.codes.to_numpy() == code, problem)
        self._has_receipt = register(self)

    def __contains__(self, column: str) -> bool:
        return column in self.frame

    @property
    def usable(self) -> Mask:
        return self.ledger.kept

    @property
    def left_out(self) -> Mask:
        return self.ledger.left_out

    @property
    def reason(self) -> NDArray[np.object_]:
        """Each row's reason, which is empty for a row that is kept."""
        reasons = ["", *(reason for reason, _ in self.ledger.entries[1:])]
        return np.array(reasons, dtype=object)[self.ledger.codes]

    @property
    def used(self) -> pd.DataFrame:
        return self.frame[self.usable]

    @property
    def files(self) -> str:
        names = [str(each) for each in self.frame["file"].cat.categories]
        return ", ".join(names[:3]) + (" and others" if len(names) > 3 else "")

    def with_role(self, *roles: Role) -> list[str]:
        """The declared columns that the table has and that enter a result."""
        present = (name for name in self.schema.columns if name in self and name not in self.idle)
        return [name for name in present if self.schema.role(name) in roles]

    def numbers(self, column: str) -> NDArray[np.float64]:
        """A copy of a column as floats, which are all NaN if the table lacks it."""
        if column not in self.frame:
            return np.full(len(self.frame), np.nan)
        return self.frame[column].to_numpy(float, na_value=np.nan, copy=True)

    def floats(self, column: str) -> NDArray[np.float64]:
        """A column as floats, only to be read."""
        values = self.frame[column]
        return values.to_numpy() if values.dtype == float else self.numbers(column)

    def years(self) -> NDArray[np.int16] | None:
        """Each row's own year, its date's or its tow's; 0 where there is none."""
        frame = self.frame
        if "year" in frame and frame["year"].dtype == np.int16:
            return frame["year"].to_numpy().clip(0)
        if "year" in frame or "date" in frame:
            year = frame["year"] if "year" in frame else frame["date"].dt.year
            return year.to_numpy(float, na_value=0).clip(0, 9999).astype(np.int16)
        of_tows = self._tows.years() if self._tows else None
        return None if of_tows is None else np.append(of_tows, 0).astype(np.int16)[self.tow]

    def scale(self, column: str) -> float:
        """What the reader multiplied the file's values by."""
        given, ours = self.table.given_units.get(column), self.units.get(column)
        return convert(1.0, given, ours) if given and ours and given != ours else 1.0

    def is_coded(self, column: str) -> Mask:
        """Where a column holds a code such as 9999, as the file wrote it in its own unit."""
        return is_sentinel(pd.Series(self.numbers(column)), self.scale(column)).to_numpy()

    def fingerprints(self, but: Collection[str] = ()) -> NDArray[np.uint64]:
        """A digest of each row's unread cells, `but` for some headers. It reads them again."""
        if but:
            return row_fingerprints(self.spec, self.schema, self._factors, but)
        if self._fingerprints is None:
            self._fingerprints = row_fingerprints(self.spec, self.schema, self._factors)
        return self._fingerprints

    def blank(self, column: str, at: NDArray[np.intp]) -> None:
        """Make these rows' values unknown."""
        values = self.numbers(column)
        values[at] = np.nan
        self.blanked.add(column)
        self.frame[column] = values

    def reject(self, faulty: ArrayLike, reason: str) -> int:
        """A row keeps the first reason that it is given. Returns how many get this one."""
        return self.ledger.reject(np.asarray(faulty, dtype=bool), reason)

    def leave_out(self, unwanted: ArrayLike, reason: str) -> int:
        return self.ledger.leave_out(np.asarray(unwanted, dtype=bool), reason)

    def tolerate_unreadable(self, columns: Iterable[str]) -> None:
        """Keep the rows whose fault is in a column that only describes them."""
        for column in (each for each in columns if each not in self.spec.keep):
            rows = self.ledger.having(f"unreadable {column}")
            self.warn(rows, f"Rows with an unreadable {column}", "They are used without it.")
            self.ledger.reinstate(rows)

    def keep_species(self, wanted: ArrayLike) -> None:
        """A fault in another species' row is of no concern."""
        self.choose_species(wanted)
        other = ~np.asarray(wanted, dtype=bool)
        self.ledger.reinstate(other & self.frame["species"].notna().to_numpy())
        self.leave_out(other, "another species")

    def choose_species(self, wanted: ArrayLike) -> None:
        """Say which rows are of the species whose zeros are filled in, if the file has none."""
        wanted = np.asarray(wanted, dtype=bool)
        has_zeros = any(
            (self.floats(name)[wanted] == 0).mean() > 0.02
            for name in self.with_role("amount")[:1]
            if wanted.any()
        )
        self.wanted = None if has_zeros else wanted

    def follow(self, tows: "Rows") -> None:
        """Leave out the rows whose tow, at position `tow` of `tows`, is not used."""
        if self.tow is not None:
            self._tows = tows
            self.leave_out(~self.of_used_tows(), "its tow is not used")

    def of_used_tows(self) -> Mask:
        if self.tow is None or self._tows is None:
            return np.ones(len(self.frame), dtype=bool)
        return (self.tow < 0) | self._tows.usable[self.tow]

    def place(self, rows: ArrayLike) -> str:
        """The file and line of the first of these rows, a mask or positions."""
        rows = np.asarray(rows)
        first = int(rows[0] if rows.dtype.kind == "i" else np.argmax(rows.astype(bool)))
        return f"{self.frame['file'].iloc[first]}, line {self.frame['line'].iloc[first]}"

    def warn(self, rows: ArrayLike, what: str, outcome: str) -> None:
        """Warn of these rows, if there are any: what they are, how many, and what is done."""
        rows = np.asarray(rows)
        at = rows if rows.dtype.kind == "i" else np.flatnonzero(rows)
        if len(at):
            self.note("warning", f"{what}: {len(at):,}, first at {self.place(at)}. {outcome}")

    def note(self, level: Level, message: str) -> None:
        self.remarks.append(Note(level, message))

    def quoted(self, column: str, label: Any) -> str:
        """A label for a note, unless it may name a vessel of restricted files."""
        return "(withheld)" if self.schema.is_secret(column, self.spec.access) else f"'{label}'"

    def screen_values(self) -> None:
        """The first half of `screen`, for a stage with rules of its own for the sound values."""
        if self._once("values"):
            refuse_several_species(self)
            leave_out_totals(self)
            settle_false_zeros(self)
            screen_measures(self)

    def screen(self) -> None:
        """The checks that change which rows count, or their values.

        A stage calls this after the rules that choose rows, and before it reads the amounts.
        """
        self.screen_values()
        if self._once("grain"):
            drop_duplicates(self)
            gather_finer_rows(self)

    def notes(self, max_rejected: float = 1.0, few: int = 0) -> list[Note]:
        """All notes on the table. Over `max_rejected` of faulty rows, but for a `few`, stop it."""
        self.screen()
        losses.stop_if_too_many(self, max_rejected, few)
        if self._once("doubts"):
            doubts.raise_all(self)
        return self._for_documents([*self.remarks, *losses.loss_notes(self)])

    def take_kept(self, columns: Iterable[str]) -> pd.DataFrame:
        """These columns of the kept rows, moved out one by one so that none is held twice."""
        kept = self.usable
        take = self.frame.get if self._has_receipt else self.frame.pop
        if kept.all():
            return pd.DataFrame({name: take(name) for name in columns}, copy=False)
        taken = {name: take(name).array[kept] for name in columns}
        return pd.DataFrame(taken, index=np.flatnonzero(kept), copy=False)

    def _once(self, part: str) -> bool:
        is_new = part not in self._done
        self._done.add(part)
        return is_new

    def _for_documents(self, notes: list[Note]) -> list[Note]:
        """The notes with files by their bare names, and without any vessel's name in those."""
        paths = list(self.frame["file"].cat.categories)
        names = [PurePath(path).name for path in paths]
        is_secret = "vessel" in self and self.schema.is_secret("vessel", self.spec.access)
        finder = NameFinder(self.frame["vessel"].cat.categories if is_secret and notes else [])
        for path, name in zip(paths, names, strict=True):
            shown = name if names.count(name) == 1 else "/".join(PurePath(path).parts[-2:])
            for old, new in ((path, shown), (shown, finder.hidden(shown, by="(withheld)"))):
                notes = [replace(note, message=note.message.replace(old, new)) for note in notes]
        return notes
