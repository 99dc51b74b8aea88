from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockwright.errors import ModelError, SettingError
from stockwright.results.assessed_stock import FinalState
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.forecast.short_term import short_term_forecast

CASES = {
    "saithe2018": {
        "intermediate_year": {"landings": 100000},
        "recruitment_years": [2003, 2017],
        "scenarios": {"Fmsy": {"f": 0.36}, "F0": {"f": 1e-6}},
    },
    "saithe2025": {
        "tac": {"catch": 73815},
        "selectivity_years": [2022, 2024],
        "scenarios": {"Fmsy": {"f": 0.316}, "F0": {"f": 1e-6}},
    },
}
SAM_REPLICATES = {"saithe2018": 20000, "saithe2025": 5000}
POINTS = {"fmsy": 0.3, "blim": 500, "bpa": 700, "msy_btrigger": 700}


def beside_sam(case, file, sam_stock, sam_state, shared_data, **settings):
    settings = Forecast(**CASES[case], biology_years={"last": 3}, **settings)
    ours = short_term_forecast(sam_stock(case), sam_state(case), {}, settings, seed=1).summary
    theirs = pd.read_csv(shared_data / "assessment" / case / "expected" / file).replace(
        {"Fsq": "status_quo", "rec": "recruitment", "land": "landings"}
    )
    both = theirs.merge(ours, on=["scenario", "year", "quantity"], suffixes=("_sam", ""))
    assert len(both) == len(theirs) == 60
    return both


def forecast(small, points=POINTS, seed=1, **settings):
    return short_term_forecast(*small, points, Forecast(**{"replicates": 1000, **settings}), seed)


def medians(results, scenario, column="median"):
    rows = results.summary[results.summary["scenario"] == scenario]
    return rows.set_index(["quantity", "year"])[column]


