"""Putting the sets, the grid and a given mesh on one plane, in km."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.geo.plane import Plane
from stockwright.results.notes import Note
from stockwright.stages.spatial.meshing import Points
from stockwright.stages.spatial.set_table import position_columns

_PROJECTED, _DEGREES = ("x", "y"), ("lon", "lat")
_HALF_THE_EQUATOR_KM = 20_040
_LARGE_KM = 10_000
_DISTORTED_KM = 5000


def common_plane(
    tables: Sequence[tuple[str, pd.DataFrame]], crs: str | None, needs_degrees: bool
) -> Plane | None:
    """From tables with their names, the sets first. None if all have x and y, and no `crs`."""
    if crs:
        return Plane(crs)
    pairs = [(source, _complete(frame, source)) for source, frame in tables]
    if not needs_degrees and all(_PROJECTED in each for _, each in pairs):
        return None
    if lacking := [source for source, each in pairs if _DEGREES not in each]:
        others = [source for source, each in pairs if _PROJECTED not in each]
        raise InputError(
            f"{in_words(lacking)}: positions are x and y here, but lat and lon in "
            f"{in_words(others) or 'the polygons'}. Give `crs`, the projection of x and y, such as "
            "EPSG:32609."
        )
    sets = tables[0][1]
    return Plane.about(sets["lon"], sets["lat"])


def on_plane(
    frame: pd.DataFrame, source: str, plane: Plane | None, is_named: bool
) -> tuple[pd.DataFrame, list[Note]]:
    """The table with x and y, and with lat and lon if the plane is known."""
    if plane and not (is_named and _PROJECTED in _complete(frame, source)):
        points = plane.project(frame["lon"], frame["lat"])
        if not np.isfinite(points).all():
            raise InputError(f"{source}: some positions lie off the projection {plane.crs}.")
        reach = float(np.hypot(*(points - np.median(points, axis=0)).T).max())
        message = (
            f"Positions in {source} lie up to {round(reach, -3):,.0f} km from their middle, where "
            "no flat map keeps distances true. Check for a mistyped position."
        )
        notes = [Note("warning", message)] * (reach > _DISTORTED_KM)
        return frame.assign(x=points[:, 0], y=points[:, 1]), notes
    notes = _unit_notes(points_of(frame), source)
    if plane:
        lon, lat = plane.unproject(points_of(frame))
        if not np.isfinite(lon + lat).all():
            raise InputError(f"{source}: x and y lie off the projection {plane.crs}. Check `crs`.")
        frame = frame.assign(lon=lon, lat=lat)
    return frame, notes


def points_of(frame: pd.DataFrame) -> Points:
    return frame[["x", "y"]].to_numpy(float)


def _complete(frame: pd.DataFrame, source: str) -> list[tuple[str, str]]:
    pairs = position_columns(frame, source)
    if complete := [pair for pair in pairs if frame[list(pair)].notna().all(axis=None)]:
        return complete
    line = frame.loc[frame[list(pairs[0])].isna().any(axis=1), "line"].iloc[0]
    raise InputError(f"{source}, line {line}: the position is empty.")


def _unit_notes(points: Points, source: str) -> list[Note]:
    largest = float(np.abs(points).max())
    advice = "If they are metres, set `units: {x: m, y: m}`."
    if largest > _HALF_THE_EQUATOR_KM:
        raise InputError(
            f"{source}: x and y reach {largest:,.0f} km, which is more than half way round the "
            f"globe. They look like metres given as km. {advice}"
        )
    if largest > _LARGE_KM:
        return [Note("warning", f"In {source}, x and y exceed {_LARGE_KM:,} km. {advice}")]
    if _look_like_degrees(points):
        message = (
            f"In {source}, x and y look like degrees, but are taken as km. If they are a longitude "
            "and a latitude, name them `lon` and `lat` under `columns`."
        )
        return [Note("warning", message)]
    return []


def _look_like_degrees(points: Points) -> bool:
    """Local coordinates in km may be as small, but then they begin near their origin."""
    low, high = points.min(axis=0), points.max(axis=0)
    from_origin = np.hypot(*np.clip(0, low, high))
    return bool((np.abs(points) <= (360, 90)).all() and from_origin > (high - low).max() / 2)
