"""The search for the optimum within bounds: quasi-Newton steps from an approximate information."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stockwright.stages.spatial.model.objective import Evaluation, Objective
from stockwright.stages.spatial.model.point import EXACT

# Twice the fall in the nll that a step promises, which is its squared length in standard errors.
# From the first, the Hessian is as good as at the optimum; at the second, the search ends.
NEAR, ARRIVED = 1e-7, 1e-11
_LITTLE = 0.01
_GRADIENT = 3e-4
_STEPS, _NEWTON_STEPS = 150, 30
_HESSIANS = 4
_LONGEST_STEP = 1.0
_REMEMBERED = 12


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where a search ended. `free` marks the parameters that are not pressed against a bound."""

    at: Evaluation
    hessian: np.ndarray
    free: np.ndarray
    arrived: bool


class Search:
    def __init__(self, objective: Objective, start: np.ndarray, bounds: np.ndarray) -> None:
        self.objective = objective
        self._lower, self._upper = bounds
        self.at = objective(np.clip(start, *bounds), tolerance=1e-4)
        self._exact = False

    @property
    def free(self) -> np.ndarray:
        theta, gradient = self.at.theta, self.at.gradient
        return ~np.where(gradient > 0, theta <= self._lower, theta >= self._upper)

    def descend(
        self, target: float, hessian: np.ndarray | None = None, enough: Callable[[], object] = bool
    ) -> None:
        """Step until less than `target` is promised, or little is and `enough` says so.

        Earlier steps correct the information. They are kept in units of its diagonal, which falls
        by orders of magnitude as a parameter nears a plateau.
        """
        secants: list[tuple[np.ndarray, np.ndarray]] = []
        base = _positive(self.at.information if hessian is None else hessian)
        for _ in range(_STEPS if hessian is None else _NEWTON_STEPS):
            theta, gradient = self.at.theta, self.at.gradient
            curvature, scale = base, np.sqrt(base.diagonal())
            for moved, change in secants[-_REMEMBERED:]:
                curvature = _updated(curvature, moved / scale, change * scale)
            step = self._step(curvature, gradient)
            promised = -step @ gradient
            if not promised >= target or (promised < _LITTLE and enough()):
                return
            if self._advance(step, promised):
                base = _positive(self.at.information) if hessian is None else base
                scale = np.sqrt(scale * np.sqrt(base.diagonal()))
                moved, change = self.at.theta - theta, self.at.gradient - gradient
                secants.append((moved * scale, change / scale))
            elif secants:
                secants = []
            else:
                return

    def finish(self) -> Optimum:
        """Take the Hessian near the optimum, and end with Newton's steps."""
        for _ in range(_HESSIANS):
            if not self._exact:
                self.at = self.objective(self.at.theta, self.at)
            hessian, taken_at = self.at.hessian(), self.at.theta
            # With very many sets, the limit on the gradient is the stricter one.
            self.descend(min(ARRIVED, _GRADIENT**2 / hessian.diagonal().max(initial=1)), hessian)
            moved = self.at.theta - taken_at
            if moved @ _positive(hessian) @ moved < 30 * NEAR:
                break
        gradient = self.at.gradient
        arrived = -self._step(_positive(hessian), gradient) @ gradient < 10 * NEAR
        return Optimum(self.at, hessian, self.free, bool(arrived))

    def _step(self, curvature: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """Newton's step, with a ridge on each parameter that would go too far or past a bound.

        Shortening the whole step would let one parameter on a plateau stall all the others.
        """
        theta, free = self.at.theta, self.free
        ridge, step = np.zeros(len(theta)), np.zeros(len(theta))
        for _ in range(60):
            step[:] = 0
            damped = (curvature + np.diag(ridge))[np.ix_(free, free)]
            inverse = np.linalg.inv(damped)
            step[free] = -inverse @ gradient[free]
            room = np.where(step < 0, theta - self._lower, self._upper - theta)
            if (blocked := (room <= 0) & (step != 0)).any():
                free = free & ~blocked
                continue
            excess = (np.abs(step) / np.clip(room * 1.01, 1e-300, _LONGEST_STEP))[free]
            if excess.max(initial=0) <= 1.1:
                break
            worst = excess.argmax()
            ridge[np.flatnonzero(free)[worst]] += (excess[worst] - 1) / inverse[worst, worst]
        return step

    def _advance(self, step: np.ndarray, promised: float) -> bool:
        """Move along the step, as far as lowers the nll."""
        length, before = 1.0, self.at.value
        tolerance = EXACT if promised < 1e-4 else min(1e-4, 1e-5 * promised)
        rounding = 1e-12 * abs(before) + 1e-8
        for _ in range(8):
            theta = np.clip(self.at.theta + length * step, self._lower, self._upper)
            try:
                trial = self.objective(theta, self.at, tolerance)
            except np.linalg.LinAlgError:
                length /= 4
                continue
            rise = trial.value - before
            if rise <= rounding - 1e-4 * length * promised and np.isfinite(trial.gradient).all():
                self.at, self._exact = trial, tolerance == EXACT
                return True
            del trial  # Its factor is as large as the next one's.
            lowest = length * promised / (2 * (rise + length * promised))
            length *= np.clip(lowest, 0.1, 0.5) if np.isfinite(lowest) else 0.1
        return False


def _positive(matrix: np.ndarray) -> np.ndarray:
    """The matrix with its eigenvalues made positive, on the scale of its diagonal."""
    scale = np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1e-12))
    values, vectors = np.linalg.eigh(matrix / np.outer(scale, scale))
    vectors = vectors * scale[:, None]
    return vectors * np.maximum(np.abs(values), 1e-8) @ vectors.T


def _updated(curvature: np.ndarray, moved: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The BFGS update, with Powell's damping where the gradient changed far less than expected."""
    expected = curvature @ moved
    bend, found = moved @ expected, moved @ change
    if bend <= 0:
        return curvature
    if found < 0.2 * bend:
        weight = 0.8 * bend / (bend - found)
        change, found = weight * change + (1 - weight) * expected, 0.2 * bend
    return curvature + np.outer(change, change) / found - np.outer(expected, expected) / bend
