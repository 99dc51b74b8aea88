"""The method that fills a stock's advice sheet, annex and Standard Graphs."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

from stockwright.documents.findings import _adviser, _advising_stages, _labelled
from stockwright.plan.stock import Stock
from stockwright.presentation.text.sheet import Sheet
from stockwright.results import Results


@dataclass(frozen=True)
class _StageSheet:
    section: str
    category: int
    assessment_year: int
    sheet: Sheet


def _stage_sheet(results: Results, stock: Stock) -> _StageSheet | None:
    """Of the stage that gives the advice. If none does, of the age-based assessment, and failing
    that of the first that tried. The age-based one has no sheet.py, and is None here."""
    results = _labelled(results, stock)
    stages = _advising_stages(results, stock)
    if not any(find_spec(f"stockwright.stages.{each.key}.sheet") for each in stages):
        return None
    section = _adviser(results, stock) or ("" if results.has("assessment") else stages[0].key)
    if not section or not find_spec(module := f"stockwright.stages.{section}.sheet"):
        return None
    sheet: Sheet = import_module(module).sheet(results)
    front = stock.documents
    usual = next(each.category for each in stages if each.key == section)
    # A stated category that chose a method which then gave no advice is not this method's.
    others = {each.category for each in stages} - {usual}
    is_stated = "category" in front.model_fields_set and front.category not in others
    category = front.category if is_stated or not usual else usual
    return _StageSheet(section, category, front.assessment_year or sheet.assessment_year, sheet)
