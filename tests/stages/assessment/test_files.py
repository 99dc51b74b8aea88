"""Lowestoft files and model.cfg: a right answer, or an error with the file and line."""

import numpy as np
import pytest

from stockwright.errors import InputError, SettingError
from stockwright.stages.assessment.lowestoft import read_age_table, read_surveys

HEAD = "Title\n1 2\n2000 2002\n1 2\n"
SERIES = "Title\n109\nFirst\n2000 2001\n1 1 0.5 0.7\n1 2\n"


@pytest.fixture
def file(tmp_path):
    def file(text, encoding="utf-8"):
        (tmp_path / "x.dat").write_bytes(text.encode(encoding))
        return tmp_path / "x.dat"

    return file


@pytest.mark.parametrize(
    ("body", "rows"),
    [
        ("1\n1 2\n3 NA\n5 6e1", [[1, 2], [3, np.nan], [5, 60]]),
        ("2\n1 2", [[1, 2]] * 3),
        ("3\n.2", [[0.2, 0.2]] * 3),
        ("5\n1\n2\n3", [[1, 1], [2, 2], [3, 3]]),
        ("1\t\t\n\n1\t2 9 x\n# why\n3 4 # note\n5 6\n\n\x1a", [[1, 2], [3, 4], [5, 6]]),
    ],
)
@pytest.mark.parametrize(("end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16")])
def test_every_layout_is_expanded(file, body, rows, end, encoding):
    table = read_age_table(file((HEAD + body).replace("\n", end), encoding))
    np.testing.assert_array_equal(table.rows, rows)
    assert (table.years, table.ages) == (range(2000, 2003), range(1, 3))


@pytest.mark.parametrize(
    "text",
    [
        "T\n1 1\n2000 2000 years\n1 3 (ages)\n1 full table\n0,25 NA 1,234",
        "T,,\n1,1,\n2000,2000,\n1,3,\n1,,\n0.25,,1.234\n,,",
        "T;;\n1;1;\n2000;2000;\n1;3;\n1;;\n0,25;;1,234",
        "T\n1 1\n2000 2000\n1 3\n1\n2.5D-01 NA 1.234d0",
    ],
)
def test_spreadsheet_and_fortran_spellings_are_read(file, text):
    np.testing.assert_array_equal(read_age_table(file(text)).rows, [[0.25, np.nan, 1.234]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD, "line 4: the file ends too soon"),
        (HEAD + "4\n1", "line 5: the layout code is 4"),
        (HEAD + "1\n1 2\n3 4", "line 7: the years 2000 to 2002 need 3 row"),
        (HEAD + "2\n1 2\n3 4", "line 7: layout 2 needs 1 row"),
        (HEAD + "1\n1 2\n3\n5 6", "line 7: expected 2 values"),
        (HEAD + "3\n1,234", "line 6: '1,234' is not a number.*decimal point"),
        (HEAD + "2\n0,2 0.3", "line 6: '0,2' is not a number"),
        (HEAD + "3\n1e999", "line 6: '1e999' is not a number"),
        ("T\n1 1\n1 99999999999\n1 2\n3\n1", "line 3: the years must"),
        ("T\n1 1\n2000 2001\n1 5000\n3\n1", "line 4: the ages must"),
        ("T\n2000 2001\n1 2\n3\n1\n1", "line 4: expected the first and last age"),
    ],
)
def test_a_faulty_table_is_refused_by_line(file, text, message):
    with pytest.raises(InputError, match=f"x.dat, {message}"):
        read_age_table(file(text))


def test_surveys_are_divided_by_effort(file):
    text = SERIES + "2 4 6 99\n\n-1 -1 -1\n# Eggs\n1999 1999\n1 1 0 0\n-1 -1\n1 7"
    first, second = read_surveys(file(text))
    np.testing.assert_array_equal(first.table.rows, [[2, 3], [np.nan, np.nan]])
    assert (first.name, first.timing) == ("First", 0.6)
    assert (second.name, list(second.table.ages), second.table.rows) == ("Eggs", [-1], [[7]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "3\n1", "line 3: expected the name"),
        (SERIES + "1 2 3", "line 7: the series 'First' needs 2 rows"),
        (SERIES + "1 2 3\n1 2", "line 8: expected 3 values"),
        (SERIES.replace("0.5 0.7", "6 8") + "1 2 3\n1 2 3", "line 5: .* fractions of the year"),
    ],
)
def test_a_faulty_survey_is_refused_by_line(file, text, message):
    with pytest.raises(InputError, match=message):
        read_surveys(file(text))


