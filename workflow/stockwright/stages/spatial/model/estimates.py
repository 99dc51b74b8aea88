"""From the scale of the search to sdmTMB's parameters, and to ranges, σ, ρ, φ and p."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stockwright.stages.spatial.model.families import Tweedie
from stockwright.stages.spatial.model.prior import ANISOTROPY, COMPLEX_STEP, Key
from stockwright.stages.spatial.model.system import System

Values = list[tuple[Key, complex]]


@dataclass(frozen=True)
class Estimate:
    """`part` is 1 or 2, or 0 if both share it. A value that was held has no error."""

    part: int
    name: str
    value: float
    se: float


class Report:
    """Functions of the searched parameters. They accept complex values, for their derivatives."""

    def __init__(self, systems: Sequence[System], keys: list[Key], names: Sequence[str]) -> None:
        self._systems, self._keys, self._names = systems, keys, names
        self._places = [[keys.index(key) for key in system.keys] for system in systems]

    def parameters(self, theta: np.ndarray) -> Values:
        values: Values = []
        for system, place in zip(self._systems, self._places, strict=True):
            for effects, own in zip(system.effects, system.coefficients, strict=True):
                beta = effects.fixed + effects.basis @ theta[place[own]]
                values += zip([(effects.part, name) for name in self._names], beta, strict=True)
        return values + self._others(theta)

    def _others(self, theta: np.ndarray) -> Values:
        given = dict(zip(self._keys, theta, strict=True))
        values: dict[Key, complex] = {}
        for system in self._systems:
            for part, name in system.keys[system.fixed.stop :]:
                value = given[part, name]
                if name.startswith("ln_sigma"):
                    name = name.replace("sigma", "tau")
                    value = -value - given[part, "ln_kappa"] - np.log(4 * np.pi) / 2
                elif name == "ln_phi" and isinstance(system.likelihood, Tweedie):
                    value += system.likelihood.ln_unit / (1 + np.exp(given[part, "logit_power"]))
                values[part, name] = value
        return list(values.items())

    def derived(self, theta: np.ndarray) -> Values:
        given = dict(self._others(theta))
        values: Values = []
        for (part, name), value in given.items():
            if name == "ln_kappa":
                values.append(((part, "range"), np.sqrt(8) * np.exp(-value)))
            elif name.startswith("ln_tau"):
                sigma = np.exp(-value - given[part, "ln_kappa"]) / np.sqrt(4 * np.pi)
                values.append(((part, name.replace("ln_tau", "sigma")), sigma))
            elif name == "rho_unbounded":
                values.append(((part, "rho"), np.tanh(value / 2)))
            elif name == "ln_phi":
                values.append(((part, "phi"), np.exp(value)))
            elif name == "logit_power":
                values.append(((part, "power"), 1 + 1 / (1 + np.exp(-value))))
        if ANISOTROPY[0] in given:
            values += _ellipse(*(given[key] for key in ANISOTROPY))
        return values


def _ellipse(h1: complex, h2: complex) -> Values:
    """The longest range over the shortest, and its direction in degrees anticlockwise from x."""
    xx, yy = np.exp(h1), (1 + h2**2) / np.exp(h1)
    ratio = (xx + yy) / 2 + np.sqrt((xx - yy) ** 2 / 4 + h2**2)
    angle = np.arctan(h2 / (ratio - yy)) if (ratio - yy).real else np.pi / 2
    return [((0, "anisotropy_ratio"), ratio), ((0, "anisotropy_angle"), angle * 180 / np.pi)]


def jacobian(function: Callable[[np.ndarray], Values], theta: np.ndarray) -> np.ndarray:
    steps = COMPLEX_STEP * 1j * np.eye(len(theta))
    columns = [[value for _, value in function(theta + step)] for step in steps]
    return np.reshape(columns, (len(theta), -1)).T.imag / COMPLEX_STEP


def delta_method(
    function: Callable[[np.ndarray], Values], theta: np.ndarray, covariance: np.ndarray
) -> tuple[tuple[Estimate, ...], np.ndarray]:
    slopes = jacobian(function, theta)
    result = slopes @ covariance @ slopes.T
    errors = np.sqrt(np.where(result.diagonal() > 0, result.diagonal(), np.nan))
    found = zip(function(theta), errors.tolist(), strict=True)
    return tuple(Estimate(*key, float(value.real), se) for (key, value), se in found), result
