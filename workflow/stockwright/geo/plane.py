"""A plane in kilometres on which to model positions, anywhere on the globe."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError

from stockwright.errors import InputError

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Plane:
    """A projected coordinate system. Whatever its own unit, points here are rows of x, y in km."""

    crs: str

    @classmethod
    def about(cls, lon: ArrayLike, lat: ArrayLike) -> Self:
        """Lambert's azimuthal equal-area projection about the positions' mean on the globe.

        That holds across the date line and round a pole. The centre is in whole degrees, so that
        a few more positions seldom move it.
        """
        east, north = np.radians(np.asarray(lon, float)), np.radians(np.asarray(lat, float))
        x, y = np.mean(np.cos(north) * np.cos(east)), np.mean(np.cos(north) * np.sin(east))
        centre = np.degrees([np.arctan2(np.mean(np.sin(north)), np.hypot(x, y)), np.arctan2(y, x)])
        lat_0, lon_0 = (round(float(each)) for each in centre)
        return cls(f"+proj=laea +lat_0={lat_0} +lon_0={lon_0} +datum=WGS84 +units=km")

    def project(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        x, y = self._transformer.transform(np.asarray(lon, float), np.asarray(lat, float))
        return np.column_stack([x, y]) * self._km_per_unit

    def unproject(self, points: Floats) -> tuple[Floats, Floats]:
        """Longitudes and latitudes."""
        x, y = points.T / self._km_per_unit
        return self._transformer.transform(x, y, direction="INVERSE")

    def true_km2(self, points: Floats) -> Floats:
        """The area on the globe of one km² of the plane, at each point."""
        return 1 / np.asarray(Proj(self._system).get_factors(*self.unproject(points)).areal_scale)

    @cached_property
    def _system(self) -> CRS:
        try:
            system = CRS(self.crs)
        except CRSError:
            raise InputError(f"crs: '{self.crs}' is not a known coordinate system.") from None
        if not system.is_projected:
            raise InputError(f"crs: '{self.crs}' is no projection. For lat and lon, leave it out.")
        return system

    @cached_property
    def _km_per_unit(self) -> float:
        return self._system.axis_info[0].unit_conversion_factor / 1000

    @cached_property
    def _transformer(self) -> Transformer:
        return Transformer.from_crs("OGC:CRS84", self._system, always_xy=True)
