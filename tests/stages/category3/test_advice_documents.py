"""A rule that is fed by the stock's own index and catches, through to its documents."""

import json
from xml.etree import ElementTree

import pandas as pd
import pytest

pytestmark = pytest.mark.workflow

STOCK = """
indices:
  survey: {files: index.csv, se_log: 0.1, label: the autumn survey}
catches:
  official: {files: catch.csv, units: {catch: kg}}
  part_years: {2022: 6}
category3:
  rule: rb
  title: "*Not* emphasis"
  index: survey
  previous_advice: {mean_catch_of_last: 3}
  loss_year: 2016
  trigger_factor: 4
  discard_rate: 0.25
variants:
  low-trigger: {category3.trigger_factor: 1.4}
documents: {kinds: [report, advice, annex], history: {2023: {advice: 1, tac: 80}}}
"""
KINDS = ("report", "advice", "annex")


@pytest.fixture(scope="module")
def results(new_project):
    project = new_project()
    index = zip(range(2016, 2022), (5, 8, 10, 12, 11, 13), strict=True)
    catch = zip(range(2018, 2023), (120, 90, 100, 110, 30), strict=True)
    project.write("index.csv", "year,index\n" + "".join(f"{y},{i}\n" for y, i in index))
    project.write("catch.csv", "year,catch\n" + "".join(f"{y},{c}000\n" for y, c in catch))
    project.add_stock("ray", STOCK)
    targets = (*(f"{kind}/{kind}.qmd" for kind in KINDS), "standard_graphs.xml", "findings.json")
    project.snakemake(*(f"results/ray/{target}" for target in targets))
    return project.results / "ray"


def document(results, kind):
    return (results / kind / f"{kind}.qmd").read_text(encoding="utf-8").replace("\xa0", " ")


def test_the_advice_leads_and_a_part_year_is_no_years_catch(results):
    # 100 t × 12 / 10 × 13 / 20 × 0.5
    headline = json.loads((results / "findings.json").read_text(encoding="utf-8"))["headline"]
    assert "2023 and 2024 should be no more than 39.0\xa0t, 61% less than the mean" in headline
    assert "landings of no more than 29.3\xa0t" in headline


def test_the_sheet_shows_the_calculation_line_by_line(results):
    sheet = document(results, "advice")
    for line in (
        "| *A*: mean catch | Mean of 2019–2021 | 100 t |",
        "| *r*: index ratio | Recent index / earlier index | 1.200 |",
        "| *b*: biomass safeguard | *I* / *I*~trigger~, but at most 1 | 0.650 |",
        "| Stability clause | It does not hold while *b* is below 1 | Not applied |",
        "| ICES stock data category | 3 |",
        "| 2023 | Precautionary approach | 39.0 | 80.0 |",
        "The index of 2021 was 13.0, below its trigger (20.0",
        "\\*Not\\* emphasis",
    ):
        assert line in sheet


def test_the_annex_has_the_rule_and_its_points_but_no_advice(results):
    annex = document(results, "annex")
    assert "It follows the index of the autumn survey." in annex
    assert "| *I*~trigger~: index trigger | 20.0 |" in annex
    assert "39.0" not in annex


def test_a_variant_shows_how_the_advice_moves(results):
    changes = pd.read_csv(results / "sensitivity/changes.csv").query("result == 'category3'")
    assert changes["change"].tolist() == pytest.approx([70 / 39 - 1])


def test_standard_graphs_has_the_index_and_the_catches_in_tonnes(results):
    root = ElementTree.parse(results / "standard_graphs.xml").getroot()
    header = ("StockCategory", "AssessmentYear", "MSYBtrigger")
    assert [root.findtext(name) for name in header] == ["3", "2022", "20"]
    last = root.findall("Fish_Data")[-1]
    assert [last.findtext(n) for n in ("Year", "StockSize", "Catches")] == ["2021", "13", "110"]
