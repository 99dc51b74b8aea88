import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.results.index_table import index_table
from stockwright.stages.harvest_rate.catch import choose_area, read_catch
from stockwright.stages.harvest_rate.index import harvest_rate
from stockwright.stages.harvest_rate.settings import HarvestRate

SERIES = index_table("s", [2000, 2001, 2002], [2, 1, 4], [0.1, 0.2, 0.3], "relative")
CATCH = pd.DataFrame({"year": [2000, 2001, 2002], "catch_t": [10.0, 20.0, 10.0]})


def rate(series=SERIES, catch=CATCH, **settings):
    return harvest_rate("h", series, catch, HarvestRate(**settings))


def test_all_70_values_of_table_3_and_their_errors(shared_data):
    paper = shared_data / "logbooks/nafo_scr_12_63"
    printed = pd.read_csv(paper / "table3_indices.csv").dropna(subset="std_cpue")
    expected = pd.read_csv(shared_data / "logbooks/expected/nafo_std_effort_check.csv")
    settings = HarvestRate(catch={"files": str(paper / "table1_catch.csv")})
    catch, found = read_catch(settings, [])[0], []
    for name, rows in printed.groupby("area"):
        cv = (rows["std_cpue_se"] / rows["std_cpue"]).fillna(0)
        series = index_table(name, rows["year"], rows["std_cpue"], cv, "relative")
        area = choose_area(catch, settings, name)[0]
        result = harvest_rate(name, series, catch[catch["area"] == area], settings)
        found.append(result.table.assign(area=area))
    keys = ["year", "area"]
    table = pd.concat(found).merge(printed, on=keys).merge(expected, on=keys)
    assert len(table) == 70
    np.testing.assert_allclose(table["index"], table["recomputed"], atol=1e-6)
    rounding = 0.005 + table["index"] * 0.005 / (table["std_cpue"] - 0.005)
    assert ((table["index"] - table["std_effort"]).abs() <= rounding).all()
    assert (table["se"] - table["std_effort_se"]).abs().max() < 0.025


def test_the_errors_of_two_years_add():
    table = rate(base_year=2001, catch_cv=0.1).table
    np.testing.assert_allclose(table["index"], [0.25, 1, 0.125])
    own = np.array([0.01, 0.04, 0.09]) + np.log(1.01)
    np.testing.assert_allclose(table["se_log"] ** 2, own)
    np.testing.assert_allclose(table["se_log_vs_base"] ** 2, (own + own[1]) * [1, 0, 1])


def test_a_series_own_base_year_and_contrasts_are_used():
    result = rate(SERIES.assign(se_log_vs_base=[0.11, 0, 0.33]))
    assert result.base_year == 2001
    np.testing.assert_allclose(result.table["se_log_vs_base"], [0.11, 0, 0.33])


def test_catch_over_a_biomass_is_the_share_taken():
    table = rate(SERIES.assign(index=[100, 100, 200], unit="t"), scale="absolute").table
    np.testing.assert_allclose(table["index"], [0.1, 0.2, 0.05])
    assert set(table["unit"]) == {"fraction"}


def test_a_year_without_a_catch_is_told_and_a_closed_year_is_zero():
    result = rate(catch=pd.DataFrame({"year": [2000, 2001], "catch_t": [0.0, 5.0]}))
    assert result.table["index"].tolist() == [0, 1]
    assert "no harvest rate for 2002" in result.notes[0].message


def test_impossible_requests_are_refused():
    with pytest.raises(InputError, match="base_year: 1990"):
        rate(base_year=1990)
    with pytest.raises(InputError, match="no year has both"):
        rate(catch=CATCH.assign(year=[1, 2, 3]))
    with pytest.raises(InputError, match="by age"):
        rate(pd.concat([SERIES, SERIES]))


def test_the_catch_is_that_of_the_series_area():
    catch = pd.DataFrame({"area": ["North", "total"]})
    assert choose_area(catch, HarvestRate(series="fleet.north"), "h") == ("North", [])
    assert choose_area(catch, HarvestRate(series="fleet"), "h") == ("total", [])
    assert choose_area(catch, HarvestRate(series="fleet.west"), "h")[1][0].level == "warning"
    with pytest.raises(InputError, match="Did you mean 'North'"):
        choose_area(catch, HarvestRate(area="nort"), "h")


@pytest.mark.parametrize(("unit", "per_tonne"), [("t", 1), ("kg", 1000), ("kt", 0.001)])
def test_the_share_taken_is_the_same_in_any_unit_of_the_biomass(unit, per_tonne):
    biomass = SERIES.assign(index=np.array([100, 50, 200]) * per_tonne, unit=unit)
    table = rate(biomass, scale="absolute").table
    np.testing.assert_allclose(table["index"], [0.1, 0.4, 0.05])
    assert set(table["unit"]) == {"fraction"}


def test_another_base_year_than_the_series_own_gets_the_error_of_two_years():
    about_mean = SERIES.assign(se_log=0.2 * np.sqrt(2 / 3), se_log_vs_base=[0, 0.283, 0.283])
    errors = rate(about_mean, base_year=2001).table["se_log_vs_base"]
    np.testing.assert_allclose(errors, [0.283, 0, 0.283], rtol=1e-3)
