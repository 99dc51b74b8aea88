"""What the documents say of a rule whose components are all given."""

from stockwright.documents.findings import stock_findings
from stockwright.plan.stock import Stock
from stockwright.results import Results
from stockwright.results.storage import write_json, write_table
from stockwright.stages.category3.reading import RuleData
from stockwright.stages.category3.rules import apply_rule
from stockwright.stages.category3.settings import Category3
from stockwright.stages.category3.sheet import sheet


def results_of(folder, **given):
    settings = {"rule": "rb", "previous_advice": 100, "advice_year": 2030, "given": given}
    found, step = apply_rule(Category3(**settings), RuleData()), folder / "category3"
    for name in ("series", "lengths"):
        write_table(getattr(found, name), step / f"{name}.csv")
    write_table(found.components, step / "advice.csv")
    write_json(found.summary, step / "summary.json")
    record = {"settings": {"category3": settings}, "inputs": [], "versions": {}, "notes": []}
    write_json(record, step / "step.json")
    return Results.in_folder(folder)


def test_a_safeguard_of_zero_closes_the_fishery(tmp_path):
    headline = stock_findings(results_of(tmp_path, r=1, b=0), Stock()).headline
    assert headline.endswith("there should be zero catch in each of the years 2030 and 2031.")


def test_an_index_that_is_given_is_not_called_unused(tmp_path):
    basis = dict(sheet(results_of(tmp_path, r=2, b=1)).basis)
    assert (basis["Index"], basis["Lengths of the catch"]) == ("Given as numbers", "Not used")
