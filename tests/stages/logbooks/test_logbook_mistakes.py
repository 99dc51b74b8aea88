"""Mistakes that have spoilt real analyses are named."""

import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError


def test_minutes_declared_as_hours(clean, hauls, warnings):
    hauls["effort"] *= 60
    assert "may be in minutes" in warnings(clean(hauls))
    assert not warnings(clean(hauls, units={"effort": "min"}))


def test_minutes_are_named_when_they_stop_the_run(clean, hauls):
    hauls["effort"] *= 300
    with pytest.raises(InputError, match="may be in minutes"):
        clean(hauls)


def test_a_unit_that_changes_in_one_year(clean, hauls, warnings):
    hauls.loc[hauls["date"].str.startswith("2002"), "catch"] /= 1000
    assert "In 2002, catch is typically" in warnings(clean(hauls))


def test_a_unit_that_changes_in_one_file(clean, hauls, warnings):
    other = hauls.iloc[::4].assign(effort=hauls["effort"] * 60)
    message = warnings(clean(hauls.drop(other.index), other))
    assert ".csv, effort is typically" in message
    assert "minutes and hours" in message


def test_one_vessel_that_writes_minutes(clean, hauls, warnings):
    hauls.loc[hauls["vessel"] == "Ran", "effort"] *= 60
    cleaned = clean(hauls, access="restricted")
    assert "For 1 of the 5 vessels, effort is typically" in warnings(cleaned)
    assert "Ran" not in warnings(cleaned)
    assert len(cleaned.flagged) == (hauls["vessel"] == "Ran").sum()


@pytest.mark.parametrize("units", [{}, {"catch": "lb"}, {"catch": "t"}])
def test_9999_as_a_weight_in_any_unit(clean, hauls, warnings, units):
    hauls.loc[:4, "catch"] = 9999
    cleaned = clean(hauls, units=units)
    assert len(cleaned.rejected) == 5
    assert "catch is 9999 in 5 of the rows" in warnings(cleaned)


def test_9999_among_catches_of_that_size_is_kept_and_told(clean, hauls, warnings):
    hauls["catch"] = np.linspace(8000, 12000, 240).round()
    hauls.loc[0, "catch"] = 9999
    cleaned = clean(hauls)
    assert cleaned.rejected.empty
    assert "missing: {catch: [9999]}" in warnings(cleaned)


def test_zero_effort(clean, hauls, warnings):
    hauls.loc[:2, "effort"] = 0
    assert "Effort is zero in 3" in warnings(clean(hauls))


@pytest.mark.parametrize(("rows", "minor"), [(1, True), (10, False)])
def test_a_stray_zero_effort_stays_off_the_first_page(clean, hauls, rows, minor):
    hauls.loc[: rows - 1, "effort"] = 0
    assert [note.minor for note in clean(hauls).notes if "is zero" in note.message] == [minor]


def test_an_extreme_catch(clean, hauls, warnings):
    hauls.loc[7, "catch"] *= 1000
    cleaned = clean(hauls)
    assert cleaned.flagged["line"].tolist() == [9]
    assert "99th percentile" in warnings(cleaned)


def test_a_mistyped_year(clean, hauls, warnings):
    hauls.loc[7, "date"] = "2020-05-05"
    assert "The year 2020" in warnings(clean(hauls))


def test_every_position_swapped_onto_land(clean, hauls, warnings):
    barents_sea = hauls.assign(lat=hauls["lat"] + 9, lon=hauls["lon"] + 62)
    assert "swapped" in warnings(clean(barents_sea, columns={"lat": "lon", "lon": "lat"}))


def test_west_longitudes_without_their_sign(clean, hauls, warnings):
    assert "west is negative" in warnings(clean(hauls.assign(lon=-hauls["lon"])))


