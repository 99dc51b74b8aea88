"""Small surveys whose answers are known, and files with faults."""

import itertools
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from stockwright.errors import InputError
from stockwright.stages.setline.design import autocorrelation, morans_i
from stockwright.stages.setline.sets import read_survey, usable_sets
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.survey import estimate_survey

TWO_SETS = "set,year,area,station,catch,effort\n1,2001,A,1,10,1\n2,2001,A,2,30,1\n"


@pytest.fixture
def survey(tmp_path):
    """Runs the stage on CSV text or frames, and returns the usable sets and the estimates."""

    def run(sets, hooks=None, **settings):
        for name, table in {"sets": sets, "hooks": hooks}.items():
            if table is not None:
                text = table if isinstance(table, str) else table.to_csv(index=False)
                (tmp_path / f"{name}.csv").write_text(text)
                settings[name] = {"files": str(tmp_path / f"{name}.csv")}
        section = Setline(**{"resamples": 100, **settings})
        usable = usable_sets(*read_survey(section), section)
        return usable, estimate_survey(usable, section, seed=1)

    return run


def one_area(**columns):
    frame = pd.DataFrame({"year": 2001, "area": "A", "effort": 1, **columns})
    return frame if "station" in frame else frame.assign(station=frame.index)


def test_every_faulty_row_is_rejected_with_its_reason_and_line(survey):
    rows = {
        "2001,A,1,10,2,Y": None,
        "2001,A,2,0,2,yes": None,
        "2001,A,3,,2,Y": "missing catch",
        "2001,A,4,-1,2,Y": "impossible catch",
        "2001,A,5,lots,2,Y": "unreadable catch",
        "2001,A,6,10,0,Y": "zero effort",
        "2001,A,7,10,,Y": "missing effort",
        "2001,A,8,10,-2,Y": "impossible effort",
        "4004,A,9,10,2,Y": "impossible year",
        ",A,10,10,2,Y": "missing year",
        "2001,,11,10,2,Y": "in no area",
        "2001,A,12,10,2,N": "ineffective set",
        "2001,A,13,10,2,": "not known to be effective",
    }
    text = "\n".join(["year,area,station,catch,effort,effective", *rows])
    with pytest.raises(InputError, match="more than max_rejected"):
        survey(text)
    sets, result = survey(text, max_rejected=1)
    reasons = {line: reason for line, reason in enumerate(rows.values(), start=2) if reason}
    assert dict(zip(sets.rejected["line"], sets.rejected["reason"], strict=True)) == reasons
    assert sets.ledger[["rows", "catch"]].sum().tolist() == [13, 89]
    assert result.tables["wpue"].loc[0, ["n", "wpue", "se"]].tolist() == [2, 2.5, 2.5]


def test_a_survey_without_a_usable_set_says_why(survey):
    with pytest.raises(InputError, match=r"(?s)sets\.csv: no row is left.*1 zero effort"):
        survey("year,area,catch,effort\n2001,A,5,0\n")
    with pytest.raises(InputError, match="no set has an area"):
        survey("year,catch,effort\n2001,5,1\n")


def test_a_code_for_unknown_is_rejected_and_an_extreme_catch_is_reported(survey):
    sets, _ = survey(one_area(catch=[*range(1, 41), 9999, 4000]))
    assert list(sets.rejected["line"]) == [42]
    assert any(note.level == "warning" and "line 43" in note.message for note in sets.notes)


def test_wrong_positions_and_duplicates_are_reported_and_their_sets_kept(survey):
    table = one_area(catch=[1, 2, 3], lat=[55, -150, 0], lon=[-150, 55, 0])
    sets, _ = survey(pd.concat([table, table[:1]]))
    assert list(sets.frame["lat"].notna()) == [True, False, False, True]
    warnings = " ".join(note.message for note in sets.notes if note.level == "warning")
    for fault, line in {"swapped": 3, "impossible position": 4, "duplicates": 5}.items():
        assert re.search(rf"{fault}((?!line).)*sets\.csv, line {line}\.", warnings)


def test_only_sets_without_an_area_take_it_from_the_polygons(survey, tmp_path):
    ring = [[179, 50], [-179, 50], [-179, 52], [179, 52], [179, 50]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"area": "4B"}, "geometry": shape}
    (tmp_path / "areas.geojson").write_text(json.dumps(feature))
    table = one_area(area=[None, None, "4A", None], catch=1, lat=51, lon=[179.5, 180.5, 179.5, 170])
    sets, _ = survey(table, polygons={"files": str(tmp_path / "areas.geojson")})
    assert list(sets.frame["area"]) == ["4B", "4B", "4A"]
    assert list(sets.rejected["reason"]) == ["in no area"]


