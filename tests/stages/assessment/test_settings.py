"""The readable model, biology from the stock file, discards, and series as indices."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from stockwright.errors import InputError
from stockwright.results.index_table import index_table, with_base_year
from stockwright.simulation import saithe
from stockwright.stages.assessment import tables
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.residuals import residual_table
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.summary import stock_summary

NSCOD = """
fbar: [2, 4]
catch_scaling: [{years: [1993, 2005]}]
fleets:
  catch: {f_states: each, f_sd: [1, 2+], sd: [1, 2, 3+]}
  IBTS_Q1_gam: {catchability: each, sd: [1, 2+]}
  IBTS_Q3_gam: {catchability: each, sd: [1, 2-4]}
"""
SAITHE_2025 = """
fbar: [4, 7]
fleets:
  catch: {f_sd: [3, 4, 5, 6+], sd: [3, 4-5, 6+], correlation: ar1, correlation_steps: [3-5, 6+]}
  Survey index Q3-4: {catchability: each, correlation: ar1, correlation_steps: [3-6, 7]}
  Exploitable biomass index: {measures: exploitable_biomass}
"""


@pytest.mark.parametrize(("case", "model"), [("nscod", NSCOD), ("saithe2025", SAITHE_2025)])
def test_the_readable_form_gives_the_model_of_the_file(cases, fit, fitted, case, model):
    readable = fit(cases / case, model=yaml.safe_load(model))
    np.testing.assert_allclose(readable.parameters, fitted(case).parameters, atol=1e-9)


def test_saithe_ices_is_the_reference_case(repository, cases, read):
    stock = yaml.safe_load((repository / "config/stocks/saithe-ices.yaml").read_text())
    readable = read(cases / "saithe2018", model=stock["assessment"]["model"])
    assert readable.structure == read(cases / "saithe2018").structure


@pytest.mark.parametrize("case", ["bluefin", "mackerel_notags", "wbss_herring_4fleets"])
def test_the_defaults_converge(cases, fit, case):
    assert fit(cases / case, model={}).estimate.converged


@pytest.mark.parametrize(
    "model",
    [
        {"fleets": {"catch": {"f_states": "shared"}}},
        {"ages": [3, 4], "fleets": {"catch": {"f_states": "each", "correlation": "ar1"}}},
        {"ages": [8, 10], "fleets": {"IBTS Q3": {"correlation": "unstructured"}}},
        {"fleets": {"catch": {"f_states": [4, "5-6", "8+"], "correlation": "ar1"}}},
    ],
    ids=["one F", "two ages", "one survey age", "unfished ages"],
)
def test_the_smallest_shapes_reach_every_result(demo, fit, model):
    found = fit(demo, model=model)
    assert found.estimate.converged
    summary, at_age = stock_summary(found), tables.at_age(found)
    ssb = at_age.eval("n * maturity * stock_weight").groupby(at_age["year"]).sum()
    np.testing.assert_allclose(summary.query("quantity == 'ssb'")["estimate"], ssb)
    assert np.linalg.eigvalsh(tables.final_states(found)["log_f_covariance"]).min() > 0
    assert residual_table(SavedFit.of(found))["residual"].std() == pytest.approx(1, abs=0.1)


def test_a_year_without_catch_data_has_no_observed_catch_of_zero(demo, fit):
    lines = (demo / "cn.dat").read_text().splitlines()
    lines[5 + 1990 - 1967] = "-1 " * 8
    (demo / "cn.dat").write_text("\n".join(lines))
    found = fit(demo, model={"fleets": {"catch": {"f_states": [4, 5, "6+"]}}})
    quantities = set(stock_summary(found).query("year == 1990")["quantity"])
    assert "catch" in quantities
    assert not any(name.startswith("observed") for name in quantities)
    assert tables.at_age(found).query("year == 1990")["catch_n"].isna().all()


def test_the_default_ages_of_mean_f_are_announced(demo, read):
    inputs = read(demo, model={})
    by_age = (inputs.data.catches()[0] * inputs.data.biology.catch_weight).sum(axis=0)
    assert by_age[:1].sum() < by_age.sum() / 4 < by_age[:2].sum()
    assert by_age[5:].sum() < by_age.sum() / 4 < by_age[4:].sum()
    assert inputs.structure.fbar == (4, 7)
    assert [n.level for n in inputs.notes if "ages 4 to 7" in n.message] == ["warning"]


def test_the_groups_of_ages_are_reported_as_fitted(fitted):
    reported = {
        (row["fleet"], row["setting"]): [ages.tolist() for ages in row["groups"]]
        for row in tables.age_groups(fitted("saithe2025").model)
    }
    assert reported["catch", "sd"] == [[3], [4, 5], [6, 7, 8, 9, 10]]
    assert reported["Survey index Q3-4", "correlation_steps"] == [[3, 4, 5, 6], [7]]
    assert ("catch", "catchability") not in reported


def test_fleets_share_parameters_by_name(demo, read):
    fleets = {"catch": {"sd": [3, "4+"]}, "IBTS Q3": {"sd": {"same_as": "catch"}, "power": ["3-4"]}}
    survey = read(demo, model={"fleets": fleets}).structure.fleets[1]
    assert survey.sd == (0, 1, 1, 1, 1, 1, -1, -1)
    assert survey.power == (0, 0, -1, -1, -1, -1, -1, -1)


@pytest.mark.parametrize(
    ("fleets", "message"),
    [
        ({"IBTS Q1": {}}, "no fleet 'IBTS Q1'. Did you mean 'IBTS Q3'"),
        ({"IBTS Q3": {"f_sd": "each"}}, "IBTS Q3.f_sd: this does not apply"),
        ({"IBTS Q3": {"catchability": [9]}}, "catchability: there is no age 9"),
        ({"IBTS Q3": {"correlation_steps": "each"}}, "needs `correlation: ar1`"),
        ({"catch": {"sd": ["3-8"]}}, "sd has no parameter for 'catch' at age 9"),
    ],
)
def test_a_setting_that_cannot_hold_is_refused(demo, read, fleets, message):
    with pytest.raises(InputError, match=message):
        read(demo, model={"fleets": fleets})


def test_biology_as_the_annex_gives_it(demo, read):
    from_files = read(demo).data.biology
    for name in ("mo", "nm", "pf", "pm"):
        (demo / f"{name}.dat").unlink()
    with pytest.raises(InputError, match=r"biology\.natural_mortality"):
        read(demo)
    ogive = {"1-3": 0, 4: 0.2, 5: 0.65, 6: 0.84, 7: 0.97, "8+": 1}
    given = read(demo, biology={"natural_mortality": 0.2, "maturity": ogive}).data.biology
    np.testing.assert_equal(given.as_dict(), from_files.as_dict())
    with pytest.raises(InputError, match="list has 2 values, but the ages 3 to 10 need 8"):
        read(demo, biology={"natural_mortality": 0.2, "maturity": [0, 1]})


def test_discards_are_rebuilt_from_the_ratios(demo, read):
    truth = saithe.simulate()
    ratios = {
        "number_ratio": saithe.NUMBER_RATIO.tolist(),
        "weight_ratio": saithe.WEIGHT_RATIO.tolist(),
    }
    assert not np.allclose(read(demo).data.catches()[0], truth.catch, rtol=0.1)
    (demo / "sw.dat").unlink()
    data = read(demo, discards={"before": 2002, **ratios}).data
    np.testing.assert_allclose(data.catches()[0], truth.catch, rtol=1e-4)
    np.testing.assert_allclose(data.biology.landed_fraction, truth.landed_fraction, rtol=1e-4)
    np.testing.assert_allclose(data.biology.catch_weight, truth.catch_weight, rtol=1e-4)
    np.testing.assert_allclose(data.biology.stock_weight, truth.catch_weight, rtol=1e-4)

    late = truth.years >= 2002
    share = (truth.catch * truth.landed_fraction)[late].sum(axis=0) / truth.catch[late].sum(axis=0)
    derived = read(demo, discards={"before": 2002}).data.biology
    np.testing.assert_allclose(derived.landed_fraction[0], share, rtol=1e-4)
    np.testing.assert_allclose(
        (derived.landing_weight / derived.discard_weight)[0], saithe.WEIGHT_RATIO, 1e-4
    )


def test_a_younger_plus_group_keeps_the_catch_in_number_and_weight(demo, read):
    whole, short = read(demo).data, read(demo, model={"ages": [3, 7]}).data
    for weight in (
        lambda b: 1,
        lambda b: b.catch_weight,
        lambda b: b.landed_fraction * b.landing_weight,
    ):
        totals = [(data.catches()[0] * weight(data.biology)).sum(axis=1) for data in (whole, short)]
        np.testing.assert_allclose(*totals)
    np.testing.assert_allclose(
        short.fleets[1].values[:, -1], whole.fleets[1].values[:, -2:].sum(axis=1)
    )


def test_index_tables_tune_as_the_survey_file_does(cases, read, fitted, tmp_path):
    case = fitted("saithe2018")
    _, survey, cpue = case.model.data.fleets
    at_age = [
        index_table("ibts", survey.years, values, 0.3 + 0 * values, "n").assign(age=age)
        for age, values in zip(survey.ages, survey.values.T, strict=True)
    ]
    series = {
        "ibts": pd.concat(at_age).assign(timing=survey.timing),
        "cpue": index_table("cpue", cpue.years, cpue.values[:, 0], 0.1 + 0 * cpue.years, "kg/h"),
    }
    for file in (cases / "saithe2018").glob("*.*"):
        if file.name != "survey.dat":
            (tmp_path / file.name).write_bytes(file.read_bytes())
    inputs = read(tmp_path, series, tuning={"ibts": {}, "cpue": {}})
    tuned = fit_stock(inputs.data, inputs.structure)
    assert tuned.estimate.point.value == pytest.approx(case.estimate.point.value, abs=1e-8)


@pytest.fixture
def cpue():
    years = np.arange(2000, 2016)
    return {"cpue": index_table("cpue", years, np.ones(16), np.repeat([0.1, 0.2], 8), "kg/h")}


def test_a_series_that_the_file_does_not_describe_gets_its_own_parameters(demo, read, cpue):
    added = read(demo, cpue, tuning={"cpue": {}}).structure.fleets[2]
    assert (added.catchability[0], added.sd[0], added.measures) == (6, 2, "exploitable_biomass")


def test_standard_errors_weight_a_series_or_are_its_error(demo, read, cpue):
    relative = read(demo, cpue, tuning={"cpue": {"standard_errors": "relative"}})
    np.testing.assert_allclose(relative.data.fleets[2].weights[[0, -1], 0], [1.6, 0.4])
    known = read(demo, cpue, tuning={"cpue": {"standard_errors": "known", "years": [2007, 2008]}})
    np.testing.assert_allclose(known.data.fleets[2].weights[:, 0], [0.01, 0.04])
    assert known.structure.fleets[2] == replace(
        relative.structure.fleets[2], weights_are_variances=True
    )


def test_known_errors_about_the_mean_become_each_years_own(demo, read, cpue):
    about_mean = {"cpue": with_base_year(cpue["cpue"], 2000, np.r_[0, np.full(15, 0.2)])}
    tuning = {"cpue": {"standard_errors": "known", "years": [2007, 2008]}}
    weights = read(demo, about_mean, tuning=tuning).data.fleets[2].weights[:, 0]
    np.testing.assert_allclose(weights, np.array([0.01, 0.04]) * 16 / 15)


def test_errors_of_ages_are_not_added_into_a_plus_group(demo, read):
    year, age = np.mgrid[2000:2016, 3:13].reshape(2, -1)
    survey = {"s": index_table("s", year, np.ones(160), np.full(160, 0.2), "thousands")}
    survey["s"]["age"] = age
    with pytest.raises(InputError, match=r"ages 10 to 12 .* `age_key: \{ages: \[3, 10\]\}`"):
        read(demo, survey, tuning={"s": {"standard_errors": "relative"}})
    assert read(demo, survey, tuning={"s": {}}).data.fleets[2].values[0, -1] == 3
    younger = read(demo, survey, tuning={"s": {"standard_errors": "known", "ages": [3, 9]}})
    np.testing.assert_allclose(younger.data.fleets[2].weights, np.full((16, 7), 0.04))


@pytest.mark.parametrize(
    ("unit", "numbers", "fitted", "warned"),
    [
        ("kt", "thousands", 1000, False),
        ("t", "millions", 0.001, False),
        ("kg/h", "millions", 1, True),
    ],
)
def test_an_index_without_catchability_is_put_in_the_models_unit(
    demo, read, cpue, unit, numbers, fitted, warned
):
    settings = {"tuning": {"cpue": {"measures": "ssb"}}, "units": {"numbers": numbers}}
    series = {"cpue": cpue["cpue"].assign(unit=unit)}
    model = {"fbar": [4, 7], "fleets": {"cpue": {"catchability": []}}}
    inputs = read(demo, series, model=model, **settings)
    np.testing.assert_allclose(inputs.data.fleets[2].values, fitted)
    assert any("has no catchability" in note.message for note in inputs.notes) == warned
    np.testing.assert_allclose(read(demo, series, **settings).data.fleets[2].values, 1)


def test_a_series_beyond_the_biology_is_refused(demo, read, cpue):
    cpue["cpue"]["year"] += 1
    with pytest.raises(InputError, match="needed from 1967 to 2016"):
        read(demo, cpue, tuning={"cpue": {}})
