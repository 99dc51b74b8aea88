"""The model's options and its scenarios, against closed forms and simulated truth."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stockwright.errors import ModelError
from stockwright.simulation.production import Truth, simulate
from stockwright.stages.production import estimates, refits
from stockwright.stages.production.data import Observations
from stockwright.stages.production.diagnosis import fit_notes, require_usable
from stockwright.stages.production.fitting import Fit, fit_model
from stockwright.stages.production.projection import Projection
from stockwright.stages.production.residuals import observation_table
from stockwright.stages.production.scenarios import rule_multiplier, scenario_notes, scenario_table
from stockwright.stages.production.settings import AdviceSettings, ModelSettings


def fitted(stock, **settings):
    return fit_model(Observations(stock.catches, stock.indices), ModelSettings(**settings))


def quantities(fit):
    return estimates.quantity_table(fit).set_index("quantity")["estimate"]


def scenarios(fit, **keys):
    advice = AdviceSettings(**keys)
    return scenario_table(Projection(fit, advice), advice).set_index("scenario")


@pytest.fixture(scope="module")
def fit(simulated):
    return fitted(simulated)


def test_the_units_of_catch_and_index_change_nothing_but_the_units(fit, simulated):
    catches, indices = simulated.catches, simulated.indices
    other = fitted(
        replace(
            simulated,
            catches=catches.assign(catch=catches["catch"] * 1e6),
            indices=indices.assign(index=indices["index"] * 1e-9),
        )
    )
    assert other.nll == pytest.approx(fit.nll, abs=1e-7)
    assert_allclose(scenarios(other)["catch"], scenarios(fit)["catch"] * 1e6, 1e-4)


def test_foxs_curve_is_the_limit_of_its_neighbours(simulated):
    below, fox, above = (fitted(simulated, fixed_shape=n) for n in (0.999, 1, 1.001))
    assert fox.nll == pytest.approx((below.nll + above.nll) / 2, abs=1e-5)
    assert quantities(fox)["bmsy_over_k"] == pytest.approx(1 / math.e, rel=1e-6)


@pytest.mark.parametrize("name", ["biomass", "f", "b_over_bmsy", "f_over_fmsy"])
def test_a_narrow_prior_at_one_time_holds_its_quantity(fit, simulated, name):
    def in_2005(found):
        series = estimates.series_table(found).set_index(["time", "quantity"])
        return series.at[(2005, name), "estimate"]

    prior = {"median": 1.2 * in_2005(fit), "sd": 0.002, "time": 2005}
    held = fitted(simulated, priors={name: prior}, fixed_shape=2)
    assert in_2005(held) == pytest.approx(prior["median"], rel=0.005)
    assert estimates.prior_table(held)["estimate"].tolist() == pytest.approx([in_2005(held)])


def test_robust_errors_discount_wild_catches_and_indices():
    stock = simulate(Truth(sd_indices=(0.1, 0.15)), seed=2)
    catches, indices = stock.catches.copy(), stock.indices.copy()
    catches.loc[27, "catch"] *= 8
    indices.loc[[29, 40], "index"] *= [6, 0.1]
    wild, robust = replace(stock, catches=catches, indices=indices), ["survey1", "survey2"]
    pulled = fitted(wild, fixed_shape=2)
    steady = fitted(wild, fixed_shape=2, robust={"indices": robust, "catch": True})
    for name, truth in (("sd_index.survey1", 0.1), ("sd_index.survey2", 0.15), ("sd_catch", 0.08)):
        place = steady.model.place[f"log_{name}"]
        assert math.exp(steady.parameters[place]) == pytest.approx(truth, rel=0.4)
        assert math.exp(pulled.parameters[place]) > 2 * truth
    assert observation_table(steady)["residual"].count() == 3 * 29
    assert refits.peels(steady, 3)[0]["converged"].all()
    assert scenarios(steady).at["fmsy", "f_over_fmsy"] == pytest.approx(1, rel=1e-5)


def test_seasons_are_found_and_leave_the_yearly_f_true():
    truth = Truth(catches_per_year=4, season=0.8, sd_f=0.02, sd_biomass=0.03, sd_indices=(0.05,))
    found = fitted(simulate(truth, seed=1), fixed_shape=2)
    table = observation_table(found).query("kind == 'catch'")
    assert np.log(table["observed"] / table["fitted"]).std() < 0.1
    assert quantities(found)["msy_deterministic"] == pytest.approx(1500, rel=0.1)


def test_a_grid_that_starts_between_steps_still_has_whole_years(simulated):
    indices = simulated.indices.assign(time=simulated.indices["time"] - 0.29)
    found = fitted(replace(simulated, catches=simulated.catches[2:], indices=indices))
    summary = estimates.summary_table(found).groupby("quantity")["year"].agg(["min", "max"])
    assert summary.loc["b_over_bmsy"].tolist() == [1991, 2020]
    assert summary.loc["f_over_fmsy"].tolist() == [1991, 2019]
    assert refits.peels(found, 2)[0]["year"].tolist() == [2018, 2017]


@pytest.mark.parametrize(
    ("b", "shares"),
    [(0.8, (1, 1, 1)), (0.4, (0.8, 0.8, 0.4)), (0.32, (0.64, 0.64, 0)), (0.29, (0.58, 0, 0))],
)
def test_the_rules_below_the_trigger(b, shares):
    found = [rule_multiplier(r, (b, 2), (0.3, 0.2), -0.4) for r in ("hockey_stick", "ices", "knee")]
    assert found == pytest.approx([share / 2 for share in shares])
    cautious = math.exp(-0.08) * min(1, 2 * b * math.exp(-0.12)) / 2
    assert rule_multiplier("all_fractiles", (b, 2), (0.3, 0.2), -0.4) == pytest.approx(cautious)


def test_a_stock_below_blim_is_closed():
    stock = simulate(Truth(fishing=(0.3, 1, 1.5, 2.3, 2.3), sd_f=0.02), seed=1)
    table = scenarios(fitted(stock, fixed_shape=2))
    assert table.at["ices", "b_over_bmsy_start"] < 0.3
    assert table.loc[["ices", "knee"], "catch"].tolist() == [0, 0]
    assert table.at["ices", "b_over_bmsy"] == table.at["no_fishing", "b_over_bmsy"]
    assert table.at["hockey_stick", "catch"] > 0


def test_fishing_at_fmsy_for_many_years_leads_to_bmsy(simulated):
    found = fitted(simulated, fixed_shape=2, reference_points="deterministic")
    known, row = quantities(found), scenarios(found, management_period=[2021, 2041]).loc["fmsy"]
    loss = math.exp(2 * found.parameters[found.model.place["log_sd_biomass"]]) / known["r"]
    assert row["f_over_fmsy"] == pytest.approx(1, rel=1e-5)
    assert row["b_over_bmsy"] == pytest.approx(1 - loss, rel=0.01)
    assert row["catch"] == pytest.approx(20 * known["msy_deterministic"], rel=0.1)


def test_further_fractiles_and_given_catches(fit):
    table = scenarios(fit, other_fractiles=[0.1], catch_options=[1000, 1e6])
    row = table.loc["ices_10"]
    assert row["catch"] == pytest.approx(
        row["rule_catch"] * math.exp(-1.2815516 * row["rule_catch_se_log"])
    )
    taken = Projection(fit, AdviceSettings()).catch(table.at["catch_1000", "f_multiplier"])
    assert taken == pytest.approx(1000)
    assert "catch_1000000" in scenario_notes(table.reset_index())[0].message


def test_an_intermediate_catch_that_the_model_cannot_believe_is_flagged(fit):
    advice = AdviceSettings(management_period=[2021, 2022], intermediate_catch=100)
    assert "far from what the fit expects" in Projection(fit, advice).notes[-1].message


def test_stochastic_points_that_break_down_give_way_with_a_warning(fit):
    parameters = fit.parameters.copy()
    parameters[fit.model.place["log_sd_biomass"]] = math.log(1.5)
    point = replace(fit.estimate.point, parameters=parameters)
    noisy = Fit(fit.model, replace(fit.estimate, point=point))
    assert (fit.kind, noisy.kind) == ("stochastic", "deterministic")
    assert "break down" in fit_notes(noisy)[0].message


def test_a_fit_that_does_not_converge_says_what_to_try(fit):
    point = replace(fit.estimate.point, gradient=np.where(np.arange(9) == 1, 0.5, 0))
    with pytest.raises(ModelError, match=r"with K still moving .* Try `fixed_shape: 2`, then"):
        require_usable(Fit(fit.model, replace(fit.estimate, point=point)))


def test_the_hindcast_never_sees_what_it_predicts(fit, simulated):
    indices = simulated.indices.copy()
    indices.loc[29, "index"] *= 1.5
    usual, other = (
        refits.hindcast(each, 2) for each in (fit, fitted(replace(simulated, indices=indices)))
    )
    assert usual["time"].tolist() == [2019.5, 2018.5]
    assert_allclose(other["predicted"], usual["predicted"], 1e-4)
    seen = np.log(simulated.indices["index"].to_numpy()[[29, 28, 27]])
    exact = np.abs(np.log(usual["predicted"]) - seen[:2]).sum() / np.abs(np.diff(seen)).sum()
    assert refits.mase(usual).at[0, "mase"] == pytest.approx(exact)


def test_a_peel_with_too_few_data_fails_alone(simulated):
    peels = refits.peels(
        fitted(
            replace(simulated, indices=simulated.indices[-7:]),
            fixed_shape=2,
            priors={"r": {"median": 0.6, "sd": 0.2}},
        ),
        3,
    )[0]
    assert peels["converged"].tolist() == [True, True, False]
    assert "too few" in peels.at[2, "failure"]
    assert refits.mohns_rho(peels)["peels"].tolist() == [2, 2]
