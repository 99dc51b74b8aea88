"""Yield, SSB and risk against F from one EqSim run, and the points that are read from them.

Replicates are independent, so resampling them gives the Monte Carlo error of any point. Every
curve here has a first row for the simulation itself, and a further row for each such resample.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stockwright.stages.reference_points.eqsim import QUANTITIES

RESAMPLES = 200
SPAN = 0.2
RANGE_SHARE = 0.95


@dataclass(frozen=True)
class Equilibrium:
    """Rows × F of median yield, median SSB and P(SSB ≤ Blim).

    A point above the highest F is infinite, and one that no F satisfies is NaN.
    """

    f: np.ndarray
    median_yield: np.ndarray
    median_ssb: np.ndarray
    risk: np.ndarray
    window: int
    """The number of values of F that the smoother fits at a time."""

    def extended(self, higher: "Equilibrium") -> "Equilibrium":
        """These curves, continued by those of higher F."""
        return Equilibrium(
            np.hstack([self.f, higher.f]),
            np.hstack([self.median_yield, higher.median_yield]),
            np.hstack([self.median_ssb, higher.median_ssb]),
            np.hstack([self.risk, higher.risk]),
            self.window,
        )

    @cached_property
    def fine_f(self) -> np.ndarray:
        return np.linspace(self.f[0], self.f[-1], max(1000, 20 * (len(self.f) - 1)))

    @cached_property
    def smooth_yield(self) -> np.ndarray:
        weights = loess_weights(self.f, self.fine_f, self.window)
        return np.einsum("xf,rf->rx", weights, self.median_yield)

    @property
    def smoothed_at_grid(self) -> np.ndarray:
        return (loess_weights(self.f, self.f, self.window) * self.median_yield[0]).sum(axis=1)

    @property
    def fmsy(self) -> np.ndarray:
        """The maximiser of the smoothed yield. Within the last step, it may still be rising."""
        best = self.fine_f[self.smooth_yield.argmax(axis=1)]
        return np.select([best > self.f[-2], best > 0], [np.inf, best], np.nan)

    @property
    def fmsy_range(self) -> tuple[np.ndarray, np.ndarray]:
        """The ends of the F whose smoothed yield is 95% of the largest unsmoothed median."""
        lower, upper = self.within(RANGE_SHARE * self.median_yield.max(axis=1))
        return np.where(np.isfinite(self.fmsy), lower, np.nan), upper

    def within(self, least_yield: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and highest F at which the smoothed yield is at least this."""
        enough = self.smooth_yield >= least_yield[:, None]
        lower = self.fine_f[enough.argmax(axis=1)]
        upper = self.fine_f[::-1][enough[:, ::-1].argmax(axis=1)]
        found = enough.any(axis=1)
        upper = np.where(enough[:, -1], np.inf, upper)
        return np.where(found, lower, np.nan), np.where(found, upper, np.nan)

    def f_at_risk(self, level: float) -> np.ndarray:
        """The highest F with a risk below `level`, interpolated towards the next."""
        safe = self.risk < level
        found = safe.any(axis=1) & ~safe[:, -1]
        last = np.where(found, len(self.f) - 1 - safe[:, ::-1].argmax(axis=1), 0)
        rows = np.arange(len(safe))
        below, above = self.risk[rows, last], self.risk[rows, last + 1]
        share = (level - below) / np.where(found, above - below, np.nan)
        f = self.f[last] + share * (self.f[last + 1] - self.f[last])
        return np.where(safe[:, -1], np.inf, f)

    def yield_at(self, f: np.ndarray) -> np.ndarray:
        return self._smooth_at(self.median_yield, f)

    def ssb_at(self, f: np.ndarray) -> np.ndarray:
        return self._smooth_at(self.median_ssb, f)

    def _smooth_at(self, curve: np.ndarray, f: np.ndarray) -> np.ndarray:
        on_grid = f <= self.f[-1]
        values = (loess_weights(self.f, np.where(on_grid, f, 0), self.window) * curve).sum(axis=1)
        return np.where(on_grid, np.maximum(values, 0), np.nan)


def loess_weights(x: np.ndarray, at: np.ndarray, nearest: int) -> np.ndarray:
    """The matrix that takes values at `x` to their loess smooth at `at`.

    Each is a quadratic fitted with tricube weights to the `nearest` points.
    """
    offset = x - at[:, None]
    distance = offset / np.sort(np.abs(offset), axis=1)[:, [nearest - 1]]
    weights = np.clip(1 - np.abs(distance) ** 3, 0, None) ** 3
    design = np.stack([np.ones_like(distance), distance, distance**2], axis=1)
    weighted = design * weights[:, None]
    return np.linalg.solve(np.einsum("api,aqi->apq", weighted, design), weighted)[:, 0]


def replicate_counts(replicates: int, random: np.random.Generator) -> np.ndarray:
    """How often each replicate counts: once in the first row, then as in a bootstrap."""
    resampled = random.multinomial(replicates, np.full(replicates, 1 / replicates), RESAMPLES)
    return np.vstack([np.ones(replicates), resampled])


def summarise(
    f_values: np.ndarray,
    projections: Iterable[Mapping[str, np.ndarray]],
    counts: np.ndarray,
    maximise: str,
    blim: float,
    bpa: float,
) -> tuple[Equilibrium, pd.DataFrame]:
    """Pool the years and replicates at each F. The table has medians and 5% and 95% quantiles."""
    rows, yields, ssbs, risks = [], [], [], []
    for f, kept in zip(f_values, projections, strict=True):
        row = {"f": f}
        ordered = {name: np.sort(kept[name], axis=None) for name in QUANTITIES}
        for name, values in ordered.items():
            quantiles = _quantiles(values, np.array([0.5, 0.05, 0.95]))
            row |= zip((name, f"{name}_p05", f"{name}_p95"), quantiles, strict=True)
        yields.append(_medians(kept[maximise], ordered[maximise], counts))
        ssbs.append(_medians(kept["ssb"], ordered["ssb"], counts))
        risks.append(_share(kept["ssb"] <= blim, counts))
        rows.append(
            row | {"p_below_blim": risks[-1][0], "p_below_bpa": np.mean(kept["ssb"] <= bpa)}
        )
    by_resample = np.transpose(yields), np.transpose(ssbs), np.transpose(risks)
    window = max(int(SPAN * len(f_values) + 1e-9), 5)
    return Equilibrium(f_values, *by_resample, window), pd.DataFrame(rows)


def _share(holds: np.ndarray, counts: np.ndarray) -> np.ndarray:
    # Sums of whole numbers are exact, so the product is the same with any number of threads.
    return counts @ holds.sum(axis=0, dtype=float) / holds.size


def _medians(values: np.ndarray, ordered: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The median of each resample, without sorting it (Woodruff's method).

    If a share p of a resample lies below the pooled median, its own median is to first order the
    pooled quantile 1 − p.
    """
    below = _share(values <= ordered[len(ordered) // 2], counts)
    return _quantiles(ordered, np.clip(0.5 + below[0] - below, 0, 1))


def _quantiles(ordered: np.ndarray, levels: np.ndarray) -> np.ndarray:
    position = levels * (len(ordered) - 1)
    below = np.minimum(position.astype(int), len(ordered) - 2)
    return ordered[below] + (position - below) * (ordered[below + 1] - ordered[below])
