"""sdmTMB's reference cases, from stock files to result tables."""

import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

PLAIN = """
spatial:
  cod:
    sets: {files: sets.csv, units: {catch: kg, effort: km2, x: km, y: km}}
    grid: {files: grid.csv, units: {cell_area: km2, x: km, y: km}}
    mesh: {vertices: v.csv, triangles: t.csv}
    family: tweedie
    covariates: [z, z2]
    time: iid
"""
UNITS = {
    "pcod": ({"catch": "kg/km2"}, "kg"),
    "yelloweye": ({"catch": "number", "effort": "hooks"}, "relative (number/hook × km2)"),
    "halibut": ({"catch": "lb/skate"}, "relative (lb/skate × nmi2)"),
}
SLOW = ("pcod_delta_gamma", "pcod_poisson_link", "pcod_ar1", "halibut_ar1")


@pytest.fixture
def cases(shared_data):
    return shared_data / "spatial"


def expected(cases, table, case):
    return pd.read_csv(cases / "expected" / f"{table}.csv").query("case == @case")


def test_renamed_columns_need_no_more_than_their_units(stock, cases):
    def renamed(name):
        table = pd.read_csv(cases / "pcod" / f"{name}.csv").rename(columns=str.lower)
        z = np.log(table.pop("depth") / 100)
        return table.assign(z=z, z2=z**2).rename(
            columns={"density": "catch", "area_km2": "cell_area"}
        )

    shutil.copy(cases / "meshes/pcod_200_vertices.csv", "v.csv")
    shutil.copy(cases / "meshes/pcod_200_triangles.csv", "t.csv")
    results = stock.run(PLAIN, sets=renamed("sets").assign(effort=1), grid=renamed("grid"))
    fit, theirs = results.json("spatial/cod/fit.json"), expected(cases, "index", "pcod_tweedie")
    assert fit["converged"]
    assert fit["nll"] == pytest.approx(6262.260876409, abs=1e-6)
    index = results.table("spatial/cod/index.csv")
    assert set(index["unit"]) == {"kg"}
    assert_allclose(index["index"], theirs["index_corrected"], rtol=1e-4)
    found = results.table("spatial/cod/distribution.csv")
    assert_allclose(found["centre_y_km"], theirs["centre_y"], rtol=1e-6)
    assert_allclose(found["centre_x_se_km"], theirs["centre_x_se"], rtol=1e-3)
    assert_allclose(found["area_occupied_km2"], theirs["area_occupied"], rtol=1e-4)
    ours = results.table("spatial/cod/parameters.csv").merge(
        expected(cases, "parameters", "pcod_tweedie"), on=["part", "name"]
    )
    assert len(ours) == 16
    assert_allclose(ours["estimate_x"], ours["estimate_y"], atol=1e-4)


@pytest.mark.parametrize(
    "name",
    [
        *("pcod_rw", "pcod_anisotropic", "yelloweye_nb2"),
        *(pytest.param(each, marks=pytest.mark.slow) for each in SLOW),
    ],
)
def test_a_case_from_its_own_files(stock, cases, name):
    case = expected(cases, "cases", name).iloc[0]
    units, unit = UNITS[case.data]
    effort = {"effort": case.effort} if "effort" in units else {}
    model = {
        "sets": {
            "files": str(cases / case.data / "sets.csv"),
            "columns": {"catch": case.response, **effort},
            "units": units,
        },
        "grid": {"files": str(cases / case.data / "grid.csv")},
        "mesh": {
            part: str(cases / "meshes" / f"{case.mesh}_{part}.csv")
            for part in ("vertices", "triangles")
        },
        "family": case.family,
        "covariates": ["log(depth)", "log(depth)^2"],
        "year_effects": case["mean"].startswith("year"),
        "spatial": case.spatial,
        "time": case.spatiotemporal,
        "anisotropy": case.anisotropic,
    }
    results = stock.run({"spatial": {"fish": model}})
    index, theirs = results.table("spatial/fish/index.csv"), expected(cases, "index", name)
    assert results.json("spatial/fish/fit.json")["nll"] == pytest.approx(case.nll, abs=1e-6)
    assert index["year"].tolist() == theirs["year"].tolist()
    assert set(index["unit"]) == {unit}
    assert_allclose(index["index"], theirs["index_corrected"], rtol=1e-4)
    assert_allclose(index["index_uncorrected"], theirs["index"], rtol=1e-4)
    assert_allclose(index["se_log"], theirs["se_log"], rtol=1e-3)
    told = " ".join(note.message for note in results.notes("spatial/fish"))
    assert ("spatio-temporal field collapsed" in told) == (name == "yelloweye_nb2")
    if name == "yelloweye_nb2":
        assert "a covariate is far outside the range of the sets" in told
    if name == "halibut_ar1":
        both = results.table("spatial/fish/subareas.csv").merge(
            expected(cases, "areas", name), left_on=["subarea", "year"], right_on=["area", "year"]
        )
        assert len(both) == 48
        assert_allclose(both["share_x"], both["share_y"], rtol=1e-4)
        assert_allclose(both["share_se_x"], both["share_se_y"], rtol=1e-3)
        assert_allclose(both["density"], both["wpue_corrected"], rtol=1e-4)
