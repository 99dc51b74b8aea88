"""Cleaned logbooks as later stages read them, and which of their figures must be withheld."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.results.notes import Note
from stockwright.results.quantities import conversion_factor
from stockwright.results.storage import read_json, replacing

MIN_VESSELS = 3
"""A figure from fewer vessels of a restricted logbook would show what one of them caught."""


@dataclass(frozen=True)
class Fleet:
    """The hauls of one logbook, or sums of them that keep the column `vessel`."""

    hauls: pd.DataFrame
    restricted: bool = False
    catch_unit: str = "kg"
    effort_unit: str = "h"
    part_years: Mapping[int, int] = field(default_factory=dict)
    """Incomplete years, each with its last month."""
    effort_in_days: bool = False
    """Whether its hours are days of 24 hours, and so not the time that the gear was fishing."""

    def can_be_in(self, catch_unit: str) -> bool:
        return conversion_factor(self.catch_unit, catch_unit) is not None

    def in_units(self, catch_unit: str, effort_unit: str) -> "Fleet":
        hauls = self.hauls
        for column, unit, wanted in (
            ("catch", self.catch_unit, catch_unit),
            ("effort", self.effort_unit, effort_unit),
        ):
            if (factor := conversion_factor(unit, wanted)) is None:
                raise InputError(
                    f"The logbook's {column} is in '{unit}', which cannot be turned into {wanted}."
                )
            if factor != 1:
                hauls = hauls.assign(**{column: hauls[column] * factor})
        return replace(self, hauls=hauls, catch_unit=catch_unit, effort_unit=effort_unit)


def write_hauls(hauls: pd.DataFrame, path: Path) -> None:
    """Parquet without compression, which takes half the time of the default for many hauls."""
    few_values = list(hauls.select_dtypes(["category", "integer"]))
    with replacing(path) as partial:
        hauls.to_parquet(
            partial,
            index=False,
            compression=None,
            use_dictionary=few_values,
            write_statistics=False,
        )


def read_fleets(hauls: Iterable[Path], columns: Sequence[str]) -> dict[str, Fleet]:
    """Each hauls.parquet by its logbook's name, with those of the columns that it has."""
    fleets = {}
    for path in hauls:
        summary = read_json(path.with_name("summary.json"))
        as_written = summary.get("file_units", {}).get("effort", [summary["effort_unit"]])[0]
        fleets[path.parent.name] = Fleet(
            pd.read_parquet(path, columns=[name for name in columns if name in summary["columns"]]),
            summary["restricted"],
            summary["catch_unit"],
            summary["effort_unit"],
            {int(year): month for year, month in summary["part_years"].items()},
            effort_in_days=conversion_factor(as_written, "d") == 1,
        )
    return fleets


def common_units(fleets: Mapping[str, Fleet], setting: str) -> tuple[str, str]:
    """The units of catch and effort, the first logbook's, in which logbooks can be added up."""
    units = {name: (fleet.catch_unit, fleet.effort_unit) for name, fleet in fleets.items()}
    first = next(iter(units.values()), ("kg", "h"))
    if not all(all(map(conversion_factor, pair, first)) for pair in units.values()):
        listed = ", ".join(f"{name} ({' per '.join(pair)})" for name, pair in units.items())
        raise InputError(
            f"These logbooks cannot be added up, because their units differ: {listed}. "
            f"Choose among them with {setting}."
        )
    return first


def pooling_notes(fleets: Mapping[str, Fleet], setting: str) -> list[Note]:
    """Days and hours are both times, and yet they seldom measure the same effort."""
    in_days = [name for name, fleet in fleets.items() if fleet.effort_in_days]
    if not (in_days and (in_hours := [name for name in fleets if name not in in_days])):
        return []
    text = (
        f"The effort of {in_words(in_days)} is in days, and is added to the hours of "
        f"{in_words(in_hours)} at 24 hours a day. Unless the gear fishes all day, the summed "
        f"effort is too high and the CPUE too low. Choose among the logbooks with {setting}."
    )
    return [Note("warning", text)]


def part_years(fleets: Mapping[str, Fleet]) -> dict[int, int]:
    """The years that are incomplete in every logbook that has them, with their last months."""
    years = {name: set(fleet.hauls["year"].unique()) for name, fleet in fleets.items()}
    found = {}
    for year in sorted({year for fleet in fleets.values() for year in fleet.part_years}):
        ends = [fleet.part_years.get(year) for name, fleet in fleets.items() if year in years[name]]
        if ends and all(ends):
            found[year] = max(end or 0 for end in ends)
    return found


def too_few_vessels(
    cells: pd.DataFrame, fleets: Mapping[str, Fleet], by: Sequence[str], least: int = MIN_VESSELS
) -> pd.Series:
    """Whether each row of `cells` rests on some, but fewer than `least`, restricted vessels.

    A vessel may have a code in two logbooks, so their counts cannot be added: the largest is
    taken. Vessels of public logbooks give no cover, since anyone can subtract them.
    """
    keys = list(by)
    counts = [
        fleet.hauls.groupby(keys, observed=True)["vessel"].nunique()
        for fleet in fleets.values()
        if fleet.restricted
    ]
    if not counts:
        return pd.Series(False, index=cells.index)
    largest = pd.concat(counts).groupby(keys, observed=True).max()
    return cells[keys].join(largest, on=keys)["vessel"] < least
