"""Cleaned logbooks as later stages read them, and which of their figures must be withheld."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stockwright.errors import InputError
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
        fleets[path.parent.name] = Fleet(
            pd.read_parquet(path, columns=[name for name in columns if name in summary["columns"]]),
            summary["restricted"],
            summary["catch_unit"],
            summary["effort_unit"],
            {int(year): month for year, month in summary["part_years"].items()},
        )
    return fleets


def common_units(fleets: Mapping[str, Fleet], setting: str) -> tuple[str, str]:
    """The units of catch and effort, which logbooks must share if they are to be added up."""
    units = {name: (fleet.catch_unit, fleet.effort_unit) for name, fleet in fleets.items()}
    if len(set(units.values())) > 1:
        listed = ", ".join(f"{name} ({' per '.join(pair)})" for name, pair in units.items())
        raise InputError(
            f"These logbooks cannot be added up, because their units differ: {listed}. "
            f"Choose among them with {setting}."
        )
    return next(iter(units.values()), ("kg", "h"))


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
