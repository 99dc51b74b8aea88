"""The sets that a model is fitted to, wherever they come from, and the unit of its index."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stockwright.config.units import convert, dimension
from stockwright.results.notes import Note
from stockwright.results.quantities import RELATIVE


@dataclass(frozen=True, kw_only=True)
class Samples:
    frame: pd.DataFrame
    """year, catch, effort; x and y (km), or lat and lon; and the covariates, factors as text.

    Where known: depth (m), subarea, stratum, station, vessel, file, line.
    """
    catch_unit: str
    effort_unit: str
    source: str
    """What a message calls them: the files, or the survey."""
    word: str = "set"
    ledger: pd.DataFrame
    """`reason, outcome, rows, catch` of every row that was read."""
    rejected: pd.DataFrame
    notes: tuple[Note, ...] = ()
    secret: tuple[str, ...] = ()
    """For a restricted logbook: the columns that identify a vessel."""
    reported_in: str | None = None
    """The unit of an absolute index, if not that of the catch."""
    design_based: pd.DataFrame | None = None
    """The survey's own `year, index, se`, in that unit."""
    strata: pd.DataFrame | None = None
    """The survey's `stratum, subarea, area_km2`."""
    outlines: Mapping[str, Any] = field(default_factory=dict)
    """GeoJSON geometries, by stratum."""

    def place(self, row: int) -> str:
        """Where a set is to be found."""
        if "line" not in self.frame:
            return self.source
        return f"{self.frame['file'].iloc[row]}, line {self.frame['line'].iloc[row]}"


@dataclass(frozen=True)
class IndexUnit:
    name: str
    of_density: str
    factor: float
    """What turns density × km² into the index."""

    @property
    def is_absolute(self) -> bool:
        return not self.name.startswith(RELATIVE)


def index_unit(samples: Samples, area_unit: str) -> IndexUnit:
    """Catch per unit of effort, times the cells' area. The areas cancel if the effort is one."""
    catch, effort = samples.catch_unit, samples.effort_unit
    density = f"{catch}/{effort.removesuffix('s') if effort.isalpha() and effort[1:] else effort}"
    if dimension(effort) != "area":
        name = f"{RELATIVE} ({density} × {area_unit})"
        return IndexUnit(name, density, convert(1.0, "km2", area_unit))
    factor = convert(1.0, "km2", effort)
    if samples.reported_in:
        return IndexUnit(samples.reported_in, density, convert(factor, catch, samples.reported_in))
    return IndexUnit(catch, density, factor)
