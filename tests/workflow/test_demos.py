"""The default run, as a newcomer makes it, and its archives."""

import gzip
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from tests.documents import first_pages
from tests.workflow import agreeing_runs
from tests.workflow.restated_demos import RESTATEMENTS

from stockwright.cli.projects import bundled_stocks
from stockwright.documents.templates import write_section
from stockwright.plan.checking import check_stock
from stockwright.plan.stock import Stock
from stockwright.provenance.runs import read_run
from stockwright.results import Results
from stockwright.results.headlines import movements

pytestmark = pytest.mark.workflow
DEMOS = [stock for stock in bundled_stocks() if stock.startswith("demo-")]


@pytest.fixture(scope="module")
def demos(new_project):
    """Not forked, so the reruns below also have another hash seed."""
    project = new_project()
    project.env["STOCKWRIGHT_MIRROR"] = ""
    # PyTensor would fail if it used this compiler.
    project.env["PYTENSOR_FLAGS"] = "cxx=/nonexistent"
    for stock in DEMOS:
        project.add_bundled_stock(stock)
    project.snakemake(cores=2, forked=False)
    for stock in DEMOS:
        project.stockwright("archive", stock, "-o", f"{stock}.zip")
    return project


def stock_of(project, name):
    text = (project.folder / f"config/stocks/{name}.yaml").read_text("utf-8")
    return Stock.model_validate(yaml.safe_load(text))


def test_the_default_stocks_are_the_demos_and_stay_small(repository):
    assert set(yaml.safe_load((repository / "config/config.yaml").read_text())["stocks"]) == set(
        DEMOS
    )
    files = [file for stock in DEMOS for file in (repository / "resources" / stock).iterdir()]
    assert sum(file.stat().st_size for file in files) <= 3_000_000


