"""The area of sea bed in a depth band, from polygons and a bathymetry grid.

A cell counts wholly in the region that holds its centre, with its true area on the WGS84
ellipsoid. The grid is read a window at a time, and only where there is a region.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer
from shapely.geometry.base import BaseGeometry

from stockwright.config.geo import Bathymetry, Box
from stockwright.errors import InputError
from stockwright.geo.grids import Grid, Values, open_grid
from stockwright.geo.polygons import NUDGE_DEGREES, box_shape, signed_longitude, to_lonlat
from stockwright.results.notes import Note

KM2_PER_NMI2 = 1.852**2
WINDOW = 512
"""The side of a window, in cells."""
COARSE_KM = 2.0
"""Cells longer than this are wider than most fjords."""

_EQUATOR_KM, _ECCENTRICITY = 6378.137, 0.0818191908426215


@dataclass(frozen=True)
class BottomArea:
    table: pd.DataFrame
    """`area, shallow_m, deep_m, km2, nmi2`: a row for each region and band, in the order given."""
    cell_km: float
    """The north-south size of a cell."""
    notes: tuple[Note, ...]


def bottom_area(
    spec: Bathymetry, regions: Mapping[str, BaseGeometry], bands_m: Sequence[tuple[float, float]]
) -> BottomArea:
    """The sea bed of each region with shallow <= depth <= deep, for each band. Land never counts.

    `regions` are `Areas.shapes`, or made by `box_shape`. Bands that meet share the cells exactly
    on their limit: for strata that add up, take differences of bands from a common top.
    """
    km2 = np.zeros((len(regions), len(bands_m)))
    blank_km2, wet_km2, dry_km2 = np.zeros((3, len(regions)))
    # What earlier tiles have covered is cut away, so tiles may overlap.
    uncovered, cell_km, paths = list(regions.values()), 0.0, spec.paths()
    for path in paths:
        with open_grid(path, spec) as grid:
            for region, depth, cells_km2 in _cells_within(grid, uncovered):
                wet = depth > 0
                blank_km2[region] += cells_km2[np.isnan(depth)].sum()
                wet_km2[region] += cells_km2[wet].sum()
                dry_km2[region] += cells_km2[depth <= 0].sum()
                for band, (shallow, deep) in enumerate(bands_m):
                    km2[region, band] += cells_km2[wet & (depth >= shallow) & (depth <= deep)].sum()
            footprint = _footprint(grid, _edges(grid.x), _edges(grid.y))
            uncovered = [shape.difference(footprint) for shape in uncovered]
            cell_km = max(cell_km, _cell_km(grid))
    if not wet_km2.any():
        hint = "Check its extent."
        if dry_km2.any():
            hint = "Set `positive: down` if it holds depths, or `up` if it holds elevations."
        raise InputError(f"{paths[0]}: the grid has no sea within the areas. {hint}")
    table = pd.DataFrame(
        [(name, *band) for name, band in product(regions, bands_m)],
        columns=["area", "shallow_m", "deep_m"],
    ).assign(km2=km2.ravel(), nmi2=km2.ravel() / KM2_PER_NMI2)
    off_grid = [
        rest.area / all_.area for rest, all_ in zip(uncovered, regions.values(), strict=True)
    ]
    blank = blank_km2 / np.maximum(blank_km2 + wet_km2 + dry_km2, 1e-12)
    return BottomArea(table, cell_km, tuple(_notes(list(regions), off_grid, list(blank), cell_km)))


def zone_area_km2(lat: Values) -> Values:
    """The ellipsoid's area between the equator and a latitude, per degree of longitude.

    A = (π / 360) a² (1 - e²) [sin φ / (1 - e² sin² φ) + artanh(e sin φ) / e]
    """
    e, sine = _ECCENTRICITY, np.sin(np.radians(np.clip(lat, -90, 90)))
    authalic = sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e
    return np.pi / 360 * _EQUATOR_KM**2 * (1 - e**2) * authalic


def _cells_within(grid: Grid, shapes: list[BaseGeometry]) -> Iterator[tuple[int, Values, Values]]:
    """For each window and each shape in it: the shape's number, and its cells' depths and areas."""
    x_edges, y_edges = _edges(grid.x), _edges(grid.y)
    shapely.prepare(shapes)
    for top, left in product(range(0, grid.y.size, WINDOW), range(0, grid.x.size, WINDOW)):
        rows = slice(top, min(top + WINDOW, grid.y.size))
        columns = slice(left, min(left + WINDOW, grid.x.size))
        x, y = x_edges[left : columns.stop + 1], y_edges[top : rows.stop + 1]
        touched = np.flatnonzero(shapely.intersects(shapes, _footprint(grid, x, y)))
        if not touched.size:
            continue
        depth = grid.depth_m(rows, columns)
        lon, lat = np.meshgrid(grid.x[columns], grid.y[rows])
        if grid.crs.is_geographic:
            cells_km2 = np.abs(np.outer(np.diff(zone_area_km2(y)), np.diff(x)))
        else:
            transformer = Transformer.from_crs(grid.crs, "OGC:CRS84", always_xy=True)
            lon, lat = transformer.transform(lon, lat)
            cells_km2 = _projected_cells_km2(*transformer.transform(*np.meshgrid(x, y)))
        lon, lat = signed_longitude(lon + NUDGE_DEGREES), lat + NUDGE_DEGREES
        for number in touched:
            west, south, east, north = shapes[number].bounds
            inside = (lat >= south) & (lat <= north) & (lon >= west) & (lon <= east)
            inside[inside] = shapely.contains_xy(shapes[number], lon[inside], lat[inside])
            yield int(number), depth[inside], cells_km2[inside]


def _projected_cells_km2(lon: Values, lat: Values) -> Values:
    """Half the cross product of each cell's diagonals, from its corners on the ellipsoid."""
    geocentric = Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True)
    corners = np.stack(geocentric.transform(lon, lat, np.zeros_like(lon)), axis=-1) / 1000
    normal = np.cross(corners[1:, 1:] - corners[:-1, :-1], corners[1:, :-1] - corners[:-1, 1:])
    return np.linalg.norm(normal, axis=-1) / 2


