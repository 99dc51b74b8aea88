"""The stock carried forward a year at a time, each year's fishing set by a target.

    C[a]        = N[a] F/Z (1 − exp(−Z)),  Z = F + M
    N[a+1, y+1] = N[a, y] exp(−F[a, y] − M[a, y+1]) × process noise, with a plus group

A target multiplies F at all ages in all replicates by one factor, chosen so that the median,
or the mean, meets it. As in SAM (Nielsen and Berg 2014), survival takes M from the year being
entered.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from stockwright.stages.forecast.assumptions import Assumptions
from stockwright.stages.forecast.biology import by_replicate
from stockwright.stages.forecast.settings import Target


class OutOfReachError(Exception):
    """No F between zero and the highest allowed meets a target."""

    def __init__(self, year: int, target: Target, nearest: float, fbar: float) -> None:
        super().__init__(year, target, nearest, fbar)
        self.year, self.target, self.nearest, self.fbar = year, target, nearest, fbar

    def explain(self, unit: str) -> str:
        fishing = f"at F = {self.fbar:g}" if self.fbar else "with no fishing"
        wanted, nearest = (
            f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
            for value in (self.target.value, self.nearest)
        )
        what = {
            "ssb": f"SSB in {self.year + 1} is",
            "catch": f"the catch in {self.year} is",
            "landings": f"landings in {self.year} are",
            "weighted_f": f"the weighted F in {self.year} is",
        }
        unit = "per year" if self.target.kind == "weighted_f" else unit
        return (
            f"{wanted} {unit} cannot be reached: even {fishing}, "
            f"{what[self.target.kind]} {nearest} {unit}."
        )


@dataclass(frozen=True)
class ProjectedYear:
    """The replicates in one year. Arrays are ages × replicates, or by replicate."""

    assumptions: Assumptions
    year: int
    numbers: np.ndarray
    scale: float = 1.0
    """The factor on F that all replicates share."""
    own_scale: np.ndarray | float = 1.0
    """Each replicate's further factor, after an exact catch."""

    @classmethod
    def base_year(cls, assumptions: Assumptions) -> "ProjectedYear":
        year = min(assumptions.years)
        return cls(assumptions, year, assumptions.years[year].numbers_factor)

    def biology(self, name: str) -> np.ndarray:
        return self.assumptions.years[self.year].biology[name]

    def central(self, quantity: str) -> float:
        """The median or mean of `fbar`, `ssb`, `catch`, `landings` or another of these."""
        return self.assumptions.centre(getattr(self, quantity))

    def _table(self, name: str) -> np.ndarray:
        return by_replicate(self.biology(name))

    @cached_property
    def f(self) -> np.ndarray:
        return self.assumptions.years[self.year].f_pattern * (self.scale * self.own_scale)

    @property
    def fbar(self) -> np.ndarray:
        return self.f[self.assumptions.in_fbar].mean(axis=0)

    @property
    def fbar_landings(self) -> np.ndarray:
        return (self.f * self._table("landed_fraction"))[self.assumptions.in_fbar].mean(axis=0)

    @property
    def weighted_f(self) -> np.ndarray:
        weights = self.assumptions.f_weights
        return self.fbar * np.nan if weights is None else _total(self.f, by_replicate(weights))

    @cached_property
    def catch_numbers(self) -> np.ndarray:
        z = np.maximum(self.f + self._table("m"), 1e-300)
        return self.numbers * self.f * (-np.expm1(-z) / z)

    @property
    def catch(self) -> np.ndarray:
        return _total(self.catch_numbers, self._table("catch_weight"))

    @property
    def landings(self) -> np.ndarray:
        weight = self._table("landed_fraction") * self._table("landing_weight")
        return _total(self.catch_numbers, weight)

    @cached_property
    def ssb(self) -> np.ndarray:
        """At spawning time: Σ N exp(−pf F − pm M) × maturity × weight."""
        pf, spawners = self._table("pf"), self.numbers
        if pf.any():
            spawners = spawners * np.exp(-pf * self.f)
        weight = self._table("maturity") * self._table("stock_weight")
        return _total(spawners, weight * np.exp(-self._table("pm") * self._table("m")))

    def next_year(self) -> "ProjectedYear":
        """The following year, with the same factor on F."""
        now, entered = (self.assumptions.years[year] for year in (self.year, self.year + 1))
        f = now.f_pattern_survived * (self.scale * self.own_scale)
        survivors = self.numbers * np.exp(-f - by_replicate(entered.biology["m"]))
        numbers = np.vstack([np.ones_like(survivors[0]), survivors[:-1]])
        if self.assumptions.plus_group:
            numbers[-1] += survivors[-1]
        return replace(self, year=self.year + 1, numbers=numbers * entered.numbers_factor)

    def at_f(self, fbar: float) -> "ProjectedYear":
        """This year with the given median Fbar."""
        pattern = self.assumptions.years[self.year].f_pattern[self.assumptions.in_fbar]
        unscaled = self.assumptions.centre(pattern.mean(axis=0) * self.own_scale)
        return replace(self, scale=fbar / unscaled)

    def next_year_ssb(self, fbar: float) -> float:
        """Next year's median SSB if this F is taken, and kept until that year's spawning."""
        return self.at_f(fbar).next_year().at_f(fbar).central("ssb")

    def fished(self, target: Target) -> "ProjectedYear":
        """This year with the target met. Raises OutOfReachError if it cannot be."""
        if target.f is not None:
            return self.at_f(target.f)
        if target.f_multiplier is not None:
            return replace(self, scale=self.scale * target.f_multiplier)
        if target.kind == "ssb":
            return self.at_f(self._f_for(target, self.next_year_ssb))
        common = self.at_f(self._f_for(target, lambda f: self.at_f(f).central(target.kind)))
        return common._exactly(target) if target.exact and target.value else common

    def _f_for(self, target: Target, outcome: Callable[[float], float]) -> float:
        """The median Fbar at which an outcome that is monotone in F meets the target."""
        ends = {fbar: outcome(fbar) for fbar in (0.0, self.assumptions.max_f)}
        if not min(ends.values()) <= target.value <= max(ends.values()):
            fbar = min(ends, key=lambda fbar: abs(ends[fbar] - target.value))
            raise OutOfReachError(self.year, target, ends[fbar], fbar)
        return brentq(
            lambda f: (ends[f] if f in ends else outcome(f)) - target.value, *ends, xtol=1e-12
        )

    def _exactly(self, target: Target) -> "ProjectedYear":
        """Bisect on each replicate's own F. One too small for the catch stops at the highest F."""
        per_unit_f = self.own_scale / self.fbar
        low, high = np.zeros_like(per_unit_f), np.full_like(per_unit_f, self.assumptions.max_f)
        for _ in range(40):
            middle = (low + high) / 2
            trial = replace(self, own_scale=per_unit_f * middle)
            short = getattr(trial, target.kind) < target.value
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return trial


def _total(numbers: np.ndarray, weights: np.ndarray) -> np.ndarray:
    if weights.shape[1] == 1:
        return np.einsum("ar,a->r", numbers, weights[:, 0])
    return np.einsum("ar,ar->r", numbers, weights)
