"""Each area's habitat, measured from polygons and a bathymetry grid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from stockwright.errors import InputError, suggestion
from stockwright.geo.bathymetry import bottom_area
from stockwright.geo.grids import METRES_PER_FATHOM, open_grid
from stockwright.geo.polygons import read_polygons
from stockwright.results.notes import Note
from stockwright.stages.apportionment.settings import ComputedBottomArea


@dataclass(frozen=True)
class Bottom:
    areas: pd.DataFrame
    """`area, nmi2, surveyed_nmi2`: the habitat, and the part within the surveyed depths."""
    strata: pd.DataFrame
    """`area, shallow_fm, deep_fm, nmi2`: the habitat by the survey's depth strata."""
    notes: tuple[Note, ...]


def measure_bottom(settings: ComputedBottomArea, breaks_fm: list[float]) -> Bottom:
    shapes, notes = _shapes(settings)
    top, floor = settings.depth_fm
    limits = np.clip([top, *breaks_fm, floor], top, floor)
    surveyed = (max(top, settings.surveyed_depth_fm[0]), min(floor, settings.surveyed_depth_fm[1]))
    bands = np.array([surveyed, *((top, limit) for limit in limits[1:])]) * METRES_PER_FATHOM
    measured = bottom_area(settings.bathymetry, shapes, [tuple(band) for band in bands])
    nmi2 = measured.table["nmi2"].to_numpy().reshape(len(shapes), -1)
    areas = pd.DataFrame({"area": list(shapes), "nmi2": nmi2[:, -1], "surveyed_nmi2": nmi2[:, 0]})
    strata = pd.DataFrame(
        {
            "area": np.repeat(list(shapes), len(limits) - 1),
            "shallow_fm": np.tile(limits[:-1], len(shapes)),
            "deep_fm": np.tile(limits[1:], len(shapes)),
            "nmi2": np.diff(nmi2[:, 1:], prepend=0).ravel(),
        }
    )
    return Bottom(areas, strata, (*notes, *measured.notes))


def check(bottom_area: ComputedBottomArea, breaks_fm: list[float]) -> tuple[Note, ...]:
    for path in bottom_area.bathymetry.paths():
        with open_grid(path, bottom_area.bathymetry):
            pass
    return _shapes(bottom_area)[1]


def _shapes(settings: ComputedBottomArea) -> tuple[dict[str, BaseGeometry], tuple[Note, ...]]:
    polygons = read_polygons(settings.polygons)
    for name in settings.areas or ():
        if name not in polygons.shapes:
            raise InputError(
                f"apportionment.bottom_area.areas: {settings.polygons.paths()[0]} has no area "
                f"'{name}'. {suggestion(name, polygons.shapes)}"
            )
    names = settings.areas or polygons.shapes
    return {name: polygons.shapes[name] for name in names}, polygons.notes
