"""One file's cells as typed columns in our units."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.config import units
from stockwright.config.tables import Elapsed, TableSpec
from stockwright.errors import InputError
from stockwright.inputs.cells import clock_times, dates
from stockwright.inputs.cells.angles import read_angles
from stockwright.inputs.cells.codes import as_text, read_codes, recoded
from stockwright.inputs.cells.file_units import (
    FileUnit,
    file_unit,
    refuse_unless_addable,
    row_factors,
    unit_places,
    unit_row,
)
from stockwright.inputs.cells.numbers import (
    AmbiguousError,
    Decimal,
    marks_shown,
    read_numbers,
)
from stockwright.inputs.cells.years import WrittenYears
from stockwright.inputs.files.source import Cells, Source
from stockwright.inputs.layout import Field, Parts
from stockwright.inputs.schema import Format
from stockwright.inputs.screening.checks import is_sentinel
from stockwright.results.notes import Level, Note


@dataclass
class ParsedFile:
    """The columns of one file, by our names."""

    values: dict[str, Any] = field(default_factory=dict)
    unreadable: dict[str, np.ndarray] = field(default_factory=dict)
    units: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The file's unit and ours."""
    notes: list[Note] = field(default_factory=list)
    date_order: str | None = None
    unit_origins: dict[str, str] = field(default_factory=dict)
    conventions: dict[str, str] = field(default_factory=dict)
    """How the file writes a position, where that is not as signed degrees."""


