"""Each subarea's index of density by year, from its stations or from a supplied series."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError, suggestion
from stockwright.results.notes import Note
from stockwright.stages.apportionment.draws import lognormal_errors, sd_log_of
from stockwright.stages.apportionment.given import EVERY_YEAR, Given, Years
from stockwright.stages.apportionment.habitat import Habitat, Values
from stockwright.stages.apportionment.settings import Apportionment

HOOK_FACTORS = {
    "relative": "hook_factor",
    "unscaled": "hook_factor_unscaled",
    "per_set": "hook_factor_per_set",
    "etienne": "hook_factor_etienne",
}
_COLUMNS = ("wpue", "catch_per_hook", "depth_factor", *HOOK_FACTORS.values())


@dataclass(frozen=True)
class SurveyResults:
    """The setline stage's wpue.csv, coast.csv and resamples.parquet."""

    wpue: pd.DataFrame
    coast: pd.DataFrame
    resamples: pd.DataFrame


@dataclass(frozen=True)
class Density:
    """Draws by subareas by years. What is not known is NaN, never zero."""

    years: Years
    """Every year from the survey's first to its last."""
    surveyed: NDArray[np.bool_]
    """The years in which there were stations."""
    index: Values
    factors: dict[str, Values]
    """What may multiply the index: `depth`, and each method of hook competition."""
    supplied: NDArray[np.bool_]
    """Subareas by years: where the index is a supplied one."""
    mean_day: Values
    """Subareas by years: the mean day of the year on which the sets were made."""
    notes: tuple[Note, ...]
    modelled: NDArray[np.bool_] | bool = False
    """Subareas by years: where the index is a spatial model's."""
    without_error: NDArray[np.bool_] | bool = False
    """Subareas by years: where a supplied index has no stated error."""


def density_of(
    survey: SurveyResults,
    habitat: Habitat,
    supplied: Given | None,
    settings: Apportionment,
    rng: np.random.Generator,
) -> Density:
    """A supplied WPUE has no hooks of its own, so it takes the hook factor of the whole coast."""
    subareas, wpue = habitat.subareas, survey.wpue
    years = np.arange(wpue["year"].min(), wpue["year"].max() + 1)
    for name in set(settings.ignore_stations) - set(subareas):
        hint = suggestion(name, subareas)
        raise InputError(f"apportionment.ignore_stations: there is no area '{name}'. {hint}")
    used = wpue["area"].isin(set(subareas) - set(settings.ignore_stations)).to_numpy()
    cell = (pd.Index(subareas).get_indexer(wpue["area"][used]), wpue["year"][used] - years[0])
    # resamples.parquet holds the replicates of each row of wpue.csv in turn.
    replicates = len(survey.resamples) // len(wpue)
    draws = {}
    for column in _COLUMNS:
        estimate = wpue[column].to_numpy(dtype=float)[used]
        resampled = survey.resamples[column].to_numpy().reshape(len(wpue), replicates)[used].T
        # A resample that draws no station fished in some year says nothing of that year.
        resampled = np.where(np.isfinite(resampled) & np.isfinite(estimate), resampled, estimate)
        draws[column] = np.full((1 + replicates, len(subareas), years.size), np.nan)
        draws[column][:, *cell] = np.vstack([estimate, resampled])
    mean_day = np.full((len(subareas), years.size), np.nan)
    mean_day[cell] = wpue["mean_day"][used]
    filled, notes = np.zeros(mean_day.shape, dtype=bool), list(_unlisted(wpue, subareas))
    without_error = filled.copy()
    if supplied:
        given = supplied.on(subareas, years)
        filled = np.isnan(draws["wpue"][0]) & ~np.isnan(given)
        cv = supplied.on(subareas, years, column="se") / np.where(given > 0, given, np.nan)
        cv = np.nan_to_num(cv, nan=settings.supplied_cv)[filled]
        without_error[filled] = cv == 0
        errors = lognormal_errors(sd_log_of(cv), (1 + replicates, cv.size), rng)
        # One value for all years is one measurement, whose error does not average out over them.
        shared = (given == supplied.on(subareas, np.array([EVERY_YEAR])))[filled]
        rows = filled.nonzero()[0][shared]
        errors[:, shared] = errors[:, shared][:, np.searchsorted(rows, rows)]
        draws["wpue"][:, filled] = given[filled] * errors
        coast = survey.coast.set_index("year").reindex(years)
        for column in HOOK_FACTORS.values():
            draws[column][:, filled] = coast[column].to_numpy(dtype=float)[filled.nonzero()[1]]
        draws["hook_factor"][:, filled] = draws["depth_factor"][:, filled] = 1
        notes += _unused_notes(supplied, subareas, years, filled, given)
    _require_every_subarea(draws["wpue"][0], subareas, wpue)
    draws["etienne_rate"] = draws["catch_per_hook"] * draws["hook_factor_unscaled"]
    factors = {method: draws[column] for method, column in HOOK_FACTORS.items()}
    return Density(
        years,
        np.isin(years, wpue["year"]),
        draws[settings.index],
        factors | {"depth": draws["depth_factor"]},
        filled,
        mean_day,
        tuple(notes),
        without_error=without_error,
    )


