"""Standardising catch rates with a multiplicative model (Hvingel et al. 2000).

    ln CPUE = ln u + ln A(area) + ln S(month) + ln V(vessel) + ln Y(year) + e,   e ~ N(0, σ² / n)

where CPUE is the mean of a cell of n hauls. The index is the antilog of the year coefficient.
"""

from dataclasses import dataclass

import pandas as pd

from stockwright.results.notes import Note
from stockwright.stages.cpue.families import Model, fit_model
from stockwright.stages.cpue.grouping import named_groups, regroup, similar_groups
from stockwright.stages.cpue.selection import Selection, select
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.year_index import LogSeries, log_series, relative_index
from stockwright.stages.cpue.zeros import usable_observations


@dataclass(frozen=True)
class Standardised:
    """An index and the model behind it. tables.py makes the other results."""

    name: str
    settings: Cpue
    index: pd.DataFrame
    series: list[LogSeries]
    model: Model
    selection: Selection
    fished: pd.DataFrame
    """The selected records, before zeros that the family cannot take were left out."""
    zeros_left_out: int
    groups: dict[str, dict[object, str]]
    notes: tuple[Note, ...]


def standardise(hauls: pd.DataFrame, settings: Cpue, name: str = "cpue") -> Standardised:
    """`hauls` has year, catch, effort, the columns that the settings name, and perhaps hauls."""
    selection = select(hauls, settings)
    fished = selection.records
    observations, zeros = usable_observations(selection, settings)
    # Cells are formed first, so that grouping only makes levels share a coefficient.
    named = named_groups(hauls, settings)
    observations = regroup(observations, named)
    similar, grouping_notes = similar_groups(observations, settings)
    model = fit_model(regroup(observations, similar), settings)
    series = log_series(model, settings, name)
    index, index_notes = relative_index(series, settings)
    notes = (*selection.notes, *grouping_notes, *model.notes, *index_notes)
    groups = named | similar
    return Standardised(
        name, settings, index, series, model, selection, fished, zeros, groups, notes
    )
