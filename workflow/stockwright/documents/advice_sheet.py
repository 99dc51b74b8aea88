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
from stockwright.presentation.text.tables import Table, pairs, table_of
from stockwright.results import Results
from stockwright.stages.forecast.scenario_tables import forecast_values, weight

_TABLES = ("summary", "status", "points", "assumptions", "scenarios")
"""Those of the sheet that findings cite."""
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
        return page.told(sorted(own, key=lambda each: subjects.index(each.subject)), brief=False)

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
        "catch_history": _catch_history(history, fit["units"]["biomass"]),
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
    return Content("Advice", values)


def _assessment_basis(results: Results, fit: dict[str, Any], stock: Stock) -> Table:
    def fleets(*kinds: str) -> str:
        return (
            "; ".join(_fleet(results, each) for each in fit["fleets"] if each["kind"] in kinds)
            or "None"
        )

    ages = f"{fit['min_age']}–{fit['max_age']}{'+' if fit['plus_group'] else ''}"
    rows = [
        ("ICES stock data category", str(stock.documents.category)),
        ("Assessment type", "Age-based state-space model (SAM)"),
        ("Assessment year", str(assessment_year(results, stock))),
        ("Years and ages", f"{fit['first_year']}–{fit['last_year']}, ages {ages}"),
        ("Catch at age", fleets("catch")),
        ("Tuning series", fleets("index", "biomass")),
        ("Recruitment", _RECRUITMENT.get(fit["recruitment"], fit["recruitment"])),
    ]
    if stock.documents.meeting:
        rows.append(("Working group", stock.documents.meeting))
    return pairs(rows, ("Item", "Basis"))


def _fleet(results: Results, fleet: dict[str, Any]) -> str:
    youngest, oldest = fleet["min_age"], fleet["max_age"]
    ages = f", age {oldest}" if youngest == oldest else f", ages {youngest}–{oldest}"
    ages = "" if fleet["kind"] == "biomass" else ages
    return f"{title(results, fleet['name'])} ({fleet['first_year']}–{fleet['last_year']}{ages})"


def _catch_history(history: pd.DataFrame, unit: str) -> Table:
    catches = history.xs("estimate", axis=1, level=1).dropna(subset="observed_catch")
    columns = {
        f"observed_{name}": (f"{name.capitalize()} ({unit})", weight)
        for name in ("catch", "landings", "discards")
    }
    return table_of(catches.reset_index(), {"year": "Year", **columns})


def _summary(history: pd.DataFrame) -> Table:
    header, columns = ["Year"], [history.index.map(year)]
    for quantity, label, style in (
        ("recruitment", "Recruitment", amount),
        ("ssb", "SSB", amount),
        ("fbar", "F", ices),
    ):
        header += [label, "Low", "High"]
        columns += [history[quantity, end].map(style) for end in ("estimate", "lower", "upper")]
    return Table(header, list(zip(*columns, strict=True)), "l" + "r" * 9)
