"""Symmetric banded matrices: the Cholesky factor, and the band of the inverse."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from stockwright.laplace.terms import Floats, Integers


class Band:
    """The layout of a matrix of `size` rows with `width` diagonals below the main one.

    A matrix is a flat array in LAPACK's lower band storage, column after column.
    """

    def __init__(self, size: int, width: int) -> None:
        self.size, self.width = size, max(width, 1)
        self.length = size * (self.width + 1)
        # Cut into blocks of `width`, the matrix is block tridiagonal. The identity pads the last.
        b = self.width
        block, row, column = np.ogrid[: -(-size // b), : 2 * b, :b]
        i, j = block * b + row, block * b + column
        inside = (i >= j) & (i - j <= b) & (i < size)
        self._blocks = np.where(inside, self.position(i, j), self.length + (i == j))

    def position(self, i: Integers, j: Integers) -> Integers:
        """Where entry (i, j) of a matrix is."""
        return np.minimum(i, j) * (self.width + 1) + np.abs(i - j)

    def inverse_position(self, i: Integers, j: Integers) -> Integers:
        """Where entry (i, j) of `Cholesky.inverse` is."""
        b, column = self.width, np.minimum(i, j)
        return (np.maximum(i, j) + column // b * b) * b + column % b

    def factor(self, matrix: Floats, shift: float = 0.0) -> "Cholesky | None":
        """The factor of matrix + shift · I, or None if that is not positive definite."""
        lower = matrix.reshape(self.size, self.width + 1).T.copy(order="F")
        if shift:
            lower[0] += shift
        lower, failed = lapack.dpbtrf(lower, lower=1, overwrite_ab=1)
        return None if failed or not np.isfinite(lower[0]).all() else Cholesky(self, lower)

    def blocks(self, lower: Floats) -> Floats:
        """Each diagonal block of a triangular factor, above the block that is below it."""
        return np.concatenate([lower.ravel(order="F"), [0.0, 1.0]]).take(self._blocks)


@dataclass(frozen=True)
class Cholesky:
    """L of H = L Lᵀ."""

    band: Band
    lower: Floats

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.lower[0]).sum())

    @cached_property
    def independent_blocks(self) -> Integers:
        """For each row, the number of its diagonal block, where nothing joins one to the next."""
        rows = np.arange(self.band.size)
        farthest = self.band.width - (self.lower[::-1] != 0).argmax(axis=0)
        is_last = np.maximum.accumulate(rows + farthest) <= rows
        return np.cumsum(is_last) - is_last

    def solve(self, right: Floats) -> Floats:
        """H⁻¹ right."""
        return lapack.dpbtrs(self.lower, right, lower=1)[0]

    def half_solve(self, right: Floats) -> Floats:
        """L⁻¹ right."""
        return lapack.dtbtrs(self.lower, right, uplo="L")[0]

    def inverse(self) -> Floats:
        """The entries of Σ = H⁻¹ within the band, by Takahashi's recursion in blocks.

        With D[k] a diagonal block of L, C[k] the block below it and U = -C[k] D[k]⁻¹,

            Σ[k+1, k] = Σ[k+1, k+1] U,    Σ[k, k] = D[k]⁻ᵀ D[k]⁻¹ + Uᵀ Σ[k+1, k].
        """
        b = self.band.width
        blocks = self.band.blocks(self.lower)
        diagonal, below = blocks[:, :b], blocks[:, b:]
        invert = lapack.dtrtri
        # The transposes are in Fortran order, which LAPACK inverts in place. The arguments are
        # lower, unitdiag and overwrite, which take longer by name than the inversion does.
        for block in diagonal.transpose(0, 2, 1):
            invert(block, 0, 0, 1)
        gain = -(below @ diagonal)
        diagonal[:] = diagonal.transpose(0, 2, 1).copy() @ diagonal
        later = diagonal[-1]
        for own, under, step in zip(diagonal[-2::-1], below[-2::-1], gain[-2::-1], strict=True):
            own += step.T.dot(later.dot(step, under))
            later = own
        return blocks.ravel()
