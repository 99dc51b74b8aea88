"""What the production section reads, what it leaves out, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from stockwright.errors import InputError
from stockwright.results.index_table import index_table
from stockwright.results.storage import write_table
from stockwright.stages.production.projection import management_period
from stockwright.stages.production.settings import AdviceSettings, ModelSettings, Production


def changed(table, row, **cells):
    table = table.copy()
    for column, value in cells.items():
        table.loc[row, column] = value
    return table


def said(notes):
    return " ".join(f"{note.level}: {note.message}" for note in notes)


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("catch", lambda t: changed(t, 3, catch=-5), "catch.csv, line 5: the catch is negative"),
        ("catch", lambda t: changed(t, 3, length=1.5), r"line 6: .* overlaps that of 1993 to"),
        ("catch", lambda t: changed(t, 3, time=1992), "line 5: time 1992.* is given twice"),
        ("catch", lambda t: changed(t, 3, length=0), "line 5: length must be above zero"),
        ("catch", lambda t: changed(t, 3, length=0.4), "line 5: .* no whole number of .* steps"),
        ("catch", lambda t: changed(t, 29, length=365), "line 31: .* Check that `length` is in"),
        ("catch", lambda t: changed(t, 3, time=93), "line 5: time is not in years"),
        ("catch", lambda t: changed(t, 3, sd_factor=0), "line 5: sd_factor must be above zero"),
        ("catch", lambda t: t.drop(columns="time"), "there is no column time or year"),
        ("catch", lambda t: t.head(4), r"4 catch\(es\) and 30 index value\(s\) are too few"),
        ("catch", lambda t: t.head(9).assign(length=0.25), "cover 2.25 years, too few"),
        ("catch", lambda t: t.assign(catch=0), r"0 catch\(es\)"),
        ("indices", lambda t: changed(t, 3, index=-1), "line 5: the index is negative"),
        ("indices", lambda t: t.head(3), "too few for 8 parameters"),
        ("indices", lambda t: changed(t, 3, series="b"), r"line 5: the index b has 1 value"),
        ("indices", lambda t: t.assign(time=t.time + 35), "wholly outside the catches' years"),
        ("indices", lambda t: changed(t, 3, time=1893.5), "line 5: .* 1893.5, outside the catches"),
        ("indices", lambda t: changed(t, 3, time=2093.5), "line 5: .* 2093.5, outside the catches"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(read, simulated, table, change, message):
    given = simulated.catches if table == "catch" else simulated.indices
    with pytest.raises(InputError, match=message):
        read(**{table: change(given)})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"robust": {"indices": ["survey"]}}, "robust.indices: .* Did you mean 'survey1'"),
        ({"priors": {"sd_index": {"x": {"median": 1, "sd": 1}}}}, "there is no series 'x'"),
        ({"priors": {"f": {"median": 1, "sd": 1, "time": 1950}}}, "outside the model's years"),
        ({"starting_values": {"k": 5}}, "no parameter 'k' is estimated. Did you mean 'K'"),
        ({"seasons": 4}, "needs catches by quarter"),
    ],
)
def test_a_setting_that_the_data_contradict_is_refused(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"effort": {"files": "e.csv"}}, "does not support effort as data"),
        ({"time_varying_m": True}, "does not support a productivity that varies"),
        ({"mapq": [1, 1]}, "does not support series that share"),
        ({"unit": "fish"}, "not a unit of weight"),
        ({"management_period": [2020, 2020]}, r"The year 2020 alone is \[2020, 2021\]"),
        ({"tolerate": {"convergence": "It looked fine to us."}}, "tolerate.convergence"),
        ({"tolerate": {"residuals": "ok"}}, "tolerate.residuals"),
    ],
)
def test_what_the_model_cannot_do_is_refused_by_name(keys, message):
    with pytest.raises(ValidationError, match=message):
        Production.model_validate(keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"management_period": [2019, 2020]}, r"the catches end at 2020.* as in \[2020, 2021\]"),
        ({"intermediate_catch": 500}, "leaves no time for it"),
        ({"management_period": [2021, 2021.3]}, "no whole number"),
    ],
)
def test_a_management_period_is_checked_against_the_data(read, keys, message):
    with pytest.raises(InputError, match=message):
        management_period(read()[1], ModelSettings(), AdviceSettings(**keys))


def test_every_value_that_is_left_out_is_counted(read, simulated):
    catch = changed(changed(simulated.catches, 3, catch=0), [7, 8], catch=np.nan).drop(index=12)
    _, data, notes = read(catch, changed(simulated.indices, 5, index=0))
    assert (len(data.catches), len(data.indices)) == (26, 29)
    assert "warning: The catch is zero in 1993, and 1 value(s)" in said(notes)
    assert "The catch is empty in 1997-1998, and 2 value(s)" in said(notes)
    assert "warning: There is no catch for all or part of 1993, 1997-1998, 2002." in said(notes)
    assert "warning: The index survey1 is zero in 1995" in said(notes)


def test_plain_tables_by_year_in_any_order(read, simulated):
    catch = simulated.catches.assign(year=range(1990, 2020))[["year", "catch"]][::-1]
    indices = simulated.indices.assign(year=range(1990, 2020))[["year", "index"]][::-1]
    _, data, notes = read(catch, indices)
    assert_allclose(data.catches, simulated.catches)
    assert_allclose(data.indices[["time", "index"]], simulated.indices[["time", "index"]])
    assert "taken at mid-year" in said(notes)
    assert read(catch, indices, indices_keys={"time": 0.25})[1].indices.at[0, "time"] == 1990.25


def test_robust_catches_may_be_spelt_either_way():
    assert ModelSettings(robust={"catches": True}) == ModelSettings(robust={"catch": True})


def test_catches_by_quarter(read):
    years, quarters = np.repeat(range(1990, 2020), 4), np.tile([1, 2, 3, 4], 30)
    catch = pd.DataFrame({"year": years, "quarter": quarters, "catch": 50 + years % 7 + quarters})
    assert read(catch)[1].catches.loc[6, ["time", "length"]].tolist() == [1991.5, 0.25]


@pytest.mark.parametrize(
    ("stated", "own", "unit", "factor"),
    [(None, "kg", "kg", 1), ("t", "kg", "t", 1e-3), ("1000 t", None, "kt", 1)],
)
def test_the_unit_travels_with_the_catches(read, simulated, stated, own, unit, factor):
    data = read(unit=stated, catch_keys={"units": {"catch": own} if own else {}})[1]
    assert data.unit == unit
    assert_allclose(data.catches["catch"], simulated.catches["catch"] * factor)


def test_the_stocks_own_catches_and_series(read, tmp_path):
    years = np.arange(2000, 2012)
    by_area = pd.DataFrame({"year": years, "area": "total", "catch_t": 1000.0 + years})
    by_area = by_area.assign(withheld=False, part_year=years == 2011)
    write_table(pd.concat([by_area, by_area.assign(area="north", catch_t=1)]), tmp_path / "c.csv")
    errors = np.where(years < 2006, 0.3, 0.1)
    write_table(index_table("all", years, 1.0 + years % 3, errors, "relative"), tmp_path / "i.csv")
    needs = {"catch": [tmp_path / "c.csv"], "tuning": [tmp_path / "i.csv"]}
    _, data, notes = read(False, False, needs, unit="kt", tuning={"all": {"time": 0.75}})
    assert_allclose(data.catches["catch"], (1000 + years[:-1]) / 1000)
    assert "The catch of 2011 is of part of the year only" in said(notes)
    assert_allclose(data.indices["time"], years + 0.75)
    assert_allclose(data.indices["sd_factor"], errors / 0.2)


def test_a_headers_unit_is_converted_to_the_sections(read, simulated):
    data = read(simulated.catches.rename(columns={"catch": "catch (t)"}), unit="kg")[1]
    assert_allclose(data.catches["catch"], simulated.catches["catch"] * 1000)


def test_a_series_without_a_name_is_called_the_index(read, simulated):
    notes = read(indices=changed(simulated.indices.drop(columns="series"), 3, index=0))[2]
    assert "The index is zero in 1993" in said(notes)
