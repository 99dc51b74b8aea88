"""One year's consumption and its standard error, from the tows' mean rates."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stockwright.errors import InputError
from stockwright.stages.predation.diet import Sharing
from stockwright.stages.predation.population import (
    Array,
    PopulationRates,
    SampledSurvey,
    population_rates,
    resampled_weights,
)
from stockwright.stages.predation.predator import Predator

_CELLS_AT_ONCE = 2_000_000


def yearly_surveys(
    predator: Predator, density: Array, rates: Array, years: set[int]
) -> Iterator[tuple[int, SampledSurvey]]:
    tows = predator.tows[predator.tows["year"].isin(years)]
    # Ordering by content makes the draws independent of the order of the input's rows.
    order = [each for each in ("stratum", "tow", "kg_km2", "number_km2") if each in tows]
    for year, survey in tows.sort_values(order).groupby("year"):
        if survey["series"].nunique() > 1:
            raise InputError(
                f"The survey used more than one gear in {year}, so it has no single population. "
                "Give it a gear_conversion, or keep one gear."
            )
        starts = np.flatnonzero(~survey["stratum"].duplicated())
        strata = survey.iloc[starts]
        yield (
            int(year),
            SampledSurvey(
                strata=[slice(*ends) for ends in pairwise([*starts, len(survey)])],
                area_km2=(strata["number_area_km2"] * strata["counted_share"]).to_numpy(),
                density=density[survey.index],
                rate=rates[survey.index],
                biomass_area_km2=strata["biomass_area_km2"].to_numpy(),
                biomass_density=survey["kg_km2"].to_numpy() / 1000,
            ),
        )


def estimate_year(
    survey: SampledSurvey, sharing: Sharing, replicates: int, rng: np.random.Generator
) -> tuple[dict[str, float], dict[str, Array]]:
    """The year's totals, and the columns of its length groups."""
    point = population_rates(survey, sharing, np.ones((1, len(survey.density))))
    weights = resampled_weights(survey.strata, replicates, rng)
    cells = replicates * len(survey.strata) * survey.rate[0].size
    draws = [
        population_rates(survey, sharing, part)
        for part in np.array_split(weights, min(cells // _CELLS_AT_ONCE + 1, replicates))
    ]
    by_group = np.concatenate([draw.t_per_day for draw in draws])
    rates = np.concatenate([draw.rate_g_per_day for draw in draws])
    biomass = np.concatenate([draw.biomass_t for draw in draws])
    population, has_rate = point.population[0], point.represented[0] > 0
    # A draw may miss a group's few stomachs. Its fish then keep the estimated rate: to let them
    # eat nothing would add a variance that comes from the resampling and not from the survey.
    fish = np.concatenate([draw.population for draw in draws])
    by_group = np.where(np.isnan(rates), fish * point.rate_g_per_day / 1e6, by_group)
    totals = np.nansum(by_group, axis=1)
    has_variance = any(tows.stop - tows.start > 1 for tows in survey.strata)

    def se(values: Array) -> Array:
        return np.std(values, axis=0, ddof=1) if has_variance else values[0] * np.nan

    with np.errstate(invalid="ignore", divide="ignore"):
        per_tonne = (totals / biomass)[biomass > 0]
        total = {
            "survey_t_per_day": np.nansum(point.t_per_day) if has_rate.any() else np.nan,
            "survey_se": se(totals),
            "survey_biomass_t": point.biomass_t[0],
            "se_per_tonne": se(per_tonne) if len(per_tonne) > 1 else np.nan,
            "population": population.sum(),
            "share_without_stomachs": 1 - point.represented.sum() / population.sum(),
            "share_not_counted": population[~has_rate].sum() / population.sum(),
            **_unidentified(point),
        }
        groups = {
            "population": population,
            "share_represented": point.represented[0] / population,
            "rate_g_per_day": point.rate_g_per_day[0],
            "t_per_day": point.t_per_day[0],
            "se": se(by_group),
        }
    return {key: float(value) for key, value in total.items()}, groups


def _unidentified(point: PopulationRates) -> dict[str, float]:
    return {
        "identified_t_per_day": np.nansum(point.identified_g_per_day * point.population) / 1e6,
        "unshared_t_per_day": np.nansum(point.unshared_g_per_day * point.population) / 1e6,
    }
