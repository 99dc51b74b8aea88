"""From our own fits to the forecast, beside the results of SAM that sam_forecasts.R wrote."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.results.assessed_stock import assessed_stock, final_state
from stockwright.results.storage import read_json, write_json
from stockwright.stages.assessment import tables
from stockwright.stages.assessment.checks import fit_record
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment, Units
from stockwright.stages.forecast.assumptions import draw_assumptions
from stockwright.stages.forecast.reported import _reported
from stockwright.stages.forecast.scenario_tables import assumptions_table
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.forecast.short_term import short_term_forecast
from stockwright.stages.reference_points.estimation import estimate_reference_points
from stockwright.stages.reference_points.settings import ReferencePoints

SAM = pd.read_csv(Path(__file__).with_name("sam_forecasts.csv"))
RUNS = {
    "year_before": (
        "nscod",
        {"catch": 50000},
        [{"weighted_f": 1.2}, {"f": 0.3}],
        {"base_year": 2014, "f_weights": {2: 1, 3: 2, 4: 1}, "recruitment_age": 2},
    ),
    "given_selectivity": (
        "nscod",
        {"f": 0.35},
        {"f": 0.3},
        {"selectivity": {1: 0.1, 2: 0.5, 3: 1, 4: 2, 5: 2, 6: 1}},
    ),
    "mean": ("nscod", {"catch": 50000}, {"f": 0.3}, {"estimate": "mean"}),
    "modelled": ("nscod_biology_models", {"f": 0.35}, {"f": 0.3}, {"biology_years": [2016, 2018]}),
    "fleets": ("wbss_sum_fleets", {"f": 0.35}, {"f": 0.3}, {"biology_years": {"last": 5}}),
}


@pytest.fixture(scope="module")
def assessed(shared_data, tmp_path_factory):
    """A case's stock, its last state after a passage through JSON, and its parameters."""

    @cache
    def fit(case, **changes):
        inputs = read_inputs(
            find_sources(Assessment(folder=str(shared_data / "assessment" / case)))
        )
        fitted = fit_stock(inputs.data, replace(inputs.structure, **changes))
        assert fitted.estimate.converged
        file = tmp_path_factory.mktemp("fit") / "states.json"
        write_json(tables.final_states(fitted), file)
        stock = assessed_stock(tables.at_age(fitted), fit_record(fitted, [], Units()))
        theta = dict(zip(fitted.model.parameters.names, fitted.parameters, strict=True))
        return stock, final_state(read_json(file)), theta

    return fit


def beside_sam(assessed, run, **further):
    case, intermediate, targets, own = RUNS[run]
    settings = {"biology_years": [2012, 2014], "split_f": True, **own, **further}
    settings = Forecast(intermediate_year=intermediate, scenarios={run: targets}, **settings)
    ours = short_term_forecast(*assessed(case)[:2], {}, settings, seed=1).summary
    theirs = SAM[SAM["run"] == run]
    both = theirs.merge(
        ours[ours["scenario"] == run], on=["year", "quantity"], suffixes=("_sam", "")
    )
    assert len(both) == len(theirs) >= 15
    return both


@pytest.mark.parametrize("run", ["year_before", "given_selectivity", "fleets"])
def test_the_deterministic_forecast_equals_sam_s(assessed, run):
    both = beside_sam(assessed, run, deterministic=True)
    if run == "fleets":
        # SAM counts the landings once for each of the four fleets.
        both.loc[both["quantity"] == "landings", "estimate_sam"] /= 4
    assert_allclose(both["estimate"], both["estimate_sam"], rtol=2e-5)


@pytest.mark.parametrize("run", ["mean", "modelled"])
def test_the_stochastic_forecast_is_within_monte_carlo_error_of_sam_s(assessed, run):
    both = beside_sam(assessed, run, replicates=40000)
    log_sd = np.log(both["upper_sam"] / both["lower_sam"]) / 3.92
    error = log_sd * np.sqrt(1 / 10000 + 1 / 40000)
    # The factors are the standard errors of a normal sample's median and 2.5% quantile.
    for column, factor in (("estimate", 1.25), ("lower", 2.67), ("upper", 2.67)):
        apart = np.log(both[column] / both[f"{column}_sam"]).abs()
        assert (apart < 4 * factor * error).all()


def test_discards_that_come_only_from_the_weights_are_warned_of(assessed):
    for case, warned in (("wbss_sum_fleets", True), ("nscod_biology_models", False)):
        results = short_term_forecast(*assessed(case)[:2], {}, Forecast(deterministic=True), 1)
        assert any("Nothing is discarded" in note.message for note in results.notes) == warned


