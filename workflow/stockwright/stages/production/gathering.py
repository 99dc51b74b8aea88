"""Gathering a production model's data from its own tables and from other stages' results."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config.units import convert, usual_spelling
from stockwright.errors import InputError, in_words, suggestion, year_runs
from stockwright.inputs.official_catches import TOTAL
from stockwright.results.catch_by_area import read_catch_by_area
from stockwright.results.index_series import IndexSeries, read_index
from stockwright.results.notes import Note
from stockwright.stages.production.data import Observations
from stockwright.stages.production.predator import with_predator
from stockwright.stages.production.reading import read_catches, read_consumption, read_index_table
from stockwright.stages.production.settings import (
    ModelSettings,
    RefitSettings,
    Sources,
    TuningSeries,
)
from stockwright.stages.production.validation import checked


def gather(
    sources: Sources, settings: ModelSettings, needs: Mapping[str, Sequence[Path]]
) -> tuple[Observations, list[Note]]:
    """`needs` has the results of other steps: `catch`, `tuning` and `predator`."""
    if sources.catch:
        catches, unit, notes = read_catches(sources.catch, sources.unit)
    else:
        unit = usual_spelling(sources.unit or "t")
        catches, notes = _stock_catches(needs["catch"][0], sources.area, unit)
    tables = []
    if sources.indices:
        table, more = read_index_table(sources.indices)
        if twice := sorted({*table["series"]} & {*sources.tuning}):
            raise InputError(
                f"production.tuning.{twice[0]}: {sources.indices.file_names()} has a series of "
                "that name too. Give this entry another name, and the series under `series`."
            )
        tables.append(table)
        notes += more
    for (name, own), path in zip(sources.tuning.items(), needs.get("tuning", ()), strict=True):
        tables.append(_tuning(name, own, read_index(path, own.series or name), notes))
    data, more = checked(catches, pd.concat(tables, ignore_index=True), unit, settings)
    if sources.predator:
        data = with_predator(data, sources, needs.get("predator", ()), more)
    return data, notes + more


def check(sources: Sources, model: ModelSettings, refits: RefitSettings) -> list[Note]:
    """What can be told without the results of other steps."""
    eaten = sources.predator.consumption if sources.predator else None
    own_predator = not sources.predator or not isinstance(eaten, str | None)
    if sources.catch and not sources.tuning and own_predator:
        return gather(sources, model, {})[1]
    notes = read_catches(sources.catch, sources.unit)[2] if sources.catch else []
    notes += read_index_table(sources.indices)[1] if sources.indices else []
    if not isinstance(eaten, str | None):
        notes += read_consumption(eaten, sources.unit, "t")[1]
    return notes


def _stock_catches(path: Path, area: str | None, unit: str) -> tuple[pd.DataFrame, list[Note]]:
    rows = read_catch_by_area(path).in_units("t")
    areas = {name.casefold(): name for name in rows["area"].unique()}
    if (area or TOTAL).casefold() not in areas:
        hint = suggestion(area or TOTAL, areas.values())
        raise InputError(f"production.area: the catches have no area '{area or TOTAL}'. {hint}")
    rows, notes = rows[rows["area"] == areas[(area or TOTAL).casefold()]], []
    if (partial := rows["part_year"].astype(bool)).any():
        years = in_words(year_runs(rows.loc[partial, "year"]))
        message = f"The catch of {years} is of part of the year only, so the model leaves it out."
        notes.append(Note("info", message))
    if (hidden := rows["withheld"].eq(True) & rows["catch_t"].isna() & ~partial).any():
        message = (
            f"The catch of {in_words(year_runs(rows.loc[hidden, 'year']))} is withheld, as that of "
            "under three vessels, so the model leaves it out. Give official catches."
        )
        notes.append(Note("warning", message))
    rows = rows[~partial & ~hidden]
    catches = {"time": rows["year"].astype(float), "length": 1.0}
    catches |= {"catch": convert(rows["catch_t"], "t", unit), "sd_factor": 1.0}
    return pd.DataFrame(catches).assign(place="The catches section"), notes


def _tuning(name: str, own: TuningSeries, series: IndexSeries, notes: list[Note]) -> pd.DataFrame:
    key, rows = f"production.tuning.{name}", series.up_to_scale()
    if rows["year"].duplicated().any():
        raise InputError(f"{key}: the series has several values a year, as one by age has.")
    if own.years:
        inside = rows["year"].between(*own.years)
        if not inside.any():
            span = f"{rows['year'].min()} to {rows['year'].max()}"
            raise InputError(f"{key}.years: none of them is in the series, which runs from {span}.")
        if not inside.all():
            years = in_words(year_runs(rows.loc[~inside, "year"]))
            notes.append(Note("info", f"The index {name} is not used in {years}, by choice."))
        rows = rows[inside]
    timing = rows.get("timing", pd.Series(np.nan, rows.index)).fillna(0.5)
    errors = rows["se_log"].where(rows["index"] > 0)
    known = errors[errors > 0]
    if own.errors == "equal" or known.empty:
        factor = pd.Series(1.0, rows.index)
    else:
        if (lacking := (rows["index"] > 0) & ~(errors > 0)).any():
            years = in_words(year_runs(rows.loc[lacking, "year"]))
            message = f"The index {name} has no error in {years}, and gets its largest one there."
            notes.append(Note("warning", message))
        factor = errors.where(errors > 0, known.max()) / known.mean()
    return pd.DataFrame(
        {
            "series": name,
            "time": rows["year"] + (timing if own.time is None else own.time),
            "index": rows["index"],
            "sd_factor": factor,
            "place": key,
        }
    )
