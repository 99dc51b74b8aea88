"""A predator's yearly consumption or index, over all the years of a production model."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, in_words, year_runs
from stockwright.results.annual_consumption import read_annual_consumption
from stockwright.results.index_series import read_index
from stockwright.results.notes import Note
from stockwright.stages.production.data import Observations, PredatorSeries
from stockwright.stages.production.reading import read_consumption
from stockwright.stages.production.settings import Predator, Sources

_RECENT_YEARS = 3


def with_predator(
    data: Observations, sources: Sources, result: Sequence[Path], notes: list[Note]
) -> Observations:
    """Gaps are bridged by straight lines, and the ends are carried on level."""
    settings = sources.predator
    assert settings is not None
    given, unit = _given(settings, sources.unit, result, data.unit, notes)
    given = given.dropna().sort_index()
    kind: Literal["consumption", "index"] = "index" if settings.index else "consumption"
    years = np.arange(int(data.first_time), data.next_year)
    if not given.index.isin(years).any():
        raise InputError(
            f"production.predator: its {kind} has no value in {years[0]}-{years[-1]}, the years of "
            "the catches and indices."
        )
    if len(lacking := np.setdiff1d(years, given.index)):
        message = (
            f"The predator's {kind} is not known in {in_words(year_runs(lacking))}, and is taken "
            "from the nearest years."
        )
        notes.append(Note("warning", message))
    level = settings.level
    if level is None:
        recent = given[given.index <= years[-1]].tail(_RECENT_YEARS)
        level = float(recent.mean())
        message = (
            f"The reference points hold at the predator's mean {kind} of "
            f"{in_words(year_runs(recent.index))}. Set `level` and `future` under `predator` for "
            "another level, there and in the forecast."
        )
        notes.append(Note("info", message))
    future = level if settings.future is None else settings.future
    first = min(int(given.index[0]), int(years[0]))
    last = years[-1] if settings.future is not None else max(given.index[-1], years[-1])
    values = np.interp(np.arange(first, last + 1), given.index, given).tolist()
    series = PredatorSeries(kind, unit, first, values, level, future)
    return replace(data, predator=series)


def _given(
    settings: Predator, stated: str | None, result: Sequence[Path], unit: str, notes: list[Note]
) -> tuple[pd.Series, str]:
    """The values by year, and their unit: that of the catches, if they are weights."""
    if isinstance(settings.consumption, TableSpec):
        values, more = read_consumption(settings.consumption, stated, unit)
        notes += more
        return values, unit
    if settings.consumption is not None:
        assert settings.months is not None
        rows = read_annual_consumption(result[0], settings.consumption, settings.months)
        message = (
            f"The predator's consumption is that of a feeding period of {settings.months:g} "
            "months. Set `months` under `predator` for another."
        )
        notes.append(Note("info", message))
        return rows.in_units(unit).set_index("year")["consumption"], unit
    assert settings.index is not None
    series = read_index(result[0], settings.index)
    unit = unit if series.can_be_in(unit) else series.unit
    table = series.in_unit(unit)
    if table["year"].duplicated().any():
        raise InputError("production.predator.index: the series has several values a year.")
    return table.set_index("year")["index"], unit
