"""Dates that are runs of digits, clock times without their zeros, and R's local times."""

import subprocess

import pandas as pd
import pytest

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.reader import read_table
from stockwright.inputs.schema import Column, Schema

DATES = Schema("table", {"date": Column("date")})


def read(file, text=None, schema=DATES, **settings):
    if text is not None:
        file.write_text(text, encoding="utf-8")
    return read_table(TableSpec(files=str(file), **settings), schema)


def dates(tmp_path, written, **settings):
    text = "n,date\n" + "".join(f"{n},{each}\n" for n, each in enumerate(written))
    return read(tmp_path / "a.csv", text, **settings).frame["date"].tolist()


def stamps(*texts):
    return [pd.Timestamp(text) for text in texts]


@pytest.mark.parametrize(
    ("written", "settings", "expected"),
    [
        (["202003", "202112"], {}, ["2020-03-01", "2021-12-01"]),
        (["14032020", "1122021"], {}, ["2020-03-14", "2021-12-01"]),
        (["03142020", "12012021"], {}, ["2020-03-14", "2021-12-01"]),
        (["20032020", "19011999"], {}, ["2020-03-20", "1999-01-19"]),
        (["980314", "991231"], {}, ["1998-03-14", "1999-12-31"]),
        (["200314", "211201"], {"date_order": "ymd"}, ["2020-03-14", "2021-12-01"]),
        (["200314", "11221"], {"units": {"date": "ddmmyy"}}, ["2014-03-20", "2021-12-01"]),
        (["201003", "201112"], {"units": {"date": "yyyymm"}}, ["2010-03-01", "2011-12-01"]),
        (["14-MAR-20 08.30.00.000000000 PM"], {}, ["2020-03-14 20:30"]),
        (["14.03.2020 8.30", "15.03.2020"], {}, ["2020-03-14 08:30", "2020-03-15"]),
        (["2020年03月14日 8:30", "2021년 1월"], {}, ["2020-03-14 08:30", "2021-01-01"]),
    ],
)
def test_packed_dates(tmp_path, written, settings, expected):
    assert dates(tmp_path, written, **settings) == stamps(*expected)


def test_a_date_and_a_time_in_one_run_of_digits(tmp_path):
    found = dates(tmp_path, ["201903140830", "20191231235959", "20200101T0005"])
    assert found == stamps("2019-03-14 08:30", "2019-12-31 23:59:59", "2020-01-01 00:05")


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (["200314", "211201"], "line 2: date: '200314' may be 2020-03-14 or 2014-03-20.*yymmdd or"),
        (["201003", "201112"], "yyyymm or"),
        (["01012020", "02032020"], "line 3: .*ddmmyyyy or mmddyyyy"),
        (["40112", "40125"], "is a number, not a date"),
    ],
)
def test_digits_with_two_meanings_are_refused(tmp_path, written, message):
    with pytest.raises(InputError, match=message):
        dates(tmp_path, written)


def test_a_day_that_its_month_lacks_is_unreadable(tmp_path):
    days = [f"{day}022021" for day in range(13, 30)]
    frame = read(tmp_path / "a.csv", "n,date\n" + "".join(f"1,{day}\n" for day in days)).frame
    assert frame["problem"].tolist() == [""] * 16 + ["unreadable date"]


def test_a_clock_time_without_its_zeros(tmp_path):
    schema = DATES.adding({"effort": Column("number", unit="h")})
    columns = {"date": ["day", "from"], "effort": {"start": "from", "end": "to"}}
    text = "day,from,to\n2020-03-14,42,212\n2020-03-14,2330,0\n"
    frame = read(tmp_path / "a.csv", text, schema, columns=columns).frame
    assert frame["date"].tolist() == stamps("2020-03-14 00:42", "2020-03-14 23:30")
    assert frame["effort"].tolist() == [1.5, 0.5]


@pytest.fixture(scope="module")
def r_file(program, tmp_path_factory):
    file = tmp_path_factory.mktemp("r") / "log.rds"
    script = f"""
        Sys.setenv(TZ = "Europe/Oslo")
        days <- c("2020-01-01", "2020-06-01")
        hauls <- data.frame(
            day = as.POSIXct(days),
            set = as.POSIXct(paste(days, c("00:30", "17:10"))),
            zoned = as.POSIXct(days, tz = "Asia/Tokyo"))
        saveRDS(list(about = "x", data = list(hauls = hauls, ships = data.frame(a = 1))), "{file}")
    """
    subprocess.run([program("Rscript"), "-e", script], check=True)
    return file


@pytest.mark.parametrize(
    ("header", "zone", "expected", "warned"),
    [
        ("day", None, ["2020-01-01", "2020-06-01"], True),
        ("day", "Europe/Oslo", ["2020-01-01", "2020-06-01"], False),
        ("set", "Europe/Oslo", ["2020-01-01 00:30", "2020-06-01 17:10"], False),
        ("set", None, ["2019-12-31 23:30", "2020-06-01 15:10"], True),
        ("zoned", None, ["2020-01-01", "2020-06-01"], False),
        ("zoned", "Europe/Oslo", ["2020-01-01", "2020-06-01"], False),
    ],
)
def test_r_times_without_a_zone_are_local(r_file, header, zone, expected, warned):
    table = read(r_file, sheet="hauls", columns={"date": header}, time_zone=zone)
    assert table.frame["date"].tolist() == stamps(*expected)
    assert any("`time_zone`" in note.message for note in table.notes) == warned


def test_the_frames_inside_an_r_list_are_offered(r_file):
    with pytest.raises(InputError, match=r"2 data frame.*data\$hauls, data\$ships"):
        read(r_file)
