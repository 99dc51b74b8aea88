"""The main job on real data: logbooks and survey sets in, documents out."""

import html
import re

import pandas as pd
import pytest
from tests.documents import first_pages

from stockwright.results.findings import read_findings

pytestmark = pytest.mark.workflow
STOCKS = ("adriatic-mantis", "halibut-iphc", "saithe-ices")


@pytest.fixture(scope="module")
def real(new_project, shared_data):
    project = new_project()
    project.env["STOCKWRIGHT_MIRROR"] = str(shared_data)
    for stock in STOCKS:
        project.add_bundled_stock(stock)
    project.configure(stocks=["replaced-on-the-command-line"])
    project.snakemake("--config", f"stocks=[{','.join(STOCKS)}]", cores=2)
    return project


def document_text(project, stock):
    page = (project.results / stock / "report.html").read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("<body")[2])).split())


@pytest.mark.parametrize("stock", STOCKS)
def test_the_document_has_numbered_figures_and_tables_and_no_gaps(real, stock):
    text = document_text(real, stock)
    assert re.search(r"Figure 1\b", text)
    assert re.search(r"Table 1\b", text)
    assert not re.search(r"Simulated data|\{\{|\?@|@fig-|@tbl-|\bnan\b|<NA>", text)


def test_the_halibut_document_prints_the_shares_of_the_results(real):
    shares = pd.read_csv(real.results / "halibut-iphc/apportionment/shares.csv")
    latest = shares[shares["year"] == shares["year"].max()]
    assert latest["share"].sum() == pytest.approx(1)
    text = document_text(real, "halibut-iphc")
    assert all(f"{100 * share:.1f}" in text for share in latest["share"])


def test_the_saithe_assessment_has_the_reference_biomass(real, shared_data):
    ours = pd.read_csv(real.results / "saithe-ices/assessment/summary.csv")
    reference = pd.read_csv(shared_data / "assessment/saithe2018/expected/summary.csv")
    ssb = ours.loc[ours["quantity"] == "ssb", "estimate"]
    assert list(ssb) == pytest.approx(list(reference["SSB"]), rel=1e-3)


@pytest.mark.parametrize("stock", STOCKS)
def test_each_number_of_the_first_page_is_in_the_table_that_it_cites(real, stock):
    source = real.results / stock / "report/report.qmd"
    assert first_pages.assert_numbers_are_in_the_cited_tables(source) >= 8
    first_pages.assert_reads_as_prose(real.results / stock)


@pytest.mark.parametrize(
    ("stock", "told", "untold"),
    [
        ("saithe-ices", ["commercial trawlers", "SSB in 2017 is 106.7% higher"], "Fp05"),
        ("adriatic-mantis", ["4 hauls in 2018 and 8 in 2019", "spans a factor of"], "tweedie"),
        ("halibut-iphc", ["a fishery yield of 0.95 Mlb against 0.71"], "2012"),
    ],
)
def test_the_box_holds_what_could_change_the_conclusion(real, stock, told, untold):
    cautions = read_findings(real.results / stock / "findings.json").cautions
    box = " ".join(each.text for each in cautions)
    assert [each for each in told if each not in box] == []
    assert untold not in box
    assert "cannot be used" not in box


def test_the_halibut_survey_is_reported_for_the_year_that_is_apportioned(real):
    assert "In 2010 the WPUE ranged" in document_text(real, "halibut-iphc")


@pytest.mark.parametrize(
    ("stock", "kind", "most"), [("adriatic-mantis", "report", 8), ("saithe-ices", "advice", 4)]
)
def test_the_documents_are_short_and_open_with_a_figure(real, tmp_path, stock, kind, most):
    pages = first_pages.pages(real.results / stock, kind, tmp_path)
    assert len(pages) <= most
    assert re.search(r"Figure\s1:", pages[0])


def test_the_annex_has_ices_s_sections_and_tables_and_no_advice(real):
    text = (real.results / "saithe-ices/annex/annex.qmd").read_text(encoding="utf-8")
    letters = re.findall(r"(?m)^##? ([A-H]\.\d?)", text)
    assert letters == ["A.", "B.", "B.1", "B.2", "B.3", "B.4", "C.", "D.", "E.", "F.", "G.", "H."]
    tables = first_pages.tables(first_pages.plain(text))
    assert "| B~lim~ | 107,000 t | Given | ICES stock annex (2016) |" in tables["tbl-stock-points"]
    assert "| Natmor | Natural mortality | 1967–2017 | 3–10+ | No |" in tables["tbl-stock-inputs"]
    assert not re.search("no more than|https:", text)
