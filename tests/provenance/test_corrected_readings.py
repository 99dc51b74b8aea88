"""Corrections of how tables are read excuse only the steps that had the fault."""

from dataclasses import asdict

import pytest

from stockwright._released.corrections import CORRECTIONS
from stockwright.provenance.agreement import Difference
from stockwright.provenance.corrections import explained_by
from stockwright.provenance.records import Record
from stockwright.results.storage import write_json
from stockwright.stages.catches.settings import Catches
from stockwright.stages.catches.tables import catch_tables
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook


def excuses(folder, step, settings, then=(), now=()):
    for side, notes in (("then", then), ("now", now)):
        (folder / side / step).mkdir(parents=True, exist_ok=True)
        write_json({"notes": list(map(asdict, notes))}, folder / side / step / "step.json")
    empty = {"inputs": [], "outputs": {}, "versions": {}, "seed": None, "code": "", "step": ""}
    records = {step: Record(format=1, settings=settings, needs={}, **empty)}
    found = [Difference(f"{step}/years.csv", "catch", "differs")]
    return [
        each.name
        for each in CORRECTIONS
        if explained_by(each, found, records, (), folder / "then", folder / "now")
    ]


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"columns": {"catch": ["kept", "discarded"]}}, ["added-headers"]),
        ({"columns": {"catch": "kept", "date": ["day", "time"]}}, []),
        ({"keep": {"lon": {"min": 177}}}, ["unsigned-longitudes"]),
        ({"bins": {"side": {"of": "lon", "breaks": [180]}}}, ["unsigned-longitudes"]),
        ({"keep": {"lon": {"min": -50, "max": 10}, "lat": {"min": 60}}}, []),
    ],
)
def test_faults_that_the_settings_show(tmp_path, keys, names):
    assert excuses(tmp_path, "logbooks/a", {"logbook": {"files": ["a.csv"], **keys}}) == names


@pytest.mark.parametrize(
    ("header", "cells", "keys", "names"),
    [
        ("wind", ("3", "3"), {}, []),
        ("catch_unit", ("kg", "lb"), {}, ["units-in-the-file"]),
        ("species,grade", ("COD,1", "COD,2"), {"target": "COD"}, ["parts-of-a-record"]),
    ],
)
def test_faults_that_only_the_rerun_shows(tmp_path, header, cells, keys, names):
    rows = (f"A,2020-03-14,{100 + n},4,{each}\n" for n, each in enumerate(cells))
    (file := tmp_path / "a.csv").write_text(f"vessel,date,catch,effort,{header}\n" + "".join(rows))
    notes = clean_logbook(Logbook(files=[str(file)], **keys)).notes
    assert excuses(tmp_path, "logbooks/a", {}, now=notes) == names
    assert excuses(tmp_path, "logbooks/a", {}, then=notes, now=notes) == []


def test_a_subtotal_that_is_now_left_out(tmp_path):
    (file := tmp_path / "a.csv").write_text("year,area,catch\n2020,4.a,5\n2020,4.b,7\n2020,4,12\n")
    notes = catch_tables(Catches(official={"files": [str(file)]}), {}).notes
    assert excuses(tmp_path, "catches", {}, now=notes) == ["subtotals"]
