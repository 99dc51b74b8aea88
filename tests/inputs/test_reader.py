"""Selecting rows, deriving factors, presets, several files, and tables where every row counts."""

from dataclasses import replace

import pandas as pd
import pytest

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.reader import mark, read_strict
from stockwright.inputs.schema import Column, Format, Keep, Schema
from stockwright.inputs.screening.fingerprints import row_fingerprints

HAULS = """vessel,date,catch,effort,gear,depth,lat
A,2019-01-31 18:00,10,60,OTB,150,64.9
B,2020-02-01,oops,90,ptb,600,65
C,2021-03-01,30,120,otb ,601,70
D,2022-04-01,40,180,,,
"""


def kept(table):
    assert len(table.frame) == 4
    return "".join(table.frame["vessel"][~table.left_out])


@pytest.mark.parametrize(
    ("keep", "vessels"),
    [
        ({"gear": ["OTB"]}, "AC"),
        ({"gear": "PTB"}, "B"),
        ({"gear": {"not": ["OTB"]}}, "BD"),
        ({"depth": {"min": 150, "max": 600}}, "AB"),
        ({"effort": {"max": 90}}, "AB"),
        ({"date": {"max": "2019-01-31"}}, "A"),
        ({"year": [2020, 2022]}, "BD"),
        ({"year": {"min": 2020}, "gear": "OTB"}, "C"),
    ],
)
def test_keep_marks_rows_and_drops_none(read, keep, vessels):
    assert kept(read(HAULS, keep=keep, units={"effort": "min"})) == vessels


def test_limits_of_longitude_may_cross_the_date_line(read):
    text = "vessel,catch,lon\nA,1,165\nB,1,175\nC,1,-175\nD,1,195\n"
    assert kept(read(text, keep={"lon": {"min": 170, "max": 190}})) == "BC"


def test_a_fault_counts_only_in_a_wanted_row(read):
    table = read(HAULS)
    assert table.frame["problem"].tolist() == ["", "unreadable catch", "", ""]
    assert table.examples["unreadable catch"].endswith("hauls.csv, line 3: 'oops'")
    assert read(HAULS, keep={"gear": "OTB"}).frame["problem"][1] == "left out by keep: gear"
    assert read(HAULS, keep={"catch": {"min": 1}}).frame["problem"][1] == "unreadable catch"


def test_a_misspelt_value_to_keep_is_pointed_out(read):
    assert "OTT" in read(HAULS, keep={"gear": ["OTB", "OTT"]}).notes[-1].message
    with pytest.raises(InputError, match=r"leaves no row.*Did you mean 'OTB'"):
        read(HAULS, keep={"gear": ["OTBB"]})


def test_a_break_belongs_to_the_class_above(read):
    bins = {
        "zone": {"of": "lat", "breaks": [65], "labels": ["south", "north"]},
        "tow": {"of": "effort", "breaks": [90, 180]},
    }
    frame = read(HAULS, bins=bins, units={"effort": "min"}, factors=["zone"]).frame
    assert frame["zone"].tolist()[:3] == ["south", "north", "north"]
    assert pd.isna(frame["zone"][3])
    assert frame["tow"].tolist() == ["<90", "90-180", "90-180", ">=180"]


def test_further_columns_come_when_named(read):
    frame = read(HAULS, columns={"z": "depth"}, units={"z": "m"}, factors=["gear"]).frame
    assert frame["z"].sum() == 1351
    assert frame["gear"].tolist()[:3] == ["OTB", "ptb", "OTB"]
    with pytest.raises(InputError, match="needs a column 'season'"):
        read(HAULS, factors=["season"])


