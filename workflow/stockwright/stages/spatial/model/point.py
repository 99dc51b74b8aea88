"""The Laplace approximation at one value of the parameters, with its exact gradient.

    nll = J(û) − ½ ln det P + ½ ln det H        Σ = H⁻¹        b = −½ Σ Zᵀ(f‴ ∘ v)
    d nll/dθ = ∂J/∂θ − ½ ∂ln det P/∂θ + ½ tr(Σ ∂P/∂θ) + ½ Σᵢ vᵢ ∂f″ᵢ/∂θ + bᵀ ∂(∇ᵤJ)/∂θ

v is the variance of η at each set, and b is the first-order shift from the mode to the mean.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from stockwright.cores import _cached
from stockwright.stages.spatial.model.bordered import Bordered
from stockwright.stages.spatial.model.mode import Mode
from stockwright.stages.spatial.model.prior import Prior
from stockwright.stages.spatial.model.system import System

EXACT = 1e-11


@dataclass(frozen=True, eq=False)
class Moments:
    """v, f‴ and b; and tr(Σ ∂P/∂θ) − ∂ln det P/∂θ for each parameter."""

    variances: np.ndarray
    third: np.ndarray
    shift: np.ndarray
    traces: np.ndarray


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """dû/dθ, and an approximation to the nll's Hessian that costs no factorisation."""

    slope: np.ndarray
    information: np.ndarray


class Point:
    """Raises `LinAlgError` where the approximation does not exist."""

    def __init__(
        self,
        system: System,
        theta: np.ndarray,
        near: "Point | None" = None,
        tolerance: float = EXACT,
    ) -> None:
        self.system, self.theta = system, theta
        self.dispersion = theta[system.dispersion]
        self.prior = Prior(system.states, system.parts, dict(zip(system.keys, theta, strict=True)))
        starts = [np.zeros(system.states.size)]
        if near:
            starts += [near.mode.u, near.mode.u + near.sensitivity.slope @ (theta - near.theta)]
        self.mode: Mode = Mode(system, theta, self.prior, starts)
        self.factor: Bordered = self.mode.find(near.factor if near else None, tolerance)
        self._constant = system.likelihood.constant(self.dispersion)
        log_determinants = self.factor.log_determinant - self.prior.log_determinant
        self.value = float(self.mode.value + self._constant[0].sum() + log_determinants / 2)

    @_cached
    def moments(self) -> Moments:
        system = self.system
        covariance, by_field = system.states.covariances(self.factor, False)
        variances = system.set_variances(covariance)
        third = system.likelihood.third(self.mode.eta, self.dispersion)
        shift = (
            -self.factor.solve(system.at_states(np.einsum("cabn,abn->cn", third, variances))) / 2
        )
        traces = np.zeros(len(self.theta))
        for field, bands in zip(self.prior.fields, by_field, strict=True):
            for slope in field.slopes:
                traces[system.keys.index(slope.key)] += slope.trace(bands) - slope.log_determinant
        return Moments(variances, third, shift, traces)

    @_cached
    def _dispersion_slopes(self) -> list[list[np.ndarray]]:
        return self.system.likelihood.dispersion_slopes(self.mode.eta, self.dispersion)

    @_cached
    def _scores(self) -> np.ndarray:
        """Each set's derivative of the nll in the dispersion."""
        scores, shift = self._constant[1:].copy(), self.system.at_sets(self.moments.shift)
        for score, (f, first, second) in zip(scores, self._dispersion_slopes, strict=True):
            score += f + (shift * first).sum(0) + (self.moments.variances * second).sum((0, 1)) / 2
        return scores

    @_cached
    def _prior_pull(self) -> np.ndarray:
        """(∂P/∂θ) û, with a column for each of the fields' parameters."""
        keys = self.system.keys[self.system.covariance]
        pull = np.zeros((len(self.mode.u), len(keys)))
        for key, index, values in self.prior.slopes_times(self.mode.u):
            pull[index, keys.index(key)] = values
        return pull

    @_cached
    def gradient(self) -> np.ndarray:
        system, mode, moments = self.system, self.mode, self.moments
        in_eta = mode.first + np.einsum("cabn,abn->cn", moments.third, moments.variances) / 2
        in_eta += (mode.second * system.at_sets(moments.shift)).sum(axis=1)
        fixed = [each @ design for each, design in zip(in_eta, system.designs, strict=True)]
        fields = (mode.u / 2 + moments.shift) @ self._prior_pull
        return np.concatenate([*fixed, self._scores.sum(axis=1), fields]) + moments.traces / 2

    @_cached
    def sensitivity(self) -> Sensitivity:
        """The information is that of the Gaussian working model for the fixed effects, the outer
        product of the scores for the dispersion, and the average information for the fields."""
        system, second = self.system, self.mode.second
        pulls = [
            system.at_states(second[:, a, :, None] * design)
            for a, design in enumerate(system.designs)
        ]
        of_effects = np.hstack(pulls)
        pulls += [system.at_states(first)[:, None] for _, first, _ in self._dispersion_slopes]
        slope = -self.factor.solve(np.hstack([*pulls, self._prior_pull]))

        designs = list(enumerate(system.designs))
        fixed = np.block([[x.T * second[a, b] @ z for b, z in designs] for a, x in designs])
        fixed += of_effects.T @ slope[:, system.fixed]
        working = system.at_sets(self.prior.solve(self._prior_pull))
        moved = np.einsum("abn,bnk->ank", second, system.at_sets(slope[:, system.covariance]))
        fields = -np.tensordot(working, moved, ((0, 1), (0, 1))) / 2
        # The average information vanishes as σ⁴, but the curvature in ln σ only as σ².
        of_sigma = [name.startswith("ln_sigma") for _, name in system.keys[system.covariance]]
        fields += np.diag(np.maximum(self.gradient[system.covariance], 0) * of_sigma)
        information = block_diag(fixed, self._scores @ self._scores.T, fields)
        return Sensitivity(slope, (information + information.T) / 2)
