"""Models of a stock's own surveys and logbooks, and what other stages make of them."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray
from numpy.testing import assert_allclose

from stockwright.documents.findings import stock_findings
from stockwright.documents.templates import write_section
from stockwright.errors import InputError
from stockwright.plan.checking import check_stock
from stockwright.plan.stock_plan import load_stock
from stockwright.stages.spatial import findings
from stockwright.stages.spatial.figures import draw

MODEL = {"covariates": ["depth"], "time": "off", "mesh": {"cutoff_km": 18}, "compare_meshes": False}
AREAS_NMI2 = {"west": 1000, "east": 2000}


@pytest.fixture(scope="module")
def sets(survey):
    """Across the date line."""
    side = np.where(survey.sets["x"] < 50, "west", "east")
    return survey.at(survey.sets, 180, 52).assign(side=side)


def outlines(survey):
    """The two halves of the bank, as GeoJSON."""
    features = []
    for name, west in (("west", 0), ("east", 50)):
        ring = shapely.get_coordinates(shapely.segmentize(shapely.box(west, 0, west + 50, 100), 10))
        degrees = survey.at(pd.DataFrame(ring, columns=["x", "y"]), 180, 52)
        shape = {"type": "Polygon", "coordinates": [degrees[["lon", "lat"]].to_numpy().tolist()]}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": shape})
    collection = {"type": "FeatureCollection", "features": features}
    Path("halves.geojson").write_text(json.dumps(collection), encoding="utf-8")
    return {"files": "halves.geojson"}


def trawl(**more):
    columns = {"swept_area": "effort", "stratum": "side", "subarea": "side"}
    units = {"catch": "kg", "swept_area": "km2", "stratum_area": "km2"}
    tows = {"files": "sets.csv", "columns": columns, "units": units}
    return {"spring": {"tows": tows | {"constants": {"stratum_area": 5000}}, **more}}


def setline(stock, sets, model, **apportionment):
    """Fixed stations, of which those in the west were not fished in 2014."""
    first = sets[sets["year"] == 2011].reset_index(drop=True)
    noise = np.random.default_rng(5).gamma(8, 1 / 8, (5, len(first)))
    table = pd.concat(
        first.assign(
            year=year, station=first.index, catch=(first["catch"] + 1) * noise[at], effort=5
        )
        for at, year in enumerate(range(2011, 2016))
    ).query("not (year == 2014 and side == 'west')")
    spec = {"files": "sets.csv", "columns": {"area": "side"}, "units": {"depth": "m"}}
    content = {
        "setline": {"sets": spec},
        "spatial": {"model": MODEL | {"setline": True} | model},
        "apportionment": {"bottom_area_nmi2": AREAS_NMI2} | apportionment,
    }
    return stock.run(content, sets=table.drop(columns="vessel"))


@pytest.mark.parametrize("has_polygons", [False, True])
def test_a_trawl_survey_gives_tonnes_over_its_strata(stock, survey, sets, has_polygons):
    more = {"polygons": outlines(survey)} if has_polygons else {}
    content = {"trawl": trawl(**more), "spatial": {"cod": MODEL | {"trawl": "spring"}}}
    results = stock.run(content, sets=sets)
    both = results.table("spatial/cod/comparison.csv")
    assert set(both["unit"]) == {"t"}
    assert (abs(np.log(1000 * both["index"] / survey.truth)) < 2.5 * both["se_log"]).all()
    assert_allclose(both["design_index"], results.table("trawl/spring/index.csv")["index"])
    assert_allclose(results.table("spatial/cod/subareas.csv")["area_km2"], 5000)


def test_keeping_some_strata_keeps_their_ground_alone(stock, survey, sets):
    model = MODEL | {"trawl": "spring", "keep": {"stratum": "east"}}
    content = {"trawl": trawl(polygons=outlines(survey)), "spatial": {"cod": model}}
    results = stock.run(content, sets=sets)
    assert results.json("spatial/cod/fit.json")["grid"]["area_km2"] == pytest.approx(5000)
    east = results.table("trawl/spring/strata.csv").query("stratum == 'east'")
    assert_allclose(results.table("spatial/cod/comparison.csv")["design_index"], east["biomass_t"])


def test_polygons_take_their_depths_from_a_bathymetry(stock, survey, sets):
    lon, lat = np.arange(178.9, 181.1, 0.01), np.arange(51.4, 52.6, 0.005)
    level = np.where(lat[:, None] > 52, -900.0, -100.0) + 0 * lon
    xarray.Dataset({"z": (("lat", "lon"), level)}, {"lat": lat, "lon": lon}).to_netcdf(
        "bed.nc", engine="scipy"
    )
    grid = {"polygons": outlines(survey), "bathymetry": {"files": "bed.nc"}}
    results = stock.run({"spatial": {"cod": survey.model(grid=grid)}}, sets=sets)
    cells = results.table("spatial/cod/density.parquet").query("year == 2011")
    assert set(cells["depth"]) == {100}
    # The northern half is far deeper than any set.
    assert_allclose(cells.groupby("subarea", observed=True)["area_km2"].sum(), 2500, rtol=0.02)
    in_fathoms = sets.assign(depth=sets["depth"] / 1.8288)
    stock.write(
        {"spatial": {"cod": survey.model(grid=grid | {"depth_m": [0, 500]})}}, sets=in_fathoms
    )
    assert any("times as deep as they say" in each.message for each in check_stock("test"))


def test_the_apportionment_takes_the_models_shares(stock, sets, repository):
    results = setline(stock, sets, {"family": "delta_gamma"}, spatial="model")
    ours = results.table("spatial/model/subareas.csv").rename(columns={"subarea": "area"})
    both = results.table("apportionment/shares.csv").merge(ours, on=["area", "year"])
    assert len(both) == 10
    assert_allclose(both["share_x"], both["share_y"], rtol=1e-9)
    assert_allclose(both["upper_x"] - both["lower_x"], 3.92 * both["share_se"], rtol=0.1)
    assert_allclose(both["area_km2"], both["area"].map(AREAS_NMI2) * 1.852**2)
    methods = results.table("apportionment/alternatives.csv").groupby("method")["year"].nunique()
    assert methods.to_dict() == {"spatial_model": 5, "survey": 4}
    parts = write_section("apportionment", results, stock.plan.stock, repository / "reports").parts
    assert re.search(r"Spatial model \| 95% interval \| Design.?-based", parts["results"])


def test_as_an_alternative_the_model_changes_no_share(stock, sets):
    settings = {"year_weights": [0.75, 0.25], "missing_years": "reweight"}
    plain = setline(stock, sets, {}, **settings).table("apportionment/shares.csv")
    results = setline(stock, sets, {"time": "rw"}, alternatives={"spatial": "model"}, **settings)
    pd.testing.assert_frame_equal(results.table("apportionment/shares.csv"), plain)
    shown = results.table("apportionment/alternatives.csv").query("method == 'spatial_model'")
    own = results.table("spatial/model/subareas.csv").rename(columns={"subarea": "area"})
    both = shown.merge(own, on=["area", "year"])
    assert_allclose(both["share_x"], both["share_y"], rtol=1e-9)


@pytest.mark.parametrize("is_basis", [False, True])
def test_a_supplied_wpue_is_warned_of_only_where_the_shares_rest_on_it(stock, sets, is_basis):
    use = {"spatial": "model"} if is_basis else {"alternatives": {"spatial": "model"}}
    results = setline(stock, sets, {}, supplied_wpue={"west": 1}, **use)
    told = " ".join(note.message for note in results.notes("apportionment"))
    assert ("supplied for west has no stated error" in told) != is_basis
    assert (
        "Only the design-based shares use the WPUE supplied for west (2014)" in told
    ) == is_basis


def test_shares_of_numbers_are_not_passed_off_as_those_of_biomass(stock, sets):
    counted = sets.assign(count=sets["catch"].round())
    notes = setline(stock, counted, {"measure": "number"}, spatial="model").notes("apportionment")
    assert any("model is of numbers" in note.message for note in notes)


@pytest.mark.parametrize("measure", ["weight", "number"])
def test_an_assessment_takes_a_model_of_a_survey_as_that_survey(stock, sets, repository, measure):
    folder = shutil.copytree(repository / "resources/demo-saithe", "saithe")
    content = {
        "trawl": trawl(),
        "spatial": {"cod": MODEL | {"trawl": "spring", "measure": measure}},
        "assessment": {"folder": str(folder), "tuning": {"cod": {}}},
    }
    stock.write(content, sets=sets.assign(number=sets["catch"].round()))
    assert load_stock("test").steps["assessment"].settings["sources"].trawl_series == ["cod"]
    told = " ".join(each.message for each in check_stock("test"))
    assert ("is in numbers of fish" in told) == (measure == "number")


def test_a_mesh_that_matters_is_on_the_first_page(stock, survey, repository, monkeypatch):
    model = survey.model(compare_meshes=True, mesh={"cutoff_km": 25})
    results = stock.run({"spatial": {"cod": model}}, sets=survey.sets, grid=survey.grid)
    coarser, finer = results.table("spatial/cod/meshes/runs.csv")["vertices"]
    assert coarser < results.json("spatial/cod/fit.json")["mesh"]["vertices"] < finer
    largest = results.table("spatial/cod/meshes/indices.csv")["ratio"].sub(1).abs().max()
    assert not stock_findings(results, stock.plan.stock).cautions
    monkeypatch.setattr(findings, "LARGE_MESH_EFFECT", largest * 0.99)
    (caution,) = stock_findings(results, stock.plan.stock).cautions
    assert (caution.kind, abs(caution.numbers["mesh_change"])) == ("dependence", largest)
    parts = write_section("spatial", results, stock.plan.stock, repository / "reports").parts
    assert "depends on the mesh" in parts["results"]
    assert "cannot show a shift" in parts["results"]
    assert {"density-cod", "errors-cod", "shares-cod"} < {name for name, _ in draw(results)}


def test_check_rehearses_what_takes_the_index(stock, survey):
    content = {
        "spatial": {"cod": survey.model()},
        "combine": {"total": {"weights": {"cod": 1}, "base_year": 1999}},
    }
    stock.write(content, sets=survey.sets, grid=survey.grid)
    (error,) = (each.message for each in check_stock("test") if each.level == "error")
    assert "1999" in error
    content["combine"] = {"total": {"weights": {"cod.east": 1}}}
    stock.write(content)
    assert "extra_series: [subareas]" in check_stock("test")[0].message


def logbook(sets, **changes):
    """Only the Alba fishes in the west."""
    table = sets.assign(vessel=sets["vessel"].where(sets["side"] == "east", "Alba"), month=6)
    model = MODEL | {"logbook": "fleet", "covariates": ["depth", "vessel"], "map_cell_km": 25}
    content = {
        "logbooks": {"fleet": {"files": "sets.csv", "units": {"catch": "kg", "effort": "km2"}}},
        "spatial": {"cod": model | changes},
    }
    return content, table.drop(columns="side")


def test_a_restricted_vessel_cannot_be_the_standard(stock, sets):
    content, table = logbook(sets, predict_at={"vessel": "Alba"})
    with pytest.raises(InputError, match="catch rate of one restricted vessel"):
        stock.run(content, sets=table)


@pytest.mark.slow
def test_no_position_of_a_restricted_logbook_leaves(project, sets):
    content, table = logbook(sets, compare_meshes=True)
    content["variants"] = {"plain": {"spatial.cod.covariates": ["depth"]}}
    project.write("sets.csv", table.to_csv(index=False))
    project.add_stock("cod", content)
    project.snakemake()
    project.stockwright("archive", "cod", "-o", "cod.zip")
    with zipfile.ZipFile(project.folder / "cod.zip") as archive:
        names = {Path(name).name: name for name in archive.namelist() if "/spatial/cod/" in name}
        squares = pd.read_csv(archive.open(names["map.csv"]))
    assert "index.csv" in names
    assert not {"mesh_vertices.csv", "residuals.parquet", "density.parquet"} & set(names)
    assert len(squares) > 10
    assert squares["column"].min() >= 0
    assert "Alba" not in (project.results / "cod" / "report.html").read_text("utf-8")
    assert len(pd.read_csv(project.results / "cod" / "sensitivity" / "changes.csv"))
