"""Everything that is estimated from the usable sets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.config.units import convert, same_dimension
from stockwright.errors import InputError, suggestion
from stockwright.inputs.screening.joins import match_codes
from stockwright.results.notes import Note
from stockwright.stages.setline.competition import pooled_factors
from stockwright.stages.setline.design import autocorrelation, fixed_station_gain
from stockwright.stages.setline.rates import area_rates, as_factor, resample
from stockwright.stages.setline.sets import Sets, area_years
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.strata import stratified_mean, stratify

HOOK_ADJUSTED = {
    "wpue_hook": "hook_factor",
    "wpue_hook_unscaled": "hook_factor_unscaled",
    "wpue_hook_per_set": "hook_factor_per_set",
    "wpue_etienne": "hook_factor_etienne",
}
COVERAGE_CHANGE = 0.25
"""A year with this many more or fewer sets than the area's median may cover other ground."""


@dataclass(frozen=True)
class Survey:
    """The result tables, each named as its file."""

    tables: dict[str, pd.DataFrame]
    notes: tuple[Note, ...]


def estimate_survey(
    usable: Sets, settings: Setline, seed: int, strata: pd.DataFrame | None = None
) -> Survey:
    """`strata` is computed sea bed by depth stratum: `area, nmi2`, shallowest first."""
    sizes = _stratum_sizes(settings, strata, list(usable.frame["area"].unique()))
    sets, notes = stratify(usable.frame, settings.depth_strata.breaks_fm, sizes)
    hooks_per_skate = settings.hooks_per_skate
    if same_dimension(usable.effort_unit, "hooks"):
        hooks_per_skate = convert(1.0, usable.effort_unit, "hooks")
    rates, coast = area_rates(sets, hooks_per_skate)
    wpue = _wpue_table(sets, rates).assign(unit=usable.wpue_unit)
    first, last = settings.pooled_hook_years or (sets["year"].min(), sets["year"].max())
    morans, correlogram = autocorrelation(sets, settings.neighbour_nmi)
    rng = np.random.default_rng(seed)
    tables = {
        "sets": sets,
        "wpue": wpue,
        "coast": coast.reset_index(),
        "hook_factors": pooled_factors(sets[sets["year"].between(first, last)]),
        "resamples": resample(sets, hooks_per_skate, settings.resamples, rng),
        "fixed_stations": fixed_station_gain(sets),
        "autocorrelation": morans,
        "correlogram": correlogram,
    }
    return Survey(tables, (*notes, *_notes(wpue)))


def _wpue_table(sets: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """The mean of the sets' WPUE with its standard error, sd / √n, and then its adjustments."""
    keys = [sets["area"], sets["year"]]
    table = rates[["n", "wpue"]].assign(se=sets["wpue"].groupby(keys).sem())
    table = table.join(stratified_mean(sets))
    table["depth_factor"] = as_factor(table["wpue_stratified"].to_numpy(), table["wpue"].to_numpy())
    table = table.join(rates.drop(columns=["n", "wpue"]))
    for adjusted, factor in HOOK_ADJUSTED.items():
        table[adjusted] = table["wpue"] * table[factor]
    table["mean_day"] = sets["date"].dt.day_of_year.groupby(keys).mean()
    return table.reset_index()


def _stratum_sizes(
    settings: Setline, computed: pd.DataFrame | None, areas: list[str]
) -> Mapping[str, Sequence[float]]:
    for area in settings.depth_strata.area_nmi2:
        if area not in areas:
            raise InputError(
                f"setline.depth_strata.area_nmi2: no set is in an area '{area}'. "
                f"{suggestion(area, areas)}"
            )
    sizes: dict[str, list[float]] = {}
    if computed is not None:
        merged = [member for group in settings.merge_areas.values() for member in group]
        groups = computed["nmi2"].groupby(match_codes(computed["area"], [*areas, *merged]))
        sizes = {area: list(nmi2) for area, nmi2 in groups if nmi2.any()}
    for area, members in settings.merge_areas.items():
        if all(member in sizes for member in members):
            sizes[area] = list(np.sum([sizes[member] for member in members], axis=0))
    return sizes | settings.depth_strata.area_nmi2


def _notes(wpue: pd.DataFrame) -> Iterator[Note]:
    if (alone := wpue["n"] == 1).any():
        yield Note(
            "warning",
            f"A single set gives no standard error, and no width to an interval: "
            f"{area_years(wpue[alone])}.",
            years=tuple(wpue.loc[alone, "year"].unique().tolist()),
        )
    if (bare := wpue["baits"] == 0).any():
        yield Note(
            "warning",
            f"No bait came back in {area_years(wpue[bare])}, so only the per-set hook factor "
            "exists there.",
            years=tuple(wpue.loc[bare, "year"].unique().tolist()),
        )
    usual = wpue.groupby("area")["n"].transform("median")
    if (changed := (wpue["n"] / usual - 1).abs() > COVERAGE_CHANGE).any():
        yield Note(
            "info",
            f"The number of sets is over {COVERAGE_CHANGE:.0%} from the area's usual in "
            f"{area_years(wpue[changed])}. Those means may stand for other ground than the rest.",
        )
