"""The upload file for ICES Standard Graphs, with the elements that the icesSAG client checks."""

from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from stockwright.documents.stage_sheets import _stage_sheet
from stockwright.documents.stock_history import assessment_year, mohn_rho, stock_history
from stockwright.plan.stock import Stock
from stockwright.presentation.text.markdown import one_line
from stockwright.presentation.text.numbers import is_missing
from stockwright.presentation.text.sheet import _GRAPH_ENDS, Graphs
from stockwright.results import Results
from stockwright.results.stock_estimates import stock_points

_SERIES = {
    "recruitment": "Recruitment",
    "tsb": "TBiomass",
    "ssb": "StockSize",
    "fbar": "FishingPressure",
}
_CATCHES = {
    "observed_catch": "Catches",
    "observed_landings": "Landings",
    "observed_discards": "Discards",
}
_POINTS = {
    "fmsy": "FMSY",
    "msy_btrigger": "MSYBtrigger",
    "blim": "Blim",
    "bpa": "Bpa",
    "fpa": "Fpa",
}
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "ICES_Standard_Graphs.xsd",
}


def standard_graphs_xml(results: Results, stock: Stock) -> str:
    """A required value that the stock file lacks is never made up: a comment names the gap."""
    front = stock.documents
    if (own := _stage_sheet(results, stock)) and own.sheet.graphs:
        graphs, category, year = own.sheet.graphs, own.category, own.assessment_year
    else:
        category, year = front.category, assessment_year(results, stock)
        graphs = _age_based_graphs(results, category)
    root = ElementTree.Element("Assessment", _SCHEMA)
    for applies, comment in (
        (stock.simulated, "Simulated data. Do not upload."),
        (not front.contact, "ContactPerson is required: set documents.contact in the stock file."),
        *((True, gap) for gap in graphs.gaps),
    ):
        if applies:
            root.append(ElementTree.Comment(f" {comment} "))
    about = {
        "StockCode": front.stock_code or results.stock,
        "AssessmentYear": year,
        "ContactPerson": front.contact or "",
        "StockCategory": category,
        "Purpose": "Advice",
    }
    _add(root, {**about, **graphs.header})
    for year, row in graphs.years.iterrows():
        _add(ElementTree.SubElement(root, "Fish_Data"), {"Year": year, **row})
    if graphs.bias:
        _add(ElementTree.SubElement(root, "Assessment_retro-bias"), graphs.bias)
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n'


def _age_based_graphs(results: Results, category: int) -> Graphs:
    fit, rho = results.json("assessment/fit.json"), mohn_rho(results)
    history, points = stock_history(results, ("t", "thousands")), stock_points(results, "t")
    columns = {
        f"{prefix}{name}": (quantity, end)
        for quantity, name in _SERIES.items()
        for prefix, end in _GRAPH_ENDS.items()
    } | {name: (quantity, "estimate") for quantity, name in _CATCHES.items()}
    header = {
        "ModelType": "A",
        "ModelName": "SAM",
        "ConfidenceIntervalDefinition": "95%",
        "RecruitmentDescription": "Recruitment",
        "RecruitmentUnits": "NE3",
        "RecruitmentAge": fit["min_age"],
        "StockSizeDescription": "SSB",
        "StockSizeUnits": "t",
        "FishingPressureDescription": "F",
        "Fage": "{}-{}".format(*fit["fbar_ages"]),
        "CatchesLandingsUnits": "t",
        **{element: points[name] for name, element in _POINTS.items() if name in points},
    }
    lacks_bias = category <= 2 and rho.empty
    return Graphs(
        header=header,
        years=pd.DataFrame({name: history[at] for name, at in columns.items() if at in history}),
        bias=None if rho.empty else _bias(fit, rho),
        gaps=["Retrospective bias is required: set assessment.retro."] * lacks_bias,
    )


def _bias(fit: Mapping[str, Any], rho: pd.DataFrame) -> dict[str, Any]:
    # Y says that the rho ends in the intermediate year, which only surveys reach.
    intermediate = "Y" if fit["last_year"] > fit["last_catch_year"] else "N"
    return {
        "TerminalYear": fit["last_catch_year"],
        "RetroAssessment": int(rho["peels"].min()),
        "Fbarrho": rho["rho"].get("fbar"),
        "SSBrhoYear": intermediate,
        "SSBrho": rho["rho"].get("ssb"),
        "RecruitmentrhoYear": intermediate,
        "Recruitmentrho": rho["rho"].get("recruitment"),
    }


def _add(parent: ElementTree.Element, values: Mapping[str, Any]) -> None:
    """An element for each value that is not missing. Numbers never take an exponent."""
    for name, value in values.items():
        if isinstance(value, float) and not is_missing(value):
            value = np.format_float_positional(value, trim="-")
        if not is_missing(value):
            ElementTree.SubElement(parent, name).text = one_line(value)
