"""The depth of the sea at given positions, from a bathymetry grid."""

import numpy as np
from numpy.typing import NDArray
from pyproj import Transformer

from stockwright.config.geo import Bathymetry
from stockwright.geo.bathymetry import WINDOW, _edges
from stockwright.geo.grids import Grid, Values, open_grid


def depth_at(spec: Bathymetry, lon: Values, lat: Values) -> Values:
    """Metres below the surface in the cell that holds each position. NaN where none has a value."""
    depth = np.full(len(lon), np.nan)
    for path in spec.paths():
        waiting = np.flatnonzero(np.isnan(depth))
        with open_grid(path, spec) as grid:
            depth[waiting] = _looked_up(grid, lon[waiting], lat[waiting])
    return depth


def _looked_up(grid: Grid, lon: Values, lat: Values) -> Values:
    if grid.crs.is_geographic:
        west = _edges(grid.x).min()
        x, y = (lon - west) % 360 + west, lat
    else:
        x, y = Transformer.from_crs("OGC:CRS84", grid.crs, always_xy=True).transform(lon, lat)
    row, column = _cell_of(y, grid.y), _cell_of(x, grid.x)
    depth = np.full(len(lon), np.nan)
    window = np.where(
        (row >= 0) & (column >= 0), row // WINDOW * grid.x.size + column // WINDOW, -1
    )
    for number in np.unique(window[window >= 0]):
        here = window == number
        rows, columns = row[here], column[here]
        top, left = rows.min(), columns.min()
        block = grid.depth_m(slice(top, rows.max() + 1), slice(left, columns.max() + 1))
        depth[here] = block[rows - top, columns - left]
    return depth


def _cell_of(values: Values, centres: Values) -> NDArray[np.intp]:
    """-1 off the grid."""
    cell = np.digitize(values, _edges(centres)) - 1
    return np.where(cell < len(centres), cell, -1)
