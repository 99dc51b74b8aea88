"""Past a limit comes a clear refusal, within a cap on memory and on processor time."""

import gzip
import io
import resource
import subprocess
import sys
import zipfile

import openpyxl
import pytest

MEMORY_BYTES = 1500 * 2**20
CPU_SECONDS = 60
SERIES = "indices: {a: {files: %s}}"
LOWESTOFT = "Catch\n1 2\n%s\n%s\n3\n1\n"


def capped(project, *arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))

    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=project.folder,
        env=project.environment(forked=False) | {"OMP_NUM_THREADS": "1"},
        preexec_fn=cap,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stdout + done.stderr


def zip_that_unpacks_to(size):
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"\n" * size)
    return stored.getvalue()


def workbook_with_a_far_cell():
    book, stored = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["year", "index", "se_log"])
    book.active["XFD1048576"] = 1
    book.save(stored)
    return stored.getvalue()


def many_aliases():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["a0: &a0 [x]", *levels])


# By case: the stock file, the content of the file that it names, and what the refusal says.
CASES = {
    "gzip": (SERIES, lambda: gzip.compress(b"1" * 2**24) * 1000, "times its size"),
    "zip": (SERIES, lambda: zip_that_unpacks_to(2**27), "times its size"),
    "columns": (SERIES, lambda: b"year,index" + b",x" * 100_000 + b"\n1,1\n", "limit is 2,000"),
    "cells": (SERIES, workbook_with_a_far_cell, "50,000,000 cells"),
    "nesting": ("title: " + "[" * 100_000, None, "nested more than 30"),
    "aliases": (many_aliases(), None, "over 200,000 values"),
    "size": ("# " + "x" * 2**20, None, "larger than 1 MiB"),
    "years": (
        "assessment: {files: {cn: %s, survey: years.data}}",
        lambda: (LOWESTOFT % ("1 2000000000", "1 10")).encode(),
        "the years must run",
    ),
    "ages": (
        "assessment: {files: {cn: %s, survey: ages.data}}",
        lambda: (LOWESTOFT % ("1990 2000", "1 2000000000")).encode(),
        "the ages must run",
    ),
}


@pytest.fixture(scope="module")
def reports(new_project):
    """What `stockwright check` says of each case."""
    project = new_project()
    for name, (stock, content, _) in CASES.items():
        if content:
            (project.folder / f"{name}.data").write_bytes(content())
        project.add_stock(name, stock % f"{name}.data" if content else stock)
    sections = ("\n" + capped(project, "-m", "stockwright", "check")).split(":\n  ")
    names = [section.rpartition("\n")[2] for section in sections]
    return dict(zip(names, sections[1:], strict=False))


@pytest.mark.parametrize("case", CASES)
def test_an_input_past_a_limit_is_refused(case, reports):
    assert CASES[case][2] in reports[case]


FIT = """
import sys
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.cpue.standardise import standardise
from stockwright.errors import StockwrightError
from stockwright.stages.logbooks.cleaning import clean_logbook

try:
    hauls = clean_logbook(Logbook(files="hauls.csv")).hauls
    standardise(hauls, Cpue(logbook="a", terms=["vessel", "year"]))
except StockwrightError as error:
    sys.exit(str(error))
"""


def test_a_vessel_column_that_is_a_haul_number_is_named(project):
    rows = (f"{n},{2000 + n % 20},1,{100 + n % 97},2\n" for n in range(250_000))
    project.write("hauls.csv", "vessel,year,month,catch,effort\n" + "".join(rows))
    said = capped(project, "-c", FIT)
    assert "haul number" in said
    assert "Traceback" not in said
