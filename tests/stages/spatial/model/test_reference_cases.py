"""Fits from a cold start against those of sdmTMB, on its meshes."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stockwright.stages.spatial.model.estimates import Report, jacobian
from stockwright.stages.spatial.model.fitting import fit
from stockwright.stages.spatial.model.prediction import predict

QUICK = ["pcod_tweedie", "pcod_delta_gamma", "pcod_ar1", "pcod_rw", "pcod_anisotropic"]
QUICK += ["yelloweye_nb2", "pcod_tweedie_100", "pcod_poisson_link", "halibut_ar1"]
LARGE = ["pcod_tweedie_400", "pcod_tweedie_1000", "pcod_ar1_400"]
CASES = QUICK + [pytest.param(name, marks=pytest.mark.slow) for name in LARGE]
# sdmTMB's answers for the models of `benchmarks/spatial.py --further`.
FURTHER = pd.read_csv(Path(__file__).with_name("sdmtmb_further.csv"))


@pytest.fixture(scope="module")
def read_case(repository, shared_data):
    read = runpy.run_path(str(repository / "benchmarks" / "spatial_cases.py"))["read_case"]
    return lambda name: read(shared_data / "spatial", name)


@pytest.fixture(scope="module")
def expected(shared_data):
    def rows(table, name):
        whole = pd.read_csv(shared_data / "spatial" / "expected" / f"{table}.csv")
        return whole[whole["case"] == name]

    return rows


@pytest.mark.parametrize("name", CASES)
def test_the_nll_and_gradient_off_the_optimum(read_case, expected, objective, name):
    case, probe = read_case(name), expected("parameters", name).set_index(["part", "name"])
    nll = objective(case.mesh, case.sets, case.specification, case.years)
    parameters, theta = (
        Report(nll.systems, nll.keys, case.sets.names).parameters,
        np.zeros(len(probe)),
    )
    probe = probe.loc[[key for key, _ in parameters(theta)]]
    for _ in range(3):
        missed = probe["probe"].to_numpy() - [value for _, value in parameters(theta)]
        theta = theta + np.linalg.solve(jacobian(parameters, theta), missed)
    at = nll(theta)
    assert at.value == pytest.approx(expected("cases", name)["probe_nll"].item(), abs=1e-6)
    gradient = np.linalg.solve(jacobian(parameters, theta).T, at.gradient)
    np.testing.assert_allclose(gradient, probe["probe_gradient"], atol=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_estimates_and_indices_with_their_errors(read_case, expected, name):
    case = read_case(name)
    fitted = fit(case.mesh, case.sets, case.specification, years=case.years)
    assert fitted.converged
    assert fitted.nll == pytest.approx(expected("cases", name)["nll"].item(), abs=1e-6)
    assert [each.field for each in fitted.collapsed] == ["spatiotemporal"] * ("yelloweye" in name)
    for table, estimates in (("parameters", fitted.parameters), ("derived", fitted.derived)):
        ours = {(each.part, each.name): each for each in estimates}
        for row in expected(table, name).itertuples():
            if not (fitted.collapsed and row.name.endswith("spatiotemporal")):
                assert ours[row.part, row.name].value == pytest.approx(row.estimate, abs=1e-4), row
                assert ours[row.part, row.name].se == pytest.approx(row.se, rel=1e-3), row

    found = predict(fitted, case.grid, maps=False)
    by_year = {
        "index": found.index,
        "index_corrected": found.corrected,
        "se_log": found.se_log,
        "centre_x": found.centre[:, 0],
        "centre_y": found.centre[:, 1],
        "centre_x_se": found.centre_se[:, 0],
        "centre_y_se": found.centre_se[:, 1],
        "area_occupied": found.area_occupied,
        "area_occupied_se_log": found.area_occupied_se_log,
    }
    agree(by_year, expected("index", name))
    if found.subareas:
        bottom = np.array([case.grid.area[cells].sum() for cells in case.grid.subareas.values()])
        by_area = {
            "wpue": found.subarea_index / bottom,
            "wpue_corrected": found.subarea_corrected / bottom,
            "se_log": found.subarea_se_log,
            "share": found.share,
            "share_se": found.share_se,
        }
        agree(by_area, expected("areas", name).sort_values(["year", "area"]))


def agree(ours, theirs):
    for column in theirs.columns.drop(["case", "year", "area", "nll"], errors="ignore"):
        if theirs[column].notna().any():
            tolerance = 1e-3 if "se" in column.split("_") else 1e-4
            np.testing.assert_allclose(
                ours[column].ravel(), theirs[column], tolerance, err_msg=column
            )


@pytest.mark.slow
@pytest.mark.parametrize("name", FURTHER["case"].unique())
def test_models_that_the_reference_cases_lack(read_case, name):
    case, theirs = read_case(name), FURTHER[FURTHER["case"] == name]
    fitted = fit(case.mesh, case.sets, case.specification, years=case.years)
    assert fitted.nll == pytest.approx(theirs["nll"].iloc[0], abs=1e-6)
    found = predict(fitted, case.grid, maps=False)
    agree({"corrected": found.corrected, "se_log": found.se_log}, theirs)
