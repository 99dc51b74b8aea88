"""Symmetric block-tridiagonal matrices, factorised with dense blocks.

The blocks are the years of a field that is correlated in time, or strips across the mesh. At
these sizes dense LAPACK beats general sparse tools, and it gives the inverse where it is needed.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from stockwright.stages.spatial.model.dense import in_panels, invert, product

# From this width, a product with a block of few entries is faster as a sparse one.
_SPARSE_FROM = 150


class Sparsity:
    """The places of a sparse matrix's entries, to be filled with values many times."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> None:
        self.rows, self.columns, self.shape = rows, columns, shape
        self.flat = rows * shape[1] + columns
        self._order = np.argsort(self.flat)
        self._columns = columns[self._order].astype(np.int32)
        self._starts = np.searchsorted(rows[self._order], np.arange(shape[0] + 1)).astype(np.int32)

    def matrix(self, values: np.ndarray) -> sparse.csr_array:
        entries = (values[self._order], self._columns.copy(), self._starts.copy())
        matrix = sparse.csr_array(entries, shape=self.shape)
        matrix.eliminate_zeros()
        return matrix

    def dense(self, values: np.ndarray) -> np.ndarray:
        matrix = np.zeros(self.shape[0] * self.shape[1])
        matrix[self.flat] = values
        return matrix.reshape(self.shape)


class Tiling:
    """Where a list of entries falls among the blocks. Those above the diagonal blocks are implied.

    Tile 2k is the diagonal block k, and tile 2k + 1 the block below it.
    """

    def __init__(self, rows: np.ndarray, columns: np.ndarray, bounds: np.ndarray) -> None:
        self.count = len(rows)
        self.blocks = [slice(start, stop) for start, stop in pairwise(bounds.tolist())]
        self.widest = int(np.diff(bounds).max())
        down, across = (np.searchsorted(bounds, each, "right") - 1 for each in (rows, columns))
        above = down < across
        rows, columns = rows - bounds[down], columns - bounds[across]
        rows, columns = np.where(above, columns, rows), np.where(above, rows, columns)
        order = np.argsort(down + across, kind="stable")
        tiles = np.split(order, np.cumsum(np.bincount(down + across, None, 2 * len(bounds) - 3)))
        widths = np.diff(bounds).tolist()
        self.given, self.tiles, self.wanted = [], [], []
        for number, entries in enumerate(tiles[:-1]):
            shape = widths[(number + 1) // 2], widths[number // 2]
            given = entries[~above[entries]]
            self.given.append(given)
            self.tiles.append(Sparsity(rows[given], columns[given], shape))
            self.wanted.append((entries, rows[entries] * shape[1] + columns[entries]))


def _eliminate(below: Any, inverse: np.ndarray, block: np.ndarray) -> np.ndarray:
    """The gain G = `inverse` `below`ᵀ, with `below` G taken from `block`."""
    gain = np.empty((len(inverse), len(block)))

    def panel(columns: slice) -> None:
        rows = below if columns == slice(None) else below[columns]
        gain[:, columns] = own = np.ascontiguousarray((rows @ inverse).T)
        block[:, columns] -= below @ own

    # A sparse product takes about ten times as long for each entry.
    in_panels(
        panel, len(block), 2 * len(block) * below.size * (10 if sparse.issparse(below) else 1)
    )
    return gain


def _step_back(
    later: np.ndarray, inverse: np.ndarray, gain: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From a diagonal tile of H⁻¹, the tile to its left and the diagonal one before."""
    below, variance = np.empty(gain.T.shape), np.empty(inverse.shape)

    def panel(columns: slice) -> None:
        np.negative(later @ gain[columns].T, out=below[:, columns])
        np.subtract(inverse[:, columns], gain @ below[:, columns], out=variance[:, columns])

    in_panels(panel, len(gain), 2 * len(gain) * gain.size)
    return below, variance


class Chain:
    """The factorisation Dₖ = Hₖₖ − Hₖ,ₖ₋₁ Gₖ₋₁, with the gains Gₖ = Dₖ⁻¹ Hₖ,ₖ₊₁."""

    def __init__(self, tiling: Tiling, values: np.ndarray) -> None:
        self.tiling = tiling
        self.inverses: list[np.ndarray] = []
        self.gains: list[np.ndarray] = []
        self.log_determinant = 0.0
        for number in range(0, len(tiling.tiles), 2):
            block = tiling.tiles[number].dense(values[tiling.given[number]])
            if number:
                tile = tiling.tiles[number - 1]
                fill = tile.matrix if min(tile.shape) >= _SPARSE_FROM else tile.dense
                below = fill(values[tiling.given[number - 1]])
                self.gains.append(_eliminate(below, self.inverses[-1], block))
            inverse, log_determinant = invert(block)
            self.inverses.append(inverse)
            self.log_determinant += log_determinant

    def solve(self, right: np.ndarray) -> np.ndarray:
        """H⁻¹ right, written over `right`."""
        if right.ndim == 1:
            self._solve(right)
        else:
            work = 3 * self.tiling.widest * right.size
            in_panels(lambda columns: self._solve(right[:, columns]), right.shape[1], work)
        return right

    def _solve(self, right: np.ndarray) -> None:
        parts = [right[block] for block in self.tiling.blocks]
        for k, gain in enumerate(self.gains):
            parts[k + 1] -= gain.T @ parts[k]
        for k in reversed(range(len(parts))):
            parts[k][...] = self.inverses[k] @ parts[k]
            if k < len(self.gains):
                parts[k] -= self.gains[k] @ parts[k + 1]

    def inverse_tiles(self) -> Iterator[np.ndarray]:
        """The tiles of H⁻¹, from the last to the first."""
        variance = self.inverses[-1]
        yield variance
        for inverse, gain in zip(self.inverses[-2::-1], self.gains[::-1], strict=True):
            below, variance = _step_back(variance, inverse, gain)
            yield below
            yield variance

    def selected_inverse(self, plus: tuple[np.ndarray, np.ndarray] | None = None) -> np.ndarray:
        """H⁻¹ at the tiling's entries; with `plus` = (A, B), the symmetric H⁻¹ + ABᵀ."""
        values, blocks = np.empty(self.tiling.count), self.tiling.blocks
        numbers = reversed(range(len(self.tiling.tiles)))
        for number, tile in zip(numbers, self.inverse_tiles(), strict=True):
            entries, places = self.tiling.wanted[number]
            found = tile.take(places)
            if plus:
                left, right = plus[0][blocks[(number + 1) // 2]], plus[1][blocks[number // 2]]
                found += product(left, right.T).take(places)
            values[entries] = found
        return values

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """A normal vector with the covariance H⁻¹."""
        parts = [np.linalg.cholesky(each) @ rng.normal(size=len(each)) for each in self.inverses]
        for k in reversed(range(len(self.gains))):
            parts[k] -= self.gains[k] @ parts[k + 1]
        return np.concatenate(parts)
