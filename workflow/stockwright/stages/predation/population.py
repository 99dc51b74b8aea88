"""Step 2: from fish to the surveyed population (Warren, Lilly and Shelton 1994).

For each length group g, with r the mean rate of a tow's fish and d the tow's density of g:

    r_hg = Σ d · r / Σ d              over the tows of stratum h that have stomachs of g
    N_hg = A_h · mean(d)              over all its tows
    r_g = Σ N_hg · r_hg / Σ N_hg      over the strata that have stomachs of g
    consumption = Σ r_g · N_g         with N_g = Σ N_hg over all strata

Everything is computed for many weightings of the tows at once: the first axis of each result.
Weights of 1 give the estimate, and resampled weights give its variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stockwright.stages.predation.diet import Sharing

Array = NDArray[np.float64]
GRAMS_PER_TONNE = 1e6


@dataclass(frozen=True)
class SampledSurvey:
    """One year's survey, with its tows in order of stratum."""

    strata: Sequence[slice]
    """The tows of each stratum."""
    area_km2: Array
    """Each stratum's area within the area of consumption."""
    density: Array
    """Fish per km², by tow and length group. NaN in a tow whose numbers are unknown."""
    rate: Array
    """Mean g per day by tow, length group and kind of prey. NaN where there is no stomach."""
    biomass_area_km2: Array
    """Each stratum's area in the survey's biomass."""
    biomass_density: Array
    """Tonnes per km² by tow, or NaN."""


@dataclass(frozen=True)
class PopulationRates:
    """By weighting and length group, but for the biomass."""

    population: Array
    represented: Array
    """The fish in strata that have stomachs of their length group."""
    rate_g_per_day: Array
    identified_g_per_day: Array
    """The rate before unidentified prey are shared out."""
    unshared_g_per_day: Array
    """Unidentified prey that had no identified prey to be shared among."""
    biomass_t: Array

    @property
    def t_per_day(self) -> Array:
        return population_consumption_t(self.rate_g_per_day, self.population)


def population_consumption_t(rate_g_per_day: Array, population: Array) -> Array:
    """Tonnes per day eaten by each length group."""
    return rate_g_per_day * population / GRAMS_PER_TONNE


def population_rates(survey: SampledSurvey, sharing: Sharing, weights: Array) -> PopulationRates:
    """The stratified means for each row of `weights`, which has a column per tow."""
    counted = ~np.isnan(survey.density)
    density = np.nan_to_num(survey.density)
    with_stomachs = density * ~np.isnan(survey.rate[:, :, 0])
    weighed = ~np.isnan(survey.biomass_density)

    def by_stratum(values: NDArray) -> Array:
        sums = [np.tensordot(weights[:, tows], values[tows], 1) for tows in survey.strata]
        return np.stack(sums, axis=1)

    population = survey.area_km2[:, None] * _mean(by_stratum(density), by_stratum(counted))
    sampled = by_stratum(with_stomachs)
    represented = population * (sampled > 0)
    eaten = by_stratum(with_stomachs[:, :, None] * np.nan_to_num(survey.rate))
    eaten *= _mean(represented, sampled)[..., None]
    shared, unshared = share_out(eaten, sharing)
    biomass = _mean(by_stratum(np.nan_to_num(survey.biomass_density)), by_stratum(weighed))

    fish = represented.sum(axis=1)
    per_fish = 1 / np.where(fish > 0, fish, np.nan)
    return PopulationRates(
        population=population.sum(axis=1),
        represented=fish,
        rate_g_per_day=shared[..., sharing.target].sum(axis=(1, 3)) * per_fish,
        identified_g_per_day=eaten[..., sharing.target].sum(axis=(1, 3)) * per_fish,
        unshared_g_per_day=unshared.sum(axis=1) * per_fish,
        biomass_t=biomass @ survey.biomass_area_km2,
    )


def share_out(eaten: Array, sharing: Sharing) -> tuple[Array, Array]:
    """Share each unidentified kind among its candidates, in proportion to what was eaten of them.

    The axes of `eaten` are weighting, stratum, length group and kind. The proportions are those
    of the stratum and length group; where none of the candidates was found there, those of the
    length group, and then of the whole survey. Returns also what could not be shared.
    """
    shared = eaten.copy()
    unshared = np.zeros(eaten.shape[:3])
    for unidentified, among in sharing.levels:
        waiting = shared[..., unidentified].sum(axis=3, keepdims=True)
        found = shared[..., among]
        for pooled_over in ((), (1,), (1, 2)):
            pooled = found.sum(axis=pooled_over, keepdims=True)
            total = pooled.sum(axis=3, keepdims=True)
            shared[..., among] += waiting * _mean(pooled, total)
            waiting = waiting * (total == 0)
        shared[..., unidentified] = 0
        unshared += waiting[..., 0]
    return shared, unshared


def resampled_weights(strata: Sequence[slice], replicates: int, rng: np.random.Generator) -> Array:
    """The rescaling bootstrap of Rao and Wu (1988): n - 1 of a stratum's n tows, with replacement.

    Drawing n would understate the variance by (n - 1) / n: by half, in a stratum of two tows.
    A tow keeps its catch, lengths and stomachs together. A single tow adds no variance.
    """
    weights = np.ones((replicates, strata[-1].stop))
    for tows in strata:
        n = tows.stop - tows.start
        if n > 1:
            weights[:, tows] = rng.multinomial(n - 1, np.full(n, 1 / n), replicates) * n / (n - 1)
    return weights


def _mean(total: Array, count: Array) -> Array:
    return total / np.where(count > 0, count, np.inf)
