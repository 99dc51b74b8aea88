"""The four steps on a survey small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from stockwright.errors import InputError
from stockwright.stages.predation import comparison
from stockwright.stages.predation.consumption import daily_consumption
from stockwright.stages.predation.evacuation import daily_rate_g
from stockwright.stages.predation.population import resampled_weights
from stockwright.stages.predation.predator import surveyed_predator
from stockwright.stages.predation.settings import Evacuation, Predation
from stockwright.stages.predation.stomachs import read_stomachs
from stockwright.stages.predation.temperature import fill_temperatures
from stockwright.stages.predation.yearly_tables import assessed_biomass

# With these constants a fish eats each day just what its stomach holds.
PLAIN = {"alpha": 24 * np.log(2), "beta": 0, "gamma": 0, "delta": 0}
STOMACHS = """tow,fish,length,prey,prey_weight
1,1,40,shrimp,4
1,1,40,capelin,9
1,2,41,Empty,
2,1,40,shrimp,6
3,1,42,shrimp,1
"""


@pytest.fixture
def consume(tmp_path):
    """Strata A, B and C hold 2, 1 and 1 million fish of 40 cm. C also holds 1 million of 10 cm."""
    tows = pd.DataFrame({"tow": list("123456"), "stratum": list("AABBCC")}).assign(
        series="cod", year=2000, number_km2=[1000.0, 3000, 2000, 0, 2000, 2000], kg_km2=1000.0
    )
    tows = tows.assign(temperature=2.0, depth=np.nan, lon=np.nan, file="tows.csv", line=2)
    strata = pd.DataFrame({"stratum": list("ABC"), "subarea": ["north", "south", "south"]}).assign(
        series="cod", year=2000, number_area_km2=1000.0, biomass_area_km2=1000.0
    )
    lengths = pd.DataFrame(
        [(0, 40, 1000.0), (1, 40, 3000), (2, 40, 2000), (4, 40, 2000), (5, 10, 2000)],
        columns=["tow_row", "length_cm", "number_km2"],
    )

    def run(text=STOMACHS, prey=None, table=None, **settings):
        (tmp_path / "stomachs.csv").write_text(text)
        given = Predation.model_validate(
            {
                "stomachs": {"files": str(tmp_path / "stomachs.csv"), **(table or {})},
                "prey": {"shrimp": {**PLAIN, **(prey or {})}},
                "replicates": 50,
                **settings,
            }
        )
        predator = surveyed_predator(tows, strata, lengths, given)
        return daily_consumption(predator, read_stomachs(given.stomachs, given), given, seed=1)

    return run


def tonnes(found):
    return found.daily["survey_t_per_day"].item()


def test_one_fishs_rate():
    expected = 24 * 0.693147 * np.exp(0.26) * 50**0.46 * 4 / (117 * 10**0.48)
    assert_allclose(daily_rate_g([4, 0], [10, 0], 50, 2, Evacuation()), [expected, 0], rtol=1e-6)


def test_tows_are_weighted_by_catch_and_strata_by_population(consume):
    found = consume()
    in_a = (1000 * (4 + 0) / 2 + 3000 * 6) / 4000
    assert tonnes(found) == pytest.approx((2 * in_a + 1 * 1) / 3 * 4)
    daily = found.daily.iloc[0]
    assert daily["share_without_stomachs"] == pytest.approx(2 / 5)
    assert daily["share_not_counted"] == pytest.approx(1 / 5)
    assert daily["n_stomachs"] == 4
    assert any("no stomach at all" in note.message for note in found.notes)


def test_consumption_in_a_subarea_is_scaled_by_the_whole_survey(consume):
    found = consume(subareas="north")
    assert tonnes(found) == pytest.approx(10)
    assert found.daily["survey_biomass_t"].item() == pytest.approx(3000)


def test_unidentified_prey_are_shared_from_narrow_to_wide(consume):
    meal = {"borealis": 3, "montagui": 1, "Pandalidae": 2, "Eualus": 2, "Natantia": 4, "crab": 50}
    text = "tow,fish,length,prey,prey_weight\n"
    text += "".join(f"1,1,40,{name},{grams}\n" for name, grams in meal.items())
    levels = [
        {"codes": "Pandalidae", "among": ["borealis", "montagui"]},
        {"codes": "Natantia", "among": ["*lis", "montagui", "Pandal*", "Eualus"]},
    ]
    prey = {"codes": "borealis", "unidentified": levels}
    each = 3 * (1 + 2 / 4) * (1 + 4 / 8)
    assert tonnes(consume(text, prey)) == pytest.approx(each * 4)
    # B has only unidentified remains, and takes the length group's proportions: 4.5 in 8.
    found = consume(text + "3,1,40,Natantia,8\n", prey)
    assert tonnes(found) == pytest.approx((2 * each + 4.5) / 3 * 4)
    assert found.daily["identified_t_per_day"].item() == pytest.approx(2 * 3 / 3 * 4)
    with pytest.raises(InputError, match="one part only"):
        consume(text, {**prey, "codes": ["borealis", "Pandal*"]})


def test_a_faulty_row_takes_its_whole_fish_and_is_counted(consume):
    found = consume(STOMACHS + "2,2,40,shrimp,50\n2,2,40,capelin,\n9,1,40,shrimp,5\n")
    assert tonnes(found) == pytest.approx(tonnes(consume()))
    assert found.rejected["line"].tolist() == [7, 8, 9]
    assert found.ledger["rows"].sum() == 8


def test_mistakes_that_would_bias_consumption_are_named(consume):
    with pytest.raises(InputError, match="leaves out a part of this stomach"):
        consume(table={"keep": {"prey": "shrimp"}})
    notes = consume(STOMACHS.replace("1,2,41,Empty,\n", "")).notes
    assert any("No stomach is empty" in note.message for note in notes)
    with pytest.raises(InputError, match="Did you mean 'shrimp'"):
        consume(prey={"codes": "shrimps"})
    with pytest.raises(ValidationError, match="'capelin' needs its `alpha`"):
        Predation.model_validate({"stomachs": {"files": "x"}, "prey": {"capelin": {}}})


def test_temperature_regression_is_by_year_and_crosses_longitude_180():
    rng = np.random.default_rng(1)
    east, depth = rng.uniform(175, 186, 60), rng.uniform(100, 500, 60)
    year = np.repeat([2000, 2001], 30)
    true = 3 * (year - 2000) + (depth - 200) ** 2 / 3e4 + 0.1 * (east - 180)
    tows = pd.DataFrame({"year": year, "depth": depth, "lon": (east + 180) % 360 - 180})
    middling = [np.argsort(true[:30])[15], 30 + np.argsort(true[30:])[15]]
    tows["temperature"] = pd.Series(true).drop(middling)
    filled, fits = fill_temperatures(tows)
    assert_allclose(filled, true, atol=1e-9)
    assert fits["filled"].tolist() == [1, 1]


def test_the_bootstrap_gives_the_textbook_variance_even_with_two_tows():
    values = np.array([1.0, 5, 2, 3, 10, 7])
    weights = resampled_weights(
        [slice(0, 2), slice(2, 5), slice(5, 6)], 40_000, np.random.default_rng(1)
    )
    totals = weights @ (values / [2, 2, 3, 3, 3, 1])
    assert totals.var() == pytest.approx(8 / 2 + 19 / 3, rel=0.03)


def test_the_stocks_own_assessment_is_read_in_tonnes(tmp_path):
    summary = tmp_path / "summary.csv"
    summary.write_text("year,quantity,estimate,unit\n2001,tsb,5000,kg\n2001,ssb,2000,kg\n")
    assert assessed_biomass("assessment", summary)[0].to_dict() == {2001: 5}
    assert assessed_biomass("assessment.ssb", summary)[0].to_dict() == {2001: 2}


def test_exploitation_and_the_predators_share():
    def series(estimate):
        rows = {"series": "s", "year": [2000], "estimate": estimate, "unit": "t"}
        return pd.DataFrame(rows).assign(lower=estimate / 2, upper=estimate * 2)

    trends = comparison.trends("cod", series(50), pd.Series({2000: 100.0}), {"shrimp": series(400)})
    catches = {
        ("predator", "cod"): pd.Series({2000: 10.0}),
        ("prey", "shrimp"): pd.Series({1999: 5.0, 2000: 20.0}),
    }
    exploited = comparison.exploitation(trends, catches)[0]
    assert_allclose(exploited["exploitation"], [0.2, 0.1, np.nan, 0.05])
    assert_allclose(exploited.iloc[-1][["lower", "upper"]].astype(float), [0.025, 0.1])
    annual = pd.DataFrame(
        [("shrimp", 2000, "survey", 5, 152, 60, 30, 120)], columns=comparison.ANNUAL_COLUMNS
    )
    removed = comparison.removals(annual, trends, exploited)
    assert_allclose(removed[["predator_share", "predation_rate"]], [[0.75, 0.15]])
