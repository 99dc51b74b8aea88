"""Fitting a model, and the uncertainty of its parameters and states."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockwright.laplace.banded import Band, Cholesky
from stockwright.laplace.joint import Joint
from stockwright.laplace.marginal import Point, approximate
from stockwright.laplace.search import FLAT, Search, Space
from stockwright.laplace.terms import Floats, Integers

GRADIENT_LIMIT = 1e-4


@dataclass(frozen=True)
class Estimate:
    """Where a search ended."""

    point: Point
    space: Space
    hessian: Floats | None
    evaluations: int
    starts: int

    @property
    def largest_gradient(self) -> float:
        return self.space.largest_gradient(self.point)

    @property
    def is_minimum(self) -> bool:
        """Whether the likelihood curves upward, or is flat, in every direction."""
        return self.hessian is not None and not self.downward_directions.size

    @property
    def converged(self) -> bool:
        return self.largest_gradient < GRADIENT_LIMIT and self.is_minimum

    @cached_property
    def _directions(self) -> tuple[Floats, Floats]:
        """The eigenvalues and eigenvectors of the Hessian, among the parameters off a bound."""
        movable = self.space.movable(self.point)
        hessian = np.zeros((len(movable),) * 2) if self.hessian is None else self.hessian
        values, vectors = np.linalg.eigh(hessian[np.ix_(movable, movable)])
        embedded = np.zeros((len(movable), len(values)))
        embedded[movable] = vectors
        return values, embedded

    @property
    def downward_directions(self) -> Floats:
        """Unit vectors, as columns, along which nll curves downward."""
        values, vectors = self._directions
        return vectors[:, values < -FLAT]

    @property
    def flat_directions(self) -> Floats:
        """Unit vectors, as columns, along which the data do not determine the parameters."""
        values, vectors = self._directions
        return vectors[:, np.abs(values) <= FLAT]

    @cached_property
    def covariance(self) -> Floats:
        """V, the inverse Hessian. A flat direction gets a large variance, not an infinite one."""
        values, vectors = self._directions
        return (vectors / np.maximum(values, FLAT / 10)) @ vectors.T

    @cached_property
    def sensitivity(self) -> Floats:
        """G = dû/dθ."""
        return -self.point.factor.solve(self.point.cross)

    @property
    def conditional_sd(self) -> Floats:
        """The standard error of each state if the parameters were known."""
        factor, each = self.point.factor, np.arange(len(self.point.states))
        return np.sqrt(np.abs(factor.inverse()[factor.band.inverse_position(each, each)]))

    def state_covariance(self, index: Integers) -> Floats:
        """Cov(u) = H⁻¹ + G V Gᵀ among the states in each row of `index`."""
        factor, i, j = self.point.factor, index[:, :, None], index[:, None, :]
        near = np.abs(i - j) <= factor.band.width
        if (~near & (factor.independent_blocks[i] == factor.independent_blocks[j])).any():
            raise ValueError("these states are too far apart: give the Joint a longer reach")
        known = factor.inverse()[factor.band.inverse_position(i, j) * near] * near
        moved = self.sensitivity[index]
        return known + moved @ self.covariance @ moved.mT


def side_by_side(parts: Sequence[Estimate]) -> Estimate:
    """Models that share no state and no free parameter, as one, with their states in turn."""
    if len(parts) == 1:
        return parts[0]
    points = [part.point for part in parts]
    band = Band(sum(len(p.states) for p in points), max(p.factor.band.width for p in points))
    lower = [
        np.pad(p.factor.lower, ((0, band.width - p.factor.band.width), (0, 0))) for p in points
    ]
    free = np.array([part.space.free for part in parts])
    owner = free.argmax(axis=0), np.arange(free.shape[1])
    point = Point(
        parameters=np.array([p.parameters for p in points])[owner],
        states=np.concatenate([p.states for p in points]),
        value=sum(p.value for p in points),
        gradient=np.sum([p.gradient for p in points], axis=0),
        factor=Cholesky(band, np.asfortranarray(np.hstack(lower))),
        cross=np.vstack([p.cross for p in points]),
    )
    bounds = np.array([(part.space.lower, part.space.upper) for part in parts]).transpose(1, 0, 2)
    hessians = [part.hessian for part in parts if part.hessian is not None]
    return Estimate(
        point,
        Space(free[owner], bounds[0][owner], bounds[1][owner]),
        np.sum(hessians, axis=0) if len(hessians) == len(parts) else None,
        sum(part.evaluations for part in parts),
        max(part.starts for part in parts),
    )


def estimate(
    joint: Joint,
    parameters: Floats,
    states: Floats,
    *,
    bounds: tuple[Floats, Floats] | None = None,
    fixed: np.ndarray | None = None,
    restarts: int = 5,
    tried: Estimate | None = None,
    effort: int | None = None,
) -> Estimate | None:
    """Maximise the approximate likelihood from these starting values.

    Parameters that are `fixed`, or that no term uses, keep their values. A search that does not
    converge is repeated from up to `restarts` jittered starts, which are the same in every run.
    `tried` is where the search from the unjittered start ended, if that is known. All the searches
    together stop after about `effort` evaluations.
    Returns the first converged result, or else the best, or None if no start has a mode.
    """
    lower, upper = bounds or (np.full(len(parameters), -np.inf), np.full(len(parameters), np.inf))
    space = Space(joint.used if fixed is None else joint.used & ~fixed, lower, upper)
    search, jitter = Search(joint, space, effort), np.random.default_rng(0)
    best = tried
    with np.errstate(all="ignore"):
        for attempt in range(1 + restarts):
            noise = jitter.normal(0, 0.3, len(parameters)) * space.free * (attempt > 0)
            if tried and not attempt:
                continue
            start = approximate(joint, np.clip(parameters + noise, lower, upper), states, steps=300)
            if start is None:
                continue
            point, hessian = search.minimise(start)
            found = Estimate(point, space, hessian, search.evaluations, attempt + 1)
            if found.converged:
                return found
            if best is None or point.value < best.point.value:
                best = found
            if search.is_spent:
                break
    return best


def estimate_at(
    joint: Joint, space: Space, parameters: Floats, states: Floats, hessian: Floats | None = None
) -> Estimate | None:
    """A model at given parameters, with its mode sought from `states`. None if it has none.

    The Hessian of nll is measured there, unless it is given.
    """
    search = Search(joint, space)
    with np.errstate(all="ignore"):
        if (point := approximate(joint, parameters, states, steps=300)) is None:
            return None
        hessian = search.hessian_at(point) if hessian is None else hessian
    return Estimate(point, space, hessian, search.evaluations, starts=0)
