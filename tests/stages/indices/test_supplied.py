"""Supplied series are converted to index tables, or refused with the file and line."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stockwright.errors import InputError
from stockwright.stages.indices.settings import SuppliedIndex
from stockwright.stages.indices.supplied import read_supplied


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        (tmp_path / "a.csv").write_text(text.replace(" ", "\n") + "\n")
        return read_supplied(SuppliedIndex(files=str(tmp_path / "a.csv"), **settings), "a")

    return read


def test_years_are_sorted_and_empty_ones_noted(read):
    table, notes = read("year,index,se_log 2002,4,0.2 2000,2,0.1 2001,,")
    assert table[["series", "year", "index"]].to_numpy().tolist() == [
        ["a", 2000, 2],
        ["a", 2002, 4],
    ]
    assert table["upper"][0] == pytest.approx(2 * np.exp(0.196), rel=1e-4)
    assert "no value in 2001" in notes[-1].message


@pytest.mark.parametrize(
    ("text", "settings", "se_log"),
    [
        ("year,index,cv 2000,10,0.5", {}, np.sqrt(np.log(1.25))),
        ("year,index,se_index 2000,10,5", {}, np.sqrt(np.log(1.25))),
        ("year,index,se,cv 2000,10,0.3,0.9", {"columns": {"se_log": "se"}}, 0.3),
        ("year,index 2000,10", {"se_log": 0.2}, 0.2),
    ],
)
def test_each_form_of_error_becomes_a_log_error(read, text, settings, se_log):
    assert read(text, **settings)[0]["se_log"][0] == pytest.approx(se_log)


def test_errors_relative_to_a_base_year_are_shared_out(read):
    table, _ = read("year,index,se_log 2000,1, 2001,2,0.2 2002,3,0.3", errors_vs_base=True)
    variance = table["se_log"].to_numpy() ** 2
    assert_allclose(np.sqrt(variance[0] + variance[1:]), [0.2, 0.3])


def test_one_file_may_hold_several_series(shared_data):
    file = shared_data / "logbooks/fleet_indices/striped_marlin_indian_ocean.csv"
    spec = {"files": str(file), "columns": {"series": "fleet", "se_log": "se"}}
    table = read_supplied(SuppliedIndex(**spec), "marlin")[0]
    assert table["series"].value_counts()["marlin.TWN_NE"] == 39
    one = read_supplied(SuppliedIndex(**spec, keep={"fleet": "JPN_NW"}), "japan")[0]
    assert one["series"].tolist() == ["japan"] * 17


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,index,se_log 2000,1,0.1 2000,2,0.1", "line 3: year 2000 is given twice"),
        ("year,index,se_log 2000,1,0.1 2001,-9,0.1", "line 3: the index is negative.*missing"),
        ("year,index,se_log 2000,1,0 2001,2,0.1", "line 2: se_log.*errors_vs_base"),
        ("year,index,se_log 2000,1,-0.1", "line 2: se_log.*is negative"),
        ("year,index,cv 2000,1,25", "line 2: cv.*percentage"),
        ("year,index,se_log 187,1,0.1", "line 2: year.*four digits"),
        ("year,index,se 2000,1,0.1", "no column se_log"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
