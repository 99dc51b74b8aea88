"""The values with which the document describes a model's further options."""

from typing import Any

from stockwright.presentation.text.names import label
from stockwright.presentation.text.numbers import number
from stockwright.presentation.text.wording import years
from stockwright.results import Results
from stockwright.results.labels import _TABLE_LABELS


def _option_values(results: Results, fit: dict[str, Any]) -> dict[str, Any]:
    """A fit of the first release has none of these keys."""
    options, fleets = fit.get("options", {}), fit["fleets"]
    kinds = [fleet["kind"] for fleet in fleets]
    process = {"log N": options.get("n_heavy_tails"), "log F": options.get("f_heavy_tails")}
    centres = zip(("recruits", "older ages"), options.get("abundance_centre", ()), strict=False)

    def having(key: str) -> list[str]:
        return [label(results, fleet["name"]) for fleet in fleets if fleet.get(key)]

    return {
        "modelled": [_TABLE_LABELS[name] for name in options.get("modelled", ())],
        "tables": [name for name, _ in _modelled_tables(results, fit)],
        "by_fleet": [_TABLE_LABELS[name] for name in options.get("tables_by_fleet", ())],
        "centres": [(ages, centre) for ages, centre in centres if centre != "median"],
        "separable": any(fleet["f_correlation"] == "separable" for fleet in fleets),
        "first_year_means": options.get("first_year_means"),
        "extra_sd_cells": options.get("extra_sd_cells"),
        "given_correlations": having("given_correlations"),
        "heavy_tails": [name for name, share in process.items() if share] + having("heavy_tails"),
        "sums": [
            {
                "years": years(range(fleet["first_year"], fleet["last_year"] + 1)),
                "fleets": [label(results, name) for name in fleet["sum_of"]],
            }
            for fleet in fleets
            if fleet["kind"] == "sum"
        ],
        "larvae": "larvae" in kinds,
        "tags": "tags" in kinds,
        "constraints": [_constraint(*each) for each in options.get("constraints", {}).items()],
        "vanished": [
            f"that of {each['meaning'].removeprefix('log sd of ')} for {each['applies_to']} "
            f"({each['name']})"
            for each in fit.get("vanished", ())
        ],
        "reference": _reference(fit.get("reference")),
    }


def _modelled_tables(results: Results, fit: dict[str, Any]) -> list[tuple[str, Any]]:
    """Each table's name for the reader, with its rows."""
    if not fit.get("options", {}).get("modelled"):
        return []
    rows = results.table("assessment/modelled_biology.csv").fillna({"fleet": ""})
    several = rows["fleet"].replace("", None).nunique() > 1
    return [
        (_TABLE_LABELS[table] + (f" of {label(results, fleet)}" if fleet and several else ""), own)
        for (table, fleet), own in rows.groupby(["table", "fleet"], sort=False)
    ]


def _constraint(name: str, own: dict[str, Any]) -> str:
    if own["same_as"]:
        return f"{name} equals {own['same_as']}"
    limits = {"": own["value"], "at least ": own["lower"], "at most ": own["upper"]}
    given = (f"{words}{value:.7g}" for words, value in limits.items() if value is not None)
    return f"{name} is {' and '.join(given)}".replace("-", "−")


def _reference(reference: dict[str, Any] | None) -> dict[str, str] | None:
    if reference is None or reference["difference"] is None:
        return None
    distance = abs(reference["difference"])
    difference = number(distance, 4) if distance >= 1e-4 else "less than 0.0001"
    return {"nll": number(reference["nll"], 4), "difference": difference}
