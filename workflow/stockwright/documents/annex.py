"""The tables that ICES's stock annex has for an assessed stock."""

from typing import Any

import pandas as pd

from stockwright.plan.stock import Stock
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import MISSING, amount
from stockwright.presentation.text.point_tables import point_value, read_points, with_subscripts
from stockwright.presentation.text.tables import Table
from stockwright.presentation.text.wording import _ages, years
from stockwright.results import Results
from stockwright.results.labels import POINT_LABELS

_BIOLOGY = {
    "catch_weight": ("Weca", "Weight at age in the catch"),
    "landed_fraction": ("Landing fraction", "Share of the catch that is landed"),
    "stock_weight": ("West", "Weight at age in the stock"),
    "maturity": ("Matprop", "Proportion mature at age"),
    "m": ("Natmor", "Natural mortality"),
    "pm": ("Mprop", "Proportion of natural mortality before spawning"),
    "pf": ("Fprop", "Proportion of fishing mortality before spawning"),
}
_FRAMEWORKS = {
    "MSY approach": ("msy_btrigger", "fmsy", "fmsy_lower", "fmsy_upper"),
    "Precautionary approach": ("blim", "bpa", "flim", "fpa", "fp05"),
}


def _annex_values(results: Results, stock: Stock) -> dict[str, Any]:
    if not results.has("assessment"):
        return {}
    fit, at_age = results.json("assessment/fit.json"), results.table("assessment/at_age.csv")
    tuning = (
        {name: each.series or name for name, each in stock.assessment.tuning.items()}
        if stock.assessment
        else {}
    )
    fleets: dict[str, list[str]] = {"catch": [], "surveys": [], "cpue": []}
    for fleet in fit["fleets"]:
        own = results.has(f"cpue/{tuning.get(fleet['name'], '').partition('.')[0] or '/'}")
        is_fishery = own or fleet["measures"] == "exploitable_biomass"
        group = "catch" if fleet["kind"] == "catch" else "cpue" if is_fishery else "surveys"
        name = "the fishery" if fleet["name"] == "catch" else label(results, fleet["name"])
        ages = "" if fleet["min_age"] is None else f", aged {_ages(fleet)}"
        fleets[group].append(f"{name} ({fleet['first_year']}–{fleet['last_year']}{ages})")
    varying = {name: _varies(at_age, name) for name in _BIOLOGY if name in at_age}
    return {
        "fleets": fleets,
        "varying": [_BIOLOGY[name][1].lower() for name, varies in varying.items() if varies],
        "inputs": _inputs(results, fit, varying),
        "points": _points(results, stock) if results.has("reference_points") else None,
        "simulated": bool(stock.reference_points and stock.reference_points.eqsim),
        "assumptions": _assumptions(results, stock, fit) if results.has("forecast") else None,
    }


def _varies(at_age: pd.DataFrame, column: str) -> bool:
    return bool((at_age[column].round(9).groupby(at_age["age"]).nunique() > 1).any())


def _inputs(results: Results, fit: dict[str, Any], varying: dict[str, bool]) -> Table:
    def span(owner: dict[str, Any]) -> list[str]:
        return [f"{owner['first_year']}–{owner['last_year']}", _ages(owner)]

    rows = [
        ["Canum" if is_catch else "Tuning", name, *span(fleet), "Yes"]
        for fleet in fit["fleets"]
        for is_catch in [fleet["kind"] == "catch"]
        for name in [
            "Catch at age in numbers" if fleet["name"] == "catch" else title(results, fleet["name"])
        ]
    ]
    rows += [
        [*_BIOLOGY[name], *span(fit), "Yes" if varies else "No"] for name, varies in varying.items()
    ]
    return Table(["Type", "Name", "Years", "Ages", "Varies by year"], rows)


def _points(results: Results, stock: Stock) -> Table:
    points, rows = read_points(results), []
    for framework, names in _FRAMEWORKS.items():
        for place, name in enumerate(name for name in names if name in points.index):
            point = points.loc[name]
            # The basis of a given point is its source, if one was named.
            source = point.basis if point.basis != "Given" else MISSING
            origin = (
                ("Given", source) if point.source == "given" else (point.basis, "This analysis")
            )
            cells = POINT_LABELS[name], point_value(point), *origin
            rows.append([framework * (place == 0), *map(with_subscripts, cells)])
    if plan := stock.forecast and stock.forecast.management_plan:
        rows.append(["Management plan", "F", f"{plan.f:g}", "Given", MISSING])
        if plan.btrigger:
            trigger = f"{amount(plan.btrigger)} {points.unit['blim']}"
            rows.append(["", "SSB trigger", trigger, "Given", MISSING])
    return Table(["Framework", "Point", "Value", "Technical basis", "Source"], rows, "llr")


def _assumptions(results: Results, stock: Stock, fit: dict[str, Any]) -> Table:
    """How the forecast is set up. This year's values are on the advice sheet."""
    forecast = results.json("forecast/advice.json")
    fixed = bool(stock.forecast and stock.forecast.deterministic)
    kinds = {
        "f": "An assumed F",
        "f_multiplier": "A multiple of the last F",
        "ssb": "A target for SSB",
        "weighted_f": "An assumed weighted F",
    }
    fishing = dict.fromkeys(
        "Status quo F"
        if (each["kind"], each["value"]) == ("f", forecast["status_quo"]["f"])
        else kinds.get(each["kind"], f"A constraint on the {each['kind'].replace('_', ' ')}")
        for each in forecast["intermediate_years"]
    )
    selectivity = forecast["selectivity_years"]
    given = getattr(stock.forecast, "selectivity", None)
    rows = [
        (
            "Initial stock size",
            f"The assessment's {'estimates' if fixed else 'estimates, with their covariance'}",
        ),
        ("Fishing before the advice year", "; ".join(fishing) or "None"),
        (
            f"Recruitment at age {fit['min_age']}",
            f"{'Mean of' if fixed else 'Resampled from'} {years(forecast['recruitment_years'])}",
        ),
        (
            "Biology and share landed",
            f"Mean of {years(forecast['biology_years'])}"
            + ", unless the assessment models it" * bool(forecast.get("modelled")),
        ),
        (
            "Selectivity",
            f"Mean of {years(selectivity)}"
            if selectivity
            else "Given"
            if given
            else f"From the estimates for {forecast['base_year']}",
        ),
    ]
    return Table(["Variable", "Assumption"], rows)
