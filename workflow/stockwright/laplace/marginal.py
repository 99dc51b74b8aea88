"""The Laplace approximation of the marginal likelihood, and its exact gradient.

With û the mode of J(u, θ) in its k states and H the exact Hessian there,

    nll(θ) = J(û, θ) + log det H / 2 - k log(2π) / 2.

Write Q = J + tr(Σ H) / 2 with Σ = H⁻¹ held fixed. Since dû/dθ = -H⁻¹ ∂²J/∂u∂θ,

    d nll/dθ = ∂Q/∂θ - ∂²J/∂θ∂u H⁻¹ ∂Q/∂u,

which needs Σ only where H has entries (Kristensen et al. 2016, J. Stat. Softw. 70(5)).
"""

from dataclasses import dataclass

import numpy as np

from stockwright.laplace.banded import Band, Cholesky
from stockwright.laplace.joint import Joint
from stockwright.laplace.terms import HALF_LOG_2PI, Floats

EXACT = 1e-9
"""The Newton step in the states below which a mode counts as exact."""
_LARGEST_STEP = 3.0
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Point:
    """The approximation at one value of the parameters."""

    parameters: Floats
    states: Floats
    value: float
    gradient: Floats
    factor: Cholesky
    cross: Floats

    def states_at(self, parameters: Floats) -> Floats:
        """The mode at nearby parameters, to first order."""
        move = self.factor.solve(self.cross @ (self.parameters - parameters))
        return self.states + move * _shortening(move)


def approximate(
    joint: Joint, parameters: Floats, states: Floats, tolerance: float = EXACT, steps: int = 60
) -> Point | None:
    """The approximation, searching for the mode from `states`. None if there is no mode."""
    mode = _mode(joint, parameters, states, tolerance, steps)
    if mode is None:
        return None
    states, value, factor, remainder = mode
    slopes = joint.slopes(states, parameters, factor.inverse())
    gradient = slopes.by_parameter - factor.solve(slopes.by_state) @ slopes.cross
    # The last Newton step is not taken, but is allowed for to first order.
    value += factor.log_determinant / 2 - joint.states * HALF_LOG_2PI
    value += float(slopes.by_state @ remainder)
    for normaliser in joint.normalisers:
        constant, slope = normaliser.at(parameters)
        value, gradient = value + constant, gradient + slope
    if not (np.isfinite(value) and np.isfinite(gradient).all()):
        return None
    return Point(parameters, states + remainder, float(value), gradient, factor, slopes.cross)


def _mode(
    joint: Joint, parameters: Floats, states: Floats, tolerance: float, steps: int
) -> tuple[Floats, float, Cholesky, Floats] | None:
    """Newton's method with a backtracking line search, and a shift where H is indefinite."""
    here = joint.curvature(states, parameters)
    shift, last_size = 0.0, np.inf
    for _ in range(steps):
        if not np.isfinite(here.value):
            return None
        factor, shift = _positive_factor(joint.band, here.hessian, shift)
        if factor is None:
            return None
        step = -factor.solve(here.gradient)
        size = np.abs(step).max()
        # With a variance near zero, rounding stops the steps shrinking before the tolerance.
        if not shift and (size < tolerance or last_size / 2 < size < 1e-5):
            return states, here.value, factor, step
        last_size = size
        step *= _shortening(step)
        allowed = here.value + _ROUNDING * (joint.states + abs(here.value))
        for _ in range(25):
            trial = joint.curvature(states + step, parameters)
            if trial.value <= allowed + 1e-4 * (here.gradient @ step):
                break
            step /= 2
        else:
            return None
        states, here = states + step, trial
    return None


def _shortening(step: Floats) -> float:
    return _LARGEST_STEP / max(_LARGEST_STEP, np.abs(step).max())


def _positive_factor(band: Band, matrix: Floats, last: float) -> tuple[Cholesky | None, float]:
    """The factor of the matrix plus a small multiple of I that makes it positive definite."""
    shift = 0.0
    while (factor := band.factor(matrix, shift)) is None and shift < 1e14:
        shift = 4 * shift if shift else max(last / 16, 1e-3)
    return factor, shift


def information(joint: Joint, point: Point) -> Floats:
    """An approximation of the Hessian of nll that costs less than one gradient.

    With E = ∂e/∂u and W the working variates of the standardised residuals e, it is
    Wᵀ (I - E (EᵀE)⁻¹ Eᵀ) W: Gauss-Newton for parameters of the mean, and the average
    information of Gilmour, Thompson and Cullis (1995, Biometrics 51) for variances.
    """
    linear, band = joint.linearised(point.states, point.parameters), joint.band
    transposed = linear.by_state.T.tocsr()
    square = transposed @ linear.by_state
    row = np.repeat(np.arange(band.size), np.diff(square.indptr))
    matrix = np.zeros(band.length)
    matrix[band.position(row, square.indices)] = square.data
    # States that only non-normal terms hold leave EᵀE singular.
    factor = band.factor(matrix) or point.factor
    explained = factor.half_solve(transposed @ linear.working)
    excess = sum(n.excess_information(point.states, point.parameters) for n in joint.normalisers)
    return linear.working.T @ linear.working - explained.T @ explained - excess
