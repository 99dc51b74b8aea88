"""The mode û of J(u) = Σ f + ½ uᵀPu, and the factorised H = P + ZᵀWZ there."""

from collections.abc import Sequence

import numpy as np

from stockwright.stages.spatial.model.bordered import Bordered
from stockwright.stages.spatial.model.prior import Prior
from stockwright.stages.spatial.model.system import System

_FACTORISATIONS = 30
# A factorisation costs about as much as this many steps with an old one.
_STEPS = 20


class Mode:
    """Conjugate gradients, with a nearby point's factor as the preconditioner.

    Near the optimum only one factorisation is then needed, at the mode itself.
    """

    def __init__(
        self, system: System, theta: np.ndarray, prior: Prior, starts: Sequence[np.ndarray]
    ) -> None:
        self._system, self._prior = system, prior
        self._dispersion = theta[system.dispersion]
        fixed = system.without_fields(theta)
        self.value = np.inf
        for u in starts:
            self._try(u, fixed + system.at_sets(u), prior.times(u), slack=0.0)
        if not np.isfinite(self.value):
            raise np.linalg.LinAlgError("The likelihood is not finite.")

    def _try(self, u: np.ndarray, eta: np.ndarray, shrinkage: np.ndarray, slack: float) -> bool:
        """Move to u if J is lower there."""
        f, first, second = self._system.likelihood.terms(eta, self._dispersion)
        value = f.sum() + u @ shrinkage / 2
        if not (value <= self.value + slack and np.isfinite(value + second.sum())):
            return False
        self.u, self.eta, self._shrinkage, self.value = u, eta, shrinkage, value
        self.first, self.second = first, second
        return True

    def find(self, factor: Bordered | None, tolerance: float) -> Bordered:
        """Move to within `tolerance` of the mode."""
        if factor:
            self._descend(factor, tolerance, _STEPS)
        previous = np.inf
        for _ in range(_FACTORISATIONS):
            factor = None  # Its memory is free for the next one.
            try:
                factor = self._factorise(self.second)
            except np.linalg.LinAlgError:
                factor = self._factorise(_positive_part(self.second))
            else:
                distance = np.abs(factor.solve(self._gradient())).max(initial=0)
                # Where Newton's steps are tiny and have stopped shrinking, rounding is the limit.
                if distance <= 10 * tolerance or previous / 10 < distance < 1e-6:
                    return factor
                previous = distance
            self._descend(factor, tolerance, _STEPS)
        raise np.linalg.LinAlgError("The fields' mode was not found.")

    def _factorise(self, weights: np.ndarray) -> Bordered:
        priors = [field.bands for field in self._prior.fields]
        return self._system.states.factorise(self._system.data_precision(weights), priors)

    def _gradient(self) -> np.ndarray:
        return self._system.at_states(self.first) + self._shrinkage

    def _descend(self, factor: Bordered, tolerance: float, steps: int) -> None:
        direction = before = np.zeros_like(self.u)
        decrement = 1.0
        for _ in range(steps):
            gradient = self._gradient()
            newton = factor.solve(gradient)
            if np.abs(newton).max(initial=0) <= tolerance:
                return
            direction = max(0, newton @ (gradient - before) / decrement) * direction - newton
            if direction @ gradient >= 0:
                direction = -newton
            before, decrement = gradient, newton @ gradient
            if not self._step(direction, direction @ gradient):
                return

    def _step(self, direction: np.ndarray, slope: float) -> bool:
        """Newton's step along a line, halved until J falls."""
        change, shrinkage = self._system.at_sets(direction), self._prior.times(direction)
        curvature = direction @ shrinkage + np.einsum("an,abn,bn->", change, self.second, change)
        length = -slope / curvature if curvature > 0 else 1.0
        length = min(length, 5 / max(np.abs(change).max(), 1e-300))
        slack = 1e-11 * (abs(self.value) + change.size)
        for _ in range(20):
            moved = self.u + length * direction, self.eta + length * change
            if self._try(*moved, self._shrinkage + length * shrinkage, slack):
                return True
            length /= 2
        return False


def _positive_part(weights: np.ndarray) -> np.ndarray:
    """Each set's f″ without its negative eigenvalue, which a Poisson-link model can have."""
    values, vectors = np.linalg.eigh(np.moveaxis(weights, 2, 0))
    return np.einsum("nak,nk,nbk->abn", vectors, np.maximum(values, 0), vectors)