def supplied_notes(stations: Density, basis: Density, subareas: list[str]) -> Iterator[Note]:
    """`basis` is the density that divides the biomass: that of the stations, or a model's."""
    years, replaced = stations.years, stations.supplied & basis.modelled
    if (used := stations.supplied & ~replaced).any():
        yield Note("info", f"The WPUE is supplied for {named_cells(used, subareas, years)}.")
    if exact := list(np.array(subareas)[(used & stations.without_error).any(axis=1)]):
        yield Note(
            "warning",
            f"The WPUE supplied for {', '.join(exact)} has no stated error, so the intervals of "
            "the shares that use it are too narrow.",
        )
    if replaced.any():
        cells = named_cells(replaced, subareas, years)
        yield Note("info", f"Only the design-based shares use the WPUE supplied for {cells}.")


def named_cells(cells: NDArray[np.bool_], areas: list[str], years: Years) -> str:
    """`2A (1998, 2000); 4S, 4N (2011–2017)`: areas with the same years are named together."""
    groups: dict[str, list[str]] = {}
    for area, own in zip(areas, cells, strict=True):
        if own.any():
            groups.setdefault(named_years(years[own]), []).append(area)
    return "; ".join(f"{', '.join(names)} ({label})" for label, names in groups.items())


def named_years(years: Years) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if run.size > 1 else str(run[0]) for run in runs)


def _unlisted(wpue: pd.DataFrame, subareas: list[str]) -> Iterator[Note]:
    sets = wpue[~wpue["area"].isin(subareas)].groupby("area")["n"].sum()
    if len(sets):
        listed = ", ".join(f"{area} ({n:,} sets)" for area, n in sets.items())
        yield Note(
            "warning",
            f"The survey has stations in areas that the apportionment does not list: {listed}. "
            "They are in no share.",
        )


def _unused_notes(
    supplied: Given, subareas: list[str], years: Years, filled: NDArray[np.bool_], given: Values
) -> Iterator[Note]:
    if (unused := ~np.isnan(given) & ~filled).any():
        cells = named_cells(unused, subareas, years)
        yield Note("info", f"Stations are used in place of the WPUE supplied for {cells}.")
    if strangers := sorted(set(supplied.frame["area"]) - {*subareas, ""}):
        yield Note(
            "warning",
            f"The WPUE supplied for {', '.join(strangers)} is not used. Only a listed subarea, or "
            "a listed area without subareas, takes one.",
        )


def _require_every_subarea(index: Values, subareas: list[str], wpue: pd.DataFrame) -> None:
    if lacking := [name for name, own in zip(subareas, index, strict=True) if np.isnan(own).all()]:
        raise InputError(
            f"apportionment: {', '.join(lacking)} has a bottom area but no stations, and no "
            "supplied_wpue in the survey's years. Supply one, or leave the area out. "
            f"The survey's areas are {', '.join(wpue['area'].unique())}."
        )
