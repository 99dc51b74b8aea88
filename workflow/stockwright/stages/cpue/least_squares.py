"""Weighted least squares from sparse normal equations, X'WX b = X'Wz.

The part of X'WX for two factors is their table of summed weights, so one pass over the rows gives
it. The largest factor A has a diagonal part D and is absorbed. With Z the other columns,

    M = D⁻¹ A'WZ,    S = Z'WZ - Z'WA M,    S b_Z = Z'Wz - M' A'Wz,    b_A = D⁻¹ A'Wz - M b_Z.

S is singular, since every level has a column. A pivoted Cholesky factorisation gives its rank, one
solution, and the null space that tells which functions of b the data determine.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular

from stockwright.errors import ModelError
from stockwright.stages.cpue.design import INTERCEPT, Block, NumericBlock, column_slices

MAX_LEVELS = 200_000
"""In the largest term."""
MAX_OTHER_COLUMNS = 3_000
"""In all other terms together."""
MAX_PRODUCT = 40_000_000
"""Of those two numbers: a few arrays of this size are held at once."""

# One haul that links two fleets of ten million leaves a pivot of 1e-7; rounding leaves 1e-13.
_RANK_TOLERANCE = 1e-10
ZERO = 1e-7
"""Below this, an entry of the null space is rounding error."""


@dataclass(frozen=True)
class Solution:
    """One of the many solutions. A generalised inverse of X'WX is diag(`diagonal`) + R R'."""

    blocks: tuple[Block, ...]
    coefficients: np.ndarray
    rank: int
    residual_ss: float
    diagonal: np.ndarray
    _absorbed: np.ndarray
    _means: np.ndarray
    _root: np.ndarray
    _null: np.ndarray

    @cached_property
    def columns(self) -> dict[str, slice]:
        return column_slices(self.blocks)

    @cached_property
    def root(self) -> np.ndarray:
        """R."""
        return self._with_absorbed(self._root)

    @cached_property
    def null(self) -> np.ndarray:
        """Orthonormal changes to the coefficients that change no fitted value."""
        null = self._with_absorbed(self._null)
        return np.linalg.qr(null)[0] if null.size else null

    def _with_absorbed(self, others: np.ndarray) -> np.ndarray:
        whole = np.empty((len(self._absorbed), others.shape[1]))
        whole[self._absorbed] = -self._means @ others
        whole[~self._absorbed] = others
        return whole

    def linear_predictor(self) -> np.ndarray:
        """X b."""
        predictor = self.blocks[0].times(self.coefficients[:1])
        for block in self.blocks[1:]:
            predictor += block.times(self.coefficients[self.columns[block.name]])
        return predictor

    def covariance(self, rows: np.ndarray) -> np.ndarray:
        """The covariance of the estimable functions `rows @ b`, for a dispersion of 1."""
        spread = rows @ self.root
        return (rows * self.diagonal) @ rows.T + spread @ spread.T

    def is_estimable(self, rows: np.ndarray) -> bool:
        """Whether `rows @ b` is the same for every solution."""
        return bool(np.abs(rows @ self.null).max(initial=0) < ZERO)


class NormalEquations:
    """The sums of one weighted problem. They are kept, so submodels need no pass over rows."""

    def __init__(self, weights: np.ndarray, response: np.ndarray) -> None:
        self.weights = weights
        # Sums of squares are differences, so a large mean would cost digits.
        self.mean = float(weights @ response / weights.sum())
        centred = response - self.mean
        self._weighted = weights * centred
        self.total_ss = float(self._weighted @ centred)
        self._sums: dict[tuple[str, ...], np.ndarray] = {}

    def level_weights(self, block: Block) -> np.ndarray:
        """X'w."""
        if ("weights", block.name, "") not in self._sums:
            self._sums["weights", block.name, ""] = block.totals(self.weights)
        return self._sums["weights", block.name, ""]

    def _right_side(self, block: Block) -> np.ndarray:
        if (block.name,) not in self._sums:
            self._sums[block.name,] = block.totals(self._weighted)
        return self._sums[block.name,]

    def product(self, a: Block, b: Block) -> np.ndarray:
        """A'WB."""
        if (b.name, a.name) in self._sums:
            return self._sums[b.name, a.name].T
        if (a.name, b.name) not in self._sums:
            self._sums[a.name, b.name] = self._product(a, b)
        return self._sums[a.name, b.name]

    def _product(self, a: Block, b: Block) -> np.ndarray:
        if b.name == INTERCEPT:
            return self.level_weights(a)[:, None]
        if a.name == INTERCEPT:
            return self.level_weights(b)[None, :]
        if isinstance(b, NumericBlock):
            return np.array([a.totals(self.weights * column) for column in b.values.T]).T
        if isinstance(a, NumericBlock):
            return self._product(b, a).T
        if a.name == b.name:
            return np.diag(self.level_weights(a))
        pairs = a.codes * b.size
        pairs += b.codes
        return np.bincount(pairs, self.weights, a.size * b.size).reshape(a.size, b.size)

    def solve(self, blocks: Sequence[Block]) -> Solution:
        """Fit these blocks, of which the first is the intercept."""
        check_size(blocks)
        largest = _largest(blocks)
        others = [block for block in blocks if block is not largest]
        gram = np.block([[self.product(a, b) for b in others] for a in others])
        right = np.concatenate([self._right_side(block) for block in others])
        if largest is None:
            d, right_a, crossed = np.empty(0), np.empty(0), np.empty((0, len(right)))
        else:
            d, right_a = self.level_weights(largest), self._right_side(largest)
            crossed = np.hstack([self.product(largest, block) for block in others])
        means = crossed / d[:, None]
        root, null = _factorise(gram - crossed.T @ means, np.sqrt(np.diag(gram)))
        projected = root.T @ (right - means.T @ right_a)

        absorbed = np.repeat([b is largest for b in blocks], [b.size for b in blocks])
        coefficients, diagonal = np.zeros(len(absorbed)), np.zeros(len(absorbed))
        coefficients[~absorbed] = root @ projected
        coefficients[absorbed] = right_a / d - means @ coefficients[~absorbed]
        coefficients[0] += self.mean
        diagonal[absorbed] = 1 / d
        residual_ss = max(self.total_ss - right_a @ (right_a / d) - projected @ projected, 0.0)
        rank = len(d) + root.shape[1]
        return Solution(
            tuple(blocks), coefficients, rank, residual_ss, diagonal, absorbed, means, root, null
        )