def _edges(centres: Values) -> Values:
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def _footprint(grid: Grid, x_edges: Values, y_edges: Values) -> BaseGeometry:
    west, east, south, north = x_edges.min(), x_edges.max(), y_edges.min(), y_edges.max()
    if not grid.crs.is_geographic:
        return to_lonlat(shapely.box(west, south, east, north), grid.crs)
    return box_shape(Box.model_construct(west=west, east=east, south=south, north=north))


def _cell_km(grid: Grid) -> float:
    step = float(np.abs(np.diff(grid.y)).mean())
    if grid.crs.is_geographic:
        return step * 111.2
    return step * grid.crs.axis_info[0].unit_conversion_factor / 1000


def _notes(
    names: list[str], off_grid: list[float], blank: list[float], cell_km: float
) -> Iterator[Note]:
    def listed(shares: list[float]) -> str:
        pairs = zip(names, shares, strict=True)
        return ", ".join(f"{name} ({share:.0%})" for name, share in pairs if share >= 0.01)

    if listed(off_grid):
        yield Note(
            "warning",
            f"Part of these areas lies outside the bathymetry grid: {listed(off_grid)}. "
            "Sea bed there is not counted.",
        )
    if listed(blank):
        yield Note(
            "warning",
            f"The bathymetry grid has no value in part of these areas: {listed(blank)}. "
            "Those cells are taken as land.",
        )
    if cell_km > COARSE_KM:
        yield Note(
            "warning",
            f"The bathymetry grid's cells are {cell_km:.1f} km long. A grid this coarse misjudges "
            "the bottom area of coasts with fjords and islands.",
        )
