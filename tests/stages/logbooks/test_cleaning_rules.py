import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stockwright.errors import InputError


def test_a_sound_logbook_is_kept_whole_and_without_warnings(clean, hauls, warnings):
    cleaned = clean(hauls)
    dates = pd.DatetimeIndex(hauls["date"])
    assert not warnings(cleaned)
    assert cleaned.flagged.empty
    assert cleaned.hauls["catch"].tolist() == hauls["catch"].tolist()
    for part in ("year", "month", "quarter"):
        assert cleaned.hauls[part].tolist() == getattr(dates, part).tolist()
    by_year = hauls.groupby(dates.year)[["catch", "effort"]].sum()
    np.testing.assert_allclose(cleaned.years["cpue"], by_year["catch"] / by_year["effort"])


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"vessel": ""}, "missing vessel"),
        ({"date": ""}, "missing date"),
        ({"date": "2002-02-30"}, "unreadable date"),
        ({"date": "1900-01-01"}, "impossible date"),
        ({"catch": ""}, "missing catch"),
        ({"catch": "much"}, "unreadable catch"),
        ({"catch": -4}, "negative catch"),
        ({"catch": 9999}, "catch is 9999, a code for missing"),
        ({"effort": ""}, "missing effort"),
        ({"effort": 0}, "zero effort"),
        ({"effort": -1}, "negative effort"),
        ({"effort": 800}, "impossible effort: more hours than a month has"),
        ({"lat": ""}, "missing position"),
        ({"lat": 99}, "impossible position"),
        ({"lat": 0, "lon": 0}, "impossible position: 0°N 0°E"),
        ({"lat": -30.5, "lon": 65.2}, "latitude and longitude swapped"),
    ],
)
def test_a_faulty_row_is_rejected_with_its_line_and_reason(clean, hauls, cells, reason):
    spoilt = hauls.astype(object)
    spoilt.loc[17, list(cells)] = list(cells.values())
    cleaned = clean(spoilt)
    assert cleaned.rejected[["line", "reason"]].to_numpy().tolist() == [[19, reason]]
    assert cleaned.hauls["catch"].tolist() == hauls["catch"].drop(17).tolist()


CELLS = {
    "vessel": ["A", "B", ""],
    "date": ["2001-03-04", "2002-11-30", "", "soon"],
    "catch": ["0", "12.5", "300", "-1", "", "9999", "x"],
    "effort": ["1", "2.5", "0", "", "-3", "5000"],
    "hauls": ["1", "3", "0", "1.5", ""],
}


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(*map(st.sampled_from, CELLS.values())).filter(any), max_size=15))
def test_the_ledger_adds_up_to_the_input_whatever_is_in_it(clean, rows):
    table = pd.DataFrame([("A", "2001-01-20", "5", "1", "1"), *rows], columns=list(CELLS))
    cleaned = clean(table, duplicates="drop", max_rejected=1)
    catch = pd.to_numeric(table["catch"], errors="coerce").sum()
    assert cleaned.ledger["catch"].sum() == pytest.approx(catch)


def test_a_zero_catch_is_a_catch(clean, hauls):
    hauls.loc[:9, "catch"] = 0
    assert (clean(hauls).hauls["catch"] == 0).sum() == 10


def test_limits_apply_to_each_haul_of_a_record(clean):
    text = "vessel,year,month,catch,effort,hauls\nA,2001,1,900,50,10\nA,2001,2,900,5,1\n"
    cleaned = clean(text + "A,2001,3,90,50,1\nA,2001,4,9,5,0.5\n", max_catch=500, max_effort=12)
    assert cleaned.hauls["hauls"].tolist() == [10]
    assert cleaned.rejected["reason"].tolist() == [
        "catch above max_catch",
        "effort above max_effort",
        "impossible number of hauls",
    ]


def test_the_year_column_comes_before_the_date_and_the_date_fills_its_gaps(clean):
    text = "vessel,date,year,catch,effort\nA,2001-12-30,2002,1,1\nA,2003-05-01,,1,1\n"
    assert clean(text).hauls["year"].tolist() == [2002, 2003]


def test_years_without_a_century_get_one(clean):
    text = "vessel,year,catch,effort\nA,87,1,1\nA,5,1,1\nA,112,1,1\n"
    assert clean(text).hauls["year"].tolist() == [1987, 2005, 2012]


def test_months_and_quarters_may_be_words(clean):
    rows = "".join(f"A,2001,{month},1,1\n" for month in ("January", "okt.", "7", "spring"))
    cleaned = clean("vessel,year,month,catch,effort\n" + rows)
    assert cleaned.hauls["month"].tolist() == [1, 10, 7]
    assert cleaned.rejected["reason"].tolist() == ["impossible date"]
    text = "vessel,year,quarter,catch,effort\nA,2001,Q1,1,1\nA,2001,2001-Q4,1,1\n"
    assert clean(text).hauls["quarter"].tolist() == [1, 4]


