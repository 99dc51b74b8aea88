"""The grid that an index sums, and reading one from a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from stockwright.config.tables import TableSpec
from stockwright.config.units import convert
from stockwright.errors import InputError, year_runs
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.results.notes import Note
from stockwright.stages.spatial.meshing import Points
from stockwright.stages.spatial.positions import points_of
from stockwright.stages.spatial.set_table import DEPTH, POSITIONS, position_columns, with_covariates
from stockwright.stages.spatial.wording import rounded

Origin = Literal["table", "polygons", "strata", "stations", "sets"]

GRID = Schema(
    "grid",
    {
        "cell_area": Column(
            "number",
            unit="km2",
            aliases=("area_km2", "area_nmi2"),
            role="amount",
            rival="nmi2",
            steady=True,
            as_given=True,
        ),
        **POSITIONS,
        "year": Column("integer", required=False),
        "subarea": Column("text", required=False, aliases=("area",)),
    },
    grain=Grain("cell"),
)


@dataclass(frozen=True)
class Cells:
    frame: pd.DataFrame
    """x, y, area_km2 and the covariates; and where known lat, lon and subarea."""
    origin: Origin
    source: str = "the grid"
    area_unit: str = "km2"
    """The unit in which the areas were given."""
    by_year: Mapping[int, pd.DataFrame] = field(default_factory=dict)
    """The covariates of the same cells in each year, if they change."""
    notes: tuple[Note, ...] = ()

    def in_year(self, year: int) -> pd.DataFrame:
        return self.by_year.get(year, self.frame).assign(year=year)

    @cached_property
    def subareas(self) -> dict[str, np.ndarray]:
        """Each one's cells, in the grid's order. A single one that is the whole is none."""
        labels = self.frame.get("subarea", pd.Series(dtype=str)).replace("", None)
        members = {str(name): (labels == name).to_numpy(bool) for name in labels.dropna().unique()}
        return {name: cells for name, cells in members.items() if not cells.all()}


def nearest_km(points: Points) -> np.ndarray:
    """From each different point to the next."""
    distinct = np.unique(points, axis=0)
    return KDTree(distinct).query(distinct, k=2)[0][:, 1] if len(distinct) > 1 else np.ones(1)


def read_grid(spec: TableSpec, kinds: Mapping[str, str], years: list[int]) -> Cells:
    """`kinds` are the covariates that vary among the cells, and `years` those to predict."""
    schema = GRID.adding({"depth": DEPTH} if "depth" in {*kinds, *spec.units} else {})
    table = read_strict(spec, with_covariates(schema, spec, kinds))
    frame, source, unit = table.frame, spec.file_names(), table.units["cell_area"]
    if "lat" in frame and (impossible := frame["lat"].abs() > 90).any():
        line = frame.loc[impossible, "line"].iloc[0]
        raise InputError(f"{source}, line {line}: the latitude is beyond 90. Is it a longitude?")
    frame = frame.assign(area_km2=convert(frame["cell_area"], unit, "km2"))
    if not frame["area_km2"].any():
        raise InputError(f"{source}: every cell_area is 0.")
    cells = Cells(frame, "table", source, unit, notes=table.notes)
    return _by_year(cells, years) if "year" in frame else cells


def repeat_notes(cells: Cells) -> list[Note]:
    """Parts of one cell, as by depth or subarea, share its position but seldom also their area."""
    frame = cells.frame
    again = frame.duplicated(["x", "y", "cell_area", *frame.columns.intersection(["subarea"])])
    again &= frame["area_km2"] > 0
    if not again.any():
        return []
    first, km2 = frame[again].iloc[0], frame["area_km2"]
    message = (
        f"{again.sum():,} cell(s) of the grid have the position and area of an earlier one, first "
        f"at {first['file']}, line {first['line']}. Each is counted, which adds "
        f"{max(km2[again].sum() / km2[~again].sum(), 0.001):.1%} to the ground that the index "
        "sums. Remove them, or name the column `year` if the grid is repeated for each year."
    )
    return [Note("warning", message)]


def spacing_notes(cells: Cells) -> list[Note]:
    """Cells on a regular lattice have a known area, against which a wrong unit shows."""
    nearest = nearest_km(points_of(cells.frame))
    side, area = np.median(nearest), cells.frame["area_km2"].median()
    is_regular = len(nearest) > 20 and np.mean(np.abs(nearest / side - 1) < 0.02) > 0.9
    if not is_regular or 0.3 < area / side**2 < 3:
        return []
    message = (
        f"The cells of {cells.source} are {rounded(side)} km apart, which makes "
        f"{rounded(side**2)} km² each, but their cell_area is {rounded(area)} km². The index is "
        "proportional to it. Check the `units` of cell_area, x and y."
    )
    return [Note("warning", message)]


def _by_year(cells: Cells, years: list[int]) -> Cells:
    """A grid that is repeated for each year must not have its area counted each time."""
    frame = cells.frame
    pair = list(position_columns(frame, cells.source)[0])
    fixed = [*pair, "cell_area", *frame.columns.intersection(["subarea"])]
    parts = {
        int(str(year)): rows.sort_values(fixed, ignore_index=True)
        for year, rows in frame.groupby("year")
    }
    if len(parts) <= 1 and frame["year"].nunique(dropna=False) == 1:
        return cells
    if frame["year"].isna().any() or (lacking := set(years) - set(parts)):
        which = "some rows" if frame["year"].isna().any() else ", ".join(year_runs(lacking))
        raise InputError(f"{cells.source}: it has cells by year, but no year or cells for {which}.")
    first = parts[years[0]]
    for year in years:
        if not parts[year][fixed].equals(first[fixed]):
            raise InputError(
                f"{cells.source}: the cells of {year} differ from those of {years[0]} in position, "
                "area or subarea. An index must cover the same ground in every year."
            )
    return replace(cells, frame=first, by_year={year: parts[year] for year in years})
