"""A rule's part of the advice sheet, the annex and Standard Graphs."""

from typing import Any

import pandas as pd

from stockwright.config.units import convert
from stockwright.presentation.text.sheet import _GRAPH_ENDS, Graphs, Sheet
from stockwright.presentation.text.wording import _sentence, years
from stockwright.results import Results
from stockwright.results.quantities import RELATIVE
from stockwright.stages.category3.outcome import APPROACHES, Outcome
from stockwright.stages.category3.reading import WEIGHTS
from stockwright.stages.category3.tables import calculation_table, points_table, series_table

_PANELS = {
    "catch": "the catch",
    "index": "the biomass index",
    "mean_length": "the mean length of the catch",
    "harvest_rate": "the harvest rate",
}


def rule_values(outcome: Outcome) -> dict[str, Any]:
    columns = [name for name in _PANELS if name != "harvest_rate" or outcome.rule.rule == "chr"]
    return {
        "rule": outcome.rule,
        "outcome": outcome,
        "panels": [_PANELS[name] for name in columns if len(outcome.known(name))],
        "spans": [
            f"{_PANELS[name]} of {years(outcome.known(name).index)}"
            for name in ("index", "catch", "mean_length")
            if len(outcome.known(name))
        ],
        "has_interval": bool(len(outcome.known("lower"))),
        "calculation": calculation_table(outcome),
        "points": points_table(outcome),
        "series": series_table(outcome),
    }


def sheet(results: Results) -> Sheet:
    outcome = Outcome(results)
    rule, advised = outcome.rule, outcome.summary["advice_years"]
    row = {"basis": _sentence(APPROACHES[rule.rule]).rstrip("."), "advice": outcome["advice"]}
    history: dict[int, dict[str, Any]] = dict.fromkeys(advised, row)
    if not outcome.years_of("previous_advice"):
        history[advised[0] - 1] = {"advice": outcome[outcome.previous]}
    return Sheet(
        unit=rule.unit,
        assessment_year=advised[0] - 1,
        basis=_basis(outcome),
        catches=outcome.by_year[WEIGHTS].dropna(subset="catch"),
        history=history,
        values=rule_values(outcome),
        graphs=_graphs(outcome),
    )


def _basis(outcome: Outcome) -> list[tuple[str, str]]:
    def span(column: str, component: str = "") -> str:
        if len(outcome.known(column)):
            return years(outcome.known(column).index)
        return "Given as numbers" if component in outcome else "Not used"

    rule, index = outcome.rule, span("index", "b")
    if isinstance(rule.index, str):
        index = f"{_sentence(outcome.index_name).rstrip('.')}, {index}"
    rate = "Included" if rule.discard_rate is not None else "No discard rate is applied"
    return [
        ("Assessment type", f"Trends in an index, with the {rule.rule} rule"),
        ("Index", index),
        ("Catches", span("catch")),
        ("Lengths of the catch", span("mean_length", "f")),
        ("Discards", rate),
    ]


def _graphs(outcome: Outcome) -> Graphs:
    rows, unit = outcome.by_year, outcome.summary["index_unit"]
    sizes = {end: f"{prefix}StockSize" for prefix, end in _GRAPH_ENDS.items()}
    weights = {"catch": "Catches", "landings": "Landings", "discards": "Discards"}
    table = (
        rows.rename(columns={"index": "estimate"})
        .reindex(columns=list(sizes))
        .rename(columns=sizes)
    )
    header: dict[str, Any] = {
        "ModelType": "",
        "ModelName": outcome.rule.rule,
        "ConfidenceIntervalDefinition": "95%" if len(outcome.known("lower")) else None,
        "StockSizeDescription": "Biomass index",
        "StockSizeUnits": "" if unit == RELATIVE else unit,
        "CatchesLandingsUnits": "t",
        "MSYBtrigger": outcome.components["value"].get("index_trigger"),
    }
    if outcome.rule.rule == "chr":
        table["FishingPressure"] = rows["harvest_rate"] / outcome["target_harvest_rate"]
        header |= {"FishingPressureDescription": "Harvest rate relative to its target", "FMSY": 1}
    elif len(means := outcome.known("mean_length")):
        table["FishingPressure"] = outcome["reference_length"] / means
        header |= {"FishingPressureDescription": "Reference length / mean length", "FMSY": 1}
    tonnes = convert(rows[WEIGHTS], outcome.rule.unit, "t").rename(columns=weights)
    gap = "ModelType is required: take it, and check ModelName, from ICES's vocabulary."
    return Graphs(header=header, years=pd.concat([table, tonnes], axis=1), gaps=[gap])
