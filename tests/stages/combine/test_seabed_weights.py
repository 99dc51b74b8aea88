"""Weights from the area of sea bed in a depth band."""

import json

import numpy as np
import pytest
import xarray as xr

from stockwright.errors import InputError
from stockwright.stages.combine.settings import Combine
from stockwright.stages.combine.weights import area_weights


@pytest.fixture
def seabed(tmp_path):
    """A slope that is 150-600 m deep from 31.5°W to 27°W, and two zones north of 64°N."""
    lon, lat = np.arange(-33, -25, 0.05) + 0.025, np.arange(63, 68, 0.05) + 0.025
    level = np.tile(-100 * (lon + 33), (len(lat), 1))
    grid = xr.Dataset({"elevation": (("lat", "lon"), level)}, {"lat": lat, "lon": lon})
    grid.to_netcdf(tmp_path / "grid.nc", engine="h5netcdf")
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[-33, y], [-28, y], [-28, y + 1], [-33, y + 1], [-33, y]]],
            },
        }
        for name, y in (("south", 64), ("north", 65))
    ]
    zones = tmp_path / "zones.geojson"
    zones.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {"bathymetry": {"files": str(tmp_path / "grid.nc")}, "polygons": {"files": str(zones)}}


def test_weights_are_shares_of_the_band(seabed):
    box = {"west": -28, "east": -25, "south": 64, "north": 66}
    settings = Combine(seabed=seabed | {"grounds": {"west": ["south", "north"], "east": box}})
    weights, km2, _ = area_weights(settings)
    assert weights == pytest.approx({"west": 3.5 / 4.5, "east": 1 / 4.5}, rel=1e-3)
    on_a_sphere = 6371**2 * np.radians(1) * (np.sin(np.radians(66)) - np.sin(np.radians(64)))
    assert km2["east"] == pytest.approx(on_a_sphere, rel=0.01)


@pytest.mark.parametrize(
    ("ground", "message"),
    [
        ("nort", "Did you mean 'north'"),
        ({"west": -26, "east": -25, "south": 64, "north": 66}, "no sea bed between 150 and 600"),
    ],
)
def test_a_ground_without_sea_bed_is_named(seabed, ground, message):
    with pytest.raises(InputError, match=message):
        area_weights(Combine(seabed=seabed | {"grounds": {"a": "south", "b": ground}}))
