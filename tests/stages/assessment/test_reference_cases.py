"""Real stocks against the R package stockassessment 0.12.0."""

import numpy as np
import pandas as pd
import pytest

from stockwright.results.modelled_tables import from_scale
from stockwright.stages.assessment import option_tables, tables
from stockwright.stages.assessment.checks import check_fit, fit_notes, fit_record
from stockwright.stages.assessment.comparison import mohn_rho
from stockwright.stages.assessment.refits import peel
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.settings import Units
from stockwright.stages.assessment.summary import MAIN_QUANTITIES, stock_summary

CASES = (
    *("bluefin", "mackerel_notags", "neahaddock", "neahaddock_nolink", "nscod", "nsher"),
    *("nsher_bevholt", "saithe2018", "saithe2018_ricker", "saithe2018_to2015", "saithe2025"),
    *("saithe2025_annexcfg", "wbss_herring_4fleets"),
)
MORE_CASES = (
    *("irishseaplaice2019", "neasaithe2020", "nshaddock2018", "nssherring2025", "nswhiting2018"),
    *("turbot2018", "nsplaice2022", "wbcod2021", "wbss2026", "nscod2021_maturity"),
    *("nscod_extra_sd", "nssherring2024", "usherring_heavy_tails"),
)
SLOW_CASES = ("neahaddock2023", "nscod_biology_models", "nsherring2019_larvae", "wbss_sum_fleets")
TAGS = "mackerel2019_tags"
THEIR_NAMES = {"recruitment": "R", "ssb": "SSB", "fbar": "Fbar", "tsb": "TSB", "catch": "Catch"}


def expected(cases, case, name):
    return pd.read_csv(cases / case / "expected" / f"{name}.csv")


def assert_equals_sam(fit, case):
    """Against the rerun, or else the authors' own fit."""
    results = min(case.glob("*/fit.csv")).parent
    summary, theirs = stock_summary(fit), pd.read_csv(results / "summary.csv")
    assert all(check.passed for check in check_fit(fit, summary) if check.required)
    assert fit.estimate.starts == 1
    nll = pd.read_csv(results / "fit.csv").nll[0]
    assert fit.estimate.point.value == pytest.approx(nll, abs=1e-4)
    for quantity in MAIN_QUANTITIES:
        ours = summary.loc[summary["quantity"] == quantity, ["year", "estimate", "lower", "upper"]]
        name = THEIR_NAMES[quantity]
        reference = theirs[["year", name, f"{name}_low", f"{name}_high"]]
        np.testing.assert_allclose(ours, reference, rtol=1e-3)


def test_no_case_is_left_out(cases):
    found = {path.parent.name for path in cases.glob("*/model.cfg")}
    assert found == {*CASES, *MORE_CASES, *SLOW_CASES, TAGS}


@pytest.mark.parametrize(
    "case", [*MORE_CASES, *(pytest.param(case, marks=pytest.mark.slow) for case in SLOW_CASES)]
)
def test_more_stocks_equal_sam(cases, fitted, case):
    assert_equals_sam(fitted(case), cases / case)


def test_tags_equal_sam_where_its_search_stalled(cases, fit):
    stalled = expected(cases, TAGS, "parameters").set_index("name")["estimate"]["logSdLogFsta_2"]
    held = fit(cases / TAGS, parameters={"logSdLogFsta_2": stalled})
    assert_equals_sam(held, cases / TAGS)
    theirs = expected(cases, TAGS, "observations").query("fleet == 5")
    found = option_tables.tag_returns(held)["predicted"]
    np.testing.assert_allclose(np.sort(found), np.sort(theirs["log_pred"]), rtol=1e-4)


@pytest.mark.slow
def test_sams_fit_to_the_tags_is_no_maximum(cases, fit, fitted):
    """The likelihood rises all the way from SAM's variance of zero. Started from our estimates,
    SAM stays there, at the same nll."""
    held = [fit(cases / TAGS, parameters={"logSdLogFsta_2": value}) for value in (-8, -6, -4)]
    profile = [each.estimate.point.value for each in (*held, fitted(TAGS))]
    assert (np.diff([expected(cases, TAGS, "fit").nll[0], *profile]) < 0).all()
    assert profile[-1] == pytest.approx(2430.472231, abs=1e-5)