def test_merged_areas_pool_their_sets(survey):
    table = one_area(area=["A", "B", "C"], catch=[1, 3, 9])
    wpue = survey(table, merge_areas={"AB": ["A", "B"]})[1].tables["wpue"]
    assert dict(zip(wpue["area"], wpue["wpue"], strict=True)) == {"AB": 2, "C": 9}


def test_skin_is_not_bait_and_a_set_without_a_bait_row_returned_none(survey):
    status = (
        "set,hooks_observed,status,number\n"
        "1,100,Hook with Bait,20\n1,100,Hook with Skin,30\n2,100,Hook with Skin,50\n"
    )
    sets, result = survey(TWO_SETS + "3,2001,A,3,20,1\n", status)
    np.testing.assert_array_equal(sets.frame["baits"], [20, 0, np.nan])
    assert sets.frame["hook_factor_per_set"][1] == pytest.approx(1.815213, abs=1e-6)
    assert sets.frame["hook_factor_per_set"][2] == sets.frame["hook_factor_per_set"][:2].mean()
    assert result.tables["wpue"]["z"].item() == pytest.approx(np.log(10))


@pytest.mark.parametrize(
    ("hooks", "message"),
    [
        ("set,hooks_observed,baits\n8,100,5\n", "none of its sets"),
        ("set,hooks_observed,baits\n1,100,5\n1,100,6\n", "line 3: set 1 has other hook counts"),
        ("set,hooks_observed\n1,100\n", "needs a column of baits"),
        ("set,hooks_observed,status,number\n1,100,Dogfish,5\n", "no row has the status"),
    ],
)
def test_a_hook_table_that_cannot_be_used_is_an_error(survey, hooks, message):
    with pytest.raises(InputError, match=message):
        survey(TWO_SETS, hooks)


@pytest.mark.parametrize(
    "hooks",
    [
        "set,hooks_observed,baits\n1,100,25\n2,100,101\n",
        "set,hooks_observed,status,number\n1,100,Bait,25\n2,100,Bait,few\n2,100,Cod,1\n",
        "set,hooks_observed,status,number\n1,100,Bait,25\n2,100,Bait,\n",
    ],
)
def test_a_faulty_bait_count_is_unknown_and_never_zero(survey, hooks):
    sets, result = survey(TWO_SETS, hooks)
    assert result.tables["wpue"]["z"].item() == pytest.approx(np.log(4))
    assert any(note.level == "warning" for note in sets.notes)


def test_an_area_without_any_returned_bait_has_no_area_factor(survey):
    result = survey(one_area(catch=[1, 2], baits=0, hooks_observed=100))[1]
    assert np.isnan(result.tables["wpue"]["hook_factor"].item())
    assert any("No bait came back" in note.message for note in result.notes)


def test_etiennes_rate_maximises_the_multinomial_likelihood(survey):
    baits, halibut, others = 30, 40, 130

    def deviance(log_rates):
        rates = np.exp(log_rates)
        taken = rates / rates.sum() * (1 - np.exp(-rates.sum()))
        return baits * rates.sum() - np.log(taken) @ [halibut, others]

    rate = np.exp(minimize(deviance, [0, 0], tol=1e-10).x[0])
    table = one_area(catch=[200, 600], count=[10, 30], baits=[20, 10], hooks_observed=100)
    wpue = survey(table)[1].tables["wpue"].iloc[0]
    assert wpue["etienne_rate"] == pytest.approx(rate, rel=1e-5)
    assert wpue["wpue_etienne"] == pytest.approx((1 - np.exp(-rate)) * 100 * 20, rel=1e-5)


def test_the_stratified_mean_weights_strata_by_their_area(survey):
    table = one_area(catch=[10, 20, 100, 120, 170], depth=[30, 50, 70, 80, 300])
    strata = {"breaks_fm": [50, 200], "area_nmi2": {"A": [600, 300, 100]}}
    wpue = survey(table, depth_strata=strata)[1].tables["wpue"].iloc[0]
    # The deepest stratum has one set, and joins the middle one.
    assert wpue["wpue_stratified"] == pytest.approx(0.6 * 15 + 0.4 * 130)
    assert wpue["se_stratified"] == pytest.approx(np.sqrt(0.36 * 50 / 2 + 0.16 * 1300 / 3))


def test_strata_without_areas_are_weighted_by_the_stations_of_all_years(survey):
    full = one_area(catch=[10, 10, 50, 50, 50, 50], depth=[30, 30, 80, 80, 80, 80])
    wpue = survey(pd.concat([full, full[:4].assign(year=2002)]))[1].tables["wpue"]
    assert wpue["wpue"][1] == 30
    np.testing.assert_allclose(wpue["wpue_stratified"], 110 / 3)