@pytest.mark.parametrize("case", CASES)
def test_the_deterministic_forecast_equals_sam_s(case, sam_stock, sam_state, shared_data):
    file = "forecast_deterministic.csv"
    both = beside_sam(case, file, sam_stock, sam_state, shared_data, deterministic=True)
    np.testing.assert_allclose(both["median"], both["value"], rtol=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_the_stochastic_forecast_is_within_monte_carlo_error_of_sam_s(
    case, sam_stock, sam_state, shared_data
):
    both = beside_sam(case, "forecast.csv", sam_stock, sam_state, shared_data, replicates=40000)
    # Resampled recruitment is discrete: its median is one of the pool's two middle values.
    resampled = (both["quantity"] == "recruitment") & (both["year"] > both["year"].min())
    pool = both[resampled]
    np.testing.assert_allclose(pool[["lower", "upper"]], pool[["low", "high"]])
    both = both[~resampled]
    log_sd = np.log(both["high"] / both["low"]) / 3.92
    error = log_sd * np.sqrt(1 / SAM_REPLICATES[case] + 1 / 40000)
    # The factors are the standard errors of a normal sample's median and 2.5% quantile.
    for ours, theirs, factor in (
        ("median", "median_sam", 1.25),
        ("lower", "low", 2.67),
        ("upper", "high", 2.67),
    ):
        assert (np.abs(np.log(both[ours] / both[theirs])) < 4 * factor * error).all()


@pytest.mark.parametrize(
    ("case", "fbar_ages", "tac", "catches", "ssb"),
    [
        ("nscod", (2, 4), 5e4, [47987, 51464], [147243, 170151, 198530]),
        ("nsher", (2, 6), 5e5, [644362, 608657], [2059742, 2547557, 2033600]),
    ],
)
def test_a_last_survey_year_and_autumn_spawning_are_forecast_as_sam_does(
    sam_stock, case, fbar_ages, tac, catches, ssb
):
    """The figures are from forecast() of stockassessment 0.12.0, with the same settings."""
    stock = sam_stock(case, fbar_ages)
    ages, mean = (
        len(stock.ages),
        np.log([*stock.at_age["n"].loc[2015], *stock.at_age["f"].loc[2015]]),
    )
    state = FinalState(mean, np.eye(2 * ages), np.eye(ages), np.ones(ages), np.eye(ages))
    settings = {
        "tac": {"catch": tac},
        "biology_years": [2012, 2014],
        "scenarios": {"x": {"f": 0.3}},
    }
    ours = medians(forecast((stock, state), {}, deterministic=True, **settings), "x")
    np.testing.assert_allclose([*ours["catch"], *ours["ssb"]], [tac, *catches, *ssb], rtol=2e-5)


@pytest.mark.parametrize("pf", [0, 0.5])
def test_every_kind_of_target_is_met(small_stock, pf):
    own = {
        "f": {"f": 0.22},
        "half": {"f_multiplier": 0.5},
        "catch": {"catch": 400},
        "landings": {"landings": 400},
        "ssb": {"ssb": 1700},
        "exact": {"catch": 400, "exact": True},
        "steps": [{"catch": 0}, {"f": 0.4}],
    }
    small = small_stock(pf=pf, pm=pf)
    results = forecast(small, intermediate_year={"f": 0.4}, f_noise=False, scenarios=own)
    table = results.scenarios.set_index("scenario")
    met = table.f["f"], table.f["half"], table.catch["catch"], table.landings["landings"]
    assert (*met, table.ssb_next["ssb"]) == pytest.approx((0.22, 0.2, 400, 400, 1700))
    assert medians(results, "exact", "lower")["catch", 2022] == pytest.approx(400)
    assert medians(results, "exact", "upper")["catch", 2022] == pytest.approx(400)
    assert medians(results, "steps")["fbar"].tolist() == pytest.approx([0.3, 0.4, 0, 0.4])
    reached = table[table["reached"]]
    np.testing.assert_allclose(reached["catch"], reached["landings"] + reached["discards"])


@pytest.mark.parametrize("plus_group", [True, False])
def test_numbers_at_age_follow_the_cohorts(small_stock, plus_group):
    stock, state = small_stock(plus_group=plus_group)
    at_age = forecast((stock, state), deterministic=True).at_age.query("scenario == 'f_zero'")
    n = at_age.pivot(index="year", columns="age", values="n")
    survivors = n.loc[2022].to_numpy() * np.exp(-np.array([0.4, 0.3, 0.2, 0.2, 0.2]))
    expected = [stock.recruitment.iloc[-10:].mean(), *survivors[:-1]]
    expected[-1] += survivors[-1] * plus_group
    np.testing.assert_allclose(n.loc[2023], expected)
    assert (at_age.query("year == 2022")["catch_n"] == 0).all()


def test_scenarios_share_their_random_numbers(small_stock):
    alone = forecast(small_stock(), scenarios={"a": {"f": 0.3}})
    own = {"first": {"catch": 100}, "a": {"f": 0.3}, "b": {"f": 0.30001}}
    among_others = forecast(small_stock(), scenarios=own, years_after=3)
    same = medians(alone, "a")
    assert same.equals(medians(among_others, "a")[same.index])
    table = among_others.scenarios.set_index("scenario")
    assert 0 < table.catch["b"] - table.catch["a"] < 0.1
    assert not same.equals(medians(forecast(small_stock(), seed=2, scenarios=own), "a"))


def test_the_probability_below_blim_is_that_of_the_replicates(small_stock):
    table = forecast(small_stock(), POINTS | {"blim": 1200}).scenarios.set_index("scenario")
    assert table.p_below_blim["ssb_blim"] == pytest.approx(0.5, abs=0.002)
    assert table.p_below_blim["f_zero"] == 0


def test_a_target_out_of_reach_is_reported_without_numbers(small_stock):
    points = POINTS | {"bpa": 100000.123456}
    results = forecast(small_stock(), points, scenarios={"huge": {"catch": 1e6}})
    table = results.scenarios.set_index("scenario").loc[["ssb_bpa", "huge"]]
    assert not table["reached"].any()
    assert table[["catch", "f", "ssb_next"]].isna().all(axis=None)
    assert table.remark["ssb_bpa"].startswith("100,000 t cannot be reached: even with no fishing")
    assert "SSB in 2023 is" in table.remark["ssb_bpa"]
    assert "1,000,000 t cannot be reached" in table.remark["huge"]
    assert [note.level for note in results.notes] == ["info", "warning"]


def test_an_intermediate_tac_above_the_stock_stops_the_forecast(small_stock):
    with pytest.raises(ModelError, match=r"intermediate_year: 1,000,000 t cannot be reached"):
        forecast(small_stock(), tac={"catch": 1e6})
    notes = forecast(small_stock(), tac={"catch": 1500}).notes
    assert "above any estimated F" in notes[0].message


@pytest.mark.parametrize("pf", [0, 0.5])
def test_the_advice_rule_in_each_of_its_cases(small_stock, pf):
    small = small_stock(pf=pf, pm=pf)
    usual = forecast(small).scenarios.set_index("scenario")
    ssb, unfished = usual.ssb["f_zero"], usual.ssb_next["f_zero"]

    def advice(blim, trigger, fmsy=0.3):
        points = {"fmsy": fmsy, "blim": blim, "msy_btrigger": trigger}
        return forecast(small, points).advice["advice"]

    full = advice(500, 700)
    assert (full["case"], full["f"]) == ("full", pytest.approx(0.3))
    reduced = advice(500, 2 * ssb)
    assert reduced["case"] == "reduced"
    assert reduced["f"] == pytest.approx(0.3 * reduced["ssb"] / (2 * ssb))
    recovers = advice(1.01 * ssb, 2 * ssb, fmsy=0.1)
    assert recovers["case"] == "reduced"
    assert recovers["ssb_next"] > 1.01 * ssb
    rebuild = advice(0.97 * unfished, unfished)
    assert (rebuild["case"], rebuild["ssb_next"]) == ("rebuild", pytest.approx(0.97 * unfished))
    assert 0 < rebuild["f"] < 0.3 * ssb / unfished
    zero = advice(1.01 * unfished, 2 * unfished)
    assert (zero["case"], zero["catch"]) == ("zero", 0)


def test_tac_and_plan_scenarios(small_stock):
    plan = {"f": 0.2, "btrigger": 5000}
    results = forecast(
        small_stock(), tac={"landings": 500}, previous_advice=450, management_plan=plan
    )
    table = results.scenarios.set_index("scenario")
    tacs = table.loc[["tac_minus_15", "tac_rollover", "tac_plus_15"]]
    assert medians(results, "msy_approach")["landings", 2021] == pytest.approx(500)
    np.testing.assert_allclose(tacs["landings"], [425, 500, 575])
    np.testing.assert_allclose(tacs["tac_change"], [-0.15, 0, 0.15])
    np.testing.assert_allclose(tacs["advice_change"], tacs["catch"] / 450 - 1)
    assert table.f["management_plan"] == pytest.approx(0.2 * table.ssb["management_plan"] / 5000)


def test_a_last_year_with_surveys_only_is_the_intermediate_year(small_stock):
    small = small_stock(last_catch_year=2019)
    results = forecast(small, intermediate_year={"catch": 450})
    assert results.advice["advice_year"] == 2021
    assert medians(results, "msy_approach")["catch", 2020] == pytest.approx(450)
    halved = forecast(small, intermediate_year={"f_multiplier": 0.5})
    assert medians(halved, "msy_approach")["fbar", 2020] == pytest.approx(0.15)


def test_each_of_several_intermediate_years_has_its_target(small_stock):
    targets = [{"catch": 450}, {"f": 0.1}]
    series = medians(forecast(small_stock(), advice_year=2023, intermediate_year=targets), "fmsy")
    assert (series["catch", 2021], series["fbar", 2022]) == pytest.approx((450, 0.1))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"advice_year": 2020}, "advice_year: must be from 2021"),
        ({"recruitment_years": [1970, 2020]}, "recruitment_years: 1970 is outside 1981–2020"),
        ({"intermediate_year": [{"f": 0.1}, {"f": 0.2}]}, "advice year 2022 are: 2021"),
        ({"advice_year": 2021, "intermediate_year": {"f": 0.1}}, "are: none"),
    ],
)
def test_years_that_do_not_fit_the_assessment_are_refused(small_stock, settings, message):
    with pytest.raises(SettingError, match=message):
        forecast(small_stock(), **settings)


def test_missing_weights_and_a_broken_covariance_are_refused(small_stock):
    with pytest.raises(SettingError, match="biology_years: these years have no catch weight"):
        forecast(small_stock(last_catch_year=2019), biology_years={"last": 1})
    stock, state = small_stock()
    with pytest.raises(ModelError, match="not positive definite"):
        forecast((stock, replace(state, covariance=np.diag([-1.0, *[1] * 9]))))


@pytest.mark.parametrize(("times", "warned"), [(1, 0), (1000, 3), (0.001, 3)])
def test_amounts_in_another_unit_than_the_assessments_are_warned_of(small_stock, times, warned):
    small = small_stock()
    usual = forecast(small, deterministic=True).scenarios.set_index("scenario").loc["status_quo"]
    results = forecast(
        small,
        deterministic=True,
        intermediate_year={"f": 0.3},
        tac={"catch": times * usual["catch"]},
        previous_advice=times * usual["catch"],
        management_plan={"f": 0.3, "btrigger": times * usual["ssb"]},
    )
    assert sum("is far from any estimated" in note.message for note in results.notes) == warned
