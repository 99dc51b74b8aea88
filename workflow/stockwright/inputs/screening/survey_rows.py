"""The tables of a trawl survey: what became of each row, and which tow it belongs to."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.cells.units import convert
from stockwright.inputs.reader import read_table
from stockwright.inputs.schema import Schema
from stockwright.inputs.screening.checks import is_sentinel
from stockwright.inputs.screening.joins import match_codes
from stockwright.results.notes import Level, Note

USED = "used"


class Rows:
    """Every row of a table. Each is used, left out by the user's choice, or rejected as faulty."""

    def __init__(self, spec: TableSpec, schema: Schema) -> None:
        table = read_table(spec, schema)
        self.name = schema.name
        self.units = table.units
        self.frame = table.frame.reset_index(drop=True)
        self.reason = self.frame["problem"].to_numpy(object, copy=True)
        self.usable: NDArray[np.bool_] = self.reason == ""
        self.left_out = np.array(table.left_out, dtype=bool)
        self.tow: NDArray[np.intp] | None = None
        self._notes = list(table.notes)
        self._given_units = table.given_units
        self._kept_by = set(spec.keep)

    def __contains__(self, column: str) -> bool:
        return column in self.frame

    @property
    def used(self) -> pd.DataFrame:
        return self.frame[self.usable]

    @property
    def files(self) -> str:
        names = [str(each) for each in self.frame["file"].unique()]
        return ", ".join(names[:3]) + (" and others" if len(names) > 3 else "")

    def numbers(self, column: str) -> NDArray[np.float64]:
        """A column as floats, which are all NaN if the table lacks it."""
        if column not in self.frame:
            return np.full(len(self.frame), np.nan)
        return self.frame[column].to_numpy(float, na_value=np.nan, copy=True)

    def is_coded(self, column: str) -> NDArray[np.bool_]:
        """Where a column holds a code such as 9999, as the file wrote it in its own unit."""
        given = self._given_units.get(column)
        factor = convert(1.0, given, self.units[column]) if given else 1.0
        return is_sentinel(pd.Series(self.numbers(column)), factor).to_numpy()

    def tolerate_unreadable(self, columns: Iterable[str]) -> None:
        """Keep the rows whose fault is in a column that only describes them."""
        for column in (each for each in columns if each not in self._kept_by):
            rows = self.reason == f"unreadable {column}"
            self.warn(rows, f"Rows with an unreadable {column}", "They are used without it.")
            self.reason[rows] = ""
            self.usable = self.usable | rows

    def reject(self, faulty: ArrayLike, reason: str) -> None:
        """A row keeps the first reason that it is given."""
        rows = self.usable & np.asarray(faulty, dtype=bool)
        self.reason[rows] = reason
        self.usable = self.usable & ~rows

    def leave_out(self, unwanted: ArrayLike, reason: str) -> None:
        self.left_out |= self.usable & np.asarray(unwanted, dtype=bool)
        self.reject(unwanted, reason)

    def keep_species(self, wanted: ArrayLike) -> None:
        """A fault in another species' row is of no concern."""
        other = ~np.asarray(wanted, dtype=bool)
        self.usable = self.usable | (other & self.frame["species"].notna().to_numpy())
        self.leave_out(other, "another species")

    def follow(self, tows: "Rows") -> None:
        """Leave out the rows whose tow, at position `tow` of `tows`, is not used."""
        if self.tow is not None:
            self.leave_out((self.tow >= 0) & ~tows.usable[self.tow], "its tow is not used")

    def place(self, rows: ArrayLike) -> str:
        """The file and line of the first of these rows."""
        first = self.frame.iloc[int(np.argmax(np.asarray(rows, dtype=bool)))]
        return f"{first['file']}, line {first['line']}"

    def warn(self, rows: ArrayLike, what: str, outcome: str) -> None:
        """Warn of these rows, if there are any: what they are, how many, and what is done."""
        if count := int(np.sum(np.asarray(rows, dtype=bool))):
            self.note("warning", f"{what}: {count:,}, first at {self.place(rows)}. {outcome}")

    def note(self, level: Level, message: str) -> None:
        self._notes.append(Note(level, message))

    def notes(self, max_rejected: float) -> list[Note]:
        """The reader's notes and a warning of rejected rows. Too many of them stop the run."""
        faulty = ~self.usable & ~self.left_out
        if not faulty.any():
            return self._notes
        counts = pd.Series(self.reason[faulty]).value_counts().head(5)
        reasons = "; ".join(
            f"{reason} ({count:,}, first at {self.place(faulty & (self.reason == reason))})"
            for reason, count in counts.items()
        )
        wanted = int((~self.left_out).sum())
        message = (
            f"{faulty.sum():,} of {wanted:,} rows of the {self.name} cannot be used: {reasons}."
        )
        if faulty.sum() > max_rejected * wanted:
            raise InputError(
                f"{message} That is more than max_rejected ({max_rejected:g}). Correct the rows, "
                "leave them out with `keep`, or raise max_rejected."
            )
        return [*self._notes, Note("warning", message)]


