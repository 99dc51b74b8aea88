"""Numbers, dates, positions and codes are read as meant, or refused where that cannot be known."""

import numpy as np
import pandas as pd
import pytest

from stockwright.config.units import convert
from stockwright.errors import InputError


@pytest.fixture
def column(read):
    """Reads these cells as one column of a file with semicolons."""

    def column(name, *cells, **settings):
        others = {"vessel": "A"} if name == "catch" else {"vessel": "A", "catch": "1"}
        rows = [[*others, name], *([*others.values(), cell] for cell in cells)]
        frame = read("".join(";".join(row) + "\n" for row in rows), **settings).frame
        unreadable = frame["problem"] == f"unreadable {name}"
        shown = frame[name].astype(str) if name == "date" else frame[name]
        return shown.astype(object).where(frame[name].notna(), None).mask(unreadable, "?").tolist()

    return column


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1'234.5", "−3", "+4", "1e3", "1,5E2"], [1234.5, -3, 4, 1000, 150]),
        (["0.5", "0.25", "0,5", "1,234"], [0.5, 0.25, 0.5, "?"]),
        (["NA", "-", ".", "", "#N/A", "-9"], [None, None, None, None, None, -9]),
        (["inf", "12 kg", "<5", "1,23,4", "0x10", "#DIV/0!", "1e999", "1_0"], ["?"] * 8),
        (["1", "0x10"], [1, "?"]),
    ],
)
def test_numbers(column, cells, values):
    assert column("catch", *cells) == values


@pytest.mark.parametrize("cell", ["1.234", "1,234"])
def test_a_number_that_may_be_thousands_is_refused_until_the_mark_is_set(column, cell):
    with pytest.raises(InputError, match=rf"line 3: catch: '{cell}' may be 1234.*`decimal"):
        column("catch", "12", cell)
    assert column("catch", "12", cell, decimal=cell[1]) == [12, 1.234]
    assert column("catch", "12", cell, decimal=".,".replace(cell[1], "")) == [12, 1234]


def test_an_area_code_does_not_pass_for_a_decimal_point(read):
    with pytest.raises(InputError, match="may be 1234"):
        read("vessel;area;catch\nA;27.4;1.234\n")


def test_missing_codes_apply_everywhere_or_by_column(read):
    text = "vessel,catch,lon\nNA,-9.0,-9\n"
    assert read(text, missing=["NA", -9]).frame[["vessel", "catch", "lon"]].isna().all(axis=None)
    table = read(text, missing={"catch": -9})
    assert table.frame[["vessel", "lon"]].to_numpy().tolist() == [["NA", -9]]
    assert not table.notes
    assert "Namibia" in read(text).notes[0].message


def test_a_year_must_be_whole(column):
    assert column("year", "2019", "2019.0", "2019.5", "") == [2019, 2019, "?", None]


def test_a_year_may_lack_its_century(column):
    assert column("year", "98", "00", "05") == [1998, 2000, 2005]
    assert column("year", "99", "105") == [1999, 2005]
    assert column("year", "99", "2000", "5") == [1999, 2000, 5]


def test_hours_and_minutes_that_look_like_a_number(column, read):
    assert column("effort", "3.30", "0.45", "1.75", units={"effort": "hh.mm"}) == [3.5, 0.75, "?"]
    assert column("effort", "0330", "45", "1:30", units={"effort": "hhmm"}) == [3.5, 0.75, 1.5]
    for last, warnings in ((59, 1), (99, 0)):
        text = "vessel,catch,effort\n" + "".join(f"A,1,2.{n:02}\n" for n in range(last))
        assert ["hh.mm" in note.message for note in read(text).notes] == [True] * warnings


def test_day_and_month_are_decided_for_each_file(read, write):
    header = "vessel,catch,date\n"
    first = write(header + "A,1,01/02/2020\nA,1,13/02/2020\n", "a.csv")
    second = write(header + "A,1,01/02/2020\nA,1,02/13/2020\n", "b.csv")
    assert read([first, second]).frame["date"].dt.month.tolist() == [2, 2, 1, 2]


def test_dates_that_do_not_show_their_order_are_refused(column):
    with pytest.raises(InputError, match=r"line 3: date: '01/02/2020' may be.*`date_order: dmy`"):
        column("date", "01/01/2020", "01/02/2020")
    assert column("date", "01/02/2020", date_order="mdy") == ["2020-01-02"]
    assert column("date", "02/02/2020") == ["2020-02-02"]


def test_dates_in_two_orders_are_refused(column):
    with pytest.raises(InputError, match="different orders"):
        column("date", "13/02/2020", "02/14/2020", "01/02/2020")


def test_two_digit_years(column):
    assert column("date", "31/01/98", "28/02/05") == ["1998-01-31", "2005-02-28"]
    assert column("date", "98-01-31", "99-02-28") == ["1998-01-31", "1999-02-28"]
    with pytest.raises(InputError, match="date_order: ymd"):
        column("date", "21-03-15", "21-03-16", "21-04-17")


def test_a_month_stands_for_its_first_day(column):
    assert column("date", "2020-03", "03/2020", "Mar 2020", "2020-13") == ["2020-03-01"] * 3 + ["?"]


