"""One file's cells as typed columns in our units."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.config.tables import Elapsed, TableSpec
from stockwright.errors import InputError
from stockwright.inputs.cells import clock_times, dates, units
from stockwright.inputs.cells.codes import as_text, read_codes
from stockwright.inputs.cells.numbers import (
    AmbiguousError,
    Decimal,
    degrees,
    marks_shown,
    read_numbers,
)
from stockwright.inputs.files.source import Cells, Source
from stockwright.inputs.layout import Field, Parts
from stockwright.inputs.schema import Format
from stockwright.results.notes import Note

_ANGLE_UNITS = ("degrees", "degrees west", "degrees south", "ddmm", "ddmm west", "ddmm south")


@dataclass
class ParsedFile:
    """The columns of one file, by our names."""

    values: dict[str, Any] = field(default_factory=dict)
    unreadable: dict[str, np.ndarray] = field(default_factory=dict)
    units: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The file's unit and ours."""
    notes: list[Note] = field(default_factory=list)
    date_order: str | None = None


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
            wanted = self._is_numeric(fields[name]) and len(parts) == len(parts[0]) == 1
            for at in (at for part in parts for at in part):
                numeric[at] = numeric.get(at, True) and wanted
        self.cells: Cells = source.read(numeric)
        self.decimal = file_decimal(
            source, spec, preset.decimal, [at for at in numeric if numeric[at]]
        )
        self.unit_row = _unit_row(source, [at for at in numeric if numeric[at]])
        self._stated_order, self._preset_order = spec.date_order, preset.date_order
        self._parsed = ParsedFile()

    def parse(self) -> ParsedFile:
        """A column of dates that leaves their order open waits for the others to show it."""
        undecided = []
        for each in self.fields.values():
            try:
                self._parse(each, None)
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
        given, ours = self._units(each)
        otherwise: Callable[[str], float | None] | None = None
        if given and units.dimension(given) == "time":
            otherwise = partial(clock_times.clock_in, unit=given)
        elif each.name == "month":
            otherwise = _month_number
        values, unreadable = read_numbers(
            self.written(each.name), self.decimal, each.missing, otherwise
        )
        if given and given.casefold() in clock_times.CLOCK_UNITS:
            values, bad = clock_times.from_clock(
                values, clock_times.CLOCK_UNITS[given.casefold()], self.written(each.name)
            )
            unreadable = unreadable | bad
        elif given and units.same_unit(given, "h") and clock_times.looks_like_clock(values):
            self._warn(
                f"no {each.name} has decimals above .59, so 3.30 may mean 3 h 30 min. "
                f"If so, set `units: {{{each.name}: hh.mm}}`."
            )
        if each.name == "year" and each.column.kind == "integer":
            values = self._full_years(values)
        if given and ours and given != ours:
            values = units.convert(values, given, ours)
        if each.column.kind == "integer":
            broken = ((values != np.round(values)) | (np.abs(values) > 2**53)) & ~np.isnan(values)
            return np.where(broken, np.nan, values), unreadable | broken
        return values, unreadable

    def _full_years(self, years: np.ndarray) -> np.ndarray:
        """1998 for 98, and 2005 for 05 or 105. A stray 5 among full years stays a fault."""
        short = (years >= 0) & (years < 150)
        full = years[years >= 150] if short.any() else years[:0]
        if len(full):
            short &= (years >= 50) & (years < 100) & (full.min() >= 2000)
        if not (years[short] > 0).any():
            return years
        last = dates.LAST_TWO_DIGIT_YEAR
        years = np.where(short, years + np.where(years > last % 100, 1900, 2000), years)
        span = f"{years[short].min():.0f} to {years[short].max():.0f}"
        self._warn(f"years without a century are read as {span}.")
        return years

    def _units(self, each: Field) -> tuple[str | None, str | None]:
        """The file's unit and ours."""
        accepted, header = each.column.units, self.header(each)
        if below := self.unit_row.get(self.places[each.name][0][0]):
            header = f"{header} ({below})"
        named = units.unit_in_header(header, accepted)
        stated = each.unit or (None if named and each.origin else each.preset_unit)
        assumed = each.column.assumed or next(iter(accepted), None)
        given = stated or named or assumed
        if given is None:
            return None, None
        alike = [u for u in accepted if u == given or units.same_dimension(u, given)]
        if accepted and not alike and not each.column.other_units:
            hint = units.unit_hint(given, accepted)
            raise InputError(f"units.{each.name}: '{given}' is not a unit of {each.name}. {hint}")
        if named and stated and not units.same_unit(named, stated):
            self._warn(f"the header '{header}' suggests {named}, but the unit given is {stated}.")
        elif named and not stated and not units.same_unit(named, assumed or named):
            self._warn(
                f"{each.name} is read in {named}, as the header '{header}' suggests. "
                f"Confirm it with `units: {{{each.name}: {named}}}`."
            )
        self._parsed.units[each.name] = given, next(iter(alike), given)
        return self._parsed.units[each.name]

    def _angles(self, each: Field) -> tuple[np.ndarray, np.ndarray]:
        unit = (each.unit or each.preset_unit or "degrees").casefold()
        unit = "degrees" if unit in ("deg", "degree", "decimal degrees") else unit
        if unit not in _ANGLE_UNITS:
            raise InputError(f"units.{each.name}: choose from: {', '.join(_ANGLE_UNITS)}.")
        is_longitude = each.column.kind == "longitude"
        otherwise = partial(_angle_in, unit=unit, hemispheres="EW" if is_longitude else "NS")
        cells = self.written(each.name)
        try:
            values, unreadable = read_numbers(cells, self.decimal, each.missing, otherwise)
        except AmbiguousError:
            # No position is in the thousands, so the mark in 58,333 is a decimal mark.
            cells = pc.replace_substring(as_text(cells), ",", ".")
            values, unreadable = read_numbers(cells, Decimal(".", True), each.missing, otherwise)
        if unit.startswith("ddmm"):
            whole, minutes = np.divmod(np.abs(values), 100)
            unreadable = unreadable | (minutes >= 60)
            values = np.where(minutes >= 60, np.nan, np.sign(values) * (whole + minutes / 60))
        if unit.endswith(("west", "south")):
            values = -values
        if is_longitude and (np.abs(values) > 180).any():
            values = np.where((values > 180) & (values <= 360), values - 360, values)
            values = np.where((values < -180) & unit.endswith("west"), values + 360, values)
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

    def _warn(self, message: str) -> None:
        self._parsed.notes.append(Note("warning", f"{self.source.path.name}: {message}"))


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


def _unit_row(source: Source, numeric: list[int]) -> dict[int, str]:
    """The units by position, if the row below the header holds units and no data."""
    row = [cell.strip(" ()[]") for cell in next(iter(source.sample), [])]
    found = {at: row[at] for at in numeric if at < len(row) and units.dimension(row[at])}
    has_digits = any(re.search(r"^\W*\d", cell) for cell in row)
    return {} if has_digits else found


def _angle_in(text: str, unit: str, hemispheres: str) -> float | None:
    """A written angle as a number in the column's unit. Its own N, S, E or W wins over the unit."""
    angle = degrees(text, hemispheres)
    if angle is None:
        return None
    if unit.endswith(("west", "south")) and set(text.upper()) & set(hemispheres):
        angle = -angle
    if unit.startswith("ddmm"):
        whole, fraction = divmod(abs(angle), 1)
        return float(np.copysign(100 * whole + 60 * fraction, angle))
    return angle


def _month_number(text: str) -> float | None:
    return dates.MONTH_NUMBERS.get(text.casefold().rstrip("."))
