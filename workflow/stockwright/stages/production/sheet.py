"""The production model's part of the advice sheet, the annex and Standard Graphs."""

import math
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.names import title
from stockwright.presentation.text.numbers import amount
from stockwright.presentation.text.point_tables import with_subscripts
from stockwright.presentation.text.sheet import _GRAPH_ENDS, Graphs, Sheet
from stockwright.presentation.text.tables import Table
from stockwright.results import Results
from stockwright.results.quantities import conversion_factor
from stockwright.stages.production import tables
from stockwright.stages.production.section import content

_SERIES = {"b_over_bmsy": "StockSize", "f_over_fmsy": "FishingPressure"}
_POINTS = {"fmsy": "FMSY", "msy_btrigger": "MSYBtrigger", "blim": "Blim"}


def sheet(results: Results) -> Sheet:
    fit, summary = results.json("production/fit.json"), results.table("production/summary.csv")
    by_year = summary.pivot(index="year", columns="quantity", values=[*_GRAPH_ENDS.values()])
    catches = by_year["estimate"].reindex(columns=["observed_catch"]).dropna()
    values = {
        **content(results, Offers()).values,
        "rule_name": tables.RULE_LABELS[fit["advice_rule"]],
        "relative_points": _relative_points(results, fit),
    }
    start = fit["management_period"][0]
    return Sheet(
        unit=fit["unit"],
        assessment_year=min(fit["last_catch_year"] + 1, math.ceil(start)),
        basis=_basis(results, fit),
        catches=catches.rename(columns={"observed_catch": "catch"}),
        history={int(start): _advised(fit)} if fit["accepted"] else {},
        values=values,
        graphs=_graphs(results, fit, by_year),
    )


def _advised(fit: dict[str, Any]) -> dict[str, Any]:
    start, end = fit["management_period"]
    rule = fit["advice_rule"]
    basis = "MSY approach" if rule == "ices" else tables.RULE_LABELS[rule]
    if start % 1 or end - start != 1:
        basis += f", for {tables.period_in_words(fit)} in all"
    return {"basis": basis, "advice": amount(fit["advice"])}


def _basis(results: Results, fit: dict[str, Any]) -> list[tuple[str, str]]:
    kind = "Surplus production model in continuous time (SPiCT)"
    indices = (
        f"{title(results, each['series'])} ({each['first_year']}–{each['last_year']})"
        for each in fit["indices"]
    )
    return [
        ("Assessment type", kind + ", with a predator" * bool(fit["predator"])),
        ("Catches", f"{fit['first_catch_year']}–{fit['last_catch_year']}"),
        ("Indices", "; ".join(indices)),
        ("Accepted", "Yes" if fit["accepted"] else "No"),
    ]


def _relative_points(results: Results, fit: dict[str, Any]) -> Table:
    points, rows = results.table("production/reference_points.csv"), []
    for point in points.dropna(subset="relative").itertuples():
        base = "Fmsy" if point.unit == "per year" else "Bmsy"
        own = f"The model's {fit['reference_points']} estimate"
        basis = own if point.relative == 1 else f"{point.relative:g} × {base}"
        rows.append([with_subscripts(text) for text in (tables.POINT_LABELS[point.name], basis)])
    return Table(("Point", "Technical basis"), rows)


def _graphs(results: Results, fit: dict[str, Any], by_year: pd.DataFrame) -> Graphs:
    """Stock size and fishing pressure are relative, as ICES gives them for this model."""
    years = pd.DataFrame(
        {
            prefix + element: by_year.get((end, quantity))
            for quantity, element in _SERIES.items()
            for prefix, end in _GRAPH_ENDS.items()
        }
    )
    gaps = [] if fit["accepted"] else ["The fit is not accepted. Do not upload it as advice."]
    to_tonnes = conversion_factor(fit["unit"], "t")
    catches = by_year["estimate"].get("observed_catch")
    if to_tonnes and catches is not None:
        years["Catches"] = to_tonnes * catches
    else:
        gaps.append("The catches are left out, because they are not whole years' weights.")
    points = results.table("production/reference_points.csv").set_index("name")["relative"]
    header = {
        "ModelType": "B",
        "ModelName": "SPiCT",
        "ConfidenceIntervalDefinition": "95%",
        "StockSizeDescription": "Biomass relative to Bmsy",
        "StockSizeUnits": "",
        "FishingPressureDescription": "F/Fmsy",
        "FishingPressureUnits": "ratio",
        "CatchesLandingsUnits": "t",
        **{element: points[name] for name, element in _POINTS.items()},
    }
    rho = results.table("production/model/mohns_rho.csv").set_index("quantity").dropna(subset="rho")
    if rho.empty:
        gaps.append("Retrospective bias is required: set production.peels.")
    return Graphs(
        header=header, years=years, bias=None if rho.empty else _bias(fit, rho), gaps=gaps
    )


def _bias(fit: dict[str, Any], rho: pd.DataFrame) -> dict[str, Any]:
    return {
        "TerminalYear": fit["last_catch_year"],
        "RetroAssessment": int(rho["peels"].min()),
        "Fbarrho": rho["rho"].get("f_over_fmsy"),
        "SSBrhoYear": "N",
        "SSBrho": rho["rho"].get("b_over_bmsy"),
    }
