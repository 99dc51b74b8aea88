"""Areal expansion of the stratified mean (Cochran 1977, Sampling Techniques, chapter 5).

With densities y of the n_h tows in stratum h, whose counted area is A_h:

    total = Σ A_h · mean_h(y)
    variance = Σ A_h² · (1 - f_h) · s²_h / n_h

f_h is the share of the stratum that was swept, or 0 without the finite-population correction.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stockwright.stages.trawl.settings import Estimator

Array = NDArray[np.float64]
Codes = NDArray[np.intp]


@dataclass(frozen=True)
class StratumEstimates:
    """Each array has a row per stratum and survey, and a column per quantity."""

    tows: Array
    """The tows that measured the quantity."""
    density: Array
    """Their mean, or NaN where the stratum does not count."""
    area_km2: Array
    """The area that the mean is expanded to: 0 where the stratum does not count."""
    variance: Array
    """The variance of the stratum's total."""

    @property
    def total(self) -> Array:
        return self.area_km2 * np.nan_to_num(self.density)

    def summed(self, group: Codes) -> tuple[Array, Array]:
        """The total and standard error of each group of strata, numbered from 0.

        A group without tows has no total. One with single tows only has no standard error: zero
        would pass for a perfect estimate.
        """
        size = int(group.max()) + 1
        counted = self.area_km2 > 0
        total, variance = sum_by(group, self.total, size), sum_by(group, self.variance, size)
        sampled = sum_by(group, counted, size) > 0
        has_variance = (sum_by(group, counted & (self.tows > 1), size) > 0) | (variance > 0)
        return np.where(sampled, total, np.nan), np.where(has_variance, np.sqrt(variance), np.nan)


@dataclass(frozen=True)
class Design:
    """Which tow lies in which stratum."""

    strata: pd.DataFrame
    """A row per series, year and stratum, sampled or not: with subarea, area_km2 and share."""
    stratum_of_tow: Codes
    """Each tow's row in `strata`."""
    unit_km2: Array
    """The area of each tow's sampling unit, for the finite-population correction."""
    estimator: Estimator

    @classmethod
    def of(cls, tows: pd.DataFrame, strata: pd.DataFrame, estimator: Estimator) -> "Design":
        keys = ["series", "year", "stratum"]
        rows = pd.MultiIndex.from_frame(strata[keys]).get_indexer(
            pd.MultiIndex.from_frame(tows[keys])
        )
        if (rows < 0).any():
            raise ValueError("Every tow must lie in a listed stratum.")
        return cls(strata, rows, tows["unit_km2"].to_numpy(float), estimator)

    def groups(self, *columns: str) -> tuple[pd.DataFrame, Codes]:
        """The sorted distinct values of these columns, and each stratum's row among them."""
        grouped = self.strata.groupby(list(columns), dropna=False)
        return grouped.size().index.to_frame(index=False), grouped.ngroup().to_numpy()

    def estimate(self, density: ArrayLike) -> StratumEstimates:
        """Expand densities per km²: a row per tow, a column per quantity, NaN where unknown."""
        values = np.asarray(density, dtype=float).reshape(len(self.stratum_of_tow), -1)
        known = ~np.isnan(values)
        tows = self._by_stratum(known)
        mean = ratio(self._by_stratum(np.where(known, values, 0)), tows)
        deviation = np.where(known, values - mean[self.stratum_of_tow], 0)
        spread = ratio(self._by_stratum(deviation**2), tows - 1)

        if self.estimator.single_tow_strata == "borrow":
            spread = np.where(tows == 1, self._pooled_cv2(tows, mean, spread) * mean**2, spread)
        counted = tows >= (2 if self.estimator.single_tow_strata == "leave_out" else 1)
        area = self._expanded_area(counted)
        variance = area**2 * np.nan_to_num(ratio(spread, tows))
        if self.estimator.finite_population:
            swept = self._by_stratum(known * self.unit_km2[:, None])
            variance *= np.clip(1 - swept / self.strata[["area_km2"]].to_numpy(float), 0, 1)
        return StratumEstimates(tows, np.where(counted, mean, np.nan), area, variance)

    def _by_stratum(self, values: NDArray) -> Array:
        return sum_by(self.stratum_of_tow, values, len(self.strata))

    def _expanded_area(self, counted: NDArray[np.bool_]) -> Array:
        """Counted strata stand for themselves or, when raised, for their whole subarea."""
        area = (self.strata["area_km2"] * self.strata["share"]).to_numpy(float)[:, None]
        sampled = area * counted
        if self.estimator.unsampled_strata != "raise":
            return sampled
        labels, group = self.groups("series", "year", "subarea")
        factor = ratio(sum_by(group, area, len(labels)), sum_by(group, sampled, len(labels)))
        return sampled * np.nan_to_num(factor)[group]

    def _pooled_cv2(self, tows: Array, mean: Array, spread: Array) -> Array:
        """The squared CV between tows in the same survey's strata, pooled by degrees of freedom."""
        labels, group = self.groups("series", "year")
        freedom = np.where((tows > 1) & (mean > 0), tows - 1, 0)
        weighted = freedom * np.nan_to_num(ratio(spread, mean**2))
        size = len(labels)
        return ratio(sum_by(group, weighted, size), sum_by(group, freedom, size))[group]


def sum_by(group: Codes, values: NDArray, size: int) -> Array:
    """The sums of each column within groups 0 to size - 1."""
    sums = [np.bincount(group, weights=column, minlength=size) for column in values.T]
    return np.column_stack(sums).astype(float)


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """The quotient, or NaN where the denominator is not positive."""
    below = np.asarray(denominator, dtype=float)
    return np.asarray(numerator, dtype=float) / np.where(below > 0, below, np.nan)