def test_the_variance_that_vanished_is_named(fitted):
    fit = fitted("nsplaice2022")
    checks = check_fit(fit, stock_summary(fit))
    (vanished,) = fit_record(fit, checks, Units())["vanished"]
    (warning,) = (note.message for note in fit_notes(fit, checks) if note.level == "warning")
    assert vanished["name"] in warning
    assert vanished["applies_to"] in warning


def test_a_variance_that_is_fixed_near_zero_is_no_fault(cases, fitted):
    fit = fitted("nssherring2024")
    checks = check_fit(fit, stock_summary(fit))
    assert fit_notes(fit, checks) == []
    assert fit_record(fit, checks, Units())["parameters"] == 33


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "states"),
    {"stock_weight": "logSW", "catch_weight": "logCW", "maturity": "logitMO", "m": "logNM"}.items(),
)
def test_modelled_tables_equal_sam(cases, fitted, table, states):
    ours = option_tables.modelled_biology(fitted("nscod_biology_models")).query("table == @table")
    theirs = expected(cases, "nscod_biology_models", f"{states}_states").iloc[:, -6:].to_numpy()
    np.testing.assert_allclose(
        ours["estimate"], from_scale(table, theirs).ravel()[: len(ours)], 1e-4
    )


@pytest.mark.parametrize("case", CASES)
def test_likelihood_and_summary_equal_sam(cases, fitted, case):
    fit = fitted(case)
    summary, theirs = stock_summary(fit), expected(cases, case, "summary")
    assert all(check.passed for check in check_fit(fit, summary) if check.required)
    assert fit.estimate.starts == 1
    assert fit.estimate.point.value == pytest.approx(expected(cases, case, "fit").nll[0], abs=1e-6)
    for quantity, name in THEIR_NAMES.items():
        ours = summary.loc[summary["quantity"] == quantity, ["year", "estimate", "lower", "upper"]]
        reference = theirs[["year", name, f"{name}_low", f"{name}_high"]].dropna()
        np.testing.assert_allclose(ours, reference, rtol=1e-3)


@pytest.mark.parametrize("case", CASES)
def test_parameters_states_and_predictions_equal_sam(cases, fitted, case):
    fit = fitted(case)
    ours, theirs = tables.parameter_table(fit), expected(cases, case, "parameters")
    assert ours["name"].tolist() == theirs["name"].tolist()
    assert ours["applies_to"].str.len().min() > 0
    np.testing.assert_allclose(ours["estimate"], theirs["estimate"], atol=1e-5)
    np.testing.assert_allclose(ours["sd"], theirs["sd"], rtol=2e-3)
    at_age = tables.at_age(fit)
    for column, name in {"n": "N_at_age", "f": "F_at_age"}.items():
        reference = expected(cases, case, name).drop(columns="year").to_numpy().ravel()
        np.testing.assert_allclose(at_age[column], reference, rtol=1e-5)
    by_fleet = tables.fleet_at_age(fit).groupby(["year", "age"])["f"].sum()
    np.testing.assert_allclose(by_fleet, at_age["f"])

    seen = tables.observations(fit.model, fit.estimate.point.states, fit.parameters)
    numbers = {fleet.name: n for n, fleet in enumerate(fit.model.data.fleets, start=1)}
    seen = seen.assign(fleet=seen["fleet"].map(numbers)).fillna({"age": -1})
    seen = seen.dropna(subset="observed").sort_values(["year", "fleet", "age"])
    reference = expected(cases, case, "observations").dropna(subset="log_obs")
    np.testing.assert_allclose(np.log(seen["observed"]), reference["log_obs"], atol=1e-9)
    np.testing.assert_allclose(np.log(seen["predicted"]), reference["log_pred"], atol=1e-5)


