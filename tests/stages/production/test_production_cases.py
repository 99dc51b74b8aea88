"""Against the R package spict, on nine real stocks, from the default starting values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stockwright.stages.production import estimates, refits
from stockwright.stages.production.projection import Projection
from stockwright.stages.production.residuals import observation_table, residual_tests
from stockwright.stages.production.scenarios import scenario_table

SEASONAL = "baltic_cod_quarterly"
BELOW_FOX = ("albacore", "lobster")
CASES = (
    *(*BELOW_FOX, "hake", "blonde_ray", "celtic_sole", "mako"),
    *("east_greenland_shrimp", "cadiz_nephrops", SEASONAL),
)
TESTS = ["p_bias", "p_autocorrelation", "p_shapiro"]
RENAMED = {"p_ljung_box": "p_autocorrelation"}
every_case = pytest.mark.parametrize("name", CASES)


def agree(ours, theirs, keys, values, errors=()):
    both = theirs.merge(ours, on=keys, suffixes=("_theirs", ""), validate="1:1")
    assert len(both) == len(theirs)
    for columns, tolerance in ((values, 1e-3), (errors, 1e-2)):
        for column in columns:
            assert_allclose(both[column], both[f"{column}_theirs"], tolerance, err_msg=column)


@every_case
def test_the_objective_and_the_parameters(case, name):
    fit, expected = case(name).fit, case(name).expected
    assert fit.estimate.converged
    assert fit.nll == pytest.approx(expected("fit").at[0, "nll"], abs=1e-7)
    ours, theirs = estimates.parameter_table(fit), expected("parameters")
    assert list(ours["parameter"]) == list(theirs["parameter"])
    assert_allclose(ours["estimate"], theirs["estimate"], atol=1e-4)
    assert_allclose(ours["se"], theirs["se"], 1e-2)


@every_case
def test_the_files_are_read_without_a_needless_warning(case, name):
    warnings = [note.message for note in case(name).notes if note.level != "info"]
    assert all("outside the catches' years" in text for text in warnings)
    assert bool(warnings) == (name == "celtic_sole")


@every_case
def test_reference_points_and_the_course_of_the_stock(case, name):
    fit, expected = case(name).fit, case(name).expected
    # Status takes F over the year, which the series below have too, and not F in its season.
    apart = ["predicted_catch", *["last_f_over_fmsy"] * (name == SEASONAL)]
    theirs = expected("quantities")
    theirs = theirs[~theirs["quantity"].isin(apart)]
    agree(estimates.quantity_table(fit), theirs, ["quantity"], ["estimate"], ["se_log"])
    series = estimates.series_table(Projection(fit, case(name).advice).unchanged)
    agree(series, expected("series"), ["time", "quantity"], ["estimate"], ["se_log"])


@pytest.mark.parametrize("name", [name for name in CASES if name != SEASONAL])
def test_scenarios(case, name):
    """Below n = 1, spict's table divides B by the deterministic Bmsy, while its status and advice
    use the stochastic one. We use that one throughout."""
    fit, advice, theirs = case(name).fit, case(name).advice, case(name).expected("scenarios")
    ours = scenario_table(Projection(fit, advice), advice)
    errors = ["b_se_log"]
    if name in BELOW_FOX:
        points = case(name).expected("quantities").set_index("quantity")["estimate"]
        ratio = points["bmsy_deterministic"] / points["bmsy_stochastic"]
        theirs[["b_over_bmsy_start", "b_over_bmsy"]] *= ratio
        errors = []
    agree(ours, theirs, ["scenario"], ["b_over_bmsy_start", "b_over_bmsy"], errors)
    fished = theirs[theirs["scenario"] != "no_fishing"]
    values = ["rule_multiplier", "rule_catch", "catch", "f_multiplier", "f_over_fmsy"]
    agree(ours, fished, ["scenario"], values, ["rule_catch_se_log", "f_se_log"])
    assert not ours.loc[0, ["catch", "rule_catch", "f_over_fmsy"]].any()


def test_with_seasons_the_fmsy_scenario_reaches_fmsy(case):
    """spict divides Fmsy by the F of 1 January, and so reaches 0.78 of it. At its multipliers,
    the two agree."""
    cod = case(SEASONAL)
    projection, theirs = Projection(cod.fit, cod.advice), cod.expected("scenarios").iloc[1:]
    ours = scenario_table(projection, cod.advice).set_index("scenario")
    assert ours.at["fmsy", "f_over_fmsy"] == pytest.approx(1, rel=1e-5)
    for row in theirs.itertuples():
        end = projection.outcome(row.f_multiplier)
        found = end.catch, end.b_over_bmsy, end.f_over_fmsy
        assert_allclose(found, [row.catch, row.b_over_bmsy, row.f_over_fmsy], 1e-3)
        assert_allclose([end.b_se_log, end.f_se_log], [row.b_se_log, row.f_se_log], 1e-2)
        median = projection.outcome(row.rule_multiplier)
        assert median.catch_se_log == pytest.approx(row.rule_catch_se_log, rel=1e-2)


@every_case
def test_peels_and_mohns_rho(case, name):
    fit, expected = case(name).fit, case(name).expected
    ours, theirs = refits.peels(fit, case(name).settings.peels)[0], expected("peels")
    assert_allclose(ours["nll"], theirs["nll"], atol=1e-4)
    agree(ours, theirs, ["peel", "year"], [column for column in theirs if "over" in column])
    rho = refits.mohns_rho(ours).merge(expected("mohns_rho"), on="quantity")
    assert_allclose(rho["rho_x"], rho["rho_y"], atol=1e-4)


@pytest.mark.parametrize("name", ["albacore", "blonde_ray", "east_greenland_shrimp"])
def test_residuals_give_the_same_verdicts(case, name):
    """Ours are linearised about the last mode, and spict's about each step's own."""
    table, expected = observation_table(case(name).fit), case(name).expected
    both = expected("residuals").merge(table.dropna(subset="residual"), on=["series", "time"])
    assert len(both) == len(expected("residuals")) == table["residual"].count()
    assert np.median(np.abs(both["residual_x"] - both["residual_y"])) < 0.06
    ours, theirs = residual_tests(table), expected("residual_tests").rename(columns=RENAMED)
    assert (ours[TESTS] < 0.05).equals(theirs[TESTS] < 0.05)


def test_the_tests_of_residuals_are_those_of_r(case):
    expected = case("albacore").expected
    ours = residual_tests(expected("residuals").assign(kind=""))
    agree(ours, expected("residual_tests").rename(columns=RENAMED), ["series"], TESTS)