def _factorise(matrix: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """R such that R R' is a generalised inverse, and a basis of the null space."""
    size = len(matrix)
    scaled = matrix / np.outer(scale, scale)
    # LAPACK takes the first pivot however small it is.
    if np.diag(scaled).max() <= _RANK_TOLERANCE:
        return np.empty((size, 0)), np.eye(size)
    upper, pivots, rank, _ = lapack.dpstrf(scaled, tol=_RANK_TOLERANCE)
    kept, dropped = pivots[:rank] - 1, pivots[rank:] - 1
    root, null = np.zeros((size, rank)), np.zeros((size, size - rank))
    root[kept] = solve_triangular(upper[:rank, :rank], np.eye(rank))
    null[kept] = -root[kept] @ upper[:rank, rank:]
    null[dropped] = np.eye(size - rank)
    null /= scale[:, None]
    return root / scale[:, None], null / np.abs(null).max(axis=0, initial=0)


def _largest(blocks: Sequence[Block]) -> Block | None:
    return max((b for b in blocks if b.factors), key=lambda block: block.size, default=None)


def is_too_large(blocks: Sequence[Block]) -> bool:
    largest = _largest(blocks)
    levels = largest.size if largest else 0
    others = sum(block.size for block in blocks) - levels
    return levels > MAX_LEVELS or others > MAX_OTHER_COLUMNS or levels * others > MAX_PRODUCT


def check_size(blocks: Sequence[Block]) -> None:
    if is_too_large(blocks):
        sizes = ", ".join(f"{block.name} {block.size:,}" for block in blocks[1:])
        raise ModelError(
            f"the terms have too many levels ({sizes}). The largest may have {MAX_LEVELS:,}, the "
            f"others {MAX_OTHER_COLUMNS:,} together, and the product of the two numbers may be "
            f"{MAX_PRODUCT:,}. Group or bin the levels, or drop an interaction."
        )