@pytest.mark.parametrize("case", ["saithe2018", "saithe2018_ricker", "saithe2025"])
def test_the_states_for_a_forecast_equal_sam(cases, fitted, case):
    states = tables.final_states(fitted(case))
    theirs, year = expected(cases, case, "last_year_state_cov"), states["years"][-1]
    np.testing.assert_allclose(states["mean"][year], theirs["estimate"], atol=1e-6)
    np.testing.assert_allclose(states["covariance"][year], theirs.iloc[:, 2:], atol=2e-6)
    theta = expected(cases, case, "parameters").set_index("name")["estimate"]
    sd = np.exp(theta.filter(like="logSdLogFsta")).to_numpy()
    sd = np.pad(sd, (0, 7 - len(sd)), mode="edge")
    correlation = np.tanh(theta["itrans_rho_0"]) ** np.abs(np.subtract.outer(range(7), range(7)))
    np.testing.assert_allclose(
        states["log_f_covariance"], np.outer(sd, sd) * correlation, rtol=1e-5
    )
    np.testing.assert_allclose(states["log_n_sd"][:2], np.exp(theta.filter(like="logSdLogN")), 1e-5)


@pytest.mark.parametrize("case", ["saithe2018", "saithe2025", "nscod"])
def test_peels_and_mohns_rho_equal_sam(cases, fitted, case):
    fit, theirs = fitted(case), expected(cases, case, "mohn_rho").iloc[0]
    peels = [peel(SavedFit.of(fit), n) for n in range(1, int(theirs["peels"]) + 1)]
    nll = expected(cases, case, "retro").groupby("peel")["nll"].first()
    np.testing.assert_allclose([each.runs["nll"][0] for each in peels], nll, atol=1e-5)
    rho = mohn_rho(pd.concat(each.summary for each in peels), stock_summary(fit))
    assert len(rho) == 3
    for row in rho.itertuples():
        assert row.rho == pytest.approx(theirs[THEIR_NAMES[row.quantity]], abs=1e-5)


@pytest.mark.parametrize(
    ("case", "nll"), [("nscod_extra_sd", 275.924369), ("nsherring2019_larvae", 1281.034924)]
)
def test_a_peel_with_options_equals_sam(fitted, case, nll):
    assert peel(SavedFit.of(fitted(case)), 1).runs["nll"][0] == pytest.approx(nll, abs=1e-5)


NONE = "-1 " * 8
OPTIONS = {
    "parallel F": ("saithe2018", {"corFlag": 4}, 339.0297017),
    "periods of recruitment": (
        "saithe2018",
        {"stockRecruitmentModelCode": 3, "constRecBreaks": "1985 2002"},
        313.7412857,
    ),
    "hockey stick": ("nscod", {"stockRecruitmentModelCode": 61}, 131.4543772),
    "index of catch": ("saithe2018", {"keyBiomassTreat": "-1 -1 1"}, 321.2220477),
    "index of biomass": ("saithe2018", {"keyBiomassTreat": "-1 -1 5"}, 324.5921788),
    "index of numbers": ("saithe2018", {"keyBiomassTreat": "-1 -1 6"}, 331.3486132),
    "index of F": ("saithe2018", {"keyBiomassTreat": "-1 -1 10"}, 326.8588673),
    "survey plus group, power on biomass": (
        "saithe2018",
        {"maxAgePlusGroup": "1 1 0", "keyQpow": f"{NONE}\n{NONE}\n0 {'-1 ' * 7}"},
        326.9849609,
    ),
    "no plus group": ("saithe2018", {"maxAgePlusGroup": "0 0 0"}, 379.5173209),
    "unstructured with gaps": ("nsher", {"obsCorStruct": '"ID" "US" "ID" "ID"'}, 529.4242998),
    "AR and variance link with gaps": (
        "nsher",
        {
            "obsCorStruct": '"AR" "ID" "ID" "ID"',
            "keyCorObs": "0 " * 8 + f"\n{NONE}" * 3,
            "predVarObsLink": "0 " * 9 + f"\n{NONE} -1" * 3,
        },
        529.6724142,
    ),
}
"""Options that no case uses, each with the nll that stockassessment 0.12.0 reaches."""


@pytest.mark.parametrize(("case", "entries", "nll"), OPTIONS.values(), ids=OPTIONS)
def test_further_options_equal_sam(cases, fit, configured, case, entries, nll):
    found = fit(cases / case, model=configured(cases / case, **entries)).estimate
    assert found.converged
    assert found.point.value == pytest.approx(nll, abs=1e-4)
