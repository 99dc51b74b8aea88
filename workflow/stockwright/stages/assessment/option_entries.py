"""The entries of SAM's configuration that turn its further options on, or that must be off."""

import math
from collections.abc import Mapping
from typing import Any

from stockwright.results.notes import Note
from stockwright.stages.assessment.age_settings import LAST_YEAR
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.model_entries import LARGEST_KEY, Entry
from stockwright.stages.assessment.structure import ExtraSd, Keys, TableModel

TABLE_ENTRIES = {
    "stock_weight": ("stockWeightModel", "keyStockWeightMean", "keyStockWeightObsVar"),
    "catch_weight": ("catchWeightModel", "keyCatchWeightMean", "keyCatchWeightObsVar"),
    "maturity": ("matureModel", "keyMatureMean"),
    "m": ("mortalityModel", "keyMortalityMean", "keyMortalityObsVar"),
}
"""For each table that can be modelled: its switch, then the keys of its means and of its sds."""
OPTION_SETTINGS = {
    "heavy_tails": "fracMixObs",
    "f_heavy_tails": "fracMixF",
    "n_heavy_tails": "fracMixN",
    "larval_sd": "keyVarLogP",
    "extra_sd": "keyXtraSd",
    "abundance_centre": "logNMeanAssumption",
    "first_year_means": "initState",
    **{f"modelled.{table}": names[0] for table, names in TABLE_ENTRIES.items()},
}
CENTRES = {0: "median", 1: "mean", 2: "mode"}
_MUST_BE_OFF: dict[str, tuple[tuple[Any, ...], str]] = {
    "obsLikelihoodFlag": (("LN",), "a likelihood other than the lognormal"),
    **dict.fromkeys(("keyLogFmu", "keyLogFrho"), ((-1,), "an F that returns to a mean")),
    **dict.fromkeys(
        (
            *("keyLogFbound_kappa", "keyLogFbound_alpha", "keyLogFbound_tau"),
            *("keyLogFboundTAC_kappa", "keyLogFboundTAC_alpha"),
        ),
        ((-1,), "a bound on F"),
    ),
    "keyLogFseason": ((-1,), "seasons"),
    "seasonTimes": ((0, 1), "seasons"),
    "isFishingSeason": ((1,), "seasons"),
    "seasonFirstYear": ((-math.inf,), "seasons"),
    "seasonFixedEffect": ((0,), "seasons"),
    "keyMatureObsVar": ((-1,), "a precision of maturity by age"),
    "keyMortalityCovariate": ((-1,), "covariates of M"),
    "mortalityModelMeanStructure": ((-1,), "a structure in the mean of M"),
    "keyScaleMModel": ((0,), "an estimated scale of M"),
    "recruitmentAutocorrelation": ((0,), "autocorrelated recruitment"),
    "recVarScaleDegree": ((0,), "a variance of recruitment that depends on its level"),
    "fecundityScaling": ((1,), "a fecundity that is not proportional to weight"),
}
"""Each with the value that turns it off, and what any other asks for."""
OPTION_ENTRIES = (
    *OPTION_SETTINGS.values(),
    *(name for names in TABLE_ENTRIES.values() for name in names[1:]),
    *_MUST_BE_OFF,
    # It shapes only the smooth hockey stick, which is refused by its recruitment code.
    "hockeyStickCurve",
)


def refuse_unsupported(entries: Mapping[str, Entry]) -> None:
    for name, (off, what) in _MUST_BE_OFF.items():
        if name in entries and set(entries[name].values()) != set(off):
            setting = " ".join(map(str, off)).replace("inf", "Inf")
            raise entries[name].error(
                f"asks for {what}, which is not supported. Set it to {setting}."
            )


def table_codes(entries: Mapping[str, Entry]) -> dict[str, int]:
    """The tables that are modelled, each with its code."""
    given = {table: entries.get(names[0]) for table, names in TABLE_ENTRIES.items()}
    codes = {table: own.choices({0: 0, 1: 1, 2: 2}, 1)[0] for table, own in given.items() if own}
    return {table: code for table, code in codes.items() if code}


def option_settings(
    entries: Mapping[str, Entry], data: StockData, notes: list[Note]
) -> dict[str, Any]:
    """The fields of `Structure` that these entries set."""
    settings: dict[str, Any] = {
        "modelled": {
            table: _table_model(table, code, entries, data, notes)
            for table, code in table_codes(entries).items()
        }
    }
    if entry := entries.get("fracMixF"):
        settings["f_heavy_tails"] = entry.shares(1)[0]
    if (entry := entries.get("fracMixN")) and any(shares := entry.shares(len(data.ages))):
        settings["n_heavy_tails"] = tuple(shares)
    if entry := entries.get("keyVarLogP"):
        if not (components := sum(fleet.kind == "larvae" for fleet in data.fleets)):
            raise entry.error("belongs to partial larval indices, but there is no larvae.dat.")
        settings["larval_sd"] = tuple(entry.integers(components - 1, LARGEST_KEY))
    if entry := entries.get("keyXtraSd"):
        settings["extra_sd"] = _extra_sd(entry, len(data.fleets))
    if entry := entries.get("logNMeanAssumption"):
        settings["abundance_centre"] = tuple(entry.choices(CENTRES, 2))
    if entry := entries.get("initState"):
        settings["first_year_means"] = entry.choices({0: False, 1: True}, 1)[0]
    return settings


def _table_model(
    table: str, code: int, entries: Mapping[str, Entry], data: StockData, notes: list[Note]
) -> TableModel:
    switch, *names = TABLE_ENTRIES[table]
    rows = len(data.catch_fleets) if table == "catch_weight" else 1
    each = "one per fishing fleet" if table == "catch_weight" else "a key per age"
    keys: list[tuple[Keys, ...]] = []
    for name in names:
        if name not in entries:
            raise entries[switch].error(f"is {code}, which needs {name}.")
        keys.append(tuple(entries[name].matrix(rows, len(data.ages), each, notes)))
        if min(map(min, keys[-1])) < 0:
            raise entries[name].error(f"needs a key at every age, since {switch} is {code}.")
    return TableModel(code == 2, keys[0], keys[1] if keys[1:] else ())


def _extra_sd(entry: Entry, fleets: int) -> tuple[ExtraSd, ...]:
    """As in SAM, the first row counts if a cell is listed twice."""
    cells: dict[tuple[int, int, int], int] = {}
    for row in entry.rows:
        fleet, year, age, key = entry.integers(4, LAST_YEAR, row)
        if not (1 <= fleet <= fleets and 0 <= key <= LARGEST_KEY):
            cause = f"needs a fleet from 1 to {fleets}, a year, an age, and a key from 0."
            raise entry.error(cause, row)
        cells.setdefault((fleet - 1, year, age), key)
    return tuple(ExtraSd(*cell, key) for cell, key in cells.items())