def test_a_modelled_table_can_be_averaged_and_is_at_its_mode_without_noise(assessed):
    stock, state, _ = assessed("nscod_biology_models")
    settings = Forecast(deterministic=True, averaged=["stock_weight"], biology_years=[2016, 2018])
    results = short_term_forecast(stock, state, {}, settings, seed=1)
    biology = results.biology.set_index(["year", "age"])
    assert results.advice["modelled"] == ["catch_weight", "maturity", "m"]
    weights = stock.at_age["stock_weight"].loc[2016:2018].mean()
    assert_allclose(biology.loc[2021, "stock_weight"], weights)
    assert_allclose(biology.loc[2019, "maturity"], stock.at_age["maturity"].loc[2019], rtol=1e-3)
    assert not np.allclose(biology.loc[2021, "maturity"], biology.loc[2020, "maturity"])


def test_a_separable_f_follows_its_own_process(assessed):
    """SAM cannot forecast this model. Its pattern is U → ρ U + α + noise."""
    stock, state, theta = assessed("nssherring2024")
    years = draw_assumptions(stock, state, Forecast(replicates=40000), 2026, seed=1).years
    before, after = (np.log(years[year].f_pattern[:-1]) for year in (2024, 2025))
    alpha = np.array([[theta[f"sepFalpha_{s}"]] for s in range(9)])
    expected = np.tanh(theta["sepFlogitRho_0"]) * (before - before.mean(axis=0))[:9] + alpha
    noise = (after - after.mean(axis=0))[:9] - expected
    sd = np.exp(theta["sepFlogSd_0"])
    assert_allclose(noise.mean(axis=1), 0, atol=4 * sd / 200)
    assert_allclose(np.cov(noise) / sd**2, np.eye(9), atol=0.03)

    halved = Forecast(deterministic=True, scenarios={"half": {"f_multiplier": 0.5}})
    results = short_term_forecast(stock, state, {}, halved, seed=1)
    f = results.scenarios.set_index("scenario")["f"]
    assert f["half"] == pytest.approx(f["status_quo"] / 2)
    assert "F is separable" in results.notes[0].message


def test_survivors_keep_the_centre_that_the_model_predicts(assessed):
    """Where the model predicts means, its noise multiplies the survivors by 1 on average."""
    stock, state, _ = assessed("nscod", abundance_centre=("mean", "mean"))
    factor = draw_assumptions(stock, state, Forecast(replicates=100_000), 2016, 1).years[2016]
    assert factor.numbers_factor[1:].mean() == pytest.approx(1, abs=6e-4)
    assert np.median(factor.numbers_factor[1:]) < 0.996


def test_of_heavy_tails_the_normal_part_is_drawn_and_that_is_said(assessed):
    stock, state, theta = assessed("nscod", f_heavy_tails=0.01)
    assert state.log_f_covariance[0, 0] == pytest.approx(np.exp(2 * theta["logSdLogFsta_0"]))
    notes = short_term_forecast(stock, state, {}, Forecast(replicates=100), seed=1).notes
    assert "heavy tails" in notes[0].message


@pytest.mark.parametrize("case", ["nscod_biology_models", "wbss_sum_fleets", "nssherring2024"])
def test_reference_points_and_advice_follow_from_each_kind_of_model(assessed, case):
    stock, state, _ = assessed(case)
    eqsim = {"replicates": 100, "years": 100, "f_step": 0.02}
    settings = ReferencePoints(conventions="ices_2022", blim="bloss", eqsim=eqsim)
    points = estimate_reference_points(stock, settings, seed=1).points.set_index("name")["value"]
    assert 0 < points["fmsy"] < points["flim"]
    advice = short_term_forecast(stock, state, dict(points), Forecast(replicates=500), 1).advice
    assert 0 < advice["advice"]["f"] <= points["fmsy"] + 1e-9


def test_the_documents_report_the_summary_and_the_age_that_were_asked_for(assessed):
    stock, state, _ = assessed("nscod")
    settings = Forecast(
        intermediate_year={"catch": 50000}, estimate="mean", recruitment_age=2, replicates=1000
    )
    results = short_term_forecast(stock, state, {}, settings, seed=1)
    summary = _reported(SimpleNamespace(table=lambda *_, **__: results.summary))
    fit = {"units": {"biomass": "t", "numbers": "thousands"}, "fbar_ages": (2, 4), "min_age": 1}
    table = assumptions_table(results.advice, summary, settings, fit)
    shown = {name: value for name, value, _ in table.rows}
    assert shown["Catch (2015)"] == "50,000 t"
    n = results.at_age.set_index(["scenario", "year", "age"])["n"]["status_quo", 2016, 2]
    assert shown["Recruitment at age 2 (2016)"] == f"{n:,.0f} thousand"
