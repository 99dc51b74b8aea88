"""Values that the stock file gives by area: one number, a mapping, or a table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.cells.file_units import ASSUMED, BY_ROW
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.joins import match_codes
from stockwright.inputs.table import Table
from stockwright.results.notes import Note
from stockwright.stages.apportionment.habitat import Values
from stockwright.stages.apportionment.settings import Apportionment

Years = NDArray[np.int64]
EVERY_AREA, EVERY_YEAR = "", 0

_FRACTIONS = ("harvest_rate", "taken_before_survey")
_LANDINGS = Schema(
    "table of landings",
    {"area": Column("text"), "date": Column("date"), "catch": Column("number", role="amount")},
    grain=Grain("landing", additive=True),
)


@dataclass(frozen=True)
class Given:
    key: str
    """Its place in the stock file."""
    frame: pd.DataFrame
    """`area, year, value, se`."""

    def on(
        self, areas: Sequence[str], years: Years, parents: Sequence[str] = (), column: str = "value"
    ) -> Values:
        """Areas by years, NaN where nothing is given. A subarea falls back on its parent."""
        found = self.frame.set_index(["area", "year"])[column].to_dict()

        def value(area: str, parent: str, year: int) -> float:
            keys = ((a, y) for a in (area, parent, EVERY_AREA) for y in (year, EVERY_YEAR))
            return next((found[key] for key in keys if key in found), np.nan)

        pairs = zip(areas, parents or areas, strict=True)
        return np.array([[value(*pair, year) for year in years] for pair in pairs], dtype=float)

    def require(self, values: Values, areas: Sequence[str], year: int) -> None:
        """A missing rate or removal is never taken as zero."""
        if lacking := [area for area, value in zip(areas, values, strict=True) if np.isnan(value)]:
            raise InputError(f"{self.key}: it has no value for {', '.join(lacking)} in {year}.")


@dataclass(frozen=True)
class Inputs:
    """All that the section gives by area, by its key under `apportionment`."""

    given: dict[str, Given]
    landings: pd.DataFrame | None
    notes: tuple[Note, ...]

    def spelt_as(self, areas: Sequence[str]) -> "Inputs":
        given = {
            key: replace(each, frame=with_areas_spelt_as(each.frame, areas))
            for key, each in self.given.items()
        }
        landings = None if self.landings is None else with_areas_spelt_as(self.landings, areas)
        return replace(self, given=given, landings=landings)


def with_areas_spelt_as(table: pd.DataFrame, areas: Sequence[str]) -> pd.DataFrame:
    """A table's 2a or 02 is the stock file's 2A or 2, unless two of its areas would become one."""
    spelt = match_codes(table["area"], areas)
    return table.assign(area=spelt) if spelt.nunique() == table["area"].nunique() else table


def read_inputs(settings: Apportionment, wpue_unit: str | None = None) -> Inputs:
    """A table that states its unit is converted to the survey's, or to the biomass's."""
    mass = settings.biomass.unit if settings.biomass else None
    units = {"supplied_wpue": wpue_unit, "other_removals": mass, "removals": mass}
    given, landings = {}, None
    notes: list[Note] = []
    for key, source in _sources(settings):
        field = key.rpartition(".")[2]
        if isinstance(source, TableSpec):
            column = "wpue" if field.endswith("wpue") else field
            frame = _from_table(source, column, units.get(field), notes)
        else:
            frame = _from_settings(source)
        if field in _FRACTIONS and (frame["value"] > 1).any():
            raise InputError(f"apportionment.{key}: it is a fraction, so write 20% as 0.2.")
        given[key] = Given(f"apportionment.{key}", frame)
    if settings.timing and settings.timing.landings:
        table = read_strict(settings.timing.landings, _LANDINGS)
        landings = table.frame
        notes += table.notes
    return Inputs(given, landings, tuple(notes))


def check(apportionment: Apportionment, smooths_years: bool = False) -> tuple[Note, ...]:
    return read_inputs(apportionment).notes


def in_order(typed: Mapping[str, float], areas: list[str], key: str) -> Values:
    """Values typed by area, as one draw of one year."""
    for name in typed.keys() - set(areas):
        raise InputError(
            f"apportionment.{key}: there is no area '{name}'. {suggestion(name, areas)}"
        )
    if lacking := [area for area in areas if area not in typed]:
        raise InputError(f"apportionment.{key}: it has no value for {', '.join(lacking)}.")
    return np.array([typed[area] for area in areas], dtype=float)[None, :, None]


def _sources(settings: Apportionment) -> Iterator[tuple[str, Any]]:
    yields = ("harvest_rate", "other_removals")
    blocks: list[tuple[str, Any, tuple[str, ...]]] = [
        ("", settings, ("supplied_wpue", *yields)),
        ("timing.", settings.timing, ("factor", *_FRACTIONS)),
        ("alternatives.", settings.alternatives, ("commercial_wpue", "removals")),
        *((f"options.{name}.", option, yields) for name, option in settings.options.items()),
    ]
    for prefix, block, fields in blocks:
        for field in fields:
            if (source := getattr(block, field, None)) is not None:
                yield prefix + field, source


def _from_settings(source: float | dict[str, Any]) -> pd.DataFrame:
    by_area = source if isinstance(source, dict) else {EVERY_AREA: source}
    rows = [
        (area, year, float(value), np.nan)
        for area, own in by_area.items()
        for year, value in (own if isinstance(own, dict) else {EVERY_YEAR: own}).items()
    ]
    return pd.DataFrame(rows, columns=["area", "year", "value", "se"])


def _from_table(spec: TableSpec, column: str, unit: str | None, notes: list[Note]) -> pd.DataFrame:
    """An empty cell is a missing value."""
    columns = {
        "area": Column("text"),
        "year": Column("integer", required=column in ("wpue", "removals")),
        column: Column(
            "number", unit="fraction" if column in _FRACTIONS else unit, role="amount", steady=True
        ),
    }
    if column == "wpue":
        columns["se"] = Column("number", unit=unit, assumed=spec.units.get(column), required=False)
        if column in spec.unit_columns and "se" not in spec.units:
            by_row = {"se": spec.unit_columns[column], **spec.unit_columns}
            spec = spec.model_copy(update={"unit_columns": by_row})
    grain = Grain(
        f"area's {column}", "summary", key=("area", "year"), additive="removals" in column
    )
    schema = Schema(f"table of {column}", columns, grain=grain)
    table = read_strict(spec, schema, may_be_empty=[column])
    notes += [*table.notes, *_se_notes(table)]
    frame = table.frame.rename(columns={column: "value"})
    frame = frame.reindex(columns=["area", "year", "value", "se", "file", "line"])
    frame = frame.fillna({"year": EVERY_YEAR}).astype({"year": int}).dropna(subset="value")
    for row in frame[frame["se"] < 0].itertuples():
        raise InputError(f"{row.file}, line {row.line}: the se is negative.")
    return frame


def _se_notes(table: Table) -> Iterator[Note]:
    """A unit that only the file gives for the WPUE may or may not be that of its `se` too."""
    given, origins = table.given_units, table.unit_origins
    if origins.get("se") == ASSUMED and (given["se"] != given["wpue"] or origins["wpue"] == BY_ROW):
        yield Note(
            "warning",
            f"{table.frame['file'].iloc[0]} gives the unit of its wpue, but its se is taken to be "
            f"in {given['se']}. Name the unit of se under `units` or `unit_columns`.",
        )
