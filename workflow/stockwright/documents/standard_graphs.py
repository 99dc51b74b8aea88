"""The upload file for ICES Standard Graphs, with the elements that the icesSAG client checks."""

from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

import numpy as np

from stockwright.documents.stock_history import assessment_year, mohn_rho, stock_history
from stockwright.plan.stock import Stock
from stockwright.presentation.text.markdown import one_line
from stockwright.presentation.text.numbers import is_missing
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
    fit, front, rho = results.json("assessment/fit.json"), stock.documents, mohn_rho(results)
    root = ElementTree.Element("Assessment", _SCHEMA)
    for applies, comment in (
        (stock.simulated, "Simulated data. Do not upload."),
        (not front.contact, "ContactPerson is required: set documents.contact in the stock file."),
        (
            front.category <= 2 and rho.empty,
            "Retrospective bias is required: set assessment.retro.",
        ),
    ):
        if applies:
            root.append(ElementTree.Comment(f" {comment} "))
    _add(root, _header(results, stock, fit))

    for year, row in stock_history(results, ("t", "thousands")).iterrows():
        values = {"Year": year}
        for quantity, name in _SERIES.items():
            ends = (f"Low_{name}", "lower"), (name, "estimate"), (f"High_{name}", "upper")
            values |= {element: row.get((quantity, column)) for element, column in ends}
        values |= {name: row.get((quantity, "estimate")) for quantity, name in _CATCHES.items()}
        _add(ElementTree.SubElement(root, "Fish_Data"), values)

    if not rho.empty:
        # Y says that the rho ends in the intermediate year, which only surveys reach.
        intermediate = "Y" if fit["last_year"] > fit["last_catch_year"] else "N"
        bias = {
            "TerminalYear": fit["last_catch_year"],
            "RetroAssessment": int(rho["peels"].min()),
            "Fbarrho": rho["rho"].get("fbar"),
            "SSBrhoYear": intermediate,
            "SSBrho": rho["rho"].get("ssb"),
            "RecruitmentrhoYear": intermediate,
            "Recruitmentrho": rho["rho"].get("recruitment"),
        }
        _add(ElementTree.SubElement(root, "Assessment_retro-bias"), bias)
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n'


def _header(results: Results, stock: Stock, fit: Mapping[str, Any]) -> dict[str, Any]:
    points = stock_points(results, "t")
    return {
        "StockCode": stock.documents.stock_code or results.stock,
        "AssessmentYear": assessment_year(results, stock),
        "ContactPerson": stock.documents.contact or "",
        "StockCategory": stock.documents.category,
        "Purpose": "Advice",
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


def _add(parent: ElementTree.Element, values: Mapping[str, Any]) -> None:
    """An element for each value that is not missing. Numbers never take an exponent."""
    for name, value in values.items():
        if isinstance(value, float) and not is_missing(value):
            value = np.format_float_positional(value, trim="-")
        if not is_missing(value):
            ElementTree.SubElement(parent, name).text = one_line(value)
