"""The nll's Hessian: by differences of the gradient, but in closed form among the fixed effects.

There may be a hundred of those, and a difference for each would cost more than the search. With
δⱼ = dη/dβⱼ and C = ZΣZᵀ, their block is

    XᵀWδ + δᵀ diag(½ f⁗v + f‴Zb) δ − ½ (f‴δ)ᵀ (C ∘ C) (f‴δ)
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from stockwright.cores import _spread
from stockwright.stages.spatial.model.lags import Lags
from stockwright.stages.spatial.model.point import Point

_STEP = 3e-5
# Pairs of years further apart are left out of the last term, which keeps time linear in years.
_LAGS = 12
_POINTS_AT_ONCE = 512
_SMALL_FACTOR = 1e7
# Covariates that together separate zeros from catches leave a direction with no curvature. This
# gives it a huge standard error, where rounding would decide if the Hessian is positive definite.
_FLAT = 1e-9


def hessian(point: Point) -> np.ndarray:
    system, count = point.system, len(point.theta)
    result, gradient = np.zeros((count, count)), point.gradient
    result[system.fixed, system.fixed] = _fixed_block(point) + _FLAT * np.eye(system.fixed.stop)
    others = slice(system.fixed.stop, count)
    # Each column needs a factor of its own, so large ones are taken one at a time.
    numbers = system.states.size * (system.states.width + point.factor.width)
    columns = _spread if numbers < _SMALL_FACTOR else map

    def difference(direction: np.ndarray) -> np.ndarray:
        moved = Point(system, point.theta + _STEP * direction, point)
        return (moved.gradient - gradient) / _STEP

    for j, column in enumerate(columns(difference, np.eye(count)[others]), others.start):
        result[j], result[system.fixed, j] = column, column[system.fixed]
    return (result + result.T) / 2


def _fixed_block(point: Point) -> np.ndarray:
    system, moments = point.system, point.moments
    block = point.sensitivity.information[system.fixed, system.fixed].copy()
    if not (system.states.size and block.size):
        return block
    change = system.at_sets(point.sensitivity.slope[:, system.fixed])
    for a, own in enumerate(system.coefficients):
        change[a, :, own] += system.designs[a]
    bend = np.einsum("cabn,cn->abn", moments.third, system.at_sets(moments.shift))
    for a, step in enumerate(1e-4 * np.eye(len(change))[:, :, None]):
        up, down = (
            system.likelihood.third(point.mode.eta + h, point.dispersion) for h in (step, -step)
        )
        bend[a] += np.einsum("bcdn,cdn->bn", (up - down) / 2e-4, moments.variances) / 2
    for a, b in np.ndindex(bend.shape[:2]):
        block += change[a].T * bend[a, b] @ change[b]
    return block - _trace_term(point, change) / 2


@dataclass(frozen=True, eq=False)
class _Change:
    """One year's dH/dβⱼ = Σᵢ `weights`ᵢⱼ zᵢzᵢᵀ, with each z in the inner and the outer fields."""

    inner: sparse.csr_array
    outer: sparse.csr_array
    weights: np.ndarray


def _trace_term(point: Point, change: np.ndarray) -> np.ndarray:
    """tr(Σ dH/dβⱼ Σ dH/dβₖ)."""
    lags = Lags(point.system.states, point.factor)
    years = []
    for state in range(point.system.states.count):
        points, weights = _rank_one_terms(point, change, state)
        inner, outer = lags.rows(points, state)
        years.append(_Change(inner, outer, weights))

    def term(piece: tuple[int, slice]) -> np.ndarray:
        state, rows = piece
        own = years[state]
        columns = lags.columns(own.inner[rows], own.outer[rows], state)
        summed = np.zeros(own.weights[rows].shape[::-1])
        backwards = years[state::-1][: _LAGS + 1]
        for year, (with_inner, with_outer) in zip(backwards, columns, strict=False):
            covariance = year.inner @ with_inner
            if len(with_outer):
                covariance += year.outer @ with_outer
            covariance *= covariance
            summed += year.weights.T @ covariance * (1 if year is own else 2)
        return summed @ own.weights[rows]

    pieces = [
        (state, slice(start, start + _POINTS_AT_ONCE))
        for state, year in enumerate(years)
        for start in range(0, len(year.weights), _POINTS_AT_ONCE)
    ]
    total = sum(_spread(term, pieces), np.zeros((change.shape[2],) * 2))
    return (total + total.T) / 2


def _rank_one_terms(
    point: Point, change: np.ndarray, state: int
) -> tuple[sparse.csr_array, np.ndarray]:
    """One year's dH/dβ as a weighted sum of squares, of as few combinations of fields as can be.

    Both cases rest on 2xy = (x + y)² − x² − y². It turns two predictors' cross term into squares,
    and any number of sets into one square for each vertex and each edge.
    """
    system = point.system
    elements, rows = system.states.elements, np.flatnonzero(system.state == state)
    slopes = np.einsum("cabn,cnj->abnj", point.moments.third[..., rows], change[:, rows])
    if len(slopes) == 1:
        mixes, weights = np.ones((1, 1)), [slopes[0, 0]]
    else:
        mixes, cross = np.array([[1.0, 0], [0, 1], [1, 1]]), slopes[0, 1]
        weights = [slopes[0, 0] - cross, slopes[1, 1] - cross, cross]
    points = system.projection.values[rows][:, state * elements.size : (state + 1) * elements.size]
    entries = slice(state * elements.entries, (state + 1) * elements.entries)
    products = system.projection.products[rows][:, entries]
    used = np.unique(products.indices)
    used = used[elements.rows[used] <= elements.columns[used]]
    if len(used) < len(rows):
        first, second = elements.rows[used], elements.columns[used]
        vertex, edge = sparse.eye_array(elements.size, format="csr"), (first < second)[:, None]
        points = sparse.csr_array(vertex[first] + vertex[second] * edge)
        weights = [products[:, used].T @ each for each in weights]
        weights = [each - ~edge * (points.T @ (edge * each))[first] for each in weights]
    return sparse.kron(mixes, points, format="csr"), np.concatenate(weights)
