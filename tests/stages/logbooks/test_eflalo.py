"""EFLALO logbooks, with answers worked by hand."""

import io

import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook

EVENTS = pd.read_csv(
    io.StringIO("""\
VE_REF,FT_REF,FT_DDAT,FT_DTIME,FT_LDAT,FT_LTIME,LE_CDAT,LE_SLAT,LE_SLON,LE_GEAR,LE_RECT,LE_UNIT,\
LE_EFF,LE_KG_PLE,LE_KG_SOL,LE_KG_TOT,LE_EURO_PLE
A,1,01/05/2020,08:00,02/05/2020,04:00,01/05/2020,,,TBB,37F3,HOURS,6,300,100,400,9
A,1,01/05/2020,08:00,02/05/2020,04:00,01/05/2020,,,TBB,37F3,HOURS,6,1.125,,1.125,9
B,2,03/06/2020,06:00,03/06/2020,18:00,03/06/2020,,,OTB,41E9,DAYS,0.5,,50,50,0
C,3,04/07/2021,06:00,04/07/2021,14:00,04/07/2021,,,OTB,41E9,HOURS,4,0,0,0,0
"""),
    dtype={"LE_RECT": str},
)


@pytest.fixture
def clean(tmp_path):
    def run(events, save=lambda frame: frame.to_csv(na_rep="NA").encode(), **settings):
        (file := tmp_path / "eflalo").write_bytes(save(events))
        logbook = Logbook(files=str(file), format="eflalo", target="PLE", **settings)
        return clean_logbook(logbook, {"rectangle": "factor"})

    return run


@pytest.mark.parametrize(
    "save",
    [
        lambda frame: frame.to_csv(na_rep="NA").encode(),
        lambda frame: frame.to_csv(index=False, sep=";", decimal=",").encode(),
        lambda frame: frame.to_parquet(),
    ],
)
def test_each_log_event_is_a_record_with_its_own_effort(clean, save):
    hauls = clean(EVENTS, save).hauls
    assert hauls["catch"].tolist() == [300, 1.125, 0, 0]
    assert hauls["effort"].tolist() == [6, 6, 12, 4]
    assert hauls["month"].tolist() == [5, 5, 6, 7]
    assert hauls["rectangle"].tolist() == ["37F3", "37F3", "41E9", "41E9"]
    assert hauls["target_share"].tolist()[:3] == [0.75, 1, 0]


def test_kilowatt_days_are_not_taken_for_hours(clean):
    cleaned = clean(EVENTS.assign(LE_UNIT=["KWDAYS"] * 3 + ["HOURS"], LE_EFF=2000))
    assert cleaned.summary["effort_unit"] == "KWDAYS"
    assert cleaned.hauls["effort"].tolist() == [2000] * 3
    assert cleaned.rejected.query("line == 5")["reason"].tolist() == ["unreadable effort"]


def test_without_effort_the_trips_hours_are_shared_and_it_is_said(clean):
    cleaned = clean(EVENTS.drop(columns="LE_EFF"))
    assert cleaned.hauls["effort"].tolist() == [10, 10, 12, 8]
    assert [n.level for n in cleaned.notes if "there is no LE_EFF" in n.message] == ["warning"]


def test_long_trips_are_not_taken_for_minutes(clean):
    notes = clean(
        EVENTS.drop(columns="LE_EFF").assign(FT_LDAT="06/07/2021", FT_DDAT="01/07/2021")
    ).notes
    assert not [note for note in notes if "minutes" in note.message]


def test_another_column_of_effort_does_not_take_le_unit(clean):
    cleaned = clean(EVENTS.assign(towed=90), columns={"effort": "towed"}, units={"effort": "min"})
    assert cleaned.hauls["effort"].tolist() == [1.5] * 4


def test_an_event_that_is_given_twice_is_noticed(clean):
    twice = pd.concat([EVENTS, EVENTS[:1]], ignore_index=True)
    assert clean(twice, duplicates="drop").hauls["catch"].tolist() == [300, 1.125, 0, 0]
    assert any("duplicates: drop" in note.message for note in clean(twice).notes)


def test_a_weight_that_cannot_be_read_is_no_zero(clean):
    cleaned = clean(EVENTS.assign(LE_KG_PLE=["x", 2, None, 0]))
    assert cleaned.hauls["catch"].tolist() == [2, 0, 0]


def test_a_file_without_weights_is_refused(clean):
    with pytest.raises(InputError, match="no column LE_KG_<species>"):
        clean(EVENTS.iloc[:, :13])
