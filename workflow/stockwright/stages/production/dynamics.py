"""Growth, predation and reference points, as expressions of the parameters.

Pedersen and Berg (2017, Fish and Fisheries 18: 226-243). The forms of predation are our own.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from stockwright.laplace.terms import Floats
from stockwright.stages.production.data import PredatorSeries

_NEAR_FOX = 1e-7


class Points(NamedTuple):
    """Bmsy, Fmsy and MSY."""

    bmsy: ca.SX
    fmsy: ca.SX
    msy: ca.SX


class Dynamics:
    """`parameter` gives each parameter by its name, as a symbol or as a number."""

    def __init__(self, parameter: Callable[[str], ca.SX], predator: PredatorSeries | None) -> None:
        self.parameter, self._predator = parameter, predator

    @cached_property
    def _log_shape(self) -> ca.SX:
        """Fox's curve, n = 1, is a removable singularity, which this steps over."""
        log_n = self.parameter("log_shape")
        return log_n + 2 * _NEAR_FOX * (ca.fabs(log_n) < _NEAR_FOX)

    @cached_property
    def _shape_less_1(self) -> ca.SX:
        return ca.expm1(self._log_shape)

    @cached_property
    def log_bmsy_over_k(self) -> ca.SX:
        """ln n^(1/(1−n))."""
        return -self._log_shape / self._shape_less_1

    @cached_property
    def log_r(self) -> ca.SX:
        """r = (m/K) n^(n/(n−1))."""
        log_fd = self.parameter("log_m") - self.parameter("log_K") - self.log_bmsy_over_k
        return log_fd + self._log_shape

    @cached_property
    def variance(self) -> ca.SX:
        return ca.exp(2 * self.parameter("log_sd_biomass"))

    def growth(self, log_b: ca.SX) -> ca.SX:
        """Production per unit of biomass: r (1 − (B/K)^(n−1)) / (n−1)."""
        crowding = ca.expm1(self._shape_less_1 * (log_b - self.parameter("log_K")))
        return -ca.exp(self.log_r) / self._shape_less_1 * crowding

    def predation(self, log_b: ca.SX, level: ca.SX | float) -> ca.SX | float:
        """The mortality κ D / B of a consumption D, or c O B / (B² + B½²) of an index O."""
        if self._predator is None:
            return 0.0
        if self._predator.kind == "consumption":
            return level * ca.exp(self.parameter("log_consumption_scale") - log_b)
        hunger = 1 + ca.exp(2 * (self.parameter("log_half_saturation") - log_b))
        return level * ca.exp(self.parameter("log_max_consumption") - log_b) / hunger

    def drift(self, log_b: ca.SX, log_f: ca.SX, predator: ca.SX | float) -> ca.SX:
        """The expected change of ln B in a year."""
        losses = ca.exp(log_f) + self.predation(log_b, predator)
        return self.growth(log_b) - losses - self.variance / 2

    def season(self, basis: list[ca.SX]) -> ca.SX:
        """The logarithm of F's seasonal factor, from the columns of `season_basis`."""
        knots = (self.parameter(f"log_season.{quarter}") for quarter in (2, 3, 4))
        return sum((part * knot for part, knot in zip(basis, knots, strict=True)), ca.SX(0))

    def points(self, kind: str, best_depletion: float | None = None) -> Points:
        """The `stochastic` ones are those of Bordet and Rivest (2014).

        With a predator they are the fishery's, at the predator's stated level, and noise moves them
        as far as it does without one. A predator's index needs the `best_depletion`, ln(Bmsy/K).
        """
        log_k, m = self.parameter("log_K"), ca.exp(self.parameter("log_m"))
        plain_bmsy = ca.exp(log_k + self.log_bmsy_over_k)
        bmsy, msy = plain_bmsy, m
        if self._predator:
            log_b = log_k + self.log_bmsy_over_k
            if best_depletion is not None:
                log_b = self._at_peak(log_k + best_depletion)
            bmsy, msy = ca.exp(log_b), self.fishery_yield(log_b)
        if kind == "deterministic":
            return Points(bmsy, msy / bmsy, msy)
        n, v, fd = 1 + self._shape_less_1, self.variance, m / plain_bmsy
        return Points(
            bmsy * (1 - v * (1 + fd * (n - 2) / 2) / (fd * (2 - fd) ** 2)),
            msy / bmsy - v * (n - 1) * (1 - fd) / (2 - fd) ** 2,
            msy - m * v * n / (2 * (1 - (1 - fd) ** 2)),
        )

    def fishery_yield(self, log_b: ca.SX) -> ca.SX:
        """The yield that holds the stock at B, after the predator's share at its stated level."""
        level = self._predator.level if self._predator else 0.0
        return ca.exp(log_b) * (self.growth(log_b) - self.predation(log_b, level))

    def _at_peak(self, near: ca.SX) -> ca.SX:
        """Newton steps to the highest yield. From that very peak, their derivative is exact."""
        log_b = ca.SX.sym("log_b")
        slope = ca.gradient(self.fishery_yield(log_b), log_b)
        step = log_b - slope / ca.gradient(slope, log_b)
        for _ in range(3):
            near = ca.substitute(step, log_b, ca.SX(near))
        return near


def season_basis(time: Floats) -> Floats:
    """A periodic quadratic B-spline with a knot in each quarter. Its first coefficient is 0."""
    quarter, v = np.divmod(4 * (time % 1), 1)
    weights = np.stack([(1 - v) ** 2 / 2, 0.5 + v - v**2, v**2 / 2, 0 * v], axis=-1)
    return np.take_along_axis(weights, (np.arange(1, 4) - quarter[..., None].astype(int)) % 4, -1)
