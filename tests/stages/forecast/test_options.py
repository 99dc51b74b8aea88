"""The forecast's options, and what it makes of the model's, against closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from stockwright.errors import SettingError
from stockwright.results.fishing_fleets import FishingFleet
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.forecast.short_term import short_term_forecast

POINTS = {"fmsy": 0.3, "blim": 500, "bpa": 700, "msy_btrigger": 700}
F = np.array([0.1, 0.2, 0.3, 0.3, 0.3])
M = np.array([0.4, 0.3, 0.2, 0.2, 0.2])


def forecast(small, points=POINTS, **settings):
    return short_term_forecast(*small, points, Forecast(**{"replicates": 2000, **settings}), 1)


def series(results, scenario="status_quo", column="estimate"):
    rows = results.summary[results.summary["scenario"] == scenario]
    return rows.set_index(["quantity", "year"])[column]


def at_age(results, column, scenario="status_quo"):
    rows = results.at_age[results.at_age["scenario"] == scenario]
    return rows.pivot(index="year", columns="age", values=column)


def with_year_before(stock, state):
    mean = np.log([*stock.at_age["n"].iloc[-2], *F])
    return stock, replace(state, year_before=replace(state, mean=mean))


def test_f_of_landings_is_the_mean_of_the_landed_share_of_f(small_stock):
    stock, state = small_stock()
    results = forecast((replace(stock, fbar_ages=(1, 3)), state), deterministic=True, split_f=True)
    landed = (0.2 * 0.1 + 0.7 * 0.2 + 0.3) / 3
    ours, table = series(results), results.scenarios.set_index("scenario")
    assert ours["fbar_landings"].tolist() == pytest.approx([landed] * 4)
    assert ours["fbar_discards"].tolist() == pytest.approx([0.2 - landed] * 4)
    assert table.f_landings["fmsy"] == pytest.approx(landed * 0.3 / 0.2)
    assert_allclose(table["f_landings"] + table["f_discards"], table["f"])


def test_a_weighted_f_is_met_with_the_weights_as_given(small_stock):
    own = {"w": {"weighted_f": 0.35}, "far": {"weighted_f": 90}}
    results = forecast(small_stock(), deterministic=True, f_weights={1: 3, 2: 2}, scenarios=own)
    assert_allclose(at_age(results, "f", "w").loc[2022], F / 2)
    table = results.scenarios.set_index("scenario")
    assert table.weighted_f[["w", "status_quo"]].tolist() == pytest.approx([0.35, 0.7])
    assert "the weighted F in 2022 is 11.7 per year" in table.remark["far"]


def test_a_given_selectivity_acts_as_the_mean_of_years_that_have_it(small_stock):
    given = forecast(small_stock(), selectivity=dict(enumerate(7 * F, start=1)))
    pd.testing.assert_frame_equal(
        given.summary, forecast(small_stock(), selectivity_years={"last": 3}).summary
    )
    other = forecast(small_stock(), selectivity={1: 0, 2: 1, 3: 1, 4: 2, 5: 3})
    assert_allclose(at_age(other, "f").loc[2022], [0, 0.15, 0.15, 0.3, 0.45])


def test_targets_and_the_advice_rule_are_met_in_the_mean(small_stock):
    own = {"catch": {"catch": 400}, "ssb": {"ssb": 1700}}
    points = POINTS | {"msy_btrigger": 5000}
    results = forecast(small_stock(), points, estimate="mean", scenarios=own, replicates=50_000)
    table = results.scenarios.set_index("scenario")
    assert (table.catch["catch"], table.ssb_next["ssb"]) == pytest.approx((400, 1700))
    assert table.f["msy_approach"] == pytest.approx(0.3 * table.ssb["msy_approach"] / 5000)
    assert series(results, "catch", "median")["catch", 2022] < 399
    # The mean of a lognormal of log variance 0.02.
    expected = small_stock()[0].ssb[2020] * np.exp(0.01)
    assert series(results)["ssb", 2020] == pytest.approx(expected, rel=2e-3)
    weights = small_stock()[0].at_age["catch_weight"].loc[2020]
    assert at_age(results, "catch_n", "catch").loc[2022] @ weights == pytest.approx(400)


@pytest.mark.parametrize("last_catch_year", [2019, 2020])
def test_from_the_last_year_but_one_the_last_year_is_projected(small_stock, last_catch_year):
    stock, state = with_year_before(*small_stock(last_catch_year=last_catch_year))
    stock.at_age["f"].loc[2020] *= 2
    settings = {"deterministic": True, "intermediate_year": {"f": 0.1}, "recruitment_age": 2}
    results = forecast((stock, state), base_year="last_but_one", **settings)
    survivors = stock.at_age["n"].loc[2019].to_numpy() * np.exp(-F - M)
    expected = [stock.recruitment.iloc[-10:].mean(), *survivors[:3], survivors[3:].sum()]
    assert_allclose(at_age(results, "n").loc[2020], expected)
    ours = series(results)
    assert ours["recruitment_second_age", 2020] == pytest.approx(survivors[0])
    assert ours["fbar", 2020] == pytest.approx(0.6 if last_catch_year == 2020 else 0.1)
    assert results.advice["base_year"] == 2019
    assert results.advice["advice_year"] == last_catch_year + 2
    assert ours.equals(series(forecast((stock, state), base_year=2019, **settings)))


@pytest.mark.parametrize("selectivity_years", [None, {"last": 2}])
def test_each_fleet_s_catch_has_its_own_weights(small_stock, selectivity_years):
    stock, state = small_stock(pf=0.5)
    shares = np.array([[1, 0.5, 0.2, 0.2, 0.2], [0, 0.5, 0.8, 0.8, 0.8]])
    own = {
        "catch_weight": (1, 3),
        "landing_weight": (2, 5),
        "landed_fraction": (0.1, 1),
        "pf": (0, 1),
    }
    ones = stock.at_age["n"] * 0 + 1
    fleets = tuple(
        FishingFleet(
            str(g),
            np.eye(5, 10, 5 * g),
            {"f": ones * F * shares[g]} | {k: ones * own[k][g] for k in own},
        )
        for g in range(2)
    )
    state = replace(
        state,
        mean=np.append(state.mean[:5], np.log((F * shares).ravel() + 1e-300)),
        covariance=np.eye(15),
        f_states=np.hstack([np.eye(5)] * 2),
        log_f_covariance=np.eye(10),
        fleets=fleets,
    )
    results = forecast((stock, state), deterministic=True, selectivity_years=selectivity_years)
    n = at_age(results, "n").loc[2022].to_numpy()
    first, second = (shares * n * F / (F + M) * (1 - np.exp(-F - M))).sum(axis=1)
    spawning = (stock.at_age["maturity"] * stock.at_age["stock_weight"]).loc[2020]
    assert series(results)[:, 2022][["catch", "landings", "ssb"]].tolist() == pytest.approx(
        [first + 3 * second, 0.2 * first + 5 * second, n * np.exp(-F * shares[1]) @ spawning]
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"base_year": 2018}, "base_year: must be 2019 or 2020"),
        ({"base_year": 2019}, "base_year: the assessment gives only its last"),
        ({"recruitment_age": 3}, "recruitment_age: must be 1 or 2"),
        ({"f_weights": {0: 1}}, "f_weights: the assessment has ages 1 to 5, and not 0"),
        ({"selectivity": {1: 1, 2: 1, 3: 1, 4: 1}}, "selectivity: age 5 is lacking"),
        ({"selectivity": {1: 1, 2: 1, 3: 0, 4: 0, 5: 0}}, "zero at all the ages of mean F"),
        ({"selectivity": {1: 1}, "selectivity_years": {"last": 3}}, "not both"),
        ({"intermediate_year": {"weighted_f": 1}}, "needs `f_weights`"),
        ({"f_weights": {1: 0}}, "all zero"),
    ],
)
def test_settings_that_do_not_fit_are_refused(small_stock, settings, message):
    with pytest.raises((SettingError, ValidationError), match=message):
        forecast(small_stock(), **settings)
