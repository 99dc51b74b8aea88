"""Tables of surveys, catches and hauls, read in the units that are asked for."""

import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.results.catch_by_area import read_catch_by_area
from stockwright.results.fleets import read_fleets
from stockwright.results.storage import write_json
from stockwright.results.survey_tables import SetlineRates, read_bottom_area, read_tows

POUND_KG = 0.45359237


def test_a_name_follows_its_unit_and_amounts_that_are_not_asked_for_stay_behind(tmp_path):
    path = tmp_path / "tows.csv"
    path.write_text("tow,depth,catch_kg,number,kg_km2,number_km2\n007,1852,5,9,2500,40\n")
    tows = read_tows(path).in_units("t/km2", "nmi")
    assert tows.to_dict("records") == [{"tow": "007", "t_km2": 2.5, "depth": pytest.approx(1)}]


def test_bottom_areas_are_converted(tmp_path):
    (path := tmp_path / "areas.csv").write_text("area,nmi2,surveyed_nmi2\n02,100,50\n")
    (row,) = read_bottom_area(path).in_units("km2").to_dict("records")
    assert row == pytest.approx({"area": "02", "km2": 342.9904, "surveyed_km2": 171.4952})


def test_the_catch_is_a_weight_or_nothing(tmp_path):
    path = tmp_path / "by_area.csv"
    path.write_text("year,area,catch_t,effort,withheld,part_year\n2001,total,1.5,9,False,False\n")
    catch = read_catch_by_area(path).in_units("kg")
    assert (catch["catch_kg"].tolist(), {"catch_t", "effort"} & set(catch)) == ([1500], set())
    with pytest.raises(InputError, match="has nothing that can be turned into thousands"):
        read_catch_by_area(path).in_units("thousands")


def test_a_setline_surveys_resamples_and_coastwide_means_take_its_unit(tmp_path):
    paths = [tmp_path / name for name in ("wpue.csv", "coast.csv", "resamples.parquet")]
    rows = pd.DataFrame({"wpue": [100.0, 100.0], "hook_factor": 1.5})
    rows.assign(unit="lb/skate").to_csv(paths[0], index=False)
    rows.to_csv(paths[1], index=False)
    rows.to_parquet(paths[2])
    for table in SetlineRates(*paths).in_unit("kg/skate"):
        assert table.loc[0, ["wpue", "hook_factor"]].tolist() == pytest.approx(
            [100 * POUND_KG, 1.5]
        )
    with pytest.raises(InputError, match=r"is in lb/skate, has nothing .* into kg/hook"):
        SetlineRates(*paths).in_unit("kg/hook")
    rows.assign(unit=["lb/skate", "kg/skate"]).to_csv(paths[0], index=False)
    with pytest.raises(InputError, match="does not state one unit"):
        SetlineRates(*paths)


@pytest.mark.parametrize(("written", "in_days"), [("Days", True), ("min", False)])
def test_hauls_are_converted_and_know_whether_their_hours_were_days(tmp_path, written, in_days):
    summary = {"catch_unit": "kg", "effort_unit": "h", "restricted": False, "part_years": {}}
    summary |= {"columns": ["catch", "effort"], "file_units": {"effort": [written, "h"]}}
    write_json(summary, tmp_path / "a/summary.json")
    pd.DataFrame({"catch": [500.0], "effort": [48.0]}).to_parquet(tmp_path / "a/hauls.parquet")
    fleet = read_fleets([tmp_path / "a/hauls.parquet"], ["catch", "effort"])["a"]
    assert fleet.effort_in_days == in_days
    assert fleet.in_units("t", "d").hauls.to_numpy().tolist() == [pytest.approx([0.5, 2])]
    with pytest.raises(InputError, match="effort is in 'h', which cannot be turned into hooks"):
        fleet.in_units("kg", "hooks")
