"""The search for the parameters that minimise the Laplace approximation."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from stockwright.laplace.joint import Joint
from stockwright.laplace.marginal import EXACT, Point, approximate, information
from stockwright.laplace.terms import Floats

FLAT = 1e-3
"""Curvature below which the likelihood counts as flat: a standard error above 30."""
_LEVEL = 4e-5
_TARGET_GRADIENT = 1e-6
_HOPELESS = 1.0
_SINGULAR = 1e3
"""A gradient above this where only tiny steps gain: H is turning singular, and nll has no floor."""
_MOST_STEPS = 400
_NEAR = 1e-6
"""An expected fall in nll that leaves the parameters within 0.002 standard errors."""
_NOISE = 1e-9
"""Relative changes of nll below this may be rounding."""
_ACCURACY = 1e-3
"""The relative error in the variances of the parameters that rounding may cause."""


@dataclass(frozen=True)
class Space:
    """Which parameters are estimated, and within which bounds."""

    free: np.ndarray
    lower: Floats
    upper: Floats

    def movable(self, point: Point) -> np.ndarray:
        """The free parameters, less those that the gradient holds against a bound."""
        low = (point.parameters <= self.lower) & (point.gradient > 0)
        high = (point.parameters >= self.upper) & (point.gradient < 0)
        return self.free & ~low & ~high

    def largest_gradient(self, point: Point) -> float:
        return float(np.abs(point.gradient[self.movable(point)]).max(initial=0))


class Search:
    """Fisher scoring while far from the optimum, BFGS nearer, and Newton steps to finish.

    After `effort` evaluations of nll, it takes no further step.
    """

    def __init__(self, joint: Joint, space: Space, effort: int | None = None) -> None:
        self.joint, self.space, self.effort = joint, space, effort
        self.evaluations = 0
        self._radius = 1.0

    @property
    def is_spent(self) -> bool:
        return self.effort is not None and self.evaluations >= self.effort

    def approach(self, point: Point) -> tuple[Point, bool]:
        """A point near an optimum, without the cost of a Hessian, and whether it is level there."""
        point, curvature = self._descend(point, None, decrement=_NEAR)
        fall = -float(point.gradient @ self._step(point, curvature)) / 2
        return point, fall < 10 * _NEAR and self.space.largest_gradient(point) < _HOPELESS

    def hessian_at(self, point: Point) -> Floats | None:
        """The Hessian of nll, which need not be at an optimum. None if a nearby mode is lacking."""
        return self._hessian(point, _positive(information(self.joint, point)))

    def minimise(self, point: Point) -> tuple[Point, Floats | None]:
        """The best point found, and the Hessian of nll there if it can be computed."""
        curvature, hessian = None, None
        for round_number in range(4):
            point, curvature = self._descend(point, curvature, decrement=1e-8)
            point = self._at(point, point.parameters, EXACT) or point
            if self.space.largest_gradient(point) > (_HOPELESS if round_number else _SINGULAR):
                return point, None
            if self.is_spent and round_number:
                return point, None
            if (hessian := self._hessian(point, curvature)) is None:
                break
            measured_at = point
            point, curvature = self._descend(point, _positive(hessian), decrement=0)
            move = point.parameters - measured_at.parameters
            if abs(move @ hessian @ move) < 1e-5 and np.abs(move).max(initial=0) < 0.02:
                break
        return point, hessian

    def _descend(
        self, point: Point, curvature: Floats | None, decrement: float
    ) -> tuple[Point, Floats]:
        """Step until the expected fall in nll is below `decrement`, or the gradient vanishes."""
        scoring, stalled = curvature is None, 0
        self._radius = 1.0
        for count in range(_MOST_STEPS):
            if scoring or curvature is None:
                curvature = _positive(information(self.joint, point))
            step = self._step(point, curvature)
            expected = -float(point.gradient @ step) / 2
            steepest = np.abs(point.gradient[step != 0]).max(initial=0)
            if expected < decrement or steepest < _TARGET_GRADIENT or stalled >= 4:
                break
            if self.is_spent:
                break
            tolerance = min(max(1e-3 * expected, EXACT), 1e-3) if decrement else EXACT
            reached = self._line_search(point, step, tolerance)
            if reached is None:
                # A loosely converged mode can make the present point look better than it is.
                exact = self._at(point, point.parameters, EXACT)
                if exact is None or stalled:
                    break
                point, stalled = exact, 3
                continue
            fall = point.value - reached.value
            progress = fall > 1e-7 or np.abs(reached.gradient[step != 0]).max() < steepest / 1.5
            moved = np.abs(reached.parameters - point.parameters).max()
            progress = progress and not (steepest > _SINGULAR and moved < 1e-3)
            stalled = 0 if progress else stalled + 1
            scoring = scoring and fall > 0.1 and count < 30
            change = (reached.gradient - point.gradient) * self.space.free
            curvature = _bfgs(curvature, reached.parameters - point.parameters, change)
            point = reached
        assert curvature is not None
        return point, curvature

    def _step(self, point: Point, curvature: Floats) -> Floats:
        """The Newton step, damped as Levenberg did until no parameter moves by over the radius."""
        slope, own = np.abs(point.gradient), np.diag(curvature)
        # As a variance vanishes, nll levels out as exp(2θ) and rounding errors grow as exp(-2θ).
        # So such a parameter takes that curve's Newton step, and rests when little is left to gain.
        movable = self.space.movable(point) & ~((slope < _LEVEL) & (own < FLAT))
        curvature = curvature + np.diag(np.maximum(2 * slope - own, 0) * (slope < 0.1))
        values, vectors = np.linalg.eigh(curvature[np.ix_(movable, movable)])
        along, values = vectors.T @ point.gradient[movable], np.abs(values)
        step, damping = np.zeros(len(movable)), 1e-9
        while True:
            step[movable] = -vectors @ (along / (values + damping))
            if not np.abs(step).max(initial=0) > self._radius:
                return step
            damping *= 2

    def _line_search(self, point: Point, step: Floats, tolerance: float) -> Point | None:
        noise = _NOISE * (1 + abs(point.value))
        for attempt in range(12):
            parameters = np.clip(point.parameters + step, self.space.lower, self.space.upper)
            slope = float(point.gradient @ (parameters - point.parameters))
            trial = self._at(point, parameters, tolerance)
            if trial and trial.value <= point.value + 1e-4 * min(slope, 0) + noise:
                size = float(np.abs(step).max())
                self._radius = max(size, 0.05) if attempt else min(max(self._radius, 2 * size), 2)
                return trial
            excess = float(trial.value - point.value - slope) if trial else np.inf
            step = step * np.clip(-slope / (2 * excess), 0.2, 0.5)
        return None

    def _at(self, near: Point, parameters: Floats, tolerance: float) -> Point | None:
        self.evaluations += 1
        return approximate(self.joint, parameters, near.states_at(parameters), tolerance)

    def _hessian(self, point: Point, curvature: Floats) -> Floats | None:
        """Differences of the exact gradient, each step a small part of a standard error.

        Short forward steps usually do. Near a variance of zero the gradient is noisy, and their
        result can be positive definite and still wrong. Long central steps then decide.
        """
        errors = 1 / np.sqrt(np.abs(np.diag(curvature)) + 1e-12)
        short = np.clip(1e-4 * errors, 1e-7, 1e-2)
        if self._is_smooth(point, curvature, short):
            hessian = self._differences(point, short, (1,))
            if hessian is not None and np.linalg.eigvalsh(hessian)[0] >= -FLAT:
                return hessian
        return self._differences(point, np.clip(1e-2 * errors, 1e-5, 1e-1), (1, -1))

    def _is_smooth(self, point: Point, curvature: Floats, steps: Floats) -> bool:
        """Whether the gradient's noise η, divided by these steps, leaves V = curvature⁻¹ accurate.

        A move too small to change the gradient in truth shows η. The relative error of V is about
        √(ηᵀ V η) √(Σ V[j, j] / step[j]²).
        """
        free = self.space.movable(point)
        there = self._at(point, point.parameters + 1e-8 * steps * free, EXACT)
        if there is None:
            return False
        noise = (there.gradient - point.gradient)[free]
        values, vectors = np.linalg.eigh(curvature[np.ix_(free, free)])
        inverse = (vectors / np.maximum(values, FLAT)) @ vectors.T
        squared = (noise @ inverse @ noise) * (inverse.diagonal() / steps[free] ** 2).sum()
        return bool(squared < _ACCURACY**2)

    def _differences(self, point: Point, steps: Floats, signs: tuple[int, ...]) -> Floats | None:
        columns = np.zeros((len(steps), len(steps)))
        for index, sign in product(np.flatnonzero(self.space.free), signs):
            moved = point.parameters.copy()
            moved[index] += sign * steps[index]
            if (there := self._at(point, moved, EXACT)) is None:
                return None
            columns[:, index] += (there.gradient - point.gradient) / (
                sign * steps[index] * len(signs)
            )
        # Each entry is measured twice. The longer step suffers less from rounding.
        weight = steps**2 / np.add.outer(steps**2, steps**2)
        return (columns * weight + (columns * weight).T) * np.outer(
            self.space.free, self.space.free
        )


def _positive(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(np.abs(values), 1e-8)) @ vectors.T


def _bfgs(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update, with Powell's damping to keep it positive definite."""
    predicted = curvature @ step
    expected, found = step @ predicted, step @ change
    if not expected > 0:
        return curvature
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change = share * change + (1 - share) * predicted
    gained = np.outer(change, change) / (step @ change)
    return curvature + gained - np.outer(predicted, predicted) / expected