NONE = "-1 " * 8


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("corFlag", 5, "5 is not supported"),
        ("stockRecruitmentModelCode", 50, "50 is not supported"),
        ("keyBiomassTreat", "-1 4", "4 is not supported"),
        ("keyBiomassTreat", "-1 0", "must be -1 for 'IBTS Q3'"),
        ("obsLikelihoodFlag", '"LN" "ALN"', "not supported"),
        ("fracMixObs", "0 1.1", "from 0 to 1"),
        ("fracMixN", "0 0.1", "needs 1 or 8"),
        ("stockWeightModel", 3, "3 is not supported"),
        ("matureModel", 1, "needs keyMatureMean"),
        ("keyXtraSd", "3 1990 3 0", "a fleet from 1 to 2"),
        ("keyVarLogP", "0 1", "no larvae.dat"),
        ("logNMeanAssumption", "0 3", "3 is not supported"),
        ("initState", 2, "2 is not supported"),
        ("seasonTimes", "0 0.5 1", "asks for seasons"),
        ("seasonFirstYear", 1990, "Set it to -Inf"),
        ("recruitmentAutocorrelation", 1, "autocorrelated recruitment"),
        ("keyLogFsomething", 0, "is not supported"),
        ("keyLogFmu", 0, "is not supported"),
        ("keyVarObs", "0 " * 8, "has 1 row.*catch, IBTS Q3"),
        ("keyVarObs", f"{'0 ' * 8}\n{NONE}", "no parameter for 'IBTS Q3' at age 3"),
        ("keyVarObs", f"{'0 ' * 8} 2\n{'1 ' * 9}", "needs 8 value"),
        ("keyVarLogN", "0 1 1", "needs 8 value"),
        ("keyLogFsta", f"0 1 2 3 4 5 7 7\n{NONE}", "state 6 .* is skipped"),
        ("keyQpow", f"{'0 ' * 8}\n{NONE}", "not supported for catch at age"),
        ("fbarRange", "4 12", "within the ages 3 to 10"),
        ("noScaledYears", 2, "disagrees"),
        ("maxAge", 12, "none beyond the catch tables"),
    ],
)
def test_an_option_is_refused_by_name(demo, read, configured, name, value, message):
    with pytest.raises(InputError, match=rf"changed.cfg, line \d+: .*{name}.*{message}"):
        read(demo, model=configured(demo, **{name: value}))


def test_a_surplus_column_without_a_new_key_is_a_warning(demo, read, configured):
    wide = read(demo, model=configured(demo, keyVarObs=f"{'0 ' * 9}\n{'1 ' * 6} -1 -1 -1"))
    assert wide.structure == read(demo).structure
    assert [note.level for note in wide.notes if "keyVarObs has 9" in note.message] == ["warning"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("cw_00001.dat", "both cw.dat"), ("cn_00001.dat", "both cn.dat")],
)
def test_a_file_that_would_be_ignored_is_refused(demo, read, name, message):
    (demo / name).write_text("")
    with pytest.raises(SettingError, match=message):
        read(demo)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("mo.dat", "T\n1 1\n1967 2015\n3 10\n2\n0 20 65 84 97 100 100 100", "line 6: .* age 4"),
        ("nm.dat", "T\n1 1\n1967 2014\n3 10\n3\n0.2", "line 3: .*1967 to 2015"),
        ("nm.dat", "T\n1 1\n1967 2015\n3 10\n3\nNA", "line 6: the natural mortality"),
        ("sw.dat", "T\n1 1\n1967 2015\n3 9\n3\n1", "line 4: .*ages 3 to 10"),
        ("weights.csv", "fleet,year,age,weight\n2,1970,3,1", "line 2: 'IBTS Q3' has no age 3 in"),
        ("weights.csv", "fleet,year,age,weight\n1,1970,3,0", "line 2: a weight must be positive"),
    ],
)
def test_files_that_do_not_fit_the_stock_are_refused(demo, read, name, text, message):
    (demo / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}, {message}"):
        read(demo)
