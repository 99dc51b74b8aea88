"""Shares of the biomass: WPUE times bottom area, normalised (Webster et al. 2011).

share_a = A_a Σ_k w_k I_(a, t-k) / Σ_b A_b Σ_k w_k I_(b, t-k), where I is the adjusted index, A the
bottom area and w the year weights. The weights apply after the adjustments (Hare 2011).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stockwright.stages.apportionment.density import Density
from stockwright.stages.apportionment.habitat import Habitat, Values
from stockwright.stages.apportionment.settings import Apportionment, Option


@dataclass(frozen=True)
class Method:
    """One choice of weights and adjustments."""

    year_weights: Sequence[float]
    hook_competition: str = "none"
    depth_stratified: bool = False
    timing: bool = False

    @classmethod
    def of(cls, settings: Apportionment) -> "Method":
        adjustments = (settings.hook_competition, settings.depth_stratified, bool(settings.timing))
        return cls(settings.year_weights, *adjustments)

    def changed_by(self, option: Option) -> "Method":
        chosen = {name: getattr(option, name) for name in self.__dataclass_fields__}
        return replace(self, **{name: value for name, value in chosen.items() if value is not None})


@dataclass(frozen=True)
class SurveyShares:
    """The survey's shares by any method, as draws by areas by years."""

    density: Density
    habitat: Habitat
    timing: Values | None
    reweight: bool

    def factors(self, method: Method, years: slice = slice(None)) -> dict[str, Values]:
        """The adjustments that the method applies, by name."""
        factors = {}
        if method.hook_competition != "none":
            factors["hook"] = self.density.factors[method.hook_competition][..., years]
        if method.depth_stratified:
            factors["depth"] = self.density.factors["depth"][..., years]
        if method.timing and self.timing is not None:
            factors["timing"] = self.timing[None, :, years]
        return factors

    def adjusted(self, method: Method, years: slice = slice(None)) -> Values:
        """The index of each subarea."""
        index = self.density.index[..., years]
        for factor in self.factors(method, years).values():
            index = index * factor
        return index

    def over_time(self, method: Method, years: slice = slice(None)) -> Values:
        """NaN throughout a year for which any area lacks its index."""
        index = weighted_over_years(
            self.adjusted(method, years), method.year_weights, self.reweight
        )
        shares = normalised(self.habitat.nmi2 @ index)
        return np.where(self.density.surveyed[years] & ~np.isnan(shares[0]), shares, np.nan)

    def in_year(self, method: Method, year: int) -> Values:
        """The same for one year, which stays as an axis."""
        stop = year - int(self.density.years[0]) + 1
        return self.over_time(method, slice(max(0, stop - len(method.year_weights)), stop))[
            ..., -1:
        ]


def weighted_over_years(index: Values, weights: Sequence[float], reweight: bool) -> Values:
    """Σ_k w_k I_(t-k) / Σ_k w_k along the last axis. A missing year is never taken as zero."""
    years = index.shape[-1]
    by_lag = sum(weight * np.eye(years, k=lag) for lag, weight in enumerate(weights))
    known = ~np.isnan(index[0])
    present = known @ by_lag
    usable = present > 0 if reweight else np.isclose(present, sum(weights), rtol=1e-12, atol=0)
    total = (np.where(known, index, 0).reshape(-1, years) @ by_lag).reshape(index.shape)
    return total / np.where(usable, present, np.nan)


def normalised(amounts: Values) -> Values:
    """Each area's part of the sum. A resample that sums to nothing keeps the estimate."""
    total = amounts.sum(axis=1, keepdims=True)
    shares = amounts / np.where(total > 0, total, np.nan)
    return np.where(total == 0, shares[0], shares)
