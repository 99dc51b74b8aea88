"""Real logbooks against R's lm, glm and car::Anova."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.stages.cpue.tables import fit_summary, result_tables

SETS = ["adriatic_otb", "adriatic_tbb", "norway_redfish", "norway_redfish_gear"]


@pytest.fixture(scope="module")
def expected(shared_data):
    folder = shared_data / "logbooks/expected"
    return lambda name: pd.read_csv(folder / f"{name}.csv", dtype={"level": str})


def terms_of(name):
    return ["year", "month", "area", "vessel"] + ["gear"] * name.endswith("gear")


def assert_same_coefficients(ours, theirs, tolerance=1e-8):
    both = theirs.fillna({"level": ""}).merge(ours, on=["term", "level"], suffixes=("_r", ""))
    assert len(both) == len(theirs) == len(ours)
    for column in ("estimate", "se", "t", "p"):
        assert_allclose(both[column], both[f"{column}_r"], rtol=tolerance, atol=tolerance / 100)


@pytest.mark.parametrize("name", SETS)
def test_the_lognormal_model_equals_r(name, real_hauls, expected, fit):
    result = fit(real_hauls[name], terms=terms_of(name), min_years=3)
    tables, summary = result_tables(result), fit_summary(result)
    assert_same_coefficients(tables["coefficients"], expected(f"{name}_lm_coef"))
    assert_same_coefficients(tables["coefficients_sas"], expected(f"{name}_lm_coef_sas"))

    index = expected(f"{name}_year_index")
    ours = result.index[["year", "index", "se_log", "se_log_vs_base"]]
    assert_allclose(ours, index[["year", "index", "se_centred", "se"]], rtol=1e-8)
    assert_allclose(tables["annual"]["nominal"], index["nominal_cpue"], rtol=1e-8)

    cells = expected(f"{name}_cells").query("cpue > 0")
    assert_allclose(tables["observations"][["hauls", "cpue"]], cells[["hauls", "cpue"]], rtol=1e-10)

    row = expected("fit_statistics").set_index("set").loc[name]
    same = "df_model df_error ss_model ss_error ss_total F r2 root_mse mean_log_cpue coeff_var"
    names = {each: each for each in [*same.split(), "vessels", "zero_records"]}
    names |= {"records": "records_filtered", "records_selected": "records_used"}
    names |= {"n_observations": "cells", "n": "cells_positive"}
    names |= {"hauls_used": "hauls_positive_cells"}
    assert_allclose([summary[each] for each in names], row[list(names.values())], rtol=1e-8)
    assert summary["vessels"] + summary["vessels_left_out"] == row["vessels_filtered"]
    assert tables["ledger"]["catch"].sum() == pytest.approx(real_hauls[name]["catch"].sum())


@pytest.mark.parametrize("name", SETS)
def test_sums_of_squares_equal_r_in_either_order(name, real_hauls, expected, fit):
    anova = expected(f"{name}_anova")
    for kind in ("I", "I_vessel_first"):
        terms = anova.loc[anova["type"] == kind, "term"].tolist()
        ours = result_tables(fit(real_hauls[name], terms=terms, min_years=3))["anova"]
        for our_kind, their_kind in (("I", kind), ("III", "III")):
            theirs = anova[anova["type"] == their_kind].set_index("term").loc[terms]
            columns = ["df", "ss", "F", "p"]
            assert_allclose(ours.loc[ours["type"] == our_kind, columns], theirs[columns], rtol=1e-8)


@pytest.mark.parametrize("name", SETS)
def test_the_gamma_model_equals_r(name, real_hauls, expected, fit):
    result = fit(real_hauls[name], terms=terms_of(name), min_years=3, family="gamma")
    # R stops on the deviance, which leaves its coefficients good to about six digits.
    ours, theirs = result_tables(result)["coefficients"], expected(f"{name}_gamma_coef")
    both = theirs.fillna({"level": ""}).merge(ours, on=["term", "level"], suffixes=("_r", ""))
    assert_allclose(both[["estimate", "se"]], both[["estimate_r", "se_r"]], atol=1e-5)
    assert_allclose(result.index["index"], expected(f"{name}_year_index")["index_gamma"], rtol=1e-5)
    row, summary = expected("fit_statistics").set_index("set").loc[name], fit_summary(result)
    assert summary["ss_error"] == pytest.approx(row["gamma_deviance"], rel=1e-10)
    assert summary["dispersion"] == pytest.approx(row["gamma_dispersion"], rel=1e-5)


def test_the_delta_lognormal_model_equals_r(real_hauls, expected, fit):
    # R's logistic part has no month, since every record of two months is positive.
    model = {"family": "delta_lognormal", "presence_terms": ["year", "area", "vessel"]}
    result = fit(real_hauls["adriatic_tbb"], min_years=3, **model)
    ours, theirs = result_tables(result)["coefficients"], expected("adriatic_tbb_delta_coef")
    for part in ("binomial", "lognormal"):
        assert_same_coefficients(ours[ours["part"] == part], theirs[theirs["part"] == part], 1e-5)
    assert_allclose(result.index["index"], expected("adriatic_tbb_delta_index")["index"], rtol=1e-8)


@pytest.mark.parametrize("family", ["delta_lognormal", "tweedie"])
@pytest.mark.parametrize("name", SETS[:3])
def test_years_without_zeros_have_an_index(name, family, real_hauls, fit):
    result = fit(real_hauls[name], min_years=3, family=family)
    assert np.isfinite(result.index["upper"]).all()
    assert result.index["se_log"].between(0.03, 1.5).all()
    assert result_tables(result)["anova"]["p"].between(0, 1).all()
    if (name, family) == ("adriatic_otb", "delta_lognormal"):
        assert any("positive in year 2018, 2019" in note.message for note in result.notes)
