"""The ICES advice sheet: what every method of advice has on it."""

from typing import Any

import pandas as pd

from stockwright.documents.age_based_sheet import _age_based_sheet
from stockwright.documents.findings import _labelled, stock_findings
from stockwright.documents.first_page import _FirstPage
from stockwright.documents.stage_sheets import _stage_sheet, _StageSheet
from stockwright.documents.stock_history import assessment_year
from stockwright.plan.stock import Stock
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.markdown import Markdown
from stockwright.presentation.text.numbers import weight
from stockwright.presentation.text.tables import Table, pairs, table_of
from stockwright.results import Results
from stockwright.results.findings import Bearing

_TABLES = ("summary", "status", "points", "assumptions", "scenarios", "calculation", "checklist")
"""Those of the sheet that findings cite."""
_CATCHES = ("catch", "landings", "discards")
_YEARS_OF_CATCH = 3


def applies(results: Results) -> bool:
    return results.has("assessment")


def build(results: Results, stock: Stock) -> Content:
    """The values of the template of the method that gives the advice, named by `method`."""
    results = _labelled(results, stock)
    own = _stage_sheet(results, stock) or _StageSheet(
        "assessment",
        stock.documents.category,
        assessment_year(results, stock),
        _age_based_sheet(results),
    )
    findings = stock_findings(results, stock)
    page = _FirstPage(findings, results, labels=[f"tbl-advice-{name}" for name in _TABLES])

    def told(step: str, *kinds: str) -> Markdown:
        found = [each for each in findings.ranked if each.step == step and each.kind in kinds]
        subjects = [each.subject for each in found]
        found.sort(key=lambda each: (subjects.index(each.subject), each.kind == "trend"))
        # A lesser trend only repeats the course before it.
        shown = (each for each in found if each.kind != "trend" or each.bearing > Bearing.LOW)
        return page.told(shown, brief=False)

    shared = {
        "method": own.section,
        "unit": own.sheet.unit,
        "headline": page.headline,
        "told": told,
        "assessment_basis": _assessment_basis(own, stock),
        "advice_history": _advice_history(own, stock),
    }
    return Content("Advice", {**own.sheet.values, **shared})


def _assessment_basis(own: _StageSheet, stock: Stock) -> Table:
    kind, *rest = own.sheet.basis
    rows = [
        ("ICES stock data category", str(own.category)),
        kind,
        ("Assessment year", str(own.assessment_year)),
        *rest,
    ]
    if stock.documents.meeting:
        rows.append(("Working group", stock.documents.meeting))
    return pairs(rows, ("Item", "Basis"))


def _advice_history(own: _StageSheet, stock: Stock) -> Table:
    """From the first year with advice or a TAC, and at least the last years of catches."""
    rows = {
        year: each.model_dump(exclude_none=True) for year, each in stock.documents.history.items()
    }
    for year, row in own.sheet.history.items():
        stated = rows.get(year, {})
        rows[year] = {**stated, **row} if "basis" in row else {**row, **stated}
    catches = own.sheet.catches.dropna(axis=1, how="all")
    first = min([*rows, *catches.index[-_YEARS_OF_CATCH:]], default=None)
    table = pd.concat([pd.DataFrame(rows, dtype=object).T, catches.loc[first:]], axis=1)
    unit, style = own.sheet.unit, lambda value: value if isinstance(value, str) else weight(value)
    columns: dict[str, Any] = {
        "basis": "Basis",
        "advice": (f"Advice ({unit})", style),
        "tac": (f"TAC ({unit})", style),
        **{name: (f"{name.capitalize()} ({unit})", style) for name in _CATCHES},
    }
    known = {name: layout for name, layout in columns.items() if name in table}
    return table_of(table.sort_index().rename_axis("year").reset_index(), {"year": "Year", **known})
