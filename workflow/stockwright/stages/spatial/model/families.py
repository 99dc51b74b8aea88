"""Each family's f, minus the log density of a set, with all its constants.

`terms` gives the part of f that depends on the predictors, with its first and second derivatives
in them. It accepts complex arguments, and every further derivative is taken by a complex step.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import digamma, gammaln

from stockwright.stages.spatial.model import tweedie
from stockwright.stages.spatial.model.prior import COMPLEX_STEP

# f by set; f′ by predictor and set; f″ by predictor, predictor and set.
Terms = tuple[np.ndarray, np.ndarray, np.ndarray]


class Likelihood(ABC):
    """The catches' likelihood, given η (with the offset) by predictor and set."""

    # Each dispersion parameter's start, least and greatest value.
    dispersion: dict[str, tuple[float, float, float]] = {}

    def __init__(self, catch: np.ndarray) -> None:
        self.catch = catch
        self.caught = catch > 0

    @abstractmethod
    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms: ...

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        """The rest of f for each set, and in further rows its derivatives in the dispersion."""
        return np.zeros((1, len(self.catch)))

    def third(self, eta: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
        steps = COMPLEX_STEP * 1j * np.eye(len(eta))[:, :, None]
        return np.array([self.terms(eta + h, dispersion)[2].imag for h in steps]) / COMPLEX_STEP

    def dispersion_slopes(self, eta: np.ndarray, dispersion: np.ndarray) -> list[list[np.ndarray]]:
        """The derivatives of `terms` in each dispersion parameter."""
        return [
            [term.imag / COMPLEX_STEP for term in self.terms(eta, dispersion + step)]
            for step in COMPLEX_STEP * 1j * np.eye(len(dispersion))
        ]


def _single(value: np.ndarray, first: np.ndarray, second: np.ndarray) -> Terms:
    return value, first[None], second[None, None]


class Poisson(Likelihood):
    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms:
        mean = np.exp(eta[0])
        return _single(mean - self.catch * eta[0], mean - self.catch, mean)

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        return gammaln(self.catch + 1)[None]


class NegativeBinomial(Likelihood):
    """The variance is μ + μ²/φ."""

    dispersion = {"ln_phi": (0.0, -10.0, 10.0)}

    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms:
        ln_odds = eta[0] - dispersion[0]
        odds, trials = np.exp(ln_odds), self.catch + np.exp(dispersion[0])
        expected = trials * odds / (1 + odds)
        value = trials * np.log1p(odds) - self.catch * ln_odds
        return _single(value, expected - self.catch, expected / (1 + odds))

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        y, phi = self.catch, np.exp(dispersion[0])
        value = gammaln(phi) - gammaln(y + phi) + gammaln(y + 1)
        return np.array([value, phi * (digamma(phi) - digamma(y + phi))])


class Tweedie(Likelihood):
    """The variance is φμᵖ.

    `ln_phi` is that of the catches in units of a typical one. Otherwise it would be tied to p the
    more closely, the smaller the user's unit.
    """

    dispersion = {"ln_phi": (0.5, -12.0, 12.0), "logit_power": (0.0, -4.6, 4.6)}

    def __init__(self, catch: np.ndarray) -> None:
        super().__init__(catch)
        self.ln_unit = float(np.log(catch[self.caught]).mean())
        self._scaled = catch / np.exp(self.ln_unit)

    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms:
        excess, ln_mean = 1 / (1 + np.exp(-dispersion[1])), eta[0] - self.ln_unit
        rising = np.exp((1 - excess) * ln_mean - dispersion[0])
        falling = self._scaled * np.exp(-excess * ln_mean - dispersion[0])
        value = rising / (1 - excess) + falling / excess
        return _single(value, rising - falling, (1 - excess) * rising + excess * falling)

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        excess = 1 / (1 + np.exp(-dispersion[1]))
        result = np.zeros((3, len(self.catch)))
        result[:, self.caught] = -tweedie.series(
            self._scaled[self.caught], dispersion[0], 1 + excess
        )
        result[0] += self.ln_unit * self.caught
        result[2] *= excess * (1 - excess)
        return result


class Encounter(Likelihood):
    """Whether there is a catch, with a logit link."""

    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms:
        sign = np.where(self.caught, -1, 1)
        odds = np.exp(sign * eta[0])
        other = odds / (1 + odds)
        return _single(np.log1p(odds), sign * other, other / (1 + odds))


class Gamma(Likelihood):
    """Positive catches with the shape φ."""

    dispersion = {"ln_phi": (0.0, -8.0, 12.0)}

    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms:
        phi, ratio = np.exp(dispersion[0]), self.catch * np.exp(-eta[0])
        return _single(phi * (eta[0] + ratio), phi * (1 - ratio), phi * ratio)

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        phi, ln_catch = np.exp(dispersion[0]), np.log(self.catch)
        value = gammaln(phi) - phi * dispersion[0] - (phi - 1) * ln_catch
        return np.array([value, phi * (digamma(phi) - dispersion[0] - 1 - ln_catch)])


class Lognormal(Likelihood):
    """Positive catches with the mean exp η, whose logarithm has the standard deviation φ."""

    dispersion = {"ln_phi": (0.0, -6.0, 3.0)}

    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms:
        variance = np.exp(2 * dispersion[0])
        miss = eta[0] - variance / 2 - np.log(self.catch)
        return _single(miss**2 / (2 * variance), miss / variance, np.ones_like(miss) / variance)

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        value = np.log(self.catch * np.sqrt(2 * np.pi)) + dispersion[0]
        return np.array([value, np.ones_like(value)])


class PoissonLink(Likelihood):
    """N = exp η₁ groups are expected: ψ = 1 − exp(−N), and a catch has the mean N exp(η₂) / ψ."""

    def __init__(self, catch: np.ndarray, positive: type[Likelihood]) -> None:
        super().__init__(catch)
        self._rows = np.flatnonzero(self.caught)
        self._positive = positive(catch[self._rows])
        self.dispersion = positive.dispersion

    def terms(self, eta: np.ndarray, dispersion: np.ndarray) -> Terms:
        rows, kind = self._rows, np.result_type(eta, dispersion)
        value = np.exp(eta[0]).astype(kind)
        first, second = np.zeros((2, len(value)), kind), np.zeros((2, 2, len(value)), kind)
        first[0] = second[0, 0] = value
        groups = value[rows]
        chance = -np.expm1(-groups)
        ln_chance = np.log(chance)
        # The first and second derivatives of ln ψ in η₁.
        slope = groups * np.exp(-groups) / chance
        bend = slope * (1 - groups - slope)
        ln_mean = eta[0, rows] + eta[1, rows] - ln_chance
        f, (f1,), ((f2,),) = self._positive.terms(ln_mean[None], dispersion)
        value[rows] = f - ln_chance
        first[0, rows], first[1, rows] = f1 * (1 - slope) - slope, f1
        second[0, 0, rows] = f2 * (1 - slope) ** 2 - bend * (1 + f1)
        second[0, 1, rows] = second[1, 0, rows] = f2 * (1 - slope)
        second[1, 1, rows] = f2
        return value, first, second

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        result = np.zeros((2, len(self.catch)))
        result[:, self._rows] = self._positive.constant(dispersion)
        return result