def test_a_logbook_without_any_time_is_refused(clean, hauls):
    with pytest.raises(InputError, match="neither a 'date' nor a 'year'"):
        clean(hauls.drop(columns="date"))


def test_duplicates_are_reported_and_dropped_only_on_request(clean, hauls, warnings):
    kept = clean(hauls, hauls.iloc[:30])
    assert len(kept.hauls) == 270
    assert "exact duplicates of an earlier row: 30" in warnings(kept)
    assert kept.flagged["line"].tolist() == list(range(2, 32))
    dropped = clean(hauls, hauls.iloc[:30], duplicates="drop")
    pd.testing.assert_frame_equal(dropped.hauls, clean(hauls).hauls)


def test_rows_that_differ_only_in_an_unread_column_are_no_duplicates(clean, hauls):
    twice = pd.concat([hauls, hauls.iloc[:3]]).assign(tow=range(243))
    assert len(clean(twice, duplicates="drop").hauls) == 243


def test_hauls_on_land_are_flagged_or_rejected(clean, hauls):
    hauls.loc[3, "lat"] = 71.0
    flagged = clean(hauls)
    assert flagged.hauls.index[flagged.hauls["on_land"]].tolist() == [3]
    assert flagged.flagged[["line", "reason"]].to_numpy().tolist() == [[5, "position on land"]]
    assert clean(hauls, on_land="reject").rejected["line"].tolist() == [5]


def test_hauls_without_a_position_can_be_kept(clean, hauls):
    hauls.loc[:150, ["lat", "lon"]] = np.nan
    with pytest.raises(InputError, match="missing_position: keep"):
        clean(hauls)
    assert len(clean(hauls, missing_position="keep").hauls) == 240


@pytest.fixture
def polygons(tmp_path):
    def zone(name, south, north):
        ring = [[-32, south], [-28, south], [-28, north], [-32, north], [-32, south]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"name": name}, "geometry": shape}

    features = [zone("south", 60, 65), zone("north", 65, 68)]
    path = tmp_path / "zones.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {"files": str(path)}


def test_areas_come_from_polygons(clean, hauls, polygons, warnings):
    cleaned = clean(hauls, areas=polygons)
    inside = hauls[hauls["lon"] >= -32]
    expected = np.where(inside["lat"] >= 65, "north", "south")
    assert cleaned.hauls["area"].tolist() == expected.tolist()
    assert set(cleaned.rejected["reason"]) == {"outside every area"}
    assert "outside every area" in warnings(cleaned)


def test_polygons_reveal_that_every_position_is_swapped(clean, hauls, polygons):
    with pytest.raises(InputError, match="swapped"):
        clean(hauls.rename(columns={"lat": "lon", "lon": "lat"}), areas=polygons)


def test_corrections_apply_by_fleet_and_year(clean, hauls):
    hauls["nation"] = np.where(hauls["vessel"] == "Ran", "Norway", "Greenland")
    corrections = [
        {"factor": 1.25, "last_year": 2002, "where": {"nation": "greenland"}},
        {"factor": {2001: 1.1, 2003: 1.3}, "where": {"nation": ["Norway"]}},
    ]
    year = pd.DatetimeIndex(hauls["date"]).year
    norway = year.map({2001: 1.1, 2002: 1, 2003: 1.3})
    factor = np.where(hauls["vessel"] == "Ran", norway, np.where(year <= 2002, 1.25, 1))
    cleaned = clean(hauls, corrections=corrections)
    np.testing.assert_allclose(cleaned.hauls["catch"], hauls["catch"] * factor)


def test_corrections_may_not_overlap_and_must_match(clean, hauls, warnings):
    with pytest.raises(InputError, match="both apply to records of 2002"):
        clean(hauls, corrections=[{"factor": 2, "first_year": 2002}, {"factor": {2002: 3}}])
    assert "matches no record" in warnings(clean(hauls, corrections=[{"factor": {1990: 2}}]))


def test_a_last_year_that_ends_early_is_a_part_year(clean, hauls):
    early = hauls[hauls["date"] < "2003-09"]
    assert clean(hauls).summary["part_years"] == {}
    assert clean(early).summary["part_years"] == {2003: 8}
    assert clean(early).years["part_year"].tolist() == [False, False, True]
    assert clean(early, part_years={}).summary["part_years"] == {}
    seasonal = hauls[pd.DatetimeIndex(hauls["date"]).month <= 5]
    assert clean(seasonal).summary["part_years"] == {}


def test_optional_columns_that_are_wholly_empty_are_not_used(clean, hauls):
    bare = hauls.assign(year=hauls["date"].str[:4], date="", month="", hauls="")
    cleaned = clean(bare)
    assert cleaned.summary["hauls"] == len(hauls)
    assert "month" not in cleaned.hauls


def test_no_position_may_be_written_as_zeros(clean, hauls):
    hauls.loc[:149, ["lat", "lon"]] = 0
    kept = clean(hauls, missing_position="keep").hauls
    assert (len(kept), kept["lat"].isna().sum()) == (len(hauls), 150)