def test_resamples_have_the_standard_error_and_keep_a_stations_years_together(survey):
    first = one_area(catch=np.random.default_rng(1).gamma(2, 50, 8), depth=[30, 80] * 4)
    table = pd.concat([first, first.assign(year=2002, catch=2 * first["catch"])])
    tables = survey(table, resamples=10_000)[1].tables
    draws = tables["resamples"].pivot(index="replicate", columns="year")
    np.testing.assert_allclose(draws["wpue"].std(), tables["wpue"]["se"], rtol=0.025)
    np.testing.assert_allclose(draws["wpue"][2002], 2 * draws["wpue"][2001], rtol=1e-6)
    stratified = draws["wpue"] * draws["depth_factor"]
    np.testing.assert_allclose(stratified.mean(), tables["wpue"]["wpue_stratified"], rtol=0.01)


def test_morans_z_has_mean_0_and_variance_1_over_all_permutations():
    values = np.array([0.0, 1, 1, 3, 7, 20])
    score, i, j = (values - values.mean()) / values.std(), np.r_[0:5, 0], np.r_[1:6, 2]
    z = [morans_i(np.array(order), i, j)[2] for order in itertools.permutations(score)]
    assert (np.mean(z), np.var(z)) == pytest.approx((0, 1))
    weights = np.zeros((6, 6))
    weights[i, j] = weights[j, i] = 1
    assert morans_i(score, i, j)[1] == pytest.approx(score @ weights @ score / weights.sum())


def test_neighbours_are_found_across_180():
    lon = (np.arange(179, 181, 1 / 6) + 180) % 360 - 180
    tests, classes = autocorrelation(one_area(lat=0.0, lon=lon, wpue=np.arange(12.0)), 15)
    assert tests["pairs"].item() == classes["pairs"][0] == 11
    assert tests["morans_i"].item() == pytest.approx(classes["correlation"][0])
    assert tests["p"].item() < 0.01


def test_set_numbers_that_start_again_in_each_area_are_different_sets(survey):
    text = "set,year,area,catch,effort\n1,2001,A,10,1\n1,2001,B,10,1\n1,2001,B,30,1\n1,2001,B,30,1"
    usable, estimated = survey(text)
    assert list(usable.rejected["line"]) == [5]
    assert list(estimated.tables["wpue"]["wpue"]) == [10, 20]


def test_a_set_never_takes_the_hooks_of_another_with_its_number(survey, tmp_path):
    sets, hooks = TWO_SETS + "1,2002,A,1,20,1\n", "year,set,baits,hooks_observed\n2001,1,5,20\n"
    with pytest.raises(InputError, match=r"line 4: set 1 is also the key of another set"):
        survey(sets, hooks)
    tables = {
        name: {"files": str(tmp_path / f"{name}.csv"), "columns": {"set": ["year", "set"]}}
        for name in ("sets", "hooks")
    }
    section = Setline(**tables)
    baits = usable_sets(*read_survey(section), section).frame["baits"]
    assert list(baits.fillna(-1)) == [5, -1, -1]


def test_keys_and_areas_match_whatever_their_case_and_leading_zeros(survey):
    sets = TWO_SETS.replace("2,2001,A", "2,2001,")
    usable, _ = survey(sets, "set,area,baits,hooks_observed\n01,a,5,20\n02,a,6,20\n")
    assert usable.frame[["area", "baits"]].to_numpy().tolist() == [["A", 5], ["A", 6]]
    assert set(survey(TWO_SETS, merge_areas={"AB": ["a"]})[0].frame["area"]) == {"AB"}


def test_a_set_that_counted_no_fish_needs_no_weight(survey):
    usable, estimated = survey(one_area(catch=[30, None, None], count=[2, 0, 1]))
    assert list(usable.rejected["reason"]) == ["missing catch"]
    assert estimated.tables["wpue"]["wpue"].item() == 15


def test_a_unit_in_a_header_is_told_and_thousands_of_hooks_are_converted(tmp_path):
    one_area(weight_kg=[10, 30], count=[40, 60]).to_csv(tmp_path / "sets.csv", index=False)
    table = {"files": str(tmp_path / "sets.csv"), "columns": {"catch": "weight_kg"}}
    section = Setline(sets=table | {"units": {"effort": "1000hooks"}}, resamples=100)
    usable = usable_sets(*read_survey(section), section)
    assert any("units: {catch: kg}" in note.message for note in usable.notes)
    assert estimate_survey(usable, section, 1).tables["wpue"]["catch_per_hook"].item() == 0.05
