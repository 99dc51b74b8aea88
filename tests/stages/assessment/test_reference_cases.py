"""Real stocks against the R package stockassessment 0.12.0."""

import re

import numpy as np
import pandas as pd
import pytest

from stockwright.stages.assessment import tables
from stockwright.stages.assessment.checks import check_fit
from stockwright.stages.assessment.comparison import mohn_rho
from stockwright.stages.assessment.refits import peel
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.summary import stock_summary

CASES = (
    *("bluefin", "mackerel_notags", "neahaddock", "neahaddock_nolink", "nscod", "nsher"),
    *("nsher_bevholt", "saithe2018", "saithe2018_ricker", "saithe2018_to2015", "saithe2025"),
    *("saithe2025_annexcfg", "wbss_herring_4fleets"),
)
MORE_CASES = (
    *("irishseaplaice2019", "neasaithe2020", "nshaddock2018", "nssherring2025", "nswhiting2018"),
    "turbot2018",
)
THEIR_NAMES = {"recruitment": "R", "ssb": "SSB", "fbar": "Fbar", "tsb": "TSB", "catch": "Catch"}


def expected(cases, case, name):
    return pd.read_csv(cases / case / "expected" / f"{name}.csv")


def test_no_case_is_left_out_unless_it_needs_a_further_option(cases):
    table = (cases / "SOURCES-2.md").read_text("utf-8").partition("| case | repository")[0]
    listed = re.findall(r"(?m)^\| (\w+) \| (.*?) \|", table)
    further = {case for case, needs in listed if needs != "nothing new"}
    found = {path.parent.name for path in cases.glob("*/model.cfg")}
    assert found - further == {*CASES, *MORE_CASES}


@pytest.mark.parametrize("case", MORE_CASES)
def test_the_likelihood_of_more_stocks_equals_sam(cases, fitted, case):
    nll = pd.read_csv(min((cases / case).glob("*/fit.csv"))).nll[0]
    assert fitted(case).estimate.point.value == pytest.approx(nll, abs=1e-5)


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
