"""The catch tables of a stock (NAFO SCR Doc. 12/63, Tables 1 and 2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.official_catches import CHECK_COLUMNS, TOTAL, read_official_catches
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.results.fleets import Fleet, common_units, part_years, pooling_notes
from stockwright.results.notes import Note
from stockwright.stages.catches.effort import raised_effort
from stockwright.stages.catches.settings import Catches

HAUL_COLUMNS = ("year", "area", "vessel", "catch", "effort", "hauls")
TAC = Schema(
    "TAC",
    {
        "year": Column("integer"),
        "tac": Column("number", unit="t", aliases=("tac_t",), steady=True),
        "kind": Column("text", required=False),
    },
    grain=Grain("year's TAC", "summary", key=("year", "kind")),
)


@dataclass(frozen=True)
class CatchTables:
    by_nation: pd.DataFrame
    by_area: pd.DataFrame
    tac: pd.DataFrame
    total_checks: pd.DataFrame
    summary: dict[str, Any]
    notes: tuple[Note, ...]


def catch_tables(catches: Catches, fleets: Mapping[str, Fleet]) -> CatchTables:
    """Official catches by nation, effort by area, and the total catch against each TAC."""
    notes: list[Note] = []
    if catches.logbooks is None and catches.official:
        # Logbooks that count fish cannot be set beside tonnes, and nobody asked for them.
        counted = [name for name, fleet in fleets.items() if not fleet.can_be_in("kg")]
        notes += [
            Note("info", f"The logbook {n} counts fish, and gives no effort.") for n in counted
        ]
        fleets = {name: fleet for name, fleet in fleets.items() if name not in counted}
    effort_unit = common_units(fleets, "catches.logbooks")[1]
    if not all(fleet.can_be_in("kg") for fleet in fleets.values()):
        raise InputError("Catch tables are in tonnes, but the logbooks' catch is a count.")
    fleets = {name: fleet.in_units("kg", effort_unit) for name, fleet in fleets.items()}
    notes += pooling_notes(fleets, "catches.logbooks")
    by_nation = pd.DataFrame(columns=["year", "area", "nation", "catch_t"])
    checks, official = pd.DataFrame(columns=CHECK_COLUMNS), None
    if catches.official:
        read = read_official_catches(
            catches.official, catches.corrections, catches.totals == "supplied", catches.tolerance_t
        )
        by_nation, checks, official = read.table, read.checks, read.table.query("nation == @TOTAL")
        notes += read.notes
    by_area, more = raised_effort(official, fleets)
    tac, tac_notes = _against_tac(catches.tac, by_area[by_area["area"] == TOTAL])
    incomplete = part_years(fleets) if catches.part_years is None else catches.part_years
    by_nation, by_area, tac = (
        table.assign(part_year=table["year"].isin(list(incomplete)))
        for table in (by_nation, by_area, tac)
    )
    summary = {
        "official": official is not None,
        "logbooks": list(fleets),
        "effort_unit": effort_unit,
        "part_years": dict(incomplete),
    }
    return CatchTables(by_nation, by_area, tac, checks, summary, (*notes, *more, *tac_notes))


def check_catches(catches: Catches) -> tuple[Note, ...]:
    if catches.official:
        return catch_tables(catches, {}).notes
    return _against_tac(catches.tac, pd.DataFrame({"year": [0], "catch_t": [0.0]}))[1]


def _against_tac(
    spec: TableSpec | None, totals: pd.DataFrame
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """`uptake` is the catch over the TAC."""
    columns = ["year", "kind", "tac_t", "catch_t", "uptake"]
    if spec is None:
        return pd.DataFrame(columns=columns), ()
    read = read_strict(spec, TAC, may_be_empty=["tac"])
    tac = read.frame.rename(columns={"tac": "tac_t"}).dropna(subset="tac_t")
    tac = tac.assign(kind=tac["kind"].fillna("") if "kind" in tac else "")
    tac = tac.merge(totals[["year", "catch_t"]], "left", on="year", validate="m:1")
    tac["uptake"] = tac["catch_t"] / tac["tac_t"].where(tac["tac_t"] > 0)
    return tac[columns].sort_values(["year", "kind"], ignore_index=True), read.notes