def ledger(tables: Iterable[Rows]) -> pd.DataFrame:
    """Rows by table and reason. They add up to the rows read."""
    lines = [
        (rows.name, reason or USED, count)
        for rows in tables
        for reason, count in pd.Series(rows.reason).value_counts().sort_index().items()
    ]
    return pd.DataFrame(lines, columns=["table", "reason", "rows"])


def rejected(tables: Iterable[Rows]) -> pd.DataFrame:
    """The place and reason of each faulty row."""
    parts = [
        rows.frame[["file", "line"]]
        .assign(table=rows.name, reason=rows.reason)
        .loc[~rows.usable & ~rows.left_out, ["table", "file", "line", "reason"]]
        for rows in tables
    ]
    return pd.concat(parts, ignore_index=True)


def folded(codes: pd.Series) -> pd.Series:
    """Codes as text that compares across tables, whatever their case. A missing one is ''."""
    position, distinct = pd.factorize(codes)
    texts = np.array([*(str(code).casefold() for code in distinct), ""], dtype=object)
    return pd.Series(texts[position], index=codes.index, dtype=object)


def keys_of(frame: pd.DataFrame, columns: Sequence[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([folded(frame[column]) for column in columns])


def match_tows(
    rows: Rows, tows: pd.DataFrame, tow_id: Sequence[str], usable: ArrayLike | None = None
) -> NDArray[np.intp]:
    """The position in `tows` of each row's tow, or -1.

    The match is on `tow_id`, and on the year where the table has one. Where `usable` marks the
    tows in use, those come first: a tow that was repeated after a failure may share its number.
    """
    for frame, name in ((tows, "tows"), (rows.frame, rows.name)):
        for column in tow_id:
            if column not in frame:
                raise InputError(
                    f"{rows.files}: the {rows.name} cannot be tied to tows, because the {name} "
                    f"have no column '{column}'. Name it under `columns`."
                )
    columns = list(dict.fromkeys([*tow_id, *(["year"] if "year" in rows else [])]))
    in_use = np.ones(len(tows), dtype=bool) if usable is None else np.asarray(usable, dtype=bool)
    named = tows[list(tow_id)].notna().any(axis=1).to_numpy()
    order = np.concatenate([np.flatnonzero(named & in_use), np.flatnonzero(named & ~in_use)])
    keys = keys_of(tows, columns)[order]
    repeated = keys.duplicated()
    if (repeated & in_use[order]).any():
        tow = tows.iloc[order[np.argmax(repeated & in_use[order])]]
        raise InputError(
            f"{tow['file']}, line {tow['line']}: {_described(tow, columns)} names more than one "
            f"tow, so the {rows.name} would be counted twice. Remove the repeated tow, give the "
            f"{rows.name} a year column, or name all the columns that tell tows apart."
        )
    respelt = {each: match_codes(rows.frame[each], tows[each].dropna().unique()) for each in tow_id}
    found = keys[~repeated].get_indexer(keys_of(rows.frame.assign(**respelt), columns))
    return np.append(order[~repeated], -1)[found]


def _described(row: Mapping[str, Any], columns: Sequence[str]) -> str:
    return ", ".join(f"{column} {row[column]}" for column in columns)
