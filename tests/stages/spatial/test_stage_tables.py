"""Models of a table of sets: units, positions, covariates, meshes and bad input."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pyproj import Transformer

from stockwright.errors import InputError, ModelError
from stockwright.plan.checking import check_stock
from stockwright.results.index_series import read_index
from stockwright.stages.spatial import estimation


def index(results):
    return results.table("spatial/cod/index.csv")


def told(results, level="warning"):
    return " ".join(note.message for note in results.notes("spatial/cod") if note.level == level)


def with_units(name, **units):
    return {"files": f"{name}.csv", "units": units}


def test_the_index_and_the_shares_find_the_truth(fitted, survey):
    results = fitted(extra_series=["subareas"])
    by_series = dict(list(index(results).groupby("series")))
    whole = by_series["cod"]
    assert (abs(np.log(whole["index"] / survey.truth)) < 2.5 * whole["se_log"]).all()
    parts = by_series["cod.east"]["index"].to_numpy() + by_series["cod.west"]["index"].to_numpy()
    assert_allclose(parts, whole["index"])
    density = survey.density(survey.grid.assign(year=2013))
    east = results.table("spatial/cod/subareas.csv").query("subarea == 'east'").iloc[0]
    assert (
        east.share_lower < density[survey.grid["x"] > 50].sum() / density.sum() < east.share_upper
    )
    assert not told(results)
    rates = (survey.sets["catch"] / survey.sets["effort"]).groupby(survey.sets["year"]).mean()
    assert_allclose(results.table("spatial/cod/comparison.csv")["design_index"], rates * 10_000)


def test_the_same_survey_in_other_units_has_the_same_index(fitted, survey):
    kg = index(fitted())["index"]
    sets = survey.sets.eval("catch = catch / 1000\neffort = effort * 100\nx = x * 1e3\ny = y * 1e3")
    other = index(
        fitted(
            sets,
            survey.grid.assign(cell_area=25 / 1.852**2),
            sets=with_units("sets", catch="t", effort="ha", x="m", y="m"),
            grid=with_units("grid", cell_area="nmi2"),
        )
    )
    assert set(other["unit"]) == {"t"}
    assert_allclose(other["index"] * 1000, kg, rtol=1e-5)


@pytest.mark.parametrize(
    ("units", "unit", "warning"),
    [
        ({"effort": "h"}, "relative (kg/h × km2)", ""),
        ({"effort": "1000hooks"}, "relative (kg/1000hooks × km2)", ""),
        ({}, "relative (kg/unit × km2)", "The effort has no stated unit"),
    ],
)
def test_an_effort_that_is_no_area_gives_a_relative_index(fitted, units, unit, warning):
    results = fitted(sets=with_units("sets", catch="kg", **units))
    assert set(index(results)["unit"]) == {unit}
    assert told(results).startswith(warning)
    assert not read_index(results.path("spatial/cod/index.csv"), "cod").can_be_in("t")


def test_a_density_is_not_divided_by_its_effort_again(fitted, survey):
    sets = survey.sets.eval("catch = catch / effort / 100")
    results = fitted(sets, sets=with_units("sets", catch="kg/ha", effort="km2"))
    assert set(index(results)["unit"]) == {"kg"}
    assert_allclose(index(results)["index"], survey.truth, rtol=0.2)
    assert "has no effort" in told(fitted(survey.sets.drop(columns="effort")))


@pytest.mark.parametrize(("lon", "lat"), [(180, 52), (0, 90), (-70, -55)])
def test_degrees_give_the_index_of_km_anywhere(fitted, survey, lon, lat):
    flat = index(fitted())["index"]
    results = fitted(survey.at(survey.sets, lon, lat), survey.at(survey.grid, lon, lat))
    # The plane may be turned, which gives another mesh.
    assert_allclose(index(results)["index"], flat, rtol=0.04)
    assert results.table("spatial/cod/distribution.csv")["centre_lat"].sub(lat).abs().max() < 0.2


def test_x_and_y_beside_degrees_need_their_projection(fitted, survey):
    sets, cells = survey.at(survey.sets, -129, 52), survey.at(survey.grid, -129, 52)
    x, y = Transformer.from_crs(4326, 32609).transform(cells.pop("lat"), cells.pop("lon"))
    cells = cells.assign(x=x / 1000, y=y / 1000)
    with pytest.raises(InputError, match=r"grid.csv: positions are x and y .* Give `crs`"):
        fitted(sets, cells)
    assert_allclose(index(fitted(sets, cells, crs="EPSG:32609"))["index"], survey.truth, rtol=0.2)


@pytest.mark.parametrize("in_degrees", [False, True])
def test_the_saved_mesh_can_be_given_back(fitted, survey, in_degrees):
    tables = [survey.at(t, 179, 60) if in_degrees else t for t in (survey.sets, survey.grid)]
    first = fitted(*tables)
    nll = first.json("spatial/cod/fit.json")["nll"]
    mesh = {
        part: str(shutil.copy(first.path(f"spatial/cod/mesh_{part}.csv"), f"{part}.csv"))
        for part in ("vertices", "triangles")
    }
    again = fitted(*tables, mesh=mesh).json("spatial/cod/fit.json")
    assert again["nll"] == pytest.approx(nll, abs=1e-6)
    assert again["mesh"]["cutoff_km"] is None


def test_a_vessel_is_held_at_the_level_that_is_stated(fitted, survey):
    sets = survey.sets.assign(
        effort=survey.sets["effort"] / np.where(survey.sets["vessel"] == "Alba", 3, 1)
    )
    at = {
        name: fitted(sets, covariates=["depth", "vessel"], predict_at=held).table(
            "spatial/cod/index.csv"
        )["index_uncorrected"]
        for name, held in (("Alba", {"vessel": "Alba"}), ("Coral", {"vessel": "Coral"}), ("", {}))
    }
    assert_allclose(at["Alba"] / at["Coral"], 3, rtol=0.2)
    assert_allclose(at[""] / at["Coral"], 3**0.25, rtol=0.15)


def test_a_spline_follows_a_curve_and_a_column_of_words_is_a_factor(fitted, survey):
    def with_bottom(table):
        return table.assign(bottom=np.where(table["depth"] > 100, "mud", "sand"))

    results = fitted(
        *map(with_bottom, (survey.sets, survey.grid)), covariates=["s(depth, 3)", "bottom"]
    )
    cells = results.table("spatial/cod/density.parquet").query("year == 2013")
    truth = survey.density(survey.grid.assign(year=2013)).to_numpy()
    assert np.corrcoef(np.log(cells["density"]), np.log(truth))[0, 1] > 0.95
    names = results.table("spatial/cod/parameters.csv")["name"]
    assert names.str.match(r"s\(depth|bottom_").sum() == 4


def test_a_grid_by_year_is_counted_once_with_that_years_covariates(fitted, survey):
    once = fitted()
    slope = once.table("spatial/cod/parameters.csv").set_index("name")["estimate"]["depth"]
    before = index(once)["index_uncorrected"]
    cells = pd.concat(
        survey.grid.assign(year=year, depth=survey.grid["depth"] + 5 * (year == 2015))
        for year in survey.years
    ).sample(frac=1, random_state=1)
    ratio = index(fitted(cells=cells))["index_uncorrected"] / before
    assert_allclose(ratio, [1, 1, 1, 1, np.exp(5 * slope)], rtol=1e-6)
    with pytest.raises(InputError, match=r"cells of 20\d\d differ"):
        fitted(cells=cells.iloc[1:])


def test_a_year_without_sets_is_predicted_but_is_no_observation(fitted, survey):
    results = fitted(survey.sets.query("year != 2013"), year_effects=False, time="rw")
    rows = index(results).set_index("year")
    assert rows.index[rows["interpolated"]].tolist() == [2013]
    assert rows["index"][2012] < rows["index"][2013] < rows["index"][2014]
    handed = read_index(results.path("spatial/cod/index.csv"), "cod").in_unit("t")
    assert handed["year"].tolist() == [2011, 2012, 2014, 2015]


@pytest.mark.parametrize("family", ["tweedie", "delta-gamma"])
def test_a_year_of_only_zeros_has_an_index_of_zero(fitted, survey, family):
    sets = survey.sets.assign(catch=survey.sets["catch"] * (survey.sets["year"] != 2012))
    results = fitted(sets, family=family)
    assert "Every set of 2012 caught nothing" in told(results)
    rows = index(results).set_index("year")
    assert rows["index"][2012] == 0
    assert 2012 not in results.json("spatial/cod/fit.json")["map"]["years"]
    assert rows["se_log"].isna().tolist() == [False, True, False, False, False]
    assert rows["index"][2015] == pytest.approx(survey.truth[-1], rel=0.25)


def test_without_a_grid_the_squares_that_were_fished_are_one(fitted, survey):
    results = fitted(grid=None, mesh=None)
    assert results.json("spatial/cod/fit.json")["grid"]["area_km2"] == pytest.approx(1e4, rel=0.2)
    assert "No grid is given" in told(results, "info")
    sets = survey.sets.rename(columns={"depth": "z"})
    assert "The grid has no z" in told(fitted(sets, grid=None, covariates=["z"]))


def test_a_column_called_area_may_be_the_effort_or_the_cells_size(fitted, survey):
    cells = survey.grid.rename(columns={"cell_area": "area"}).drop(columns="subarea")
    results = fitted(
        survey.sets.rename(columns={"effort": "area"}),
        cells.assign(area=cells["area"] + cells["x"] / 1e6),
        sets=with_units("sets", effort="km2") | {"columns": {"effort": "area"}},
        grid=with_units("grid", cell_area="km2") | {"columns": {"cell_area": "area"}},
    )
    assert results.table("spatial/cod/subareas.csv").empty
    assert_allclose(index(results)["index"], survey.truth, rtol=0.2)


def test_a_cell_may_be_in_no_subarea(fitted, survey):
    cells = survey.grid.assign(subarea=survey.grid["subarea"].where(survey.grid["x"] > 50))
    shares = fitted(cells=cells).table("spatial/cod/subareas.csv")
    assert set(shares["subarea"]) == {"east"}
    assert shares["share"].between(0.6, 0.8).all()


def test_residuals_tell_of_a_family_that_does_not_fit(fitted, survey):
    heavy = np.exp(np.random.default_rng(3).standard_t(2, 600).clip(-7, 7))
    sets = survey.sets.assign(catch=survey.sets["catch"] * heavy)
    assert "residuals are far from normal" in told(fitted(sets, family="delta_gamma"))


def moved(table, **changes):
    table = table.copy()
    for column, value in changes.items():
        table.loc[4, column] = value
    return table


FAULTS = {
    "look like metres given as km": lambda s, g: {"table": s.eval("x = x * 1e3\ny = y * 1e3")},
    "its nearest cell is 5.* km from any set": lambda s, g: {"cells": g.eval("x = x + 600")},
    "grid needs a column 'depth'": lambda s, g: {"cells": g.drop(columns="depth")},
    "twice follows from depth": lambda s, g: {
        "table": s.eval("twice = 2 * depth"),
        "cells": g.eval("twice = 2 * depth"),
        "covariates": ["depth", "twice"],
    },
    "vessel_old follows from year": lambda s, g: {
        "table": s.assign(vessel=np.where(s["year"] < 2013, "old", "new")),
        "covariates": ["vessel"],
    },
    "grid.csv: no set has the bottom rock": lambda s, g: {
        "table": s.assign(bottom=np.where(s["x"] < 30, "mud", "sand")),
        "cells": g.assign(bottom="rock"),
        "covariates": ["bottom"],
    },
    "no set has the vessel Albo.* Did you mean 'Alba'": lambda s, g: {
        "covariates": ["vessel"],
        "predict_at": {"vessel": "Albo"},
    },
    r"grid.csv, line 6: log\(depth\) has no value for -3": lambda s, g: {
        "cells": moved(g, depth=-3),
        "covariates": ["log(depth)"],
    },
    "only 0 of 600 sets caught anything": lambda s, g: {"table": s.assign(catch=0)},
    "poisson is for numbers of fish": lambda s, g: {"family": "poisson"},
    "tweedie has one part": lambda s, g: {"time": "off/ar1"},
    "give exactly one of sets": lambda s, g: {"setline": True},
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(fitted, survey, message):
    with pytest.raises(InputError, match=message):
        fitted(**FAULTS[message](survey.sets, survey.grid))


@pytest.mark.parametrize(
    ("message", "change"),
    [
        ("depth runs from 32.* against 60", lambda grid: grid.eval("depth = depth / 1.8288")),
        ("makes 25 km² each, but their cell_area is 2,500", lambda g: g.assign(cell_area=2500)),
    ],
)
def test_a_grid_in_another_unit_is_warned_of(fitted, survey, message, change):
    assert pd.Series(told(fitted(cells=change(survey.grid)))).str.contains(message).all()


def test_a_given_mesh_must_hold_every_set_and_cell(fitted, survey):
    corners = pd.DataFrame({"x": [-9, 110, 110, -9], "y": [-9, -9, 110, 110]})
    corners.to_csv("v.csv", index=False)
    triangles = pd.DataFrame([[0, 1, 2], [0, 2, 3]], columns=["v0", "v1", "v2"])
    triangles.to_csv("t.csv", index=False)
    mesh = {"vertices": "v.csv", "triangles": "t.csv"}
    with pytest.raises(
        InputError, match=r"sets.csv, line 6: this set lies outside the mesh \(1 of"
    ):
        fitted(moved(survey.sets, x=120), mesh=mesh)
    with pytest.raises(InputError, match=r"grid.csv, line 6: this cell lies outside the mesh"):
        fitted(cells=moved(survey.grid, y=-10), mesh=mesh)
    (triangles + 1).to_csv("t.csv", index=False)
    with pytest.raises(InputError, match="counted from 1"):
        fitted(mesh=mesh)


def test_a_mesh_past_the_limit_is_refused_with_a_cutoff_that_fits(stock, survey):
    sets = survey.sets.sample(8000, replace=True, random_state=2)
    sets[["x", "y"]] = np.random.default_rng(2).uniform(0, 100, (len(sets), 2))

    def errors(cutoff):
        model = survey.model(mesh={"cutoff_km": cutoff}, time="ar1")
        stock.write({"spatial": {"cod": model}}, sets=sets, grid=survey.grid)
        return [each.message for each in check_stock("test") if each.level == "error"]

    (refusal,) = errors(0.2)
    assert not errors(float(refusal.partition("{cutoff_km: ")[2].partition("}")[0]))


def test_a_fit_that_has_not_converged_writes_nothing(fitted, monkeypatch, tmp_path):
    def stopped_early(*arguments, fit=estimation.fit, **options):
        found = fit(*arguments, **options)
        checks = [replace(each, passed=each.name != "hessian") for each in found.checks]
        return replace(found, converged=False, checks=checks)

    monkeypatch.setattr(estimation, "fit", stopped_early)
    with pytest.raises(ModelError, match=r"not converged: the Hessian .* Try a simpler model"):
        fitted()
    assert not list(tmp_path.rglob("results/**/*.*"))