def test_the_same_haul_twice_with_another_catch(clean, hauls, warnings):
    hauls["date"] += [f" {hour % 24:02}:15" for hour in range(240)]
    again = pd.concat([hauls, hauls.iloc[:2].assign(catch=77)])
    assert "same vessel and starting time as an earlier one: 2" in warnings(clean(again))


def test_too_many_rejected_rows_stop_the_run_with_the_main_reasons(clean, hauls):
    hauls.loc[:99, "effort"] = 0
    hauls.loc[100:119, "catch"] = np.nan
    with pytest.raises(InputError, match=r"(?s)120 of 240.*100 zero effort.*line 2.*20 missing c"):
        clean(hauls)
    assert len(clean(hauls, max_rejected=0.6).hauls) == 120


def test_a_limit_that_is_set_holds_for_a_few_rows_too(clean, hauls):
    hauls.loc[0, "effort"] = 0
    with pytest.raises(InputError, match="1 of 240"):
        clean(hauls, max_rejected=0)


def test_no_row_left(clean, hauls):
    with pytest.raises(InputError, match=r"(?s)no row is left.*240 negative catch"):
        clean(hauls.assign(catch=-1), max_rejected=1)


def test_rows_left_out_by_keep_are_counted_but_are_no_faults(clean, hauls, warnings):
    cleaned = clean(hauls, keep={"vessel": "Ran"}, max_rejected=0)
    left_out = cleaned.ledger.set_index("outcome").loc["left out"]
    assert left_out["rows"] == (hauls["vessel"] != "Ran").sum()
    assert not warnings(cleaned)


def test_a_haul_number_given_as_the_vessel(clean, hauls, warnings):
    assert "looks like a haul number" in warnings(clean(hauls.assign(vessel=range(240))))


def test_trips_stated_in_days_are_not_taken_for_minutes(clean, hauls, warnings):
    assert not warnings(clean(hauls, units={"effort": "d"}))


def test_a_header_that_is_a_unit_gives_it(clean, hauls):
    named = hauls.assign(tonnes=hauls["catch"] / 1000, hooks=hauls["effort"] * 500)
    cleaned = clean(named, columns={"catch": "tonnes", "effort": "hooks"})
    assert list(cleaned.hauls["catch"]) == pytest.approx(list(hauls["catch"]))
    assert cleaned.summary["effort_unit"] == "hooks"


def test_yearly_subtotals_are_not_a_vessel(clean, warnings):
    text = "vessel,year,catch,effort\nA,2001,10,3\nB,2001,20,4\nTotal,2001,30,7\nA,2002,5,1\n"
    cleaned = clean(text + "B,2002,6,1\nTotal,2002,4,2\n")
    assert cleaned.rejected[["line", "reason"]].to_numpy().tolist() == [[4, "totals row"]]
    assert "In 1 of the rows the vessel is called Total" in warnings(cleaned)


@pytest.mark.parametrize(("unit", "plain"), [("degrees west", "30.25"), ("ddmm west", "3015")])
def test_a_written_hemisphere_wins_over_the_unit(clean, unit, plain):
    rows = "".join(f"A,2001,64,{lon},1,1\n" for lon in (plain, "30°15W", "30 15"))
    cleaned = clean(f"vessel,year,lat,lon,catch,effort\n{rows}", units={"lon": unit})
    assert list(cleaned.hauls["lon"]) == pytest.approx([-30.25] * 3)


def test_a_haul_with_one_date_may_pass_midnight(clean):
    times = {"start": ["date", "shot"], "end": ["date", "hauled"]}
    text = "vessel,date,shot,hauled,catch\nA,2001-01-13,22:30,01:30,10\n"
    assert clean(text, columns={"effort": times}).hauls["effort"].item() == 3


def test_a_correction_finds_a_code_with_leading_zeros(clean):
    text = "vessel,year,area,catch,effort\nA,2001,021,10,3\nB,2001,022,10,3\n"
    cleaned = clean(text, corrections=[{"factor": 2, "where": {"area": "21"}}])
    assert list(cleaned.hauls["catch"]) == [20, 10]
