"""Named areas: read from any vector format and CRS, and whole across 180°.

Every geometry here is in WGS84 degrees with longitudes from -180 to 180, split at 180°.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from stockwright.config.geo import SIDECARS, Box, Polygons
from stockwright.errors import InputError, suggestion
from stockwright.results.notes import Note

NUDGE_DEGREES = 1e-5
"""About a metre. A point on a shared boundary belongs to the area north or east of it."""

_SUFFIXES = (".shp", ".zip", ".geojson", ".json", ".gpkg")


@dataclass(frozen=True)
class Areas:
    """Polygons by name, in the order of the file."""

    shapes: dict[str, BaseGeometry]
    notes: tuple[Note, ...] = ()

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.object_]:
        """The area of each point, or None. Longitudes may be signed or from 0 to 360.

        Where areas overlap, the first in the file wins.
        """
        x, y = np.asarray(lon, dtype=float), np.asarray(lat, dtype=float)
        names = np.full(x.shape, None, dtype=object)
        waiting = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        # The second pass takes in points on an outer boundary, which the nudge moves outside.
        for nudge in (NUDGE_DEGREES, 0.0):
            for name, shape in self.shapes.items():
                shapely.prepare(shape)
                inside = shapely.intersects_xy(
                    shape, signed_longitude(x[waiting] + nudge), y[waiting] + nudge
                )
                names[waiting[inside]] = name
                waiting = waiting[~inside]
        return names


def signed_longitude(lon: NDArray[np.float64]) -> NDArray[np.float64]:
    """Longitudes in [-180, 180). Those that are there already keep every digit."""
    return lon - 360 * np.floor((lon + 180) / 360)


def box_shape(box: Box) -> BaseGeometry:
    """The polygon of a box, in two parts if it crosses 180°."""
    east = box.east if box.east > box.west else box.east + 360
    return _split_at_180(shapely.box(box.west, box.south, east, box.north))


def read_polygons(spec: Polygons) -> Areas:
    """The areas of a stock file's entry. Features of the same name become one area."""
    paths = spec.paths()
    sources = [path for path in paths if path.suffix.lower() in _SUFFIXES]
    if not sources:
        raise InputError(f"{paths[0]}: polygons are read from {', '.join(_SUFFIXES)} files.")
    parts: dict[str, list[BaseGeometry]] = {}
    for path in sources:
        with _beside_its_sidecars(path, paths) as readable:
            for name, shape in _features(path, readable, spec):
                parts.setdefault(name, []).append(shape)
    known = list(parts)
    merged: dict[str, str] = {}
    for name, members in spec.merge.items():
        for member in members:
            if member not in known:
                hint = suggestion(member, known)
                raise InputError(f"{sources[0]}: there is no area '{member}' to merge. {hint}")
            if merged.setdefault(member, name) != name:
                raise InputError(f"{sources[0]}: '{member}' is merged into two areas.")
    groups: dict[str, list[BaseGeometry]] = {}
    for name, pieces in parts.items():
        groups.setdefault(merged.get(name, name), []).extend(pieces)
    shapes = {name: shapely.union_all(pieces) for name, pieces in groups.items()}
    for name, box in spec.clip.items():
        if name not in shapes:
            hint = suggestion(name, shapes)
            raise InputError(f"{sources[0]}: there is no area '{name}' to clip. {hint}")
        shapes[name] = _polygonal(shapes[name].intersection(box_shape(box)))
        if shapes[name].is_empty:
            raise InputError(f"{sources[0]}: nothing of '{name}' lies within its `clip` limits.")
    return Areas(shapes, tuple(_overlaps(shapes)))


def to_lonlat(shape: BaseGeometry, crs: CRS) -> BaseGeometry:
    """A polygon in WGS84, split at 180°. Edges that are straight in `crs` keep their course."""
    if not crs.is_geographic:
        metres_per_unit = crs.axis_info[0].unit_conversion_factor
        shape = shapely.segmentize(shape, max(2000 / metres_per_unit, shape.length / 1e5))
    transformer = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    pieces = []
    for polygon in shapely.get_parts(shape):
        shell, *holes = (_ring(ring, transformer) for ring in shapely.get_rings(polygon))
        pieces.append(shell.difference(shapely.union_all(holes)) if holes else shell)
    return _polygonal(shapely.union_all(pieces))


