"""The fleets and the biology, cut to the model's ages and years."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from stockwright.errors import InputError
from stockwright.laplace.terms import Floats, Integers
from stockwright.results.notes import Note
from stockwright.stages.assessment.biology import (
    read_biology,
    rebuild_discards,
    with_plus_group,
)
from stockwright.stages.assessment.data import (
    FISHERY_TABLES,
    BiologyTables,
    Fleet,
    StockData,
    spanned_years,
)
from stockwright.stages.assessment.fleets import within_ages
from stockwright.stages.assessment.lowestoft import MOST_YEARS, AgeTable
from stockwright.stages.assessment.settings import Sources

_FEWEST_YEARS = 4


def assemble(
    fleets: list[Fleet],
    tables: Mapping[str, list[AgeTable]],
    sources: Sources,
    ages: Integers,
    plus_group: bool,
    modelled: Collection[str],
    notes: list[Note],
) -> StockData:
    years = spanned_years(fleets)
    fishing = [fleet for fleet in fleets if fleet.is_catch]
    catch_years = spanned_years([f.in_years(f.present.sum(axis=1) > 0) for f in fishing])
    if len(catch_years) < _FEWEST_YEARS or len(years) > MOST_YEARS:
        raise InputError(
            f"assessment: the data span {years[0]} to {years[-1]}, with catches in "
            f"{len(catch_years)} years. The model needs {_FEWEST_YEARS} to {MOST_YEARS} years."
        )
    if len(tables.get("cw", ())) > 1 and "sw" not in tables:
        raise InputError("assessment: with catch weights by fleet, sw.dat must be given.")
    # Ages beyond the plus group are kept until their catches have weighted its biology.
    oldest = max(fleet.ages[-1] for fleet in fishing) if plus_group else ages[-1]
    wide, last = np.arange(ages[0], oldest + 1), int(ages[-1])
    if "catch_weight" in modelled and "cw" in tables:
        tables = {**tables, "cw": [_until(table, catch_years[-1]) for table in tables["cw"]]}
    each_fleets = [
        read_biology(
            {file: own[number % len(own)] for file, own in tables.items()},
            *(sources.biology, years, catch_years, wide, last, [] if number else notes, modelled),
        )
        for number in range(max(map(len, tables.values()), default=1))
    ]
    fleets = [within_ages(f, wide, False, notes) if f.is_catch else f for f in fleets]
    data = StockData(years, wide, tuple(fleets), each_fleets[0], _differing(each_fleets))
    if sources.discards:
        data = _with_discards(data, sources, last, "sw" in tables, notes)
    if oldest > last:
        data = _folded(data, each_fleets, last)
    ends_early = "catch_weight" in modelled and catch_years[-1] < years[-1]
    return replace(
        data,
        ages=ages,
        fleets=tuple(within_ages(fleet, ages, plus_group, notes) for fleet in data.fleets),
        table_ends={"catch_weight": int(catch_years[-1])} if ends_early else {},
    )


def _until(table: AgeTable, year: int) -> AgeTable:
    """SAM's model of catch weights has the catch years, and its edge bears on the fit."""
    count = max(year - table.years[0] + 1, 1)
    return replace(table, years=table.years[:count], rows=table.rows[:count])


def _differing(each_fleets: list[BiologyTables]) -> dict[str, Floats]:
    stacks = {
        name: np.array([getattr(own, name) for own in each_fleets]) for name in FISHERY_TABLES
    }
    return {
        name: stack
        for name, stack in stacks.items()
        if not all(np.array_equal(table, stack[0], equal_nan=True) for table in stack)
    }


def _with_discards(
    data: StockData, sources: Sources, last: int, has_stock_weights: bool, notes: list[Note]
) -> StockData:
    assert sources.discards
    if data.fleet_biology or any(fleet.kind == "sum" for fleet in data.fleets):
        raise InputError(
            "assessment.discards: they cannot be rebuilt with summed catches or with tables by "
            "fishing fleet. Add them to the files."
        )
    data, note = rebuild_discards(data, sources.discards, last)
    notes.append(note)
    if has_stock_weights:
        return data
    return replace(data, biology=replace(data.biology, stock_weight=data.biology.catch_weight))


def _folded(data: StockData, each_fleets: list[BiologyTables], last: int) -> StockData:
    """The biology up to the plus group. A fleet's own tables are averaged by its own catch."""
    biology, by_fleet = with_plus_group(data, last), {}
    if data.fleet_biology:
        folded = [
            with_plus_group(replace(data, biology=own), last, catch)
            for own, catch in zip(each_fleets, data.shared_catches(), strict=True)
        ]
        by_fleet = _differing(folded)
        biology = replace(biology, **{name: getattr(folded[0], name) for name in FISHERY_TABLES})
    return replace(data, biology=biology, fleet_biology=by_fleet)
