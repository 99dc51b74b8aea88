"""Summing hauls into the cells of a map (NAFO SCR Doc. 12/63, Figure 4)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from stockwright.errors import InputError
from stockwright.geo.cells import ICES_RECTANGLES, Grid, ices_rectangle
from stockwright.geo.projection import Region, fitting_region
from stockwright.results.fleets import (
    Fleet,
    common_units,
    part_years,
    pooling_notes,
    too_few_vessels,
)
from stockwright.results.notes import Note
from stockwright.stages.maps.settings import Maps

HAUL_COLUMNS = ("year", "vessel", "lat", "lon", "on_land", "catch", "effort", "hauls")
_YEARS_PER_PAGE = 12
_CELL = ["year", "row", "column"]
_AMOUNTS = ["hauls", "catch", "effort"]


@dataclass(frozen=True)
class Gridded:
    cells: pd.DataFrame
    """`year, west, south, east, north, hauls, catch, effort, cpue`. Withheld cells are absent."""
    coverage: pd.DataFrame
    """By year, the hauls that are mapped, withheld, on land or without a position."""
    summary: dict[str, Any]
    notes: tuple[Note, ...]


def grid_hauls(fleets: Mapping[str, Fleet], maps: Maps, name: str) -> Gridded:
    """A cell's CPUE is its total catch over its total effort."""
    catch_unit, effort_unit = common_units(fleets, f"maps.{name}.logbooks")
    fleets = {logbook: fleet.in_units(catch_unit, effort_unit) for logbook, fleet in fleets.items()}
    grid = ICES_RECTANGLES if maps.cell == "ices" else Grid(**maps.cell.model_dump())
    placed, unplaced = {}, []
    for logbook, fleet in fleets.items():
        if not {"lat", "lon"} <= set(fleet.hauls):
            raise InputError(
                f"maps.{name}: the logbook {logbook} has no columns 'lat' and 'lon'. "
                f"Name their headers under its `columns`, or choose with maps.{name}.logbooks."
            )
        sums, missed = _by_cell_and_vessel(fleet.hauls, grid, maps)
        placed[logbook] = replace(fleet, hauls=sums)
        unplaced.append(missed)
    cells = pd.concat([fleet.hauls for fleet in placed.values()])
    cells = cells.groupby(_CELL, as_index=False)[_AMOUNTS].sum()
    if cells.empty:
        raise InputError(f"maps.{name}: no haul of the chosen years has a position at sea.")
    withheld = too_few_vessels(cells, placed, _CELL, maps.min_vessels)
    coverage = _coverage(cells, withheld, pd.concat(unplaced))

    shown = cells[~withheld].reset_index(drop=True)
    table = shown[["year"]].assign(**grid.edges(shown["column"], shown["row"]))
    if maps.cell == "ices":
        table["rectangle"] = ices_rectangle(table["west"], table["south"])
    table = table.join(shown[_AMOUNTS]).assign(cpue=shown["catch"] / shown["effort"])
    # The frame is fitted to published cells alone, lest it show where the others lie.
    region, outside = _region(table, maps) if len(table) else (None, 0)
    summary = {
        "logbooks": list(fleets),
        "restricted": any(fleet.restricted for fleet in fleets.values()),
        "catch_unit": catch_unit,
        "effort_unit": effort_unit,
        "cell": asdict(grid),
        "region": region and asdict(region),
        "cells_outside_region": outside,
        "part_years": part_years(fleets),
        "pages": _pages(coverage["year"]) if region else [],
    }
    notes = pooling_notes(fleets, f"maps.{name}.logbooks")
    if (share := coverage["withheld"].sum() / cells["hauls"].sum()) > 0.5:
        text = (
            f"{share:.0%} of the hauls lie in cells that fewer than {maps.min_vessels} vessels "
            "fished, and are withheld from the maps. A larger `cell` would show more."
        )
        notes.append(Note("warning", text))
    return Gridded(table, coverage, summary, tuple(notes))


def cell_polygons(cells: pd.DataFrame) -> geopandas.GeoDataFrame:
    """The cells as a layer for a GIS."""
    edges = ["west", "south", "east", "north"]
    boxes = shapely.box(*cells[edges].to_numpy().T)
    return geopandas.GeoDataFrame(cells.drop(columns=edges), geometry=boxes, crs="EPSG:4326")


def _by_cell_and_vessel(
    hauls: pd.DataFrame, grid: Grid, maps: Maps
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sums, and the hauls that cannot be placed."""
    hauls = hauls[hauls["year"].between(maps.first_year or 0, maps.last_year or 9999)]
    nowhere = hauls["lat"].isna() | hauls["lon"].isna()
    inland = hauls.get("on_land", False) & ~nowhere
    missed = hauls[["year"]].assign(
        on_land=hauls["hauls"] * inland, without_position=hauls["hauls"] * nowhere
    )
    at_sea = hauls[~(nowhere | inland)]
    column, row = grid.cells(at_sea["lon"], at_sea["lat"])
    groups = at_sea.assign(column=column, row=row).groupby([*_CELL, "vessel"], observed=True)
    return groups[_AMOUNTS].sum().reset_index(), missed[nowhere | inland]


def _coverage(cells: pd.DataFrame, withheld: pd.Series, unplaced: pd.DataFrame) -> pd.DataFrame:
    counts = cells[["year"]].assign(
        cells=~withheld,
        cells_withheld=withheld,
        mapped=cells["hauls"] * ~withheld,
        withheld=cells["hauls"] * withheld,
    )
    sums = [table.groupby("year").sum() for table in (counts, unplaced)]
    return pd.concat(sums, axis=1).fillna(0).astype(int).sort_index().reset_index()


def _pages(years: pd.Series) -> list[list[int]]:
    """The years of each figure, spread evenly over as few as will hold them."""
    count = -(-len(years) // _YEARS_PER_PAGE)
    return [page.tolist() for page in np.array_split(years.to_numpy(), count)]


def _region(cells: pd.DataFrame, maps: Maps) -> tuple[Region, int]:
    """The frame, and how many cells lie outside it."""
    lon, lat = (cells["west"] + cells["east"]) / 2, (cells["south"] + cells["north"]) / 2
    if box := maps.extent:
        region = Region(box.west, box.south, box.east + 360 * (box.east < box.west), box.north)
    else:
        # One mistyped position must not shrink the fishery to a dot.
        near = np.ones(len(cells), dtype=bool)
        for degrees in (fitting_region(lon, lat).continuous(lon), lat.to_numpy()):
            low, high = np.quantile(
                degrees, [0.005, 0.995], weights=cells["hauls"].to_numpy(), method="inverted_cdf"
            )
            reach = max((high - low) / 2, 1)
            near &= (degrees >= low - reach) & (degrees <= high + reach)
        region = fitting_region(cells[near][["west", "east"]], cells[near][["south", "north"]])
    return region, int((~region.contains(lon, lat)).sum())
