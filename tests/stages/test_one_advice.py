"""A stock with a production model and a rule has one advice, in every document."""

import json
from xml.etree import ElementTree

import pytest
import yaml

from stockwright.documents.assembly import Sources, assemble
from stockwright.documents.findings import stock_findings
from stockwright.documents.standard_graphs import standard_graphs_xml
from stockwright.plan.stock import Stock
from stockwright.presentation.text.numbers import amount
from stockwright.results import Results
from stockwright.simulation.production import Truth, simulate

pytestmark = pytest.mark.workflow

STOCK = """
production:
  catch: {files: catch.csv, units: {catch: kg}}
  indices: {files: indices.csv}
  fixed_shape: 2
  peels: 1
  starts: STARTS
  tolerate: {residuals: For a test., retrospective: For a test.}
category3: {rule: rb, previous_advice: 2, given: {r: 1.6, b: 1}, advice_year: 2021}
"""
RULE = "should be no more than 1.60\xa0t"


@pytest.fixture(scope="module")
def stocks(new_project, repository):
    """`accepted` passes its checklist. `refused` is not put to the last point."""
    project, stock = new_project(), simulate(Truth(), seed=3)
    stock.catches.to_csv(project.folder / "catch.csv", index=False)
    stock.indices.to_csv(project.folder / "indices.csv", index=False)
    texts = {"accepted": STOCK.replace("STARTS", "2"), "refused": STOCK.replace("STARTS", "0")}
    for name, text in texts.items():
        project.add_stock(name, text)
    figures = (f"figures/{section}" for section in ("production", "category3"))
    project.snakemake(*(f"results/{name}/{each}" for each in figures for name in texts))

    class Run:
        def __init__(self, name, category=None, rule=True):
            self.folder = project.results / name
            content = yaml.safe_load(texts[name])
            content["documents"] = {"category": category} if category else {}
            whole = Results.in_folder(self.folder)
            kept = {at: step for at, step in whole.steps.items() if rule or at != "category3"}
            self.results, self.stock = Results(name, kept), Stock.model_validate(content)
            self.headline = stock_findings(self.results, self.stock).headline
            self.xml = standard_graphs_xml(self.results, self.stock)
            self.graphs = ElementTree.fromstring(self.xml.partition("\n")[2])

        def document(self, kind, folder):
            figures = {each.name: each for each in (self.folder / "figures").iterdir()}
            sources = Sources(self.results, self.stock, repository / "reports", figures, folder)
            return assemble(kind, sources, folder / kind).read_text(encoding="utf-8")

    return Run


def test_an_accepted_model_gives_the_advice_and_the_rule_a_comparison(stocks, tmp_path):
    run = stocks("accepted")
    advice = amount(json.loads((run.folder / "production/fit.json").read_text())["advice"])
    assert f"should be no more than {advice} kg" in run.headline
    report, sheet = (run.document(kind, tmp_path) for kind in ("report", "advice"))
    assert "For comparison, the rb rule gives a catch of 1.60" in report
    assert "through the rb rule" not in report + sheet
    assert "| ICES stock data category | 2 |" in sheet
    assert f"| MSY approach | {advice} |" in sheet
    assert "| MSY B~trigger~ | 0.5 × B~MSY~ |" in run.document("annex", tmp_path)


def test_standard_graphs_has_the_models_ratios_and_its_catches_in_tonnes(stocks):
    run = stocks("accepted")
    header = ("StockCategory", "ModelName", "FMSY", "MSYBtrigger", "Blim")
    assert [run.graphs.findtext(name) for name in header] == ["2", "SPiCT", "1", "0.5", "0.3"]
    first = run.results.table("production/summary.csv").groupby("quantity").first()
    row = run.graphs.find("Fish_Data")
    found = [float(row.findtext(n)) for n in ("StockSize", "High_FishingPressure", "Catches")]
    estimate, upper = first["estimate"], first["upper"]
    expected = estimate["b_over_bmsy"], upper["f_over_fmsy"], estimate["observed_catch"] / 1000
    assert found == pytest.approx(expected)
    assert run.graphs.findtext("Assessment_retro-bias/RetroAssessment") == "1"


@pytest.mark.parametrize(("name", "category"), [("refused", None), ("refused", 2), ("accepted", 3)])
def test_the_rule_gives_the_advice_if_the_model_fails_or_if_it_is_chosen(
    stocks, tmp_path, name, category
):
    run = stocks(name, category)
    assert RULE in run.headline
    assert "MSY approach" not in run.headline
    sheet = run.document("advice", tmp_path)
    assert "| ICES stock data category | 3 |" in sheet
    assert "line by line" in sheet
    assert ("gives no advice" in sheet) == (name == "refused")
    assert (run.graphs.findtext("ModelName"), run.graphs.findtext("StockCategory")) == ("rb", "3")


def test_the_sheet_of_a_model_that_fails_has_no_catch_to_take_for_advice(stocks, tmp_path):
    run = stocks("refused", rule=False)
    sheet = run.document("advice", tmp_path)
    assert "**not accepted**, and gives no catch advice" in sheet
    assert "Catch scenarios" not in sheet
    assert "Advice (kg)" not in sheet
    assert "The fit is not accepted. Do not upload it as advice." in run.xml
