"""A reader tries to recover a vessel from the document, the workbook, an archive and a diff."""

import hashlib
import io
import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

from stockwright.cli.main import main

pytestmark = pytest.mark.workflow

STOCK = """
logbooks:
  a: {files: a.csv, units: {catch: kg, effort: h}, keep: {vessel: {not: [Sjovik]}}}
documents: {kinds: [report, annex]}
catches: {}
maps:
  a: {quantities: [catch], first_year: 2018}
cpue:
  a: {logbook: a, terms: [year, nation]}
variants:
  one-less: {logbooks.a.keep.vessel.not: [Sjovik, Cetus]}
"""
TABLES = ("logbooks/a/years.csv", "logbooks/a/ledger.csv", "catches/by_area.csv")
TABLES += ("maps/a/cells.csv",)


@pytest.fixture(scope="module")
def stock(new_project, logbooks):
    project, hauls = new_project(), logbooks.six_vessels()
    hauls.loc[hauls["vessel"] == "Ulvsund", "lat"] += 0.5
    hauls.loc[(hauls["vessel"] != "Ulvsund") & (hauls.index % 10 == 0), "lat"] += 0.25
    project.hauls = hauls.assign(a=1)
    project.left_out = logbooks.hauls(np.random.default_rng(2), "Sjovik", 2012, 30)
    project.write("a.csv", pd.concat([hauls, project.left_out]).to_csv(index=False))
    project.add_stock("s", STOCK)
    project.snakemake(cores=2)
    shutil.copy(project.folder / "a.csv", project.results / "s/scratch.txt")
    shutil.copy(project.folder / "a.csv", project.results / "s/figures/maps/scratch.txt")
    project.write("results/s/report.docx", "An earlier document, about Ulvsund")
    project.stockwright("archive", "s", "-o", "s.zip")
    with zipfile.ZipFile(project.folder / "s.zip") as archive:
        names = (name for name in archive.namelist() if not name.startswith("source/"))
        project.members = {name.removeprefix("results/s/"): archive.read(name) for name in names}
    return project


@pytest.fixture
def stockwright(stock, tmp_path, monkeypatch, capsys):
    """Runs the command in a copy of the project."""
    monkeypatch.chdir(shutil.copytree(stock.folder, tmp_path / "copy"))
    return lambda *words: (main(list(map(str, words))), "".join(capsys.readouterr()))


def archived(stock, file):
    return pd.read_csv(io.BytesIO(stock.members[file]))


def test_the_archive_and_the_workbook_determine_no_vessel(stock, exposed):
    own = {file: pd.read_csv(stock.results / "s" / file) for file in TABLES}
    tables = {file: archived(stock, file) for file in TABLES}
    book = pd.read_excel(io.BytesIO(stock.members["tables.xlsx"]), None, engine="openpyxl")
    sheets = {file: book[file.removesuffix(".csv").replace("/", " ")] for file in TABLES}
    own["logbooks/a/ledger.csv"].loc[1:, "catch"] = np.nan
    assert {("Aurora",), ("Ulvsund",)} <= {*exposed(stock.hauls, own, ["a"], {"a": "a"})}
    assert exposed(stock.hauls, tables, ["a"], {"a": "a"}) == []
    assert exposed(stock.hauls, sheets, ["a"], {"a": "a"}) == []
    features = json.loads(stock.members["maps/a/cells.geojson"])["features"]
    assert [f["properties"]["catch"] for f in features] == [*tables["maps/a/cells.csv"]["catch"]]
    assert len(features) == 2


def test_the_document_gives_neither_the_ledgers_catch_nor_a_nation_of_one_vessel(stock):
    text = stock.members["report/report.qmd"].decode()
    for hauls in (stock.hauls, stock.left_out, pd.concat([stock.hauls, stock.left_out])):
        assert f"{hauls['catch'].sum():,}" not in text
    assert f"{stock.hauls['catch'][stock.hauls['date'] < '2011'].sum():,}" in text
    estimates = pd.read_csv(stock.results / "s/cpue/a/coefficients_sas.csv").set_index("level")
    assert f"{abs(estimates.at['FO', 'estimate']):.6f}" not in text
    assert f"{abs(estimates.at['2010', 'estimate']):.6f}" in text
    assert "In 2015 the index “a” rests on fewer than three vessels" in text


def test_the_raw_rate_of_a_year_of_one_vessel_cannot_be_worked_back(stock):
    steps = archived(stock, "cpue/a/steps.csv").query("step == 1").set_index("year")["index"]
    assert np.isnan(steps[2015])
    assert steps.prod() == pytest.approx(1)
    annual = archived(stock, "cpue/a/annual.csv").set_index("year").drop(2015)
    index = archived(stock, "cpue/a/index.csv").set_index("year")["index"]
    assert (annual["nominal_index"] / index).prod() == pytest.approx(1)
    assert index.notna().sum() == 10


def test_a_variant_leaves_only_its_index(stock):
    files = {name for name in stock.members if name.startswith("variants/")}
    assert {name for name in files if not name.endswith("step.json")} == {
        "variants/one-less/cpue/a/index.csv"
    }


def test_no_checksum_lets_a_blank_be_guessed(stock):
    whole = hashlib.sha256((stock.results / "s/logbooks/a/ledger.csv").read_bytes()).hexdigest()
    assert not [name for name, content in stock.members.items() if whole.encode() in content]


def test_stray_files_old_documents_and_names_stay_out(stock):
    assert not [name for name in stock.members if name.endswith(("scratch.txt", "report.docx"))]
    for vessel in (b"Sjovik", b"Cetus", b"Ulvsund"):
        assert not [name for name, content in stock.members.items() if vessel in content]


def test_a_copy_of_the_logbook_among_the_prose_stops_the_archive(stock, stockwright, tmp_path):
    (tmp_path / "copy/prose/s").mkdir(parents=True)
    shutil.copy("a.csv", "prose/s/logbook.png")
    status, text = stockwright("archive", "s")
    assert (status, "logbook.png is a copy of a restricted input" in text) == (1, True), text


def test_a_document_that_lacks_the_newest_prose_is_not_archived(stockwright, tmp_path):
    (tmp_path / "copy/prose/s").mkdir(parents=True)
    (tmp_path / "copy/prose/s/discussion.md").write_text("All is well.")
    status, text = stockwright("archive", "s")
    assert (status, "there is a change in its prose" in text) == (1, True), text


def test_an_archive_with_withheld_figures_is_verified(stockwright):
    status, text = stockwright("verify", "s.zip", "--strict", "--tolerance", 0)
    assert (status, "VERIFIED: every step" in text) == (0, True), text


def test_a_diff_names_no_vessel(stockwright, tmp_path):
    status, text = stockwright("diff", "results/s", "results/s/variants/one-less")
    page = (tmp_path / "copy/diff.html").read_text("utf-8")
    assert (status, "keep.vessel.not" in text) == (0, True), text
    assert not [name for name in ("Sjovik", "Cetus") if name in text + page]
