"""Potential mapping (Kulka 1998): at each point of a grid, the mean of the hauls within a radius.

The grid is square on an equal-area projection, so the area fished is a count of points.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from stockwright.geo.coastline import on_land
from stockwright.geo.projection import Region, fitting_region
from stockwright.stages.overlap.settings import Overlap

_HAULS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Surfaces:
    points: pd.DataFrame
    """fishery, year, column, row, lon, lat, catch_rate and vessels. Nothing is hidden yet."""
    region: Region
    """The projection. A point lies at (column, row) times the spacing, in km."""


def smooth(fisheries: dict[str, pd.DataFrame], settings: Overlap) -> Surfaces:
    """Each fishery's hauls have year, lon, lat, vessel, hauls and catch_rate."""
    everywhere = pd.concat([hauls[["lon", "lat"]] for hauls in fisheries.values()])
    fitted = fitting_region(everywhere["lon"], everywhere["lat"])
    # Whole degrees: the region is published, and must not give away the outermost haul.
    west, south = np.floor([fitted.west, fitted.south]).tolist()
    region = Region(west, south, *np.ceil([fitted.east, fitted.north]).tolist())
    parts = []
    for name, hauls in fisheries.items():
        x, y = region.project(hauls["lon"], hauls["lat"])
        for year, rows in hauls.assign(x=x, y=y).groupby("year"):
            means = means_within(rows, settings.radius_km, settings.spacing_km)
            parts.append(means.assign(fishery=name, year=int(year)))
    points = pd.concat(parts, ignore_index=True)
    x, y = (points[axis].to_numpy() * settings.spacing_km for axis in ("column", "row"))
    points["lon"], points["lat"] = region.unproject(x, y)
    points["lon"] = (points["lon"] + 180) % 360 - 180
    at_sea = points[~on_land(points["lon"], points["lat"], inland_km=0)]
    columns = ["fishery", "year", "column", "row", "lon", "lat", "catch_rate", "vessels"]
    return Surfaces(at_sea[columns].reset_index(drop=True), region)


def means_within(hauls: pd.DataFrame, radius_km: float, spacing_km: float) -> pd.DataFrame:
    """The mean catch rate, and the number of vessels, at every grid point with a haul in reach.

    `x` and `y` are in km. A record that stands for several hauls counts as that many.
    """
    reach = int(np.ceil(radius_km / spacing_km + 0.5))
    steps = np.array(list(product(range(-reach, reach + 1), repeat=2)))
    vessel = pd.factorize(hauls["vessel"])[0]
    x, y, weight, rate = hauls[["x", "y", "hauls", "catch_rate"]].to_numpy(float).T
    at_once = max(1, _HAULS_AT_ONCE * 81 // len(steps))
    sums = []
    for start in range(0, len(hauls), at_once):
        part = slice(start, start + at_once)
        column = np.rint(x[part] / spacing_km).astype(int)[:, None] + steps[:, 0]
        row = np.rint(y[part] / spacing_km).astype(int)[:, None] + steps[:, 1]
        distance = np.hypot(column * spacing_km - x[part, None], row * spacing_km - y[part, None])
        near = distance <= radius_km
        haul = np.nonzero(near)[0] + start
        pairs = {"column": column[near], "row": row[near], "vessel": vessel[haul]}
        reached = pd.DataFrame({**pairs, "weight": weight[haul], "sum": (weight * rate)[haul]})
        sums.append(reached.groupby(list(pairs)).sum())
    by_vessel = pd.concat(sums).groupby(["column", "row", "vessel"]).sum().reset_index()
    # A haul whose vessel is unknown cannot vouch for anyone's anonymity.
    by_vessel["vessels"] = (by_vessel.pop("vessel") >= 0).astype(int)
    points = by_vessel.groupby(["column", "row"], as_index=False).sum()
    return points.assign(catch_rate=points["sum"] / points["weight"])
