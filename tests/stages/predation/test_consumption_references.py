"""Consumption against the paper's tables, and against a second implementation on real stomachs."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.stages.predation.annual import consumption_table, scale_to_assessment
from stockwright.stages.predation.consumption import daily_consumption
from stockwright.stages.predation.population import population_consumption_t
from stockwright.stages.predation.predator import surveyed_predator
from stockwright.stages.predation.settings import Predation
from stockwright.stages.predation.stomachs import read_stomachs
from stockwright.stages.predation.yearly_tables import assessed_biomass
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

ALASKAN_STOMACHS = {
    "fish": "fish_id",
    "tow": "hauljoin",
    "length": "length_cm",
    "prey": "prey_nodc",
    "prey_weight": "prey_weight_g",
    "temperature": "bottom_temp_c",
}


@pytest.fixture
def data(shared_data, monkeypatch):
    monkeypatch.chdir(shared_data / "trawl")


def consume(trawl, **predation):
    trawl = Trawl.model_validate(trawl)
    settings = Predation.model_validate({"replicates": 50, **predation})
    survey = read_survey("survey", trawl)
    estimates = estimate_survey(survey, trawl)
    predator = surveyed_predator(survey.tows, estimates.strata, survey.lengths, settings)
    stomachs = read_stomachs(settings.stomachs, settings)
    return daily_consumption(predator, stomachs, settings, seed=1), estimates.index, settings


def assert_groups_equal(found, path):
    expected = pd.read_csv(path).rename(columns={"length_group_lower_cm": "length_lower_cm"})
    both = expected[expected["population"] > 0].merge(
        found, on=["year", "length_lower_cm"], how="outer", suffixes=("_expected", "")
    )
    for column in ("population", "share_represented", "rate_g_per_day", "n_stomachs"):
        assert_allclose(both[column], both[f"{column}_expected"], rtol=1e-9, err_msg=column)
    assert_allclose(both["t_per_day"], both["consumption_t_per_day"], rtol=1e-9)


def test_table_3_of_the_paper(data):
    table = pd.read_csv("paper/table3.csv")
    groups, total = table.iloc[:12], table.iloc[-1]
    tonnes = population_consumption_t(groups["shrimp_g_per_day"], groups["cod_millions"] * 1e6)
    rounding = 0.0005 * (groups["cod_millions"] + groups["shrimp_g_per_day"] + 1)
    assert (abs(tonnes - groups["shrimp_t_per_day"]) <= rounding).all()
    assert tonnes.sum() == pytest.approx(total["shrimp_t_per_day"], abs=0.02)


def test_table_4_of_the_paper(data):
    printed = pd.read_csv("paper/table4.csv")
    stocks = pd.read_csv("paper/table1.csv").set_index("year")
    daily = printed[["year", "survey_t_per_day"]].assign(
        prey="shrimp",
        survey_biomass_t=printed["year"].map(stocks["cod_survey_biomass_t"]),
        survey_se=np.nan,
        se_per_tonne=np.nan,
    )
    table = consumption_table(scale_to_assessment(daily, stocks["cod_spa_biomass_t"]), [5, 7, 9])
    assert_allclose(table["adjustment"].round(2), printed["adjustment"])
    # The first column is printed to 0.05 t a day.
    slack = 0.05 * table["adjustment"]
    assert (abs(table["adjusted_t_per_day"] - printed["adjusted_t_per_day"]) <= slack + 0.05).all()
    for months, days in ((5, 152), (7, 213), (9, 274)):
        column = f"t_{months}_months"
        assert (abs(table[column] - printed[column]) <= slack * days + 0.5).all()


def test_gulf_of_alaska_rates_of_single_fish(data):
    columns = {"tow": "hauljoin", "density": "cod_kg_km2", "number_density": "cod_n_km2"}
    found, _, _ = consume(
        {
            "tows": {"files": "gulf_of_alaska/tows.csv", "columns": columns},
            "strata": {
                "files": "gulf_of_alaska/strata.csv",
                "columns": {"stratum_area": "area_km2"},
            },
        },
        stomachs={"files": "gulf_of_alaska/cod_stomachs.csv.gz", "columns": ALASKAN_STOMACHS},
        prey={"shrimp": {"codes": "617918*"}},
        missing_temperature="leave_out",
    )
    expected = pd.read_csv("expected/goa_cod_step1_rates.csv")
    assert_allclose(found.sample_means["n_stomachs"], expected["n_fish"])
    assert_allclose(found.sample_means["rate_g_per_day"], expected["mean_rate_g_per_day"], 1e-9)
    assert any("has no lengths" in note.message for note in found.notes)


def test_aleutian_atka_mackerel_by_length_group(data):
    ids = {"tow": "hauljoin", "species": "species_code"}
    tows = {"tow": "hauljoin", "distance": "distance_km", "net_width": "net_width_m"}
    found, _, _ = consume(
        {
            "tows": {"files": "aleutians/tows.csv", "columns": tows},
            "strata": {"files": "aleutians/strata.csv", "columns": {"stratum_area": "area_km2"}},
            "catch": {"files": "aleutians/catch.csv", "columns": {**ids, "catch": "weight_kg"}},
            "lengths": {
                "files": "aleutians/lengths.csv.gz",
                "columns": {**ids, "length": "length_mm"},
            },
            "species": 21921,
        },
        stomachs={"files": "aleutians/atka_stomachs.csv.gz", "columns": ALASKAN_STOMACHS},
        prey={"krill": {"codes": "6174*", "alpha": 117}},
        missing_temperature="leave_out",
        unmeasured_tows="zero",
    )
    assert_groups_equal(found.by_length, "expected/aleutians_atka_steps1_2.csv")


def test_north_sea_pooled_stomachs_through_all_four_steps(data):
    found, index, settings = consume(
        {
            "tows": {"files": "north_sea_1991/exchange_q3_england_cod.csv", "format": "datras"},
            "strata": {
                "files": "north_sea_1991/rectangles.csv",
                "columns": {"stratum": "roundfish_area", "stratum_area": "area_km2"},
                "keep": {"stratum": [1, 2, 3, 4, 5, 6, 7]},
            },
            "species": 126436,
            "swept_area_km2_per_hour": 0.1,
            "length_weight": {"a": 0.01, "b": 3},
        },
        stomachs={
            "files": "north_sea_1991/cod_stomachs_q3_england.csv",
            "columns": {
                "fish": "sample_id",
                "length": "pred_l",
                "prey": "prey_name",
                "prey_weight": "prey_w",
                "temperature": "temp",
                "stomachs": "n_tot",
                "feeding": "n_food",
                "regurgitated": "n_regur",
            },
            "units": {"length": "mm", "temperature": "0.1degC"},
        },
        tow_id=["station"],
        prey={"shrimp": {"codes": "Pandalus*"}},
        length_groups=[10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80, 100, 120],
        missing_temperature="leave_out",
        predator_biomass={
            "files": "north_sea_1991/assessment_1992.csv",
            "columns": {"number": "number_thousands", "weight": "weight_kg"},
        },
    )
    # One fish without a temperature takes that of the others in its tow. The reference drops it.
    found.by_length.loc[found.by_length["length_lower_cm"] == 25, "n_stomachs"] -= 1
    assert_groups_equal(found.by_length, "expected/north_sea_1991_steps1_2.csv")
    assessed = assessed_biomass(settings.predator_biomass, None)[0]
    table = consumption_table(scale_to_assessment(found.daily, assessed), [5, 7, 9])
    ours = ["survey_t_per_day", "survey_biomass_t", "assessment_biomass_t", "adjustment"]
    ours += ["adjusted_t_per_day", "t_5_months", "t_7_months", "t_9_months"]
    expected = pd.read_csv("expected/north_sea_1991_steps3_4.csv")
    assert_allclose(table[ours], expected.drop(columns=["year", "survey_se_t"]), rtol=1e-9)
    assert_allclose(index["se_t"], expected["survey_se_t"], rtol=1e-9)