def test_an_impossible_date_is_unreadable(column):
    cells = ["2020-02-30", "2020-01-31", "soon", "2020-01-01 25:00", "NA"]
    assert column("date", *cells) == ["?", "2020-01-31", "?", "?", None]


@pytest.mark.parametrize(
    ("cell", "unit"),
    [
        ("40626", "excel"),
        ("18710", "sas"),
        ("41.223819301848", "years since 1970-01-01"),
        ("41.223819", "years since 1970-01-01"),
        ("1300924800", "unix"),
        ("2011-03-24", "excel"),
    ],
)
def test_a_numeric_date_takes_its_unit_and_origin(column, cell, unit):
    assert column("date", cell, units={"date": unit}) == ["2011-03-24"]


def test_a_numeric_date_without_a_unit_is_refused(column):
    with pytest.raises(InputError, match=r"line 2: date: '40626' is a number.*excel"):
        column("date", "40626")


def test_a_date_may_stand_in_several_columns(read):
    text = "vessel,catch,y,m,d,clock\nA,1,2020,2,3,0630\n"
    frame = read(text, columns={"date": ["y", "m", "d", "clock"]}).frame
    assert frame["date"].tolist() == [pd.Timestamp("2020-02-03 06:30")]


def test_positions_in_degrees_and_minutes(column):
    cells = ["58 30", "58°30,0'N", "S 58 29 60", "-0 30", "58.5N", "58 75", "58 30 W"]
    assert column("lat", *cells) == [58.5, 58.5, -58.5, -0.5, 58.5, "?", "?"]
    assert column("lat", "5830", "5875", units={"lat": "ddmm"}) == [58.5, "?"]
    assert column("lat", "58,333") == [58.333]


def test_longitudes_are_signed(column):
    assert column("lon", "210", "180", "-20", "149 30 W", "999") == [-150, 180, -20, -149.5, 999]
    assert column("lon", "149 30", "185", units={"lon": "degrees west"}) == [-149.5, 175]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("22:30", "02:00", 3.5),
        ("630", "0700", 0.5),
        ("31/12/2019 22:30", "01/01/2020 02:00", 3.5),
        ("2020-03-29T01:30+01:00", "2020-03-29T03:30+02:00", 1),
        ("2020-03-29", "2020-03-29 03:30", np.nan),
    ],
)
def test_effort_from_start_and_end(read, start, end, hours):
    columns = {"effort": {"start": "shot", "end": "hauled"}}
    table = read(f"vessel,catch,shot,hauled\nA,1,{start},{end}\n", columns=columns)
    np.testing.assert_equal(table.frame["effort"].to_numpy(), [hours])


def test_units_are_converted_and_reported(read):
    text = "vessel,catch,effort\nA,2,90\n"
    table = read(text, units={"catch": "t", "effort": "min"})
    assert table.frame[["catch", "effort"]].to_numpy().tolist() == [[2000, 1.5]]
    table = read(text, units={"catch": "thousands", "effort": "ha"})
    assert table.frame[["catch", "effort"]].to_numpy().tolist() == [[2000, 0.9]]
    assert table.units == {"catch": "number", "effort": "km2"}
    with pytest.raises(InputError, match=r"units\.effort: 'kg' is not a unit of effort.*min"):
        read(text, units={"effort": "kg"})
    with pytest.raises(InputError, match=r"units\.efort.*Did you mean 'effort'"):
        read(text, units={"efort": "min"})


@pytest.mark.parametrize(
    ("unit", "to", "size"),
    [("Mlb", "t", 453.59237), ("fm", "ft", 6), ("nmi2", "km2", 3.429904), ("kg/ha", "t/km2", 0.1)],
)
def test_unit_sizes(unit, to, size):
    assert convert(1, unit, to) == pytest.approx(size, rel=1e-15)


def test_a_unit_in_the_header_is_not_overlooked(read):
    text, columns = "vessel,Catch (t)\nA,2\n", {"catch": "Catch (t)"}
    table = read(text, columns=columns)
    assert table.frame["catch"].tolist() == [2000]
    assert "units: {catch: t}" in table.notes[0].message
    with pytest.raises(
        InputError, match=r"suggests t, but the unit given is kg.*ignore_header_units"
    ):
        read(text, columns=columns, units={"catch": "kg"})
    assert not read(text, columns=columns, units={"catch": "kg"}, ignore_header_units="catch").notes
    assert not read(text, columns=columns, units={"catch": "tonnes"}).notes
    assert read("vessel,catch\n,t\nA,2\n").frame["catch"][1] == 2000


def test_codes_in_another_case_are_one_code_unless_told_otherwise(read):
    text = "vessel,catch\nAnna,1\nANNA,1\nAnna ,1\nA\u030ase,1\nÅse,1\n"
    table = read(text)
    assert table.frame["vessel"].tolist() == ["Anna"] * 3 + ["Åse"] * 2
    assert "anna" not in table.notes[0].message.lower()
    assert read(text, case_sensitive=True).frame["vessel"].nunique() == 3


def test_codes_that_lost_their_zeros_are_pointed_out(read):
    table = read("vessel,catch\n007,1\n7,1\n")
    assert table.frame["vessel"].tolist() == ["007", "7"]
    assert "zeros" in table.notes[0].message
    assert "spreadsheet" in read("vessel,catch\n7.40E+10,1\n").notes[0].message
