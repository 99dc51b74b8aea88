"""Catch, effort and raw catch rate by year and area (NAFO SCR Doc. 12/63, Table 2)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from stockwright.inputs.official_catches import TOTAL
from stockwright.results.fleets import Fleet, too_few_vessels
from stockwright.results.notes import Note

KEYS = ["year", "area"]
COLUMNS = [
    *(*KEYS, "catch_t", "effort", "cpue"),
    *("logbook_catch_t", "logbook_effort", "hauls", "coverage", "withheld"),
]
_FROM_LOGBOOKS = COLUMNS[3:-1]
_UNKNOWN = "unknown"


def raised_effort(
    official: pd.DataFrame | None, fleets: Mapping[str, Fleet]
) -> tuple[pd.DataFrame, list[Note]]:
    """A row for each year and area, and one for the year's `total`.

        CPUE = Σ logbook catch / Σ logbook effort,    effort = official catch / CPUE.

    The total has its own CPUE, so its effort need not be the sum of the areas'. `official` has
    `year, area, catch_t`; without it the logbooks' catch stands in.
    """
    areas = [] if official is None else list(official["area"].unique())
    fleets = {name: replace(f, hauls=_by_vessel(f.hauls, areas)) for name, f in fleets.items()}
    logged = _logged(fleets)
    if official is None:
        table = logged.assign(catch_t=logged["logbook_catch_t"])
    else:
        table = official[[*KEYS, "catch_t"]].merge(logged, "outer", on=KEYS, validate="1:1")
    table["cpue"] = 1000 * table["logbook_catch_t"] / table["logbook_effort"]
    table["coverage"] = table["logbook_catch_t"] / table["catch_t"].where(table["catch_t"] > 0)
    table["effort"] = 1000 * table["catch_t"] / table["cpue"].where(table["cpue"] > 0)
    if official is None:
        table["effort"] = table["logbook_effort"]
    table["withheld"] = _withheld(table, fleets)
    hidden = _FROM_LOGBOOKS if official is not None else ["catch_t", *_FROM_LOGBOOKS]
    table.loc[table["withheld"], hidden] = np.nan
    table = table.assign(last=table["area"] == TOTAL).sort_values(["year", "last", "area"])
    notes = _coverage_notes(table, areas) if official is not None and fleets else []
    return table[COLUMNS].astype({"hauls": "Int64"}).reset_index(drop=True), notes


def _by_vessel(hauls: pd.DataFrame, official_areas: list[str]) -> pd.DataFrame:
    """Sums by year, area and vessel, with areas spelt as the official table spells them."""
    keys = [name for name in ("year", "area", "vessel") if name in hauls]
    groups = hauls.groupby(keys, observed=True, dropna=False)
    sums = groups[["catch", "effort", "hauls"]].sum().reset_index()
    if "area" not in sums:
        return sums.assign(area=_UNKNOWN)
    spelling = {area.casefold(): area for area in official_areas}
    areas = sums["area"].astype(object).fillna(_UNKNOWN)
    return sums.assign(area=areas.map(lambda area: spelling.get(area.casefold(), area)))


def _logged(fleets: Mapping[str, Fleet]) -> pd.DataFrame:
    names = {"catch": "logbook_catch_t", "effort": "logbook_effort", "hauls": "hauls"}
    if not fleets:
        types = {"year": int, "area": str, **dict.fromkeys(names.values(), float)}
        return pd.DataFrame(columns=list(types)).astype(types)
    rows = pd.concat([fleet.hauls for fleet in fleets.values()])
    by_area = [] if (rows["area"] == _UNKNOWN).all() else [rows[rows["area"] != TOTAL]]
    sums = pd.concat([*by_area, rows.assign(area=TOTAL)]).groupby(KEYS)[list(names)].sum()
    sums["catch"] /= 1000
    return sums.rename(columns=names).astype(float).reset_index().astype({"year": int})


def _withheld(table: pd.DataFrame, fleets: Mapping[str, Fleet]) -> pd.Series:
    """Rows from too few vessels, and as many more as stop these being found by subtraction."""
    is_total = table["area"] == TOTAL
    hidden = too_few_vessels(table, fleets, ["year"])
    hidden |= too_few_vessels(table, fleets, KEYS) & ~is_total
    for year in table.loc[hidden & ~is_total, "year"].unique():
        areas = table[(table["year"] == year) & ~is_total & table["hauls"].notna()]
        for other in areas[~hidden[areas.index]].sort_values("logbook_catch_t").index:
            names = areas.loc[hidden[areas.index], "area"]
            together = {
                name: replace(fleet, hauls=fleet.hauls[fleet.hauls["area"].isin(names)])
                for name, fleet in fleets.items()
            }
            if not too_few_vessels(areas, together, ["year"]).any():
                break
            hidden[other] = True
    return hidden


def _coverage_notes(table: pd.DataFrame, official_areas: list[str]) -> list[Note]:
    notes = []
    unmatched = sorted(set(table["area"]) - {*official_areas, _UNKNOWN})
    if unmatched and official_areas != [TOTAL]:
        text = (
            f"The official catches have no area {', '.join(unmatched[:10])}, so the logbooks' "
            "effort there is raised only as part of the total. Spell the areas alike in both."
        )
        notes.append(Note("warning", text))
    totals = table[table["area"] == TOTAL]
    if len(years := totals.loc[totals["catch_t"].isna() & totals["hauls"].notna(), "year"]):
        text = f"There are logbooks but no official catch in {', '.join(map(str, years))}."
        notes.append(Note("warning", text))
    if len(over := table[table["coverage"] > 1.05]):
        text = (
            f"The logbooks hold up to {over['coverage'].max():,.2f} times the official catch, "
            f"in {', '.join(map(str, over['year'].unique()))}. Check the units of both, "
            "their corrections, and hauls given twice."
        )
        notes.append(Note("warning", text))
    if totals["coverage"].max() < 0.002:
        text = "The logbooks hold under 0.2% of the official catch. Is it in kg and not tonnes?"
        notes.append(Note("warning", text))
    return notes
