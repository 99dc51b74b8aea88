"""The distribution of each set's whole catch, zeros and positives together."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, expit, gammainc, gammaincc, ndtr

from stockwright.stages.spatial.model import tweedie
from stockwright.stages.spatial.model.specification import Family


@dataclass(frozen=True, eq=False)
class Catches:
    """`eta` is by predictor and set, without the `offset`."""

    family: Family
    eta: np.ndarray
    offset: np.ndarray
    phi: float
    power: float

    @property
    def mean(self) -> np.ndarray:
        if self.family.startswith("delta"):
            return self._chance * np.exp(self.eta[1] + self.offset)
        return np.exp(self.eta.sum(axis=0) + self.offset)

    @property
    def _chance(self) -> np.ndarray:
        """Of a catch, in a model with two parts."""
        if self.family.startswith("delta"):
            return expit(self.eta[0])
        return -np.expm1(-np.exp(self.eta[0] + self.offset))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        mean, phi = self.mean, self.phi
        if self.family == "poisson":
            return rng.poisson(mean).astype(float)
        if self.family == "negative_binomial":
            return rng.negative_binomial(phi, phi / (phi + mean)).astype(float)
        if self.family == "tweedie":
            rate, shape, scale = tweedie.compound(mean, phi, self.power)
            return rng.gamma(shape * rng.poisson(rate), scale)
        if self.family.endswith("gamma"):
            noise = rng.gamma(phi, 1 / phi, len(mean))
        else:
            noise = rng.lognormal(-(phi**2) / 2, phi, len(mean))
        return np.where(rng.random(len(mean)) < self._chance, noise * mean / self._chance, 0.0)

    def interval(self, catch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The chance of less than each catch, and of at most that catch."""
        if self.family in ("poisson", "negative_binomial"):
            below = self._at_most(np.maximum(catch - 1, 0))
            return np.where(catch > 0, below, 0.0), self._at_most(catch)
        at_most = self._at_most(catch)
        return np.where(catch > 0, at_most, 0.0), at_most

    def _at_most(self, catch: np.ndarray) -> np.ndarray:
        mean, phi = self.mean, self.phi
        if self.family == "poisson":
            return gammaincc(catch + 1, mean)
        if self.family == "negative_binomial":
            return betainc(phi, catch + 1, phi / (phi + mean))
        if self.family == "tweedie":
            return tweedie.distribution(catch, mean, phi, self.power)
        ratio = catch * self._chance / mean
        if self.family.endswith("gamma"):
            positive = gammainc(phi, phi * ratio)
        else:
            with np.errstate(divide="ignore"):
                positive = ndtr(np.log(ratio) / phi + phi / 2)
        return 1 - self._chance * (1 - positive)
