"""The unit of a column: from the stock file, a column of units, the header or the default."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config import units
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.files.source import Source, header_key
from stockwright.inputs.layout import Field, Parts, position_of
from stockwright.inputs.schema import MEASURING, role_of
from stockwright.results.notes import Note

ASSUMED, BY_ROW = "assumed", "from a column"
_WITHOUT_SCALE = ("hooks", "skates", "pots", "sets", "hauls", "temperature")
"""A header `hooks` may well stand over thousands of them, so it contradicts no unit."""


@dataclass(frozen=True)
class FileUnit:
    given: str
    ours: str
    origin: str
    """Who says so, in the receipt's words."""


def file_unit(
    each: Field, header: str, by_row: pd.Categorical | None, path: Path, notes: list[Note]
) -> FileUnit | None:
    accepted = each.column.units
    named = units.unit_in_header(header, accepted) if by_row is None else _commonest(by_row, each)
    preset = None if named and (each.origin or by_row is not None) else each.preset_unit
    stated, assumed = each.unit or preset, each.column.assumed or next(iter(accepted), None)
    given = stated or named or assumed
    if given is None:
        return None
    alike = [u for u in accepted if u == given or units.same_dimension(u, given)]
    if accepted and not alike and not each.column.other_units:
        hint = units.unit_hint(given, accepted)
        raise InputError(f"units.{each.name}: '{given}' is not a unit of {each.name}. {hint}")
    if by_row is not None:
        origin = BY_ROW
    else:
        origin = "stated" if each.unit else "of the format" if stated else "from the header"
        origin = origin if stated or named else ASSUMED
        notes += _header_notes(each, header, named, stated, assumed, path)
    if each.column.as_given:
        given = given if stated else units.usual_spelling(given)
        return FileUnit(given, given, origin)
    return FileUnit(given, next(iter(alike), given), origin)


def _header_notes(
    each: Field, header: str, named: str | None, stated: str | None, assumed: str | None, path: Path
) -> list[Note]:
    name, accepted = each.name, each.column.units
    way_out = f"If the header is wrong, set `ignore_header_units: [{name}]`."
    if not named and (rate := units.rate_in_header(header, accepted)):
        text = f"the header '{header}' suggests {rate}, but {name} is read in {stated or assumed}."
        if all("/" in unit for unit in accepted):
            raise InputError(f"{path}: {text} One cannot be turned into the other. {way_out}")
        # A weight per tow or set is that row's catch.
        plain = units.dimension(rate.partition("/")[2]) in ("hauls", "sets")
        return [] if plain else [Note("warning", f"{path.name}: {text} {way_out}")]
    if named and stated and not units.same_unit(named, stated):
        text = f"the header '{header}' suggests {named}, but the unit given is {stated}."
        if each.unit and units.dimension(stated) and units.dimension(named) not in _WITHOUT_SCALE:
            raise InputError(f"{path}: {text} Correct `units.{name}`. {way_out}")
        return [Note("warning", f"{path.name}: {text} {way_out}")]
    if named and not stated and not units.same_unit(named, assumed or named):
        text = (
            f"{path.name}: {name} is read in {named}, as the header '{header}' suggests. "
            f"Confirm it with `units: {{{name}: {named.replace('%', 'percent')}}}`."
        )
        # A final t, m or min may also stand for total, males or minimum.
        doubtful = named.casefold() in ("t", "m", "g", "d", "s", "min", "in")
        return [Note("warning" if doubtful and "(" not in header else "info", text)]
    return []


def unit_row(source: Source, numeric: list[int]) -> dict[int, str]:
    """The units by position, if the row below the header holds units and no data."""
    row = [cell.strip(" ()[]") for cell in next(iter(source.sample), [])]
    found = {at: row[at] for at in numeric if at < len(row) and units.dimension(row[at])}
    has_digits = any(re.search(r"^\W*\d", cell) for cell in row)
    return {} if has_digits else found


def unit_places(
    source: Source, fields: Mapping[str, Field], places: Mapping[str, Parts], spec: TableSpec
) -> dict[str, int]:
    """Where each row's unit stands: under the header that is named, or one like `catch_unit`."""
    found, keys = {}, [header_key(header) for header in source.header]
    for name, each in fields.items():
        if header := spec.unit_columns.get(name):
            if (at := position_of(header, source)) is None:
                raise InputError(
                    f"{source.path}: there is no column '{header}' (for the unit of {name}). "
                    + suggestion(header, source.header)
                )
            found[name] = at
        elif each.column.units and not (each.unit or each.preset_unit):
            stems = (header_key(name), keys[places[name][0][0]])
            own = {f"{stem}{end}" for stem in stems for end in ("unit", "units")}
            if places_of_units := [at for at, key in enumerate(keys) if key in own]:
                found[name] = places_of_units[0]
    return found


def row_factors(by_row: pd.Categorical, unit: FileUnit, stated: bool) -> np.ndarray:
    """What turns each row into our unit: NaN if nothing does. An empty cell has the stated unit."""

    def factor(label: str) -> float:
        if units.same_dimension(label, unit.ours):
            return units.convert(1.0, label, unit.ours)
        return 1.0 if label.casefold() == unit.ours.casefold() else np.nan

    factors = [*map(factor, by_row.categories), factor(unit.given) if stated else np.nan]
    return np.array(factors)[by_row.codes]


def refuse_unless_addable(each: Field, headers: Sequence[str]) -> None:
    column = each.column
    if role_of(each.name, column) not in MEASURING:
        raise InputError(
            f"columns.{each.name}: a list of headers is added up, and {each.name} is no amount "
            "that can be. Name one header."
        )
    named = [units.unit_in_header(header, column.units) for header in headers]
    is_time = units.dimension(each.unit or next(iter(column.units), "")) == "time"
    if is_time and not all(named):
        raise InputError(
            f"columns.{each.name}: {' and '.join(headers)} may be two durations, or hours and "
            "minutes. They are added only if each header names its unit, as `tow_h` and `tow_min` "
            "do. For two clock times, write `{start: HEADER, end: HEADER}`."
        )


def _commonest(labels: pd.Categorical, each: Field) -> str | None:
    counts = labels.value_counts()
    known = counts[[bool(units.dimension(label)) for label in counts.index]]
    counts = known if known.any() and not each.column.other_units else counts
    return str(counts.idxmax()) if counts.any() else None