class FileParser:
    """Reads one file. Its decimal mark and its order of dates are decided for the whole of it."""

    def __init__(
        self,
        source: Source,
        fields: Mapping[str, Field],
        places: Mapping[str, Parts],
        spec: TableSpec,
        preset: Format,
    ) -> None:
        self.source, self.places = source, places
        self.fields = {name: fields[name] for name in places}
        numeric: dict[int, bool] = {}
        for name, parts in places.items():
            alone = len(parts[0]) == 1 or fields[name].column.kind == "number"
            wanted = self._is_numeric(fields[name]) and len(parts) == 1 and alone
            for at in (at for part in parts for at in part):
                numeric[at] = numeric.get(at, True) and wanted
        self.unit_places = unit_places(source, self.fields, places, spec)
        self.cells: Cells = source.read(dict.fromkeys(self.unit_places.values(), False) | numeric)
        self._spec = spec
        self.decimal = file_decimal(
            source, spec, preset.decimal, [at for at in numeric if numeric[at]]
        )
        self.unit_row = unit_row(source, [at for at in numeric if numeric[at]])
        self._stated_order, self._preset_order = spec.date_order, preset.date_order
        self._parsed = ParsedFile()

    def parse(self) -> ParsedFile:
        """A column of dates that leaves their order open waits for the others to show it."""
        undecided = []
        for each in self.fields.values():
            try:
                self._parse(each, None)
                self._release(each)
            except AmbiguousError:
                undecided.append(each)
        problems = []
        for each in undecided:
            try:
                self._parse(each, self._parsed.date_order or self._preset_order)
            except AmbiguousError as error:
                line = self.cells.lines[error.row]
                problems.append(f"{self.source.path}, line {line}: {self.header(each)}: {error}")
        if problems:
            raise InputError("\n".join(problems))
        return self._parsed

    def _release(self, each: Field) -> None:
        """Free a column's text once nothing will read it again. It is most of a large table."""
        waiting = (
            n for n in self.places if n not in self._parsed.values or n in self._parsed.unreadable
        )
        needed = {at for name in waiting for part in self.places[name] for at in part}
        for at in {at for part in self.places[each.name] for at in part} - needed:
            if at not in self.unit_places.values():
                del self.cells.columns[at]

    def header(self, each: Field) -> str:
        return " + ".join(self.source.header[at] for part in self.places[each.name] for at in part)

    def written(self, name: str, part: int = 0) -> pa.ChunkedArray:
        """A field's cells as the file has them, those of several headers joined by spaces."""
        columns = [self.cells.columns[at] for at in self.places[name][part]]
        if len(columns) == 1:
            return columns[0]
        texts = [as_text(column).fill_null("") for column in columns]
        if self.fields[name].column.kind == "date" or len(self.places[name]) > 1:
            # Workbooks and Parquet give a bare date a time of midnight.
            texts[0] = pc.replace_substring_regex(texts[0], r"[ T]00:00:00(\.0+)?$", "")
            if len(texts) in (2, 4):
                texts[-1] = clock_times.with_colons(texts[-1])
        return pc.binary_join_element_wise(*texts, " ")

    @staticmethod
    def _is_numeric(each: Field) -> bool:
        kind = each.column.kind
        return bool(each.unit or each.preset_unit) if kind == "date" else kind != "text"

    def _parse(self, each: Field, order: str | None) -> None:
        kind, name = each.column.kind, each.name
        try:
            if kind == "text":
                self._parsed.values[name] = read_codes(self.written(name), each.missing)
                return
            if isinstance(each.origin, Elapsed):
                values, unreadable = self._elapsed(each, order)
            elif kind == "date":
                values, unreadable = self._dates(each, order)
            elif kind in ("latitude", "longitude"):
                values, unreadable = self._angles(each)
            else:
                values, unreadable = self._numbers(each)
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            raise InputError(
                f"{self.source.path}: {self.header(each)} holds lists or binary values, not {kind}."
            ) from None
        self._parsed.values[name] = values
        if unreadable.any():
            self._parsed.unreadable[name] = unreadable

    def _numbers(self, each: Field) -> tuple[np.ndarray, np.ndarray]:
        (positions,) = self.places[each.name]
        headers = [self._header_with_unit(at) for at in positions]
        if len(positions) > 1:
            refuse_unless_addable(each, headers)
        parts = [self._measure(each, *place) for place in zip(positions, headers, strict=True)]
        if len(parts) > 1:
            for header, (part, _, unit) in zip(headers, parts, strict=True):
                self._doubt_part(each, header, part, unit)
        values, unreadable, unit = parts[0]
        for more, bad, other in parts[1:]:
            if unit and other and unit.ours != other.ours:
                raise InputError(
                    f"columns.{each.name}: {unit.given} and {other.given} cannot be added up."
                )
            values, unreadable = values + more, unreadable | bad
        if unit:
            self._parsed.units[each.name] = unit.given, unit.ours
            self._parsed.unit_origins[each.name] = unit.origin
        if each.column.kind == "integer":
            broken = ((values != np.round(values)) | (np.abs(values) > 2**53)) & ~np.isnan(values)
            return np.where(broken, np.nan, values), unreadable | broken
        return values, unreadable

    def _doubt_part(
        self, each: Field, header: str, part: np.ndarray, unit: FileUnit | None
    ) -> None:
        """A code for unknown no longer shows once it is added to something."""
        scale = units.convert(1.0, unit.given, unit.ours) if unit and unit.given != unit.ours else 1
        if (odd := (part < 0) | is_sentinel(pd.Series(part), scale).to_numpy()).any():
            self._note(
                "warning",
                f"in {odd.sum():,} row(s), first on line {self.cells.lines[odd.argmax()]}, "
                f"{header} is negative or all nines, and is added into {each.name}. If that is a "
                f"code for unknown, set `missing: {{{each.name}: [CODE]}}`.",
            )

    def _measure(
        self, each: Field, at: int, header: str
    ) -> tuple[np.ndarray, np.ndarray, FileUnit | None]:
        """One column of the file, in our unit."""
        cells, by_row = self.cells.columns[at], self._row_units(each)
        believed = "" if each.name in self._spec.ignore_header_units else header
        unit = file_unit(each, believed, by_row, self.source.path, self._parsed.notes)
        given = unit.given if unit else ""
        years = WrittenYears(self._spec.season_named_by)
        otherwise: Callable[[str], float | None] | None = None
        if units.dimension(given) == "time":
            otherwise = partial(clock_times.clock_in, unit=given)
        elif units.dimension(given) == "fraction":
            otherwise = partial(_percentage, unit=given)
        elif each.name in ("month", "year"):
            otherwise = _month_number if each.name == "month" else years.read
        values, unreadable = read_numbers(cells, self.decimal, each.missing, otherwise)
        if each.name in self._spec.empty_is_zero:
            # A code that `missing` lists stays unknown.
            plain, coded = read_numbers(cells, self.decimal, (), otherwise)
            values = np.where(np.isnan(plain) & ~coded, 0.0, values)
        if given.casefold() in clock_times.CLOCK_UNITS:
            clock = clock_times.CLOCK_UNITS[given.casefold()]
            values, bad = clock_times.from_clock(values, clock, cells)
            unreadable = unreadable | bad
        elif units.same_unit(given, "h") and clock_times.looks_like_clock(values):
            self._note(
                "warning",
                f"no {each.name} has decimals above .59, so 3.30 may mean 3 h 30 min. "
                f"If so, set `units: {{{each.name}: hh.mm}}`.",
            )
        if each.name == "year" and each.column.kind == "integer":
            values = years.in_full(values)
            for level, message in years.remarks:
                self._note(level, message)
        if unit and by_row is not None:
            factors = row_factors(by_row, unit, stated=bool(each.unit))
            if (foreign := np.isnan(factors) & (np.abs(values) > 0)).any():
                unreadable = unreadable | foreign
                header = self.source.header[self.unit_places[each.name]]
                self._note(
                    "warning",
                    f"in {foreign.sum():,} row(s), first on line "
                    f"{self.cells.lines[foreign.argmax()]}, {header} is empty or cannot be turned "
                    f"into {unit.ours}, so their {each.name} is unreadable.",
                )
            values = np.where(values == 0, 0.0, values * factors)
        elif unit and unit.given != unit.ours:
            values = units.convert(values, unit.given, unit.ours)
        return values, unreadable, unit

    def _header_with_unit(self, at: int) -> str:
        below = self.unit_row.get(at)
        return f"{self.source.header[at]} ({below})" if below else self.source.header[at]

    def _row_units(self, each: Field) -> pd.Categorical | None:
        """Each row's unit. A column that no setting names is believed only if it holds units."""
        if each.name not in self.unit_places:
            return None
        labels = read_codes(self.cells.columns[self.unit_places[each.name]])
        labels = recoded(labels.codes, [label.rstrip(".") or None for label in labels.categories])
        # An effort may be in any unit, such as KWDAYS, but a bare number is a code for one.
        is_open = each.column.other_units
        known = any(
            (is_open or units.dimension(label)) and re.search(r"[^\W\d]|%", label)
            for label in labels.categories
        )
        return labels if known or each.name in self._spec.unit_columns else None

    def _angles(self, each: Field) -> tuple[np.ndarray, np.ndarray]:
        values, unreadable, convention = read_angles(self.written(each.name), each, self.decimal)
        if convention:
            self._parsed.conventions[each.name] = convention
        return values, unreadable

    def _dates(self, each: Field, order: str | None) -> tuple[np.ndarray, np.ndarray]:
        cells, unit = self.written(each.name), each.unit or each.preset_unit
        if unit is None:
            read = self._written_dates(cells, each, order)
            return read.values, read.unreadable
        numbers, is_text = read_numbers(cells, self.decimal, each.missing)
        try:
            values = dates.dates_from_numbers(numbers, unit)
        except InputError as error:
            raise InputError(f"units.{each.name}: {error}") from None
        unreadable = np.isnat(values) & ~np.isnan(numbers)
        if is_text.any():  # A workbook stores some serial numbers as dates.
            read = self._written_dates(pc.if_else(is_text, as_text(cells), None), each, order)
            return np.where(is_text, read.values, values), unreadable | read.unreadable
        return values, unreadable

    def _written_dates(self, cells: pa.ChunkedArray, each: Field, order: str | None) -> dates.Dates:
        read = dates.read_dates(cells, self._stated_order or order, each.missing)
        self._parsed.date_order = self._parsed.date_order or read.order
        return read

    def _elapsed(self, each: Field, order: str | None) -> tuple[np.ndarray, np.ndarray]:
        ours = next((u for u in each.column.units if units.dimension(u) == "time"), None)
        if each.column.kind != "number" or (each.column.units and ours is None):
            raise InputError(f"columns.{each.name}: only a duration takes a start and an end.")
        texts = [as_text(self.written(each.name, part)) for part in (0, 1)]
        dated = [pc.any(pc.match_substring_regex(t, r"\d[-/. ]\w+[-/. ]\d")).as_py() for t in texts]
        moments, unreadable = [], np.zeros(len(texts[0]), dtype=bool)
        for text in texts:
            clock = pc.match_substring_regex(text, r"\d:\d\d").fill_null(True).to_numpy()
            if not any(dated):
                text = pc.replace_substring_regex(
                    clock_times.with_colons(text), r"^\s*(\d\d?):?(\d\d)\b", r"2000-01-01 \1:\2"
                )
            elif not all(dated):
                raise InputError(
                    f"columns.{each.name}: give both the start and the end a date, or neither."
                )
            read = self._written_dates(text, each, order)
            # A date without a time would pass for midnight.
            timeless = ~clock & ~np.isnat(read.values) & all(dated)
            moments.append(np.where(timeless, dates.NO_DATE, read.values - read.offsets))
            unreadable |= read.unreadable | timeless
        hours = (moments[1] - moments[0]) / np.timedelta64(1, "h")
        self._parsed.units[each.name] = each.unit or "h", ours or "h"
        start, end = self.places[each.name]
        # With one date for both times, an end before the start is on the next day.
        if not all(dated) or (len(start) > 1 and start[:-1] == end[:-1]):
            hours = hours % 24
        return units.convert(hours, "h", ours or "h"), unreadable

    def _note(self, level: Level, message: str) -> None:
        self._parsed.notes.append(Note(level, f"{self.source.path.name}: {message}"))


def file_decimal(source: Source, spec: TableSpec, usual: str | None, numeric: list[int]) -> Decimal:
    """The mark that is stated, or that the first rows prove, the columns of numbers first."""
    delimiter, sample = source.form.get("delimiter"), source.sample
    if spec.decimal:
        return Decimal(spec.decimal, True, delimiter == ",")
    shown = marks_shown(row[at] for row in sample for at in numeric if at < len(row))
    if not shown:
        # Other columns may hold codes such as 27.4, or lists such as 1,2.
        doubtful = {";": ".", ",": ","}.get(delimiter or "")
        shown = marks_shown(cell for row in sample[:200] for cell in row) - {doubtful}
    mark = shown.pop() if len(shown) == 1 else None if shown else usual
    return Decimal(mark, False, delimiter == ",")


def _percentage(text: str, unit: str) -> float | None:
    number = re.fullmatch(r"(\d{1,6}(?:[.,]\d{1,20})?) ?%", text)
    return units.convert(float(number[1].replace(",", ".")), "%", unit) if number else None


def _month_number(text: str) -> float | None:
    return dates.MONTH_NUMBERS.get(text.casefold().rstrip("."))
