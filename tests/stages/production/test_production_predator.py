"""Predation as a further removal. There is no reference, so it is held to simulated truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.config.offers import Consumption, Offers
from stockwright.errors import ModelError, SettingError
from stockwright.results.index_table import index_table
from stockwright.results.storage import write_table
from stockwright.simulation.production import Truth, simulate
from stockwright.stages.production import estimates
from stockwright.stages.production.data import Observations, PredatorSeries
from stockwright.stages.production.diagnosis import require_usable
from stockwright.stages.production.fitting import fit_model
from stockwright.stages.production.projection import Projection
from stockwright.stages.production.scenarios import scenario_table
from stockwright.stages.production.settings import AdviceSettings, ModelSettings, Production
from stockwright.stages.production.steps import plan_steps

EATEN = Truth(
    years=40,
    fishing=(0.2, 0.7, 0.5, 0.2, 0.6),
    predator=(100, 200, 900, 1000, 100, 100, 700, 300),
    sd_biomass=0.03,
    sd_catch=0.05,
    sd_indices=(0.05,),
)
SATED = replace(EATEN, predator=[2 * each for each in EATEN.predator], half_saturation=5000)
RESPONSE = {
    "max_consumption": {"median": 1.3, "sd": 0.5},
    "half_saturation": {"median": 4000, "sd": 0.3},
}


def fitted(stock, kind=None, level=500.0, future=500.0, scale=1.0, **settings):
    values = (scale * stock.course["predator"][:-1]).tolist()
    predator = kind and PredatorSeries(kind, "t", 1990, values, scale * level, scale * future)
    data = Observations(stock.catches, stock.indices, "t", predator)
    return fit_model(data, ModelSettings(fixed_shape=2, **settings))


def scenarios(fit):
    return scenario_table(Projection(fit, AdviceSettings()), AdviceSettings()).set_index("scenario")


def parameter(fit, name):
    return np.exp(fit.parameters[fit.model.place[f"log_{name}"]])


@pytest.mark.parametrize(("kind", "priors"), [("consumption", {}), ("index", RESPONSE)])
def test_without_the_predator_it_is_the_plain_model(simulated, kind, priors):
    plain, absent = fitted(simulated, priors={}), fitted(simulated, kind, scale=0, priors=priors)
    constants = sum(np.log(each["sd"] * np.sqrt(2 * np.pi)) for each in priors.values())
    assert absent.nll == pytest.approx(plain.nll + constants, abs=1e-7)
    for table in (estimates.quantity_table, scenarios):
        ours, theirs = (table(each).select_dtypes(float) for each in (absent, plain))
        assert_allclose(ours, theirs, rtol=1e-3, atol=1e-8)


@pytest.mark.parametrize(
    ("truth", "kind", "priors"), [(EATEN, "consumption", {}), (SATED, "index", RESPONSE)]
)
def test_the_true_production_is_recovered_where_the_plain_model_misses_it(truth, kind, priors):
    stocks = [simulate(truth, seed) for seed in range(4)]
    aware = [parameter(fitted(stock, kind, priors=priors), "m") for stock in stocks]
    blind = [
        parameter(fitted(stock, priors={"r": {"median": 0.6, "sd": 0.3}}), "m") for stock in stocks
    ]
    assert np.mean(aware) == pytest.approx(1500, rel=0.1)
    assert np.mean(blind) < 0.75 * 1500


def test_a_consumption_that_is_known_only_up_to_a_factor():
    priors = {
        "consumption_scale": {"median": 1, "sd": 1},
        "sd_biomass": {"median": 0.03, "sd": 0.3},
    }
    stocks = [simulate(EATEN, seed) for seed in range(6)]
    fits = [fitted(stock, "consumption", scale=0.4, priors=priors) for stock in stocks]
    scales = [parameter(fit, "consumption_scale") for fit in fits]
    assert np.median(scales) == pytest.approx(2.5, rel=0.2)
    eaten = estimates.summary_table(fits[0]).query("quantity == 'predation'")["estimate"]
    assert_allclose(eaten, 0.4 * scales[0] * stocks[0].course["predator"][:-1])


def test_the_reference_points_are_the_fisherys_at_the_stated_level():
    fit = fitted(simulate(EATEN, 1), "consumption")
    m, k = parameter(fit, "m"), parameter(fit, "K")
    assert_allclose(fit.point_values("deterministic"), [k / 2, (m - 500) / (k / 2), m - 500])

    fit = fitted(simulate(SATED, 1), "index", level=1000, priors=RESPONSE)
    m, k, c, half = (parameter(fit, name) for name in ("m", "K", *RESPONSE))
    b = np.linspace(1, k, 200_001)
    left = 4 * m * b / k * (1 - b / k) - c * 1000 * b**2 / (b**2 + half**2)
    best = [b[left.argmax()], left.max() / b[left.argmax()], left.max()]
    assert_allclose(fit.point_values("deterministic"), best, 1e-4)


def test_the_forecast_follows_the_predators_future():
    few, many = (fitted(simulate(EATEN, 1), "consumption", future=each) for each in (0, 1000))
    lost = (scenarios(few)["b_over_bmsy"] - scenarios(many)["b_over_bmsy"]) * few.point_values()[0]
    assert 800 < lost["no_fishing"] < 1000


def test_a_predator_that_leaves_nothing_stops_the_run():
    with pytest.raises(ModelError, match="the predator takes all the production"):
        require_usable(fitted(simulate(EATEN, 1), "consumption", level=5000))


def test_it_is_fed_by_the_predation_stage_or_by_an_index(read, tmp_path):
    years = np.delete(np.arange(1992, 2020), 3)
    annual = pd.DataFrame({"prey": "shrimp", "year": years, "months": 7.0})
    annual = annual.assign(trajectory="assessment", consumption_t=10.0 * (years - 1990))
    others = [{"prey": "capelin"}, {"months": 5.0}, {"trajectory": "survey"}]
    parts = [annual.assign(**other, consumption_t=1e6) for other in others]
    write_table(pd.concat([*parts, annual]), tmp_path / "annual.csv")
    fed = {"consumption": "shrimp", "months": 7}
    _, data, notes = read(needs={"predator": [tmp_path / "annual.csv"]}, predator=fed, unit="kg")
    at = data.predator.at(np.array([1990.5, 1995.2, 2019.9, 2020]))
    assert_allclose(at, [20e3, 50e3, 290e3, 280e3])
    said = " ".join(note.message for note in notes)
    assert "a feeding period of 7 months" in said
    assert "is not known in 1990-1991, 1995" in said

    write_table(
        index_table("cod", years, 0 * years + 2.0, 0 * years + 0.1, "kt"), tmp_path / "i.csv"
    )
    data = read(needs={"predator": [tmp_path / "i.csv"]}, predator={"index": "cod"})[1]
    assert (data.predator.unit, data.predator.level) == ("t", 2000)


def test_the_plan_takes_the_middle_feeding_period_and_names_what_is_lacking():
    tables = {"catch": {"files": "c.csv"}, "indices": {"files": "i.csv"}}
    offers = Offers([Consumption("predation", ("shrimp",), (5, 7, 9))])

    def first_step(**predator):
        return next(plan_steps(Production(**tables, predator=predator), offers))

    step = first_step(consumption="shrimp")
    assert (step.needed, step.settings["sources"].predator.months) == (["predation/annual.csv"], 7)
    with pytest.raises(SettingError, match="Did you mean 'shrimp'"):
        first_step(consumption="shrimps")
    with pytest.raises(SettingError, match="needs a prior on max_consumption"):
        first_step(index="cod")
