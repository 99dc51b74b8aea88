"""IPHC's apportionments, from raw stations."""

import numpy as np
import pandas as pd
import pytest
import yaml

AREAS = ["2A", "2B", "2C", "3A", "3B", "4A", "4B", "4CDE"]


@pytest.fixture(scope="module")
def published(shared_data):
    folder = shared_data / "setline/published"
    return lambda name: pd.read_csv(folder / f"hare2011_{name}.csv", keep_default_na=False)


@pytest.fixture(scope="module")
def stock(repository, shared_data):
    stock = yaml.safe_load((repository / "config/stocks/halibut-iphc.yaml").read_text("utf-8"))
    for table in (stock["setline"]["sets"], stock["setline"]["hooks"]):
        name = table["files"]["url"].rpartition("/")[2]
        table["files"] = str(shared_data / "setline/survey" / name)
    return stock


@pytest.fixture(scope="module")
def survey(stock, surveyed):
    return surveyed(stock["setline"] | {"resamples": 200})


@pytest.fixture(scope="module")
def result(stock, survey, apportioned):
    return apportioned(survey, stock["apportionment"])


def by_option(result, column):
    return result.tables["options"].pivot(index="option", columns="area", values=column)[AREAS]


@pytest.mark.workflow
def test_the_download_gives_the_shares_of_2009(project, shared_data, published):
    download = shared_data / "setline/survey/SetPacificHalibutData_1998_2009.xlsx"
    series = published("tableA9_survey_wpue").set_index("year")["4CDE"]
    nmi2 = published("tableA9_bottom_area_0_400fm").set_index("area")["nmi2"][AREAS]
    section = {"bottom_area_nmi2": nmi2.to_dict(), "year_weights": [0.75, 0.20, 0.05]}
    project.add_stock(
        "halibut",
        {
            "setline": {"sets": {"files": str(download), "format": "iphc"}},
            "apportionment": section | {"supplied_wpue": {"4CDE": series.to_dict()}},
        },
    )
    done = project.snakemake("results/halibut/apportionment/shares.csv")
    shares = pd.read_csv(project.results / "halibut/apportionment/shares.csv")
    expected = [0.663, 11.182, 7.470, 34.602, 15.547, 7.387, 9.121, 14.027]
    np.testing.assert_allclose(100 * shares.query("year == 2009")["share"], expected, atol=5e-4)
    assert shares["year"].min() == 2003, "2A has no stations in 1998 and 2000"
    assert "4C (79 sets), 4D (523 sets), CLS (33 sets)" in done.stdout


def test_shares_for_2011_are_near_hares_table_3(result, published):
    table = published("table3_shares_pct")
    gaps = np.abs(100 * by_option(result, "share").loc[list("1234")].to_numpy() - table[AREAS])
    assert gaps[table["adjustment"] == "None"].max(axis=None) < 0.4
    assert gaps[table["adjustment"] == "Both"].max(axis=None) < 0.7
    reported = result.tables["shares"].query("year == 2010")
    np.testing.assert_allclose(reported["share"], by_option(result, "share").loc["4"])
    np.testing.assert_allclose(reported["share_unadjusted"], by_option(result, "share").loc["3"])
    assert reported["biomass"].sum() == pytest.approx(317)


def test_shares_for_2011_equal_the_reference(result, shared_data):
    reference = pd.read_csv(shared_data / "setline/expected/shares_2011_pct.csv")
    reference = reference[reference["input"].str.startswith("station")][AREAS]
    ours = 100 * by_option(result, "share").loc[list("1234")]
    np.testing.assert_allclose(ours, reference, atol=6e-4)


def test_hares_tables_6_and_7_follow_from_his_table_4(stock, survey, apportioned, published):
    biomass = published("table4_ebio_Mlb")[AREAS]
    rates = published("harvest_rates_other_removals").set_index(["options", "quantity"])
    options = {}
    for number in range(12):
        group = ("1-4", "5-8", "9-12")[number // 4]
        options[f"{number + 1:02}"] = {
            "biomass_by_area": biomass.iloc[number % 4].to_dict(),
            "harvest_rate": rates.loc[group, "harvest_rate"].to_dict(),
            "other_removals": rates.loc[min(group, "5-8"), "other_removals_Mlb"].to_dict(),
        }
    result = apportioned(survey, stock["apportionment"] | {"options": options})
    total, fishery = by_option(result, "total_yield"), by_option(result, "fishery_yield")
    np.testing.assert_allclose(total, published("table6_total_cey_Mlb")[AREAS], atol=0.00065)
    np.testing.assert_allclose(
        fishery[:8], published("table7_fishery_cey_Mlb")[AREAS][:8], atol=0.00115
    )


def test_the_stock_files_typed_figures_give_option_8(result, published):
    ours = by_option(result, "fishery_yield").loc["8 as published"]
    np.testing.assert_allclose(
        ours, published("table7_fishery_cey_Mlb")[AREAS].iloc[7], atol=0.0012
    )


def test_no_share_rests_on_a_missing_year(result):
    assert set(result.tables["shares"]["year"]) == set(range(2000, 2011))
    assert 2012 not in set(result.tables["density"]["year"])


def test_etiennes_rate_and_adjusted_catch_per_hook_give_the_same_shares(stock, survey, apportioned):
    nmi2 = {area: stock["apportionment"]["bottom_area_nmi2"][area] for area in AREAS[:-1]}

    def shares(weights, **settings):
        section = {"bottom_area_nmi2": nmi2, "year": 2010, "year_weights": weights, **settings}
        return apportioned(survey, section).tables["shares"].query("year == 2010")["share"]

    clark = {"index": "catch_per_hook", "hook_competition": "relative"}
    np.testing.assert_allclose(shares([1], index="etienne_rate"), shares([1], **clark), rtol=1e-12)
    # Over several years the coastwide term no longer cancels.
    assert not np.allclose(shares([1, 1], index="etienne_rate"), shares([1, 1], **clark), rtol=1e-4)