def test_a_preset_gives_spellings_units_and_rules(read, write, logbook):
    preset = Format(
        columns={"catch": ("Weight (net lb)", "Weight"), "valid": "Eff"},
        units={"catch": "lb"},
        missing=("-9",),
        keep=(Keep("valid", ("Y",), "ineffective", optional=True),),
        finish=lambda frame: mark(frame, frame["vessel"] == "X", "test vessel"),
    )
    schema = replace(logbook, formats={"survey": preset})
    files = [
        write("vessel,Weight (net lb),Eff\nA,1,y\nB,-9,N\nX,1,Y\n", "a.csv"),
        write("Vessel,WEIGHT\nC,2\n", "b.csv"),
    ]
    frame = read(files, schema, format="survey").frame
    assert frame["problem"].tolist() == ["", "ineffective", "test vessel", ""]
    assert frame["catch"].dropna().tolist() == pytest.approx([0.45359237, 0.45359237, 0.90718474])
    assert read(files[0], schema, format="survey", keep={"valid": "N"}).frame["problem"][1] == ""
    with pytest.raises(InputError, match="Did you mean 'survey'"):
        read(files, schema, format="surveys")


def test_a_preset_may_parse_the_file_itself(read, logbook):
    rows = pd.DataFrame({"vessel": [7, 8], "catch": ["1,5", "x"], "line": [4, 9]})
    schema = replace(logbook, formats={"own": Format(parse=lambda path: rows)})
    frame = read("anything", schema, format="own").frame
    assert frame[["vessel", "line", "problem"]].to_numpy().tolist() == [
        ["7", 4, ""],
        ["8", 9, "unreadable catch"],
    ]


def test_files_may_differ_in_form_and_in_optional_columns(read, write):
    files = [write("vessel,catch,year\nB,1.5,2020\n", "a.csv"), write("catch;vessel\n2,5;A\n")]
    table = read(files)
    assert table.frame["catch"].tolist() == [1.5, 2.5]
    assert table.frame["year"].isna().tolist() == [False, True]
    assert table.frame["file"].tolist() == [str(file) for file in files]
    assert "no column for year" in table.notes[0].message


def test_the_same_file_twice_is_refused(read, write):
    first, copy = write(HAULS, "a.csv"), write(HAULS, "a (1).csv")
    for files in ([first, first], [first, copy]):
        with pytest.raises(InputError, match="given twice"):
            read(files)


def test_the_problems_of_all_files_are_listed_together(read, write):
    with pytest.raises(InputError, match=r"(?s)a\.csv.*'catch'.*b\.csv.*'vessel'"):
        read([write("vessel,x\nA,1\n", "a.csv"), write("y,catch\nA,1\n", "b.csv")])


def test_a_row_of_the_wrong_width_is_not_trusted(read):
    table = read("vessel,catch,effort\nA,1,2\nB,1,5,2\nC,1\nD,1,2\n")
    wrong = "wrong number of fields"
    assert table.frame["problem"].tolist() == ["", wrong, wrong, ""]
    assert "line 3" in table.notes[0].message


def test_a_vessel_named_total_is_a_vessel(read):
    assert not read("vessel,date,catch\nA,2020-01-01,1\nTotal,2020-01-02,1\n").left_out.any()


def test_unread_columns_tell_look_alike_rows_apart(write, logbook):
    files = [
        write("Row number,vessel,catch,haul\n1,A,1,7\n2,A,1,8\n", "a.csv"),
        write("haul,catch,vessel,remark\n7,1,A,\n", "b.csv"),
    ]
    first, second, third = row_fingerprints(TableSpec(files=list(map(str, files))), logbook)
    assert first == third != second


SERIES = Schema("series", {"year": Column("integer"), "index": Column("number")})


def test_a_strict_table_lists_every_bad_row(write):
    path = write("year,index\n2001,1\n2002,x\n2003,\n2001,2\n")
    with pytest.raises(InputError) as error:
        read_strict(TableSpec(files=str(path)), SERIES, unique=["year"])
    assert str(error.value).splitlines() == [
        f"{path}, line 3: unreadable index ('x').",
        f"{path}, line 4: index is empty.",
        f"{path}, line 5: year 2001 is given twice (first on line 2).",
    ]


def test_a_strict_table_counts_what_it_leaves_out(write):
    spec = TableSpec(files=str(write("year,index\n2001,1\n2002,\nTotal,1\n")))
    table = read_strict(spec, SERIES, may_be_empty=["index"])
    assert table.frame["year"].tolist() == [2001, 2002]
    assert "1 row(s) are not used (totals row)" in table.notes[0].message
