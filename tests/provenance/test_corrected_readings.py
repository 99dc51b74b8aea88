"""Corrections of how tables are read excuse only the steps that had the fault."""

import os
import subprocess
from dataclasses import asdict

import pytest

from stockwright._released.corrections import CORRECTIONS
from stockwright.config.tables import TableSpec
from stockwright.inputs.schema import Column, Schema
from stockwright.inputs.table import read_table
from stockwright.provenance.agreement import Difference
from stockwright.provenance.corrections import _refused_by, explained_by
from stockwright.provenance.records import Record
from stockwright.results.storage import write_json
from stockwright.stages.catches.settings import Catches
from stockwright.stages.catches.tables import catch_tables
from stockwright.stages.cpue.limits import in_units_of_hauls
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.setline.hooks import count_hooks, read_hooks

EMPTY = {"inputs": [], "outputs": {}, "versions": {}, "seed": None, "code": "", "step": ""}


def excuses(folder, step, settings, then=(), now=()):
    for side, notes in (("then", then), ("now", now)):
        (folder / side / step).mkdir(parents=True, exist_ok=True)
        write_json({"notes": list(map(asdict, notes))}, folder / side / step / "step.json")
    records = {step: Record(format=1, settings=settings, needs={}, **EMPTY)}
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


@pytest.mark.parametrize("total", ["4", "I alt"])
def test_a_subtotal_that_is_now_left_out(tmp_path, total):
    rows = f"2020,4.a,5\n2020,4.b,7\n2020,{total},12\n"
    (file := tmp_path / "a.csv").write_text(f"year,area,catch\n{rows}")
    notes = catch_tables(Catches(official={"files": [str(file)]}), {}).notes
    assert excuses(tmp_path, "catches", {}, now=notes) == ["subtotals"]


def test_a_code_for_unknown_that_is_now_left_out(tmp_path):
    rows = "".join(f"A,2020-03-{n + 1},{100 + n},{9999 if n == 3 else 4}\n" for n in range(20))
    (file := tmp_path / "a.csv").write_text(f"vessel,date,catch,effort\n{rows}")
    notes = clean_logbook(Logbook(files=[str(file)])).notes
    assert excuses(tmp_path, "logbooks/a", {}, now=notes) == ["codes-for-unknown"]


@pytest.mark.parametrize(("least", "names"), [(120, ["model-limits-unit"]), (2, [])])
def test_a_models_limits_in_the_files_unit(tmp_path, least, names):
    rows = "".join(f"A,2020-03-{n + 1},{100 + n},{60 + 15 * n}\n" for n in range(20))
    (file := tmp_path / "a.csv").write_text(f"vessel,date,catch,effort\n{rows}")
    logbook = clean_logbook(Logbook(files=[str(file)], units={"effort": "min"}))
    model = Cpue(logbook="a", terms=["year"], keep={"effort": {"min": least}})
    notes = in_units_of_hauls(model, logbook.hauls, logbook.summary)[1]
    assert excuses(tmp_path, "cpue/a", {}, now=notes) == names


@pytest.mark.parametrize(("zone", "names"), [("Europe/Oslo", ["local-dates-of-r"]), ("UTC", [])])
def test_only_r_dates_that_had_moved(tmp_path, program, zone, names):
    frame = 'data.frame(vessel="A", date=as.POSIXct("2020-01-01"), catch=1:2, effort=4)'
    subprocess.run(
        [program("Rscript"), "-e", f'saveRDS({frame}, "a.rds")'],
        cwd=tmp_path,
        env=os.environ | {"TZ": zone},
        check=True,
    )
    notes = clean_logbook(Logbook(files=[str(tmp_path / "a.rds")])).notes
    assert excuses(tmp_path, "logbooks/a", {"files": ["a.rds"]}, now=notes) == names


def test_a_refusal_covers_its_step_and_those_that_follow(tmp_path):
    (correction,) = (each for each in CORRECTIONS if each.name == "plus-group-errors")
    needs = {"assessment": {}, "forecast": {"results/s/assessment/fit.json": ""}, "maps/a": {}}
    records = {step: Record(format=1, settings={}, needs=n, **EMPTY) for step, n in needs.items()}
    log = tmp_path / "assessment.log"
    log.write_text("Error in fit_assessment: the fit has not converged.")
    assert _refused_by(correction, list(needs), records, tmp_path) == []
    log.write_text(f"Error in fit_assessment: {correction.refuses}.")
    assert _refused_by(correction, list(needs), records, tmp_path) == ["assessment", "forecast"]


@pytest.mark.parametrize(("header", "names"), [("depth_m", ["headers-with-units"]), ("depth", [])])
def test_an_optional_column_that_is_now_found(tmp_path, header, names):
    (file := tmp_path / "a.csv").write_text(f"year,{header}\n2020,30\n")
    columns = {"year": Column("integer"), "depth": Column("number", unit="m", required=False)}
    notes = read_table(TableSpec(files=[str(file)]), Schema("tows", columns)).notes
    assert excuses(tmp_path, "trawl/a", {}, now=notes) == names


@pytest.mark.parametrize(("status", "names"), [("Baited hook", ["bait-statuses"]), ("Bait", [])])
def test_a_status_that_now_counts_as_bait(tmp_path, status, names):
    rows = f"1,100,Hook with Bait,20\n2,100,{status},20\n"
    (file := tmp_path / "a.csv").write_text(f"set,hooks_observed,status,number\n{rows}")
    notes = count_hooks(read_hooks(TableSpec(files=[str(file)]))).notes
    assert excuses(tmp_path, "setline", {}, now=notes) == names


@pytest.mark.parametrize(("batch", "names"), [("y", ["overlapping-extracts"]), ("x", [])])
def test_duplicates_that_only_the_overlap_shows(tmp_path, batch, names):
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for file, own, count in zip(files, ("x", batch), (8, 9), strict=True):
        rows = "".join(f"{own},A,2020-03-{n + 1},{100 + n},4\n" for n in range(count))
        file.write_text(f"batch,vessel,date,catch,effort\n{rows}")
    notes = clean_logbook(Logbook(files=list(map(str, files)), duplicates="drop")).notes
    assert excuses(tmp_path, "logbooks/a", {}, now=notes) == names
