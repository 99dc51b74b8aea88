"""What a DataFrame or a dict holds reaches the reader as it was meant."""

import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stockwright._api.frames import _Frame, _with_rows
from stockwright._api.placing import _place
from stockwright._api.summary import _as_html
from stockwright.config.tables import TableSpec
from stockwright.inputs.reader import read_table
from stockwright.inputs.schema import Column, Schema
from stockwright.plan.loading import read_yaml

DAYS = pd.to_datetime(["2020-01-01 00:30", "2020-03-01 00:30"])


@pytest.mark.parametrize(
    ("values", "column", "expected"),
    [
        (pd.Categorical(["007", "b"]), Column("text"), ["007", "b"]),
        ([101.0, 102.0], Column("text"), ["101", "102"]),
        ([101, "K"], Column("text"), ["101", "K"]),
        (pd.array([1, 2], "Int64"), Column("number"), [1, 2]),
        ([Decimal("1.125"), Decimal(2)], Column("number"), [1.125, 2]),
        ([1.5, "2"], Column("number"), [1.5, 2]),
        (pd.to_timedelta(["90min", "26h"]), Column("number", unit="h"), [1.5, 26]),
        (DAYS.tz_localize("Europe/Oslo"), Column("date"), list(DAYS)),
        (DAYS.to_period("D"), Column("date"), list(DAYS.normalize())),
        (DAYS.date, Column("date"), list(DAYS.normalize())),
    ],
)
@pytest.mark.parametrize("in_index", [False, True])
def test_each_type_of_column_is_read(tmp_path, values, column, expected, in_index):
    frame = pd.DataFrame({"x": values, "unread": [[1], {"a": 2}]})
    file = tmp_path / "a.parquet"
    file.write_bytes(_Frame.of(frame.set_index("x") if in_index else frame, "a").parquet)
    table = read_table(TableSpec(files=str(file)), Schema("table", {"x": column}))
    assert table.frame["x"].tolist() == expected


def test_lines_become_rows_only_where_a_dataframe_is_meant():
    frames = {"frames/s/a.parquet": _Frame("a.files", pd.Index([0, 1, 9]), b"")}
    message = "frames/s/a.parquet, line 3: as b.csv, line 2.\nline 1\na.parquet: lines 1 and 2."
    assert _with_rows(message, frames) == (
        "the DataFrame at a.files, row 2 (index 9): as b.csv, line 2.\nline 1\n"
        "the DataFrame at a.files: rows 0 and 1."
    )


def test_a_dict_keeps_its_values_and_its_paths_start_at_the_working_directory(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    keep = {
        "area": ["1e5", "NO", "007", "null", "", "a\tb", "æ: #"],
        "year": np.arange(2),
        "x": 1e-7,
    }
    given = {
        "indices": {"a": {"files": [Path("a.csv")], "keep": keep, "columns": {"files": "b"}}},
        "assessment": {
            "folder": "f",
            "files": {"cn": {"url": "http://a", "sha256": "1"}, "cw": "w"},
        },
        "variants": {"v": {"indices.a.files": "v.csv"}},
        "variant_grid": {"assessment.model": ["m.cfg"]},
        "documents": {"date": datetime.date(2020, 1, 2)},
    }
    _place(given, None, "s")
    assert read_yaml(Path("stockwright-runs/config/stocks/s.yaml")).content == {
        "indices": {
            "a": {
                "files": [f"{tmp_path}/a.csv"],
                "keep": {**keep, "year": [0, 1]},
                "columns": {"files": "b"},
            }
        },
        "assessment": {
            "folder": f"{tmp_path}/f",
            "files": {"cn": {"url": "http://a", "sha256": "1"}, "cw": f"{tmp_path}/w"},
        },
        "variants": {"v": {"indices.a.files": f"{tmp_path}/v.csv"}},
        "variant_grid": {"assessment.model": [f"{tmp_path}/m.cfg"]},
        "documents": {"date": "2020-01-02"},
    }


def test_unnamed_runs_of_different_rows_do_not_share_a_folder(tmp_path):
    def name(*values):
        return _place(
            {"indices": {"a": {"files": pd.DataFrame({"x": values})}}}, tmp_path, None
        ).name

    assert name(1, 2) == name(1, 2) != name(1, 3)


def test_users_text_stays_text_in_the_summary():
    row = {"result": "a", "measure": "<i>", "year": 1, "value": 1.0, "lower": np.nan, "unit": "<i>"}
    assert "<i>" not in _as_html("<i>", ["<i>"], pd.DataFrame([row]))
