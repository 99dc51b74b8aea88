"""The base of every map: land, a labelled graticule and a frame, on a fitting projection."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray

from stockwright.geo.coastline import land
from stockwright.geo.projection import Region

LAND, COAST, GRATICULE = "#e4e0d6", "#8c887e", "#d5dadf"
LAND_ORDER = 3
"""Land covers what is drawn below this zorder, such as cells. Draw labels above it."""

_STEPS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 30, 60, 90)


class BaseMap:
    """Prepared once, and drawn on each panel. Data go on it through `region.project`."""

    def __init__(self, region: Region, lines: int = 7, around_km: ArrayLike | None = None) -> None:
        """The frame holds the whole region, or only `around_km`: rows of x and y on the map."""
        self.region = region
        box = shapely.box(region.west, region.south, region.east, region.north)
        self.bounds = tuple(shapely.bounds(region.project_shapes([box])[0]))
        if around_km is not None:
            low, high = np.min(around_km, axis=0), np.max(around_km, axis=0)
            size = np.maximum(high - low, (high - low).max() / 2)
            margin = size / 2 + 0.07 * size.max()
            self.bounds = (*((low + high) / 2 - margin), *((low + high) / 2 + margin))
        west, south, east, north = self._visible()
        tolerance = (self.bounds[2] - self.bounds[0]) / 2000
        shapes = region.project_shapes(land(west, south, east, north))
        self._land = polygon_paths(shapely.simplify(shapes, tolerance))
        along, up = np.linspace(west, east, 200), np.linspace(south, north, 200)
        self._meridians = {
            lon: np.column_stack(region.project(np.full(200, lon), up))
            for lon in _round_values(west, east, (region.east - region.west) / lines)
        }
        self._parallels = {
            lat: np.column_stack(region.project(along, np.full(200, lat)))
            for lat in _round_values(south, north, (region.north - region.south) / lines)
        }

    @property
    def aspect(self) -> float:
        """Height over width, for sizing a figure."""
        left, bottom, right, top = self.bounds
        return float((top - bottom) / (right - left))

    def draw(self, axes: Axes) -> None:
        left, bottom, right, top = self.bounds
        graticule = [*self._meridians.values(), *self._parallels.values()]
        axes.add_collection(LineCollection(graticule, colors=GRATICULE, linewidths=0.4, zorder=0))
        ground = PatchCollection([PathPatch(path) for path in self._land], zorder=LAND_ORDER)
        ground.set(facecolor=LAND, edgecolor=COAST, linewidth=0.4)
        axes.add_collection(ground)
        x = _crossings(self._meridians, axis=1, edge=bottom, low=left, high=right)
        y = _crossings(self._parallels, axis=0, edge=left, low=bottom, high=top)
        axes.set_xticks(list(x.values()), [_degrees((lon + 180) % 360 - 180, "WE") for lon in x])
        axes.set_yticks(list(y.values()), [_degrees(lat, "SN") for lat in y])
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        axes.tick_params(length=2, labelsize="x-small")
        axes.grid(False)
        for spine in axes.spines.values():
            spine.set(visible=True, linewidth=0.6, zorder=LAND_ORDER + 1)

    def _visible(self) -> tuple[float, float, float, float]:
        """A box of degrees that covers the frame, whose corners reach beyond the region."""
        region, (left, bottom, right, top) = self.region, self.bounds
        widest = region.centre[0] - 179.99, region.centre[0] + 179.99
        if region.is_oceanic:
            return widest[0], max(region.south - 1, -90), widest[1], min(region.north + 1, 90)
        x, y = np.meshgrid(np.linspace(left, right, 41), np.linspace(bottom, top, 41))
        lon, lat = region.unproject(x.ravel(), y.ravel())
        west, east = max(np.nanmin(lon) - 1, widest[0]), min(np.nanmax(lon) + 1, widest[1])
        return west, max(np.nanmin(lat) - 1, -90), east, min(np.nanmax(lat) + 1, 90)


def polygon_paths(shapes: ArrayLike) -> list[Path]:
    """A matplotlib path, holes included, for each polygon or multipolygon."""
    paths = []
    for shape in shapely.normalize(np.asarray(shapes, dtype=object)):
        rings = shapely.get_rings(shapely.get_parts(shape))
        closed = (Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
        paths.append(Path.make_compound_path(*closed))
    return paths


def _round_values(low: float, high: float, least_step: float) -> list[float]:
    step = next((step for step in _STEPS if step >= least_step), _STEPS[-1])
    return [round(n * step, 2) for n in range(int(np.ceil(low / step)), int(high // step) + 1)]


def _crossings(
    lines: dict[float, NDArray[np.float64]], axis: int, edge: float, low: float, high: float
) -> dict[float, float]:
    """Where each line of the graticule crosses one edge of the frame."""
    found = {}
    for degrees, line in lines.items():
        distance, other = line[:, axis] - edge, line[:, 1 - axis]
        for i in np.flatnonzero(distance[:-1] * distance[1:] <= 0)[:1]:
            share = distance[i] / (distance[i] - distance[i + 1]) if distance[i] else 0
            at = other[i] + share * (other[i + 1] - other[i])
            if low <= at <= high:
                found[degrees] = float(at)
    return found


def _degrees(value: float, sides: str) -> str:
    side = "" if abs(value) in (0, 180) else sides[value > 0]
    return f"{abs(value):g}°{side}"
