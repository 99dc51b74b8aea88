"""Randomised quantile residuals (Dunn and Smyth 1996), at one draw of the fields.

At their mode the fields follow the data too closely, and the residuals would not be normal even
under the true model. At a draw from their posterior they are (Waagepetersen 2006).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from stockwright.stages.spatial.model.catches import Catches
from stockwright.stages.spatial.model.dense import arithmetic
from stockwright.stages.spatial.model.fitting import Fit
from stockwright.stages.spatial.model.point import Point


@dataclass(frozen=True, eq=False)
class Residuals:
    """Each set's normal score, and its mean catch at the fields' mode."""

    quantile: np.ndarray
    expected: np.ndarray


def residuals(fit: Fit, seed: int) -> Residuals:
    rng, points = np.random.default_rng(seed), fit.posterior.points
    with arithmetic(1):
        drawn = {
            point: point.mode.u + point.moments.shift + point.factor.draw(rng) for point in points
        }
        below, at_most = _catches(fit, drawn).interval(fit.sets.catch)
        expected = _catches(fit, {point: point.mode.u for point in points}).mean
    chance = below + rng.random(len(below)) * (at_most - below)
    return Residuals(ndtri(np.clip(chance, 1e-15, 1 - 1e-15)), expected)


def _catches(fit: Fit, fields: dict[Point, np.ndarray]) -> Catches:
    sets, eta = fit.sets, []
    for point, u in fields.items():
        states = point.system.states
        at_sets = states.elements.project(
            sets.position, "sets", states.state(sets.year), states.count
        )
        eta += [at_sets.values @ each for each in (states.lift @ u).reshape(states.predictors, -1)]
    fixed = np.array([sets.design @ part.beta for part in fit.posterior.predictors])
    derived = {each.name: each.value for each in fit.derived}
    phi, power = derived.get("phi", np.nan), derived.get("power", np.nan)
    return Catches(fit.specification.family, fixed + eta, sets.log_effort, phi, power)
