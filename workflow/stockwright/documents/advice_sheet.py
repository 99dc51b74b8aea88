"""The ICES advice sheet of an assessed stock. Reference points and a forecast may be absent."""

from typing import Any

import pandas as pd

from stockwright.documents.findings import _labelled, stock_findings
from stockwright.documents.first_page import _FirstPage
from stockwright.documents.stock_history import assessment_year, mohn_rho, stock_history
from stockwright.plan.stock import Stock
from stockwright.presentation.text import point_tables
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.markdown import Markdown
from stockwright.presentation.text.names import title
from stockwright.presentation.text.numbers import amount, ices, year
from stockwright.presentation.text.tables import Table, _fits_page, pairs, table_of
from stockwright.presentation.text.wording import _ages
from stockwright.results import Results
from stockwright.results.findings import Bearing
from stockwright.stages.forecast.scenario_tables import forecast_values, weight

_TABLES = ("summary", "status", "points", "assumptions", "scenarios")
"""Those of the sheet that findings cite."""
_CATCHES = ("catch", "landings", "discards")
_YEARS_OF_CATCH = 3
_RECRUITMENT = {
    "random_walk": "Random walk",
    "ricker": "Ricker curve",
    "beverton_holt": "Beverton–Holt curve",
    "constant": "Constant mean within periods",
    "hockey_stick": "Hockey stick",
}


def applies(results: Results) -> bool:
    return results.has("assessment")


def build(results: Results, stock: Stock) -> Content:
    results = _labelled(results, stock)
    fit, history = results.json("assessment/fit.json"), stock_history(results)
    findings = stock_findings(results, stock)
    page = _FirstPage(findings, results, labels=[f"tbl-advice-{name}" for name in _TABLES])

    def told(step: str, *kinds: str) -> Markdown:
        own = [each for each in findings.ranked if each.step == step and each.kind in kinds]
        subjects = [each.subject for each in own]
        own.sort(key=lambda each: (subjects.index(each.subject), each.kind == "trend"))
        # A lesser trend only repeats the course before it.
        shown = (each for each in own if each.kind != "trend" or each.bearing > Bearing.LOW)
        return page.told(shown, brief=False)

    values: dict[str, Any] = {
        "fit": fit,
        "unit": fit["units"]["biomass"],
        "headline": page.headline,
        "development": told("assessment", "change", "trend", "level"),
        "state": told("reference_points", "status"),
        "quality": told("assessment/diagnostics", "level"),
        "has_rho": not mohn_rho(results).empty,
        "has_forecast_year": history.index.max() > fit["last_year"],
        "assessment_basis": _assessment_basis(results, fit, stock),
        "summary": _summary(history),
        "points": None,
        "forecast": None,
        "advice": None,
    }
    if results.has("reference_points"):
        points, status = point_tables.read_points(results), point_tables.read_status(results)
        values |= {
            "points": point_tables.points_table(points, for_sheet=True),
            "conventions": point_tables.conventions_sentence(results),
            "status": point_tables.status_table(status, points),
        }
    if results.has("forecast"):
        values |= forecast_values(results)
    values["advice_history"] = _advice_history(history, stock, values)
    return Content("Advice", values)


def _assessment_basis(results: Results, fit: dict[str, Any], stock: Stock) -> Table:
    def fleets(*kinds: str) -> str:
        own = (_fleet(results, each) for each in fit["fleets"] if each["kind"] in kinds)
        return "; ".join(own) or "None"

    rows = [
        ("ICES stock data category", str(stock.documents.category)),
        ("Assessment type", "Age-based state-space model (SAM)"),
        ("Assessment year", str(assessment_year(results, stock))),
        ("Years and ages", f"{fit['first_year']}–{fit['last_year']}, ages {_ages(fit)}"),
        ("Catch at age", fleets("catch")),
        ("Tuning series", fleets("index", "biomass", "larvae", "tags")),
        ("Recruitment", _RECRUITMENT.get(fit["recruitment"], fit["recruitment"])),
    ]
    if stock.documents.meeting:
        rows.append(("Working group", stock.documents.meeting))
    return pairs(rows, ("Item", "Basis"))


def _fleet(results: Results, fleet: dict[str, Any]) -> str:
    word = "age" if fleet["min_age"] == fleet["max_age"] else "ages"
    ages = "" if fleet["min_age"] is None else f", {word} {_ages(fleet)}"
    return f"{title(results, fleet['name'])} ({fleet['first_year']}–{fleet['last_year']}{ages})"


def _advice_history(history: pd.DataFrame, stock: Stock, values: dict[str, Any]) -> Table:
    """From the first year with advice or a TAC, and at least the last years of catches."""
    rows = {
        year: each.model_dump(exclude_none=True) for year, each in stock.documents.history.items()
    }
    if forecast := values["forecast"]:
        advice_year, settings = forecast["advice_year"], values["settings"]
        stated = {
            "advice": settings.previous_advice,
            "tac": settings.tac and forecast["tac"]["value"],
        }
        if stated := {name: value for name, value in stated.items() if value}:
            rows[advice_year - 1] = stated | rows.get(advice_year - 1, {})
        if values["advice"]:
            advised = {
                "basis": "MSY approach",
                "advice": values["printed"]["msy_approach"]["catch"],
            }
            rows[advice_year] = rows.get(advice_year, {}) | advised
    catches = history.xs("estimate", axis=1, level=1).dropna(subset="observed_catch")
    first = min([*rows, catches.index.max() - _YEARS_OF_CATCH + 1])
    table = pd.concat(
        [pd.DataFrame(rows, dtype=object).T, catches.loc[first:]], axis=1
    ).sort_index()
    unit, style = values["unit"], lambda value: value if isinstance(value, str) else weight(value)
    columns: dict[str, Any] = {
        "basis": "Basis",
        "advice": (f"Advice ({unit})", style),
        "tac": (f"TAC ({unit})", style),
        **{f"observed_{name}": (f"{name.capitalize()} ({unit})", style) for name in _CATCHES},
    }
    known = {name: layout for name, layout in columns.items() if name in table}
    return table_of(table.rename_axis("year").reset_index(), {"year": "Year", **known})


def _summary(history: pd.DataFrame) -> Table:
    """With the landings and discards where there are both and they fit, and else the catch."""
    header, columns = ["Year"], [history.index.map(year)]
    for quantity, label, style in (
        ("recruitment", "Recruits", amount),
        ("ssb", "SSB", amount),
        ("fbar", "F", ices),
    ):
        header += [label, "Low", "High"]
        columns += [history[quantity, end].map(style) for end in ("estimate", "lower", "upper")]

    def with_catches(*names: str) -> Table:
        more = [history[f"observed_{name}", "estimate"].map(weight) for name in names]
        rows = list(zip(*columns, *more, strict=True))
        return Table([*header, *map(str.capitalize, names)], rows, "l" + "r" * (9 + len(names)))

    discards = history.get(("observed_discards", "estimate"), pd.Series([0]))
    if discards.round(6).gt(0).any() and _fits_page(split := with_catches("landings", "discards")):
        return split
    return with_catches("catch")