def _ring(ring: BaseGeometry, transformer: Transformer) -> BaseGeometry:
    """The inside of a ring. An edge that jumps more than 180° goes the short way round."""
    lon, lat = transformer.transform(*shapely.get_coordinates(ring).T)
    if not (np.isfinite(lon).all() and (np.abs(lat) <= 90.001).all()):
        raise ProjError("its coordinates lie off the globe")
    points = np.column_stack([lon, lat])
    jumps = np.diff(lon)
    turns = np.where(np.abs(jumps) > 180, -np.round(jumps / 360), 0)
    unwrapped = np.column_stack([lon + 360 * np.r_[0, np.cumsum(turns)], lat])
    if turns.sum():
        if np.abs(jumps).max() < 360:  # The ring goes round a pole.
            pole = np.copysign(90, lat.mean())
            points = np.vstack([unwrapped, [unwrapped[-1, 0], pole], [unwrapped[0, 0], pole]])
    elif np.ptp(unwrapped[:, 0]) > 0:  # A band round the whole globe would collapse.
        points = unwrapped
    return _split_at_180(_polygonal(shapely.make_valid(shapely.Polygon(points))))


def _split_at_180(shape: BaseGeometry) -> BaseGeometry:
    if shape.is_empty or (shape.bounds[0] >= -180 and shape.bounds[2] <= 180):
        return shape
    world = shapely.box(-180, -90, 180, 90)
    turns = (translate(shape, shift).intersection(world) for shift in (-720, -360, 0, 360))
    return shapely.union_all([_polygonal(turn) for turn in turns])


def _polygonal(shape: BaseGeometry) -> BaseGeometry:
    """Without the stray lines and points that repairing or cutting a polygon leaves."""
    if shape.geom_type in ("Polygon", "MultiPolygon"):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


@contextmanager
def _beside_its_sidecars(path: Path, paths: list[Path]) -> Iterator[Path]:
    """Each download has a folder of its own, so a downloaded shapefile must be put together."""
    sidecars = [p for p in paths if p.stem == path.stem and p.suffix.lower() in SIDECARS]
    if path.suffix.lower() != ".shp" or not sidecars or path.parent in {p.parent for p in sidecars}:
        yield path
        return
    with TemporaryDirectory() as folder:
        for file in (path, *sidecars):
            shutil.copyfile(file, Path(folder) / file.name)
        yield Path(folder) / path.name


def _features(path: Path, readable: Path, spec: Polygons) -> list[tuple[str, BaseGeometry]]:
    import geopandas
    from pyogrio import list_layers
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        layers = [str(name) for name, kind in list_layers(readable) if kind]
        if spec.layer not in layers and (spec.layer or len(layers) != 1):
            hint = suggestion(spec.layer or "", layers)
            raise InputError(f"{path}: name one of its layers with `layer`. {hint}")
        frame = geopandas.read_file(readable, layer=spec.layer or layers[0])
    except (DataSourceError, DataLayerError, shapely.errors.GEOSException, ValueError) as error:
        raise InputError(f"{path}: it cannot be read as polygons ({error}).") from None
    if frame.empty:
        raise InputError(f"{path}: it holds no polygons.")
    if not (spec.crs or frame.crs):
        raise InputError(
            f"{path}: it does not state its coordinate system. Put its .prj file beside it, "
            "or give `crs`, such as EPSG:4326 for degrees."
        )
    names = frame[_name_attribute(path, list(frame.columns.drop(frame.geometry.name)), spec.name)]
    features = []
    for number, (name, missing, shape) in enumerate(
        zip(names, names.isna(), frame.geometry, strict=True), start=1
    ):
        if missing or not _label(name):
            raise InputError(f"{path}: feature {number} has no '{names.name}'.")
        if shape is None or _polygonal(shape).is_empty:
            raise InputError(f"{path}: feature {number} ('{_label(name)}') is not a polygon.")
        try:
            features.append(
                (_label(name), to_lonlat(_polygonal(shape), CRS(spec.crs or frame.crs)))
            )
        except ProjError as error:
            raise InputError(
                f"{path}: feature {number} cannot be placed ({error}). Check `crs`."
            ) from None
    return features


def _name_attribute(path: Path, attributes: list[str], name: str | None) -> str:
    usual = [each for each in attributes if each.casefold() in ("area", "name")]
    candidates = [name] if name else usual or attributes
    if len(candidates) != 1 or candidates[0] not in attributes:
        raise InputError(
            f"{path}: set `name` to the attribute that names each area. "
            f"{suggestion(name or '', attributes)}"
        )
    return candidates[0]


def _label(value: Any) -> str:
    """Area 21 stays `21`, although a shapefile stores it as 21.0."""
    whole = isinstance(value, float) and value.is_integer()
    return str(int(value) if whole else value).strip()


def _overlaps(shapes: dict[str, BaseGeometry]) -> Iterator[Note]:
    names, geometries = list(shapes), list(shapes.values())
    pairs = [
        f"{names[i]} and {names[j]}"
        for i, j in shapely.STRtree(geometries).query(geometries, predicate="intersects").T
        if i < j
        and geometries[i].intersection(geometries[j]).area
        > 0.001 * min(geometries[i].area, geometries[j].area)
    ]
    if pairs:
        yield Note(
            "warning",
            f"Some area polygons overlap ({'; '.join(pairs[:10])}). A position in two takes the "
            "first in the file, and sea bed in two counts in both.",
        )
