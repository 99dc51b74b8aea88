"""A whole run in which the title, a vessel and an area are text that looks like markup."""

import re
import shutil
from urllib.parse import unquote

import numpy as np
import openpyxl
import pandas as pd
import pytest

pytestmark = pytest.mark.workflow

MARKUP = "<script>alert(1)</script> | $x$ # @fig-x {{< include x >}} {{ 7*7 }} ```{python} æøåþ"
TITLE, VESSEL, AREA = (f"={name} {MARKUP}" for name in ("Title", "Vessel", "Area"))


def stamps(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*")}


@pytest.fixture(scope="module")
def run(new_project, repository):
    project = new_project()
    levels = {
        "vessel": [VESSEL, "Alpha", "Zulu"],
        "area": [AREA, "North"],
        "year": range(2015, 2020),
        "month": [5, 6, 7],
    }
    hauls = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    hauls["catch"], hauls["effort"] = np.random.default_rng(1).lognormal(6, 0.2, len(hauls)), 3
    project.write("hauls.csv", hauls.to_csv(index=False))
    logbook = {"files": "hauls.csv", "units": {"catch": "kg", "effort": "h"}, "access": "public"}
    stock = {
        "title": TITLE,
        "documents": {"diagnostics": "all"},
        "logbooks": {"fleet": logbook},
        "cpue": {"fleet": {"logbook": "fleet", "terms": ["vessel", "month", "year:area"]}},
    }
    project.add_stock("hostile", stock)
    project.add_stock("tømt", {"documents": {"kinds": ["annex"]}})
    project.configure(formats=["html", "pdf", "docx"])
    before = stamps(repository / "reports")
    project.snakemake(cores=2)
    project.templates_untouched = stamps(repository / "reports") == before
    return project


@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_the_title_vessel_and_area_are_printed_as_written(run, text_of, suffix):
    text = text_of(run.results / "hostile" / f"report.{suffix}")
    assert [name for name in (TITLE, VESSEL, AREA) if text_of(name) not in text] == []


def test_the_workbook_holds_them_as_text(run):
    book = openpyxl.load_workbook(run.results / "hostile" / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {TITLE, VESSEL, f"fleet.{AREA}"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_parallel_jobs_write_nothing_into_the_templates(run):
    assert run.templates_untouched


def test_the_index_links_every_document_of_every_stock(run, browser, text_of):
    page = run.results / "index.html"
    links = re.findall(r'<a href="([^#"]+)"', page.read_text(encoding="utf-8"))
    made = {f"{f.parent.name}/{f.name}" for f in run.results.glob("*/*") if f.is_file()}
    assert set(map(unquote, links)) == made >= {"hostile/report.pdf", "tømt/annex.docx"}
    assert text_of(TITLE) in text_of(page)
    assert browser.inspect(page)[1] == []
    assert browser.inspect(run.results / "hostile" / "report.html")[1] == []


def test_snakemake_makes_its_own_report_with_the_documents_and_figures(run):
    run.snakemake("--report", "run.html")
    page = (run.folder / "run.html").read_text(encoding="utf-8")
    figure = next((run.results / "hostile" / "figures" / "cpue").glob("*.png"))
    assert figure.name in page
    assert "report.pdf" in page
    assert "<script>alert(1)</script>" not in page


@pytest.mark.parametrize(
    ("edited", "rules"),
    [
        ("reports/sections/cpue.qmd", set()),
        ("reports/frame/colophon.qmd", set()),
        ("workflow/stockwright/stages/cpue/figures.py", {"draw_figures"}),
    ],
)
def test_a_changed_caption_or_figure_refits_nothing(run, project, edited, rules):
    shutil.copytree(run.folder, project.folder, dirs_exist_ok=True)
    with (project.use_copy_of_source() / edited).open("a") as file:
        file.write("\n")
    planned = project.snakemake("--dry-run").stdout
    documents = {"assemble_document", "render_document", "write_index_page", "all"}
    assert set(re.findall(r"(?m)^(?:local)?rule (\w+):", planned)) == documents | rules
