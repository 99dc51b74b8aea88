"""The same faults under other headers, in other languages, and in other kinds of table."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def series():
    values = [1500.0, 1200, 1000, 900, 950, 1100]
    return pd.DataFrame({"year": range(2015, 2021), "index": values, "cv": 0.2})


def halved(frame, header):
    halves = (frame.assign(**{header: part, "catch": frame["catch"] / 2}) for part in "ab")
    return pd.concat(halves).sort_index(kind="stable")


@pytest.mark.parametrize("code", [-9, 9999])
def test_a_code_in_one_of_the_added_columns_is_noticed(run, tows, hauls, code):
    for read, frame in ((run.trawl, tows), (run.logbook, hauls)):
        sound, added = frame.assign(discards=0), {"catch": ["catch", "discards"]}
        assert not read(sound, columns=added).warned
        sound.loc[0, "discards"] = code
        assert "line 2, discards is negative or all nines" in read(sound, columns=added).warned
        assert "nines" not in read(sound, columns=added, missing={"catch": [code]}).warned


def test_parts_of_a_record_show_in_their_pattern(run, hauls, tows, sets):
    assert "column luokka shows to be of one haul" in run.logbook(halved(hauls, "luokka")).warned
    numbered = halved(tows.assign(serial=range(12)), "luokka")
    assert "column luokka shows to be of one tow" in run.trawl(numbered).warned
    assert "column luokka shows" in run.setline(halved(sets.assign(n=range(12)), "luokka")).warned
    mended = run.trawl(numbered, columns={"tow": "serial"}, finer_rows="sum")
    assert mended.values == pytest.approx([760, 760])


def test_columns_that_only_describe_a_tow_raise_no_alarm(run, tows):
    sound = tows.assign(warp_length=range(12), mean_length=range(20, 32), ship=["a", "b"] * 6)
    assert not run.trawl(sound.assign(daylight=["Y", "Y", "Y", "N"] * 3)).warned
    assert not run.trawl(tows.assign(haul_no=range(12), size=["big", "small"] * 6)).warned


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("gültig", "ja", "nein"), ("in_index", "TRUE", "FALSE"), ("Kommentar", "", "Netz zerrissen")],
)
def test_failed_tows_under_other_words(run, tows, header, good, bad):
    tows[header] = good
    tows.loc[[7, 10], [header, "catch"]] = bad, 0
    assert f"column {header} of the tows may say which rows are valid" in run.trawl(tows).warned


def test_a_column_of_presence_is_no_flag_of_validity(run, tows):
    tows.loc[[7, 10], "catch"] = 0
    assert not run.trawl(tows.assign(present=tows["catch"] > 0)).warned


def test_two_surveys_show_in_unread_columns(run, tows):
    late = tows.index >= 9
    dates = tows["year"].astype(str) + np.where(late, "-10-10", "-04-10")
    assert "Tows of 2021 in months far" in run.trawl(tows.assign(Datum=dates)).warned
    assert "keep: {Monat: [4]}" in run.trawl(tows.assign(Monat=np.where(late, 10, 4))).warned
    cruises = tows.assign(cruise=np.where(late, "fall", "spring"))
    assert "cruise has several values in 2021" in run.trawl(cruises).warned


def test_a_code_among_standard_efforts(run, sets):
    sets.loc[7, "effort"] = 99
    assert "missing: {effort: [99]}" in run.setline(sets).warned


def test_an_index_that_counts_the_rows(run, series):
    found = run.index(series.assign(biomass=series["index"], index=range(1, 7)))
    assert "counts the rows" in found.warned
    assert "not read: biomass" in found.warned


def test_kilograms_in_one_row_of_a_short_table(run, landings):
    landings.loc[2, "catch"] *= 1000
    assert "over 200 times" in run.official(landings).warned


def test_a_series_keeps_to_one_unit(run, series):
    assert "another unit" in run.index(series.assign(unit=["t"] * 3 + ["kg"] * 3)).warned
    assert not run.index(series.assign(unit="t")).warned


def test_an_effort_in_a_unit_of_its_own_is_not_taken_for_hours(run, hauls):
    hauls["effort_unit"] = "KWDAYS"
    assert run.logbook(hauls, units={}).cleaned.summary["effort_unit"] == "KWDAYS"
    assert "effort_unit says KWDAYS" in run.logbook(hauls).warned
    hauls.loc[:15, "effort_unit"] = "hours"
    mixed = run.logbook(hauls, units={})
    assert "line 18, effort_unit is empty or cannot be turned into h" in mixed.warned
    assert len(mixed.cleaned.hauls) == 16


def test_a_catch_in_an_unknown_unit_is_not_taken_for_kilograms(run, hauls):
    assert "catch_unit says BOX" in run.logbook(hauls.assign(catch_unit="BOX"), units={}).warned


def test_long_efforts_whose_rows_name_their_unit_are_believed(run, hauls):
    long = hauls.assign(effort=hauls["effort"] * 12)
    assert "may be in minutes" in run.logbook(long, units={}).warned
    assert not run.logbook(long.assign(effort_unit="h"), units={}).warned


def test_an_optional_measure_is_found_by_its_name_and_unit(run, tows):
    assert set(run.trawl(tows.assign(depth_m=120)).read.tows["depth"]) == {120}
    assert run.trawl(tows.assign(depth_fathoms=100)).read.tows["depth"][0] == pytest.approx(182.88)
    assert run.trawl(tows.assign(depth_min=120)).read.tows["depth"].isna().all()


def test_a_total_beside_every_fish_shows_under_any_header(run, tows, hauls, sets):
    for read, frame in ((run.trawl, tows), (run.logbook, hauls), (run.setline, sets)):
        fish = frame.loc[frame.index.repeat(3)]
        assert "finer_rows: repeat" in read(fish.assign(pituus=range(len(fish)))).warned


def test_small_catches_that_are_equal_by_chance_are_no_repeats(run, tows):
    many = tows.loc[tows.index.repeat(20)]
    catch = np.random.default_rng(1).choice([1, 2, 3], len(many), p=[0.7, 0.2, 0.1])
    assert not run.trawl(many.assign(catch=catch, wind=range(len(many)))).warned


def test_a_depth_of_zero_far_from_the_others(run, hauls):
    hauls["depth"], model = np.arange(18) * 7, {"terms": ["vessel", "year", "s(depth)"]}
    assert not run.logbook(hauls, model).warned
    hauls.loc[1:, "depth"] += 100
    assert "missing: {depth: [0]}" in run.logbook(hauls, model).warned
