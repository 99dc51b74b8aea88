"""The advice sheet's parts for an age-based assessment, with or without points and a forecast."""

from typing import Any

import pandas as pd

from stockwright.documents.stock_history import _default_year, mohn_rho, stock_history
from stockwright.presentation.text import point_tables
from stockwright.presentation.text.names import title
from stockwright.presentation.text.numbers import amount, ices, weight, year
from stockwright.presentation.text.sheet import Sheet
from stockwright.presentation.text.tables import Table, _fits_page
from stockwright.presentation.text.wording import _ages
from stockwright.results import Results
from stockwright.stages.forecast.scenario_tables import forecast_values

_RECRUITMENT = {
    "random_walk": "Random walk",
    "ricker": "Ricker curve",
    "beverton_holt": "Beverton–Holt curve",
    "constant": "Constant mean within periods",
    "hockey_stick": "Hockey stick",
}


def _age_based_sheet(results: Results) -> Sheet:
    fit, history = results.json("assessment/fit.json"), stock_history(results)
    values: dict[str, Any] = {
        "fit": fit,
        "has_rho": not mohn_rho(results).empty,
        "has_forecast_year": history.index.max() > fit["last_year"],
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
    catches = history.xs("estimate", axis=1, level=1).dropna(subset="observed_catch")
    return Sheet(
        unit=fit["units"]["biomass"],
        assessment_year=_default_year(results),
        basis=_basis(results, fit),
        catches=catches.filter(like="observed_").rename(
            columns=lambda name: name.partition("_")[2]
        ),
        history=_advice_years(values) if values["forecast"] else {},
        values=values,
    )


def _basis(results: Results, fit: dict[str, Any]) -> list[tuple[str, str]]:
    def fleets(*kinds: str) -> str:
        own = (_fleet(results, each) for each in fit["fleets"] if each["kind"] in kinds)
        return "; ".join(own) or "None"

    return [
        ("Assessment type", "Age-based state-space model (SAM)"),
        ("Years and ages", f"{fit['first_year']}–{fit['last_year']}, ages {_ages(fit)}"),
        ("Catch at age", fleets("catch")),
        ("Tuning series", fleets("index", "biomass", "larvae", "tags")),
        ("Recruitment", _RECRUITMENT.get(fit["recruitment"], fit["recruitment"])),
    ]


def _fleet(results: Results, fleet: dict[str, Any]) -> str:
    word = "age" if fleet["min_age"] == fleet["max_age"] else "ages"
    ages = "" if fleet["min_age"] is None else f", {word} {_ages(fleet)}"
    return f"{title(results, fleet['name'])} ({fleet['first_year']}–{fleet['last_year']}{ages})"


def _advice_years(values: dict[str, Any]) -> dict[int, dict[str, Any]]:
    forecast, settings, rows = values["forecast"], values["settings"], {}
    stated = {"advice": settings.previous_advice, "tac": settings.tac and forecast["tac"]["value"]}
    if stated := {name: value for name, value in stated.items() if value}:
        rows[forecast["advice_year"] - 1] = stated
    if values["advice"]:
        catch = values["printed"]["msy_approach"]["catch"]
        rows[forecast["advice_year"]] = {"basis": "MSY approach", "advice": catch}
    return rows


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
