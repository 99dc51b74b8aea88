"""Grids made from polygons, from a survey's strata or stations, or from the sets alone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely.geometry import shape

from stockwright.config.geo import Bathymetry
from stockwright.config.units import convert
from stockwright.errors import InputError, in_words, suggestion
from stockwright.geo.coastline import on_land
from stockwright.geo.plane import Plane
from stockwright.geo.polygons import Areas, read_polygons
from stockwright.geo.soundings import depth_at
from stockwright.inputs.screening.joins import match_codes
from stockwright.results.notes import Note
from stockwright.stages.spatial.cells import Cells, nearest_km
from stockwright.stages.spatial.meshing import Points, round_lengths
from stockwright.stages.spatial.positions import points_of
from stockwright.stages.spatial.samples import Samples
from stockwright.stages.spatial.settings import MadeGrid
from stockwright.stages.spatial.wording import rounded

_CELLS = 10_000
"""About as many cells as a default grid has within polygons."""
_MOST_POINTS = 4_000_000
_SETS_PER_CELL = 4


def polygon_cells(grid: MadeGrid, sets: pd.DataFrame, plane: Plane) -> Cells:
    """The squares whose middle is at sea within a polygon, and within the depths."""
    assert grid.polygons
    areas = read_polygons(grid.polygons)
    for name in (each for each in grid.areas or () if each not in areas.shapes):
        raise InputError(f"grid.areas: there is no '{name}'. {suggestion(name, areas.shapes)}")
    chosen = Areas({name: areas.shapes[name] for name in grid.areas or areas.shapes})
    fished = sets["depth"].dropna() if "depth" in sets else []
    usual = (np.floor(min(fished)), np.ceil(max(fished))) if len(fished) else (0, np.inf)
    shallow, deep = grid.depth_m or usual

    def at_sea(side: float) -> pd.DataFrame:
        cells = _lattice(chosen, plane, side, grid.bathymetry)
        if not grid.bathymetry:
            return cells[~on_land(cells["lon"], cells["lat"], inland_km=1)]
        if (unknown := cells["depth"].isna().mean()) > 0.01:
            notes["off"] = Note(
                "warning",
                f"The bathymetry has no depth for {unknown:.0%} of the polygons, which the index "
                "leaves out.",
            )
        return cells[(cells["depth"] > 0) & cells["depth"].between(shallow, deep)]

    notes: dict[str, Note] = {}
    side = grid.cell_km or _side(chosen, plane)
    cells = at_sea(side)
    if len(cells) and not grid.cell_km:
        cells = at_sea(_side(chosen, plane, cells["area_km2"].sum()))
    if empty := [name for name in chosen.shapes if name not in set(cells["subarea"])]:
        depths = f" from {shallow:g} to {deep:g} m deep" if grid.bathymetry else ""
        raise InputError(
            f"grid.polygons: {in_words(empty)} has no cell of sea{depths}. Choose the polygons "
            "with `areas`, or check `cell_km`, `depth_m` and the bathymetry's `positive`."
        )
    if grid.bathymetry and len(fished) and not grid.depth_m:
        message = f"The grid has the depths of the sets, from {shallow:,.0f} to {deep:,.0f} m."
        notes["depths"] = Note("info", f"{message} Set `grid.depth_m` for others.")
    found = (*areas.notes, *notes.values(), *_depth_notes(grid.bathymetry, sets, plane))
    return Cells(cells.reset_index(drop=True), "polygons", notes=found)


def _depth_notes(sea_bed: Bathymetry | None, sets: pd.DataFrame, plane: Plane) -> list[Note]:
    """Depths in fathoms or feet that are taken as metres show against the bathymetry."""
    if sea_bed is None or "depth" not in sets:
        return []
    sample = sets[sets["depth"] > 0].iloc[:: max(1, len(sets) // 5000)]
    ratios = depth_at(sea_bed, *plane.unproject(points_of(sample))) / sample["depth"]
    if not (ratios > 0).any() or 2 / 3 < (usual := ratios[ratios > 0].median()) < 1.5:
        return []
    message = (
        f"At the sets, the bathymetry is usually {rounded(usual)} times as deep as they say. The "
        "grid's depths then do not match the model's. Check the `units` of both."
    )
    return [Note("warning", message)]


def stratum_cells(grid: MadeGrid, samples: Samples, plane: Plane) -> Cells:
    """Each stratum's area is spread over its polygon, or else over the squares that were towed."""
    assert samples.strata is not None
    strata, tows = samples.strata.set_index("stratum"), samples.frame
    shapes = {name: shape(each) for name, each in samples.outlines.items() if name in strata.index}
    parts = []
    if shapes:
        side = grid.cell_km or _side(Areas(shapes), plane, strata["area_km2"].sum())
        within = _lattice(Areas(shapes), plane, side, grid.bathymetry)
        if grid.bathymetry:
            # A coarse bathymetry puts cells at depths that their stratum does not have.
            limits = tows.groupby("stratum")["depth"].agg(["min", "max"]).reindex(within["subarea"])
            within["depth"] = within["depth"].clip(*limits.to_numpy().T).where(within["depth"] > 0)
        parts.append(within.rename(columns={"subarea": "stratum"}))
    drawn = parts[0]["stratum"] if parts else []
    towed = tows[tows["stratum"].isin(strata.index) & ~tows["stratum"].isin(drawn)]
    side = grid.cell_km or next(round_lengths(np.sqrt(strata["area_km2"].sum() / _CELLS)))
    squares = towed.groupby(["stratum", towed["x"] // side, towed["y"] // side])
    parts.append(squares[["x", "y", "depth"]].mean().droplevel([1, 2]).reset_index())
    cells = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    if cells.empty:
        raise InputError(f"no stratum of {samples.source} has a tow with a position.")
    of_cell = strata.loc[cells["stratum"]].set_index(cells.index)
    count = cells.groupby("stratum")["x"].transform("size")
    cells = cells.assign(area_km2=of_cell["area_km2"] / count, subarea=of_cell["subarea"])
    lost = strata.drop(index=cells["stratum"].unique())["area_km2"]
    share = lost.sum() / strata["area_km2"].sum()
    message = (
        f"Strata {in_words(lost.index)}, with {share:.1%} of the survey's area, have no polygon "
        "and no tow with a position. The index leaves them out."
    )
    notes = [Note("warning" if share > 0.01 else "info", message)] * (not lost.empty)
    return Cells(cells, "strata", notes=tuple(notes))


def station_cells(sets: pd.DataFrame, bottom_area_nmi2: Mapping[str, float]) -> Cells:
    """Each station, at its median position and depth, has an equal part of its area's sea bed."""
    cells = sets.groupby(["subarea", "station"])[["x", "y", "depth"]].median().reset_index()
    if not bottom_area_nmi2:
        side = float(np.median(nearest_km(points_of(cells))))
        message = (
            f"No bottom areas are given, so each station stands for a square of "
            f"{rounded(side)} km, the usual distance to the next. Give `grid.bottom_area_nmi2`."
        )
        return Cells(cells.assign(area_km2=side**2), "stations", notes=(Note("info", message),))
    cells["subarea"] = match_codes(cells["subarea"], bottom_area_nmi2)
    known = cells["subarea"].isin(list(bottom_area_nmi2))
    others = in_words(cells.loc[~known, "subarea"].unique())
    if not known.any():
        raise InputError(f"grid.bottom_area_nmi2: it has none of the survey's areas, {others}.")
    cells = cells[known].reset_index(drop=True)
    count = cells.groupby("subarea")["x"].transform("size")
    nmi2 = cells["subarea"].map(bottom_area_nmi2) / count
    message = f"There is no bottom area for {others}. Their sets are fitted, but in no index."
    notes = (Note("info", message),) * (not known.all())
    cells = cells.assign(area_km2=convert(nmi2, "nmi2", "km2"))
    return Cells(cells, "stations", area_unit="nmi2", notes=notes)


def fished_cells(grid: MadeGrid, samples: Samples, plane: Plane | None) -> Cells:
    """The squares that hold a set of any year: by default the smallest that hold a few each."""
    sets, points = samples.frame, points_of(samples.frame)
    distinct = np.unique(points, axis=0)
    most = max(1, min(len(distinct) / _SETS_PER_CELL, _CELLS))
    sides = round_lengths(max(np.ptp(points, axis=0).max() / 300, 0.01))
    side = grid.cell_km or next(s for s in sides if _count(distinct // s) <= max(most, 4))
    squares = sets.groupby([sets["x"] // side, sets["y"] // side])
    cells = squares[list(sets.columns.intersection(["depth"]))].mean()
    if "subarea" in sets:
        cells["subarea"] = squares["subarea"].first().astype(object)
    cells = cells.reset_index()
    cells[["x", "y"]] = (cells[["x", "y"]] + 0.5) * side
    cells["area_km2"] = side**2 * (plane.true_km2(points_of(cells)) if plane else 1.0)
    message = (
        f"No grid is given, so the index covers the {len(cells):,} squares of {side:g} km that "
        f"hold a {samples.word} of any year. Its level depends on that choice. Give `grid` for "
        "other ground."
    )
    return Cells(cells, "sets", notes=(Note("info", message),))


def with_depths_of_sets(cells: pd.DataFrame, sets: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """A cell without a depth takes that of the nearest set, of its own stratum if there is one."""
    depth = cells.get("depth", pd.Series(np.nan, cells.index)).to_numpy(float, copy=True)
    lacking = np.isnan(depth)
    groups = cells.groupby("stratum").indices if "stratum" in cells else {None: cells.index}
    for stratum, rows in groups.items():
        own = sets[sets["stratum"] == stratum] if stratum else sets
        own, rows = (own if len(own) else sets), rows[lacking[rows]]
        nearest = KDTree(points_of(own)).query(points_of(cells)[rows])[1]
        depth[rows] = own["depth"].to_numpy()[nearest]
    message = (
        f"{lacking.sum():,} of {len(cells):,} cells have the depth of their nearest set. "
        "Give `grid.bathymetry` for their own."
    )
    return cells.assign(depth=depth), [Note("info", message)] * bool(lacking.any())


def _count(squares: Points) -> int:
    return len(pd.unique(squares[:, 0] + 1j * squares[:, 1]))


def _bounds(areas: Areas, plane: Plane) -> tuple[Points, Points]:
    outline = shapely.get_coordinates(shapely.segmentize(list(areas.shapes.values()), 0.5))
    points = plane.project(*outline.T)
    if not np.isfinite(points).all():
        raise InputError(
            "grid.polygons: they reach the far side of the globe. Choose with `areas`."
        )
    return points.min(axis=0), points.max(axis=0)


def _side(areas: Areas, plane: Plane, km2: float | None = None) -> float:
    """Without the area, a side that is fine enough to measure it."""
    low, high = _bounds(areas, plane)
    box = np.prod(high - low)
    return next(round_lengths(np.sqrt(max((km2 or box / 10) / _CELLS, box / _MOST_POINTS * 4))))


def _lattice(areas: Areas, plane: Plane, side: float, sea_bed: Bathymetry | None) -> pd.DataFrame:
    low, high = _bounds(areas, plane)
    if (count := np.prod((high - low) / side)) > _MOST_POINTS:
        least = next(round_lengths(side * np.sqrt(count / _MOST_POINTS)))
        raise InputError(f"grid.cell_km: {side:g} km makes too many cells. The least is {least:g}.")
    x, y = (
        (np.arange(a // side, b // side + 1) + 0.5) * side for a, b in zip(low, high, strict=True)
    )
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    lon, lat = plane.unproject(points)
    cells = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "lon": lon, "lat": lat})
    cells = cells.assign(subarea=areas.locate(lon, lat)).dropna(subset="subarea", ignore_index=True)
    cells["area_km2"] = side**2 * plane.true_km2(points_of(cells)) if len(cells) else 0.0
    if sea_bed:
        cells["depth"] = depth_at(sea_bed, cells["lon"].to_numpy(), cells["lat"].to_numpy())
    return cells
