"""Potential mapping, the areas fished, and what restricted logbooks may show."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.errors import InputError, ModelError
from stockwright.stages.overlap.areas import areas_fished, overlap_by_year, published
from stockwright.stages.overlap.catch_rates import catch_rates
from stockwright.stages.overlap.settings import Overlap
from stockwright.stages.overlap.surfaces import means_within, smooth

SETTINGS = Overlap(fisheries=("cod", "shrimp"), radius_km=20, cell_km=1)
CIRCLE_KM2 = np.pi * 20**2


def hauls(lat, lon=-50.0, year=2000, vessels="abc"):
    rows = {"vessel": list(vessels), "year": year, "lat": lat, "lon": lon}
    return pd.DataFrame(rows).assign(hauls=1, catch=10.0, effort=2.0, catch_rate=5.0)


def test_means_equal_a_search_of_every_haul_from_every_point():
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(rng.uniform(-30, 30, (80, 3)), columns=["x", "y", "catch_rate"])
    rows = rows.assign(hauls=rng.integers(1, 4, 80), vessel=rng.choice(list("abcde"), 80))
    found = means_within(rows, 10, 4).set_index(["column", "row"])
    for column, row in np.ndindex(25, 25):
        point = column - 12, row - 12
        near = rows[np.hypot(rows["x"] - 4 * point[0], rows["y"] - 4 * point[1]) <= 10]
        assert (point in found.index) == bool(len(near))
        if len(near):
            mean = np.average(near["catch_rate"], weights=near["hauls"])
            assert found.at[point, "catch_rate"] == pytest.approx(mean)
            assert found.at[point, "vessels"] == near["vessel"].nunique()


@pytest.mark.parametrize("lon", [-50.0, 180.0])
def test_two_circles_a_radius_apart_overlap_as_geometry_says(lon):
    apart = 50 + 20 / 111.23
    shrimp = pd.concat([hauls(apart, lon), hauls(50.0, lon, year=2001)])
    fisheries = {"cod": hauls(50.0, lon), "shrimp": shrimp}
    points = smooth(fisheries, SETTINGS).points
    table = overlap_by_year(points, areas_fished(points, fisheries, [], SETTINGS), SETTINGS)
    lens = (2 * np.pi / 3 - np.sqrt(3) / 2) / np.pi
    assert_allclose(table["first_km2"], [CIRCLE_KM2, 0], rtol=0.015)
    assert_allclose(table.loc[0, ["share_of_first", "schoener_d"]].astype(float), lens, rtol=0.02)
    assert_allclose(table["share_on_former"], [0, 1])


def test_restricted_logbooks_show_nothing_of_fewer_than_three_vessels():
    cod = [hauls(50.0), hauls(52.0, vessels="aab"), hauls(50.0, year=2001, vessels="ab")]
    fisheries = {"cod": pd.concat(cod), "shrimp": hauls(52.0, vessels="z")}
    points = smooth(fisheries, SETTINGS).points
    shown, _ = published(points, ["cod"], SETTINGS)
    assert "vessels" not in shown
    assert shown.query("fishery == 'cod'")["lat"].max() < 50.2
    assert set(shown.query("fishery == 'cod'")["year"]) == {2000}
    assert len(shown.query("fishery == 'shrimp'")) > 1000

    areas = areas_fished(points, fisheries, ["cod"], SETTINGS)
    assert areas["hidden_km2"][0] == pytest.approx(CIRCLE_KM2, rel=0.015)
    assert areas.loc[1, ["hauls", "area_km2", "mean_catch_rate"]].isna().all()
    overlap = overlap_by_year(points, areas, SETTINGS)
    assert overlap.loc[1, ["first_km2", "both_km2", "jaccard"]].isna().all()


def test_fishing_power_is_taken_out_and_the_year_is_left_in():
    logbook = pd.concat([hauls(50.0), hauls(50.0, year=2001)], ignore_index=True)
    logbook["size"] = ["small", "small", "large", "small", "large", "large"]
    logbook["catch"] *= np.where(logbook["size"] == "large", 4, 1) * np.repeat([1, 3], 3)
    settings = SETTINGS.model_copy(update={"standardise": {"cod": ["size"]}})
    assert_allclose(catch_rates("cod", logbook, settings)[0]["catch_rate"], np.repeat([10, 30], 3))
    with pytest.raises(ModelError, match="cannot be told from"):
        catch_rates("cod", logbook.assign(size=np.repeat(["small", "large"], 3)), settings)


def test_hauls_that_are_left_out_are_counted():
    logbook = hauls([50.0, np.nan, 50.0]).assign(month=[1, 1, 7])
    used, notes = catch_rates("cod", logbook, SETTINGS.model_copy(update={"months": [1]}))
    assert len(used) == 1
    assert "1 without a position, 1 in other months" in notes[0].message
    with pytest.raises(InputError, match="no column 'lat'"):
        catch_rates("cod", logbook.drop(columns="lat"), SETTINGS)


def test_neighbouring_means_give_no_restricted_haul():
    draw = np.random.default_rng(4)
    logbook = hauls(draw.uniform(50, 50.6, 60), draw.uniform(-50, -49, 60), vessels="abcde" * 12)
    logbook["catch_rate"] = draw.uniform(100, 900, 60)
    points = smooth({"cod": logbook, "shrimp": hauls(50.0)}, SETTINGS).points

    def recovered(restricted):
        """Where means A and B differ by one haul, its rate is (n + 1)B - nA for some n."""
        cod = published(points, restricted, SETTINGS)[0].query("fishery == 'cod'")
        surface = cod.pivot(index="row", columns="column", values="catch_rate").to_numpy()
        a, b = surface[:, :-1].ravel(), surface[:, 1:].ravel()
        steps = np.abs(a - b) > 1e-6
        guesses = np.concatenate([((n + 1) * b - n * a)[steps] for n in range(3, 30)])
        return sum(np.abs(guesses - rate).min() < 1e-6 for rate in logbook["catch_rate"])

    assert recovered([]) > 40
    assert recovered(["cod"]) == 0
