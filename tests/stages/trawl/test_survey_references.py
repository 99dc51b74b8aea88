"""The survey's estimates against NOAA's, DFO's and R's survey package, on real tows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.stages.trawl.ages import index_at_age
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

STANDARD_TOW_NMI2 = 0.8 * 55.25 / 6080.2
NEWFOUNDLAND_STRATA = {"files": "newfoundland/strata.csv", "columns": {"stratum_area": "area_nmi2"}}


@pytest.fixture
def data(shared_data, monkeypatch):
    monkeypatch.chdir(shared_data / "trawl")


def estimate(**settings):
    trawl = Trawl.model_validate(settings)
    survey = read_survey("survey", trawl)
    return survey, estimate_survey(survey, trawl)


def test_gulf_of_alaska_equals_the_official_index(data):
    _, found = estimate(
        tows={
            "files": "gulf_of_alaska/tows.csv",
            "columns": {"density": "cod_kg_km2", "number_density": "cod_n_km2"},
        },
        strata={"files": "gulf_of_alaska/strata.csv", "columns": {"stratum_area": "area_km2"}},
    )
    official = pd.read_csv("gulf_of_alaska/official_index.csv").sort_values("year")
    index = found.index
    assert index["year"].tolist() == official["year"].tolist()
    assert_allclose(index["biomass_t"], official["biomass_mt"], rtol=1e-9)
    assert_allclose(index["se_t"], np.sqrt(official["biomass_var"]), rtol=1e-9)
    assert_allclose(index["number"], official["population_count"], rtol=1e-7)
    expected = pd.read_csv("expected/goa_cod_index.csv")
    for column in ("n_tows", "n_strata", "n_single_tow_strata", "area_km2"):
        assert_allclose(index[column], expected[column])
    assert_allclose(found.subareas.groupby("year")["biomass_t"].sum(), index["biomass_t"])
    assert any("2001" in note.message and note.level == "warning" for note in found.notes)


@pytest.mark.parametrize("species", [21720, 21921])
def test_aleutians_with_zeros_filled_in_and_lengths_raised(data, species):
    ids = {"tow": "hauljoin", "species": "species_code"}
    _, found = estimate(
        tows={
            "files": "aleutians/tows.csv",
            "columns": {"tow": "hauljoin", "distance": "distance_km", "net_width": "net_width_m"},
        },
        strata={"files": "aleutians/strata.csv", "columns": {"stratum_area": "area_km2"}},
        catch={"files": "aleutians/catch.csv", "columns": {**ids, "catch": "weight_kg"}},
        lengths={"files": "aleutians/lengths.csv.gz", "columns": {**ids, "length": "length_mm"}},
        species=species,
        length_weight={"a": 0.01},
    )
    expected = pd.read_csv("expected/aleutians_index.csv").query("species_code == @species")
    for column in ("year", "n_tows", "biomass_t", "se_t", "number", "se_number"):
        assert_allclose(found.index[column], expected[column], rtol=1e-10)
    by_length = found.lengths.groupby("year")[["number", "biomass_t"]].sum()
    assert_allclose(by_length, expected[["number", "biomass_t"]], rtol=1e-10)


def newfoundland(species="cod", **settings):
    columns = {
        "year": "survey_year",
        "catch": f"{species}_kg",
        "stratum_area": "stratum_area_km2",
        "distance": "distance_nmi",
    }
    tows = {"files": "newfoundland/autumn_2j3kl_tows.csv", "columns": columns}
    tows["keep"] = settings.pop("keep", {})
    return estimate(tows=tows, swept_area_nmi2=STANDARD_TOW_NMI2, **settings)[1].index


def test_newfoundland_core_strata_equal_rstrap(data):
    expected = pd.read_csv("expected/nl_cod_2j3k_vs_rstrap.csv")
    chosen = {**NEWFOUNDLAND_STRATA, "keep": {"in_cod_2j3k_comparison": True}}
    plain = newfoundland(strata=chosen)
    assert_allclose(plain["biomass_t"], expected["biomass_t"], rtol=1e-7)
    assert_allclose(plain["se_log"], expected["cv"], rtol=1e-7)

    standard = {"standard_tow": {"distance_nmi": 0.8}, "finite_population": True}
    scaled = newfoundland(strata=chosen, **standard)
    exact = expected["survey_year"].between(2005, 2014) & (expected["survey_year"] != 2006)
    assert_allclose(scaled["biomass_t"][exact], expected["rstrap_biomass_t"][exact], rtol=1e-7)
    assert_allclose(scaled["se_log"][exact], expected["rstrap_cv"][exact], rtol=1e-7)

    core = newfoundland(
        keep={"division": ["2J", "3K"]}, core_strata=0.8, strata=NEWFOUNDLAND_STRATA
    )
    assert_allclose(core["biomass_t"], expected["biomass_t"], rtol=1e-7)


def test_a_stratum_may_count_in_part(data):
    strata = {
        "files": "newfoundland/strata.csv",
        "columns": {"share": "share_in_sfa6", "stratum_area": "area_nmi2"},
    }
    index = newfoundland("shrimp", strata=strata).set_index("year")
    expected = pd.read_csv("expected/nl_vs_paper_table1.csv").set_index("survey_year")
    assert_allclose(index["biomass_t"][expected.index], expected["shrimp_sfa6_t"], atol=0.6)


def test_datras_saithe_per_haul_and_at_age(data):
    trawl = Trawl.model_validate(
        {"tows": {"files": "datras/Exchange3.zip", "format": "datras"}, "species": 164727}
    )
    survey = read_survey("ibts", trawl)
    names = {"Country": "country", "Ship": "vessel", "StNo": "station", "HaulNo": "haul"}
    expected = pd.read_csv(
        "expected/datras_2009q3_saithe_per_haul.csv", dtype=dict.fromkeys(names, str)
    ).rename(columns=names)
    both = expected.merge(survey.tows, on=list(names.values()), validate="one_to_one")
    assert len(both) == len(expected) == len(survey.tows) == 284
    assert_allclose(both["number_per_hour"], both["saithe_per_hour"], rtol=1e-12)
    assert survey.ledger.groupby("table")["rows"].sum().tolist() == [17754, 290, 35036]
    # English lengths are in mm and the others in cm.
    assert survey.lengths["length_cm"].between(10, 110).all()

    index = estimate_survey(survey, trawl).index
    at_age = index_at_age(survey, trawl)[0]
    assert at_age["index"].sum() * 1000 == pytest.approx(index["number"].item())
    assert 0.5 < 1000 * index["biomass_t"].item() / index["number"].item() < 3  # kg a fish
    assert at_age["timing"].between(0.5, 0.75).all()