@pytest.mark.parametrize("stock", DEMOS)
def test_each_demo_has_a_document_that_says_it_is_simulated(demos, stock):
    page = (demos.results / stock / "report.html").read_text(encoding="utf-8")
    assert page.index("Simulated data") < page.index("<img")
    assert f"{stock}/report.html" in (demos.results / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("stock", DEMOS)
def test_no_check_of_a_demo_fails(demos, stock):
    records = [json.loads(path.read_text()) for path in (demos.results / stock).rglob("step.json")]
    assert records
    assert not [n for record in records for n in record["notes"] if n["level"] == "failed"]


@pytest.mark.parametrize("stock", DEMOS)
def test_each_number_of_the_first_page_is_in_the_table_that_it_cites(demos, stock):
    source = demos.results / stock / "report/report.qmd"
    assert first_pages.assert_numbers_are_in_the_cited_tables(source) >= 10
    first_pages.assert_reads_as_prose(demos.results / stock)


@pytest.mark.parametrize(
    ("stock", "words"),
    [
        ("demo-shrimp", ["catches in 2013 should be no more than 16,3"]),
        (
            "demo-cod-shrimp",
            ["from 452,298 t in 1981", "to 2,243 t in 1994", "shrimp rose by 134%"],
        ),
        ("demo-saithe", ["more than the previous advice of 105,000 t"]),
    ],
)
def test_the_headline_is_the_story_that_was_simulated(demos, stock, words):
    stored = json.loads((demos.results / stock / "findings.json").read_text(encoding="utf-8"))
    assert [each for each in words if each not in stored["headline"]] == []
    assert (demos.results / stock / stored["main_figure"]).is_file()
    assert not stored["all_clear"]


def test_the_shrimp_document_is_short_and_opens_with_its_index_and_its_caveats(demos, tmp_path):
    pages = first_pages.pages(demos.results / "demo-shrimp", "report", tmp_path)
    assert len(pages) <= 20
    assert "a peak of 2.18 in 2009, and then fell by 53%, to 1.02 in 2012" in pages[0]
    assert "It comes from 2011 alone" in pages[0]
    assert "more than any year" in pages[0]
    assert "disagree" not in pages[0]


def test_the_cod_and_shrimp_demo_finds_its_truth(demos):
    results = Results.in_folder(demos.results / "demo-cod-shrimp")
    truth = pd.read_csv(demos.folder / "resources/demo-cod-shrimp/truth.csv")
    for name, years in (("cod", 18), ("shrimp", 4)):
        index = results.table(f"trawl/{name}/index.csv").merge(truth)
        assert len(index) == years
        assert index[f"{name}_t"].between(index["lower"], index["upper"]).mean() >= 0.75
        assert np.mean(index["biomass_t"] / index[f"{name}_t"]) == pytest.approx(1, abs=0.1)
    eaten = results.table("predation/consumption.csv").merge(truth)
    assert eaten["survey_t_per_day"].sum() == pytest.approx(eaten["eaten_t_per_day"].sum(), rel=0.1)
    removals = results.table("predation/comparison/removals.csv").query("months == 7")
    share = removals.set_index(["trajectory", "year"])["predator_share"]
    for trajectory in ("survey", "assessment"):
        assert share[trajectory, 1987] > 0.7
        assert share[trajectory, 1994] < 0.1
    former = results.table("overlap/overlap.csv").set_index("year")["share_on_former"]
    assert former[1993] > 2 * former[1990]


def test_its_sections_quote_the_results(demos, repository):
    results = Results.in_folder(demos.results / "demo-cod-shrimp")
    stock = stock_of(demos, "demo-cod-shrimp")
    expected = {
        "trawl": results.table("trawl/shrimp/index.csv")["biomass_t"].iloc[-1],
        "predation": results.table("predation/consumption.csv")["t_7_months"].max(),
        "overlap": results.table("overlap/overlap.csv")["both_km2"].max(),
    }
    for section, value in expected.items():
        written = write_section(section, results, stock, repository / "reports")
        assert f"{value:,.0f}" in written.parts["results"]


def test_a_second_run_does_nothing(demos):
    assert "Nothing to be done" in demos.snakemake(cores=2).stdout


@pytest.mark.parametrize("stock", DEMOS)
def test_a_rerun_of_the_archive_on_one_core_gives_identical_numbers(demos, stock):
    done = demos.stockwright("verify", f"{stock}.zip", "--cores", 1, "--tolerance", 0, "--strict")
    assert "VERIFIED: every step" in done.stdout


@pytest.mark.parametrize(
    ("stock", "measures"),
    [
        ("demo-saithe", {"SSB", "Mean F", "Fmsy", "Advised catch"}),
        ("demo-halibut", {"Share 2A", "Share 4CDE"}),
        ("demo-cod-shrimp", {"Index cod.Engel", "Consumption of shrimp"}),
        ("demo-shrimp", {"Index total", "Index greenland-areas.south", "B/Bmsy", "Advised catch"}),
    ],
)
def test_a_review_finds_each_stages_headline_results(demos, stock, measures):
    headlines = read_run(demos.folder / f"{stock}.zip").headlines
    assert measures <= set(headlines.dropna(subset="value")["measure"])
    assert not headlines.duplicated(["result", "measure", "year"]).any()
    assert (headlines["unit"] != "").all()


@pytest.fixture(scope="module")
def restated(new_project):
    """The results of the demos with their inputs in other units."""
    project = new_project()
    for stock in DEMOS:
        RESTATEMENTS[stock].add_to(project, stock)
    project.snakemake("--omit-from", "draw_figures", "write_workbook", "write_findings", cores=2)
    return project


@pytest.fixture
def both(demos, restated, stock):
    return [Results.in_folder(project.results / stock) for project in (demos, restated)]


@pytest.mark.parametrize("stock", DEMOS)
def test_in_other_units_every_result_agrees(demos, restated, both, stock):
    agreeing_runs.assert_results_agree(both, stock)
    moved = movements(*(read_run(each.results / stock).headlines for each in (demos, restated)))
    assert moved["largest_change"].abs().max(skipna=False) < agreeing_runs.TOLERANCE


@pytest.mark.parametrize("stock", DEMOS)
def test_in_other_units_every_figure_shows_the_same_values(both, stock):
    agreeing_runs.assert_figures_agree(both, stock)


@pytest.mark.parametrize("stock", DEMOS)
def test_in_other_units_every_sentence_and_table_agrees(demos, restated, both, repository, stock):
    stocks = [stock_of(each, stock) for each in (demos, restated)]
    agreeing_runs.assert_texts_agree(both, stocks, repository / "reports", stock)


def unpacked(content):
    """A member's bytes, with those of the files packed within it."""
    if content.startswith(b"\x1f\x8b"):
        return gzip.decompress(content)
    if content.startswith(b"PAR1"):
        return pd.read_parquet(io.BytesIO(content)).to_csv().encode()
    if content.startswith(b"\x89HDF"):
        tree = xr.open_datatree(io.BytesIO(content), engine="h5netcdf")
        return str([node.to_dataset().to_dict() for node in tree.subtree]).encode()
    if content.startswith(b"PK\x03\x04"):
        # The text of Office files, without their markup: G12 is also the address of a cell.
        with zipfile.ZipFile(io.BytesIO(content)) as inner:
            parts = b" ".join(inner.read(name) for name in inner.namelist())
        return re.sub(rb"<[^>]*>", b" ", parts)
    return content


def test_the_archive_holds_no_restricted_vessel_by_name_or_by_code(demos):
    logbook = demos.folder / "resources/demo-shrimp/greenland.csv"
    names = set(pd.read_csv(logbook, dtype=str)["vessel"].dropna())
    codes = set(pd.read_csv(demos.results / "demo-shrimp/logbooks/greenland/vessels.csv")["code"])
    assert len(names) > 10
    with zipfile.ZipFile(demos.folder / "demo-shrimp.zip") as archive:
        members = {name: unpacked(archive.read(name)) for name in archive.namelist()}
    assert {"results/demo-shrimp/report.html", "source/workflow/Snakefile"} <= set(members)
    assert "inputs/resources/demo-shrimp/iceland-logbook.csv" in members
    for member, content in members.items():
        # A short name can arise by chance within the encoded images of a page.
        text = content.decode(errors="replace") if not member.endswith(".png") else ""
        words = " ".join(word for word in text.split() if len(word) < 2000)
        assert not [name for name in names if name in words], member
        if member.startswith("results/") and member.endswith((".csv", ".qmd", ".json")):
            assert not [code for code in codes if code in words], member


@pytest.mark.parametrize("stock", DEMOS)
def test_check_gives_the_warnings_of_the_run(demos, stock, monkeypatch):
    monkeypatch.chdir(demos.folder)
    said = "\n".join(finding.message for finding in check_stock(stock))
    records = [json.loads(path.read_text()) for path in (demos.results / stock).rglob("step.json")]
    fitted = ("assessment", "reference_points", "forecast", "sensitivity")
    notes = [
        note["message"]
        for record in records
        for note in record["notes"]
        if not record["step"].startswith(fitted) and note["level"] == "warning"
    ]
    assert [message for message in notes if message not in said] == []
