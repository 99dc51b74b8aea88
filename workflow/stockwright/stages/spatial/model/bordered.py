"""Independent chains that share one border: the years' fields, and the spatial field ω.

H = [ A   B ]      Φ = A⁻¹B      S = D − BᵀΦ      H⁻¹ = [ A⁻¹ + ΦS⁻¹Φᵀ   −ΦS⁻¹ ]
    [ Bᵀ  D ]                                           [ −S⁻¹Φᵀ          S⁻¹  ]
"""

from typing import Any

import numpy as np
from scipy import sparse

from stockwright.cores import _spread
from stockwright.stages.spatial.model.chain import Chain, Sparsity, Tiling
from stockwright.stages.spatial.model.dense import invert, product


class Branch:
    """One chain, with its `coupling` B and `response` Φ in the columns that are `used`.

    The others are zero: on a fine mesh, a year's sets touch few of the vertices.
    """

    def __init__(self, chain: Chain, coupling: sparse.csr_array) -> None:
        self.chain = chain
        touched = np.bincount(coupling.indices, minlength=coupling.shape[1]) > 0
        self.compact = touched.sum() < 0.85 * len(touched)
        self.used: Any = np.flatnonzero(touched) if self.compact else slice(None)
        self.coupling = coupling[:, self.used] if self.compact else coupling
        self.response = self.coupling.toarray()
        if self.response.size:
            chain.solve(self.response)

    def selected_inverse(
        self, corner_inverse: np.ndarray, border: Sparsity, everywhere: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        if not len(corner_inverse):
            return self.chain.selected_inverse(), np.empty(0)
        narrowed = self.compact and not everywhere
        corner = corner_inverse[self.used]
        corner = corner.take(self.used, axis=1) if narrowed else corner
        # ΦS⁻¹ is also A⁻¹(BS⁻¹), which takes three products with each narrow block.
        if 4 * self.chain.tiling.widest < len(corner):
            scaled = self.chain.solve(self.coupling @ corner)
        else:
            scaled = product(self.response, corner)
        if not narrowed:
            within = self.chain.selected_inverse((scaled[:, self.used], self.response))
            return within, -scaled.take(border.flat)
        place = np.full(len(corner_inverse), -1)
        place[self.used] = np.arange(len(corner))
        rows, columns = border.rows, place[border.columns]
        beside = np.zeros(len(rows))
        beside[columns >= 0] = -scaled.take((rows * len(corner) + columns)[columns >= 0])
        return self.chain.selected_inverse((scaled, self.response)), beside


class Bordered:
    """A factorised H. Each row of `chains` and `borders` holds the entries of one chain."""

    def __init__(
        self,
        tiling: Tiling,
        chains: np.ndarray,
        border: Sparsity,
        borders: np.ndarray,
        corner: np.ndarray,
    ) -> None:
        self._border = border
        self._length, self.width = border.shape
        self.split = len(chains) * self._length

        def eliminate(number: int) -> tuple[Branch, np.ndarray]:
            branch = Branch(Chain(tiling, chains[number]), border.matrix(borders[number]))
            return branch, branch.coupling.T @ branch.response

        self.branches: list[Branch] = []
        for branch, explained in _spread(eliminate, range(len(chains))):
            self.branches.append(branch)
            corner[np.ix_(branch.used, branch.used) if branch.compact else ...] -= explained
        self.corner_inverse, self.log_determinant = invert(corner)
        self.log_determinant += sum(each.chain.log_determinant for each in self.branches)

    def solve(self, right: np.ndarray) -> np.ndarray:
        """H⁻¹ right, for a vector or for columns."""
        result = np.array(right, order="C")
        shape = len(self.branches), self._length, *right.shape[1:]
        pairs = list(zip(self.branches, result[: self.split].reshape(shape), strict=True))
        outer = result[self.split :]
        for branch, inner in pairs:
            outer[branch.used] -= branch.response.T @ inner
            branch.chain.solve(inner)
        if self.width:
            outer[...] = self.corner_inverse @ outer
            for branch, inner in pairs:
                inner -= branch.response @ outer[branch.used]
        return result

    def selected_inverse(self, everywhere: bool) -> tuple[np.ndarray, np.ndarray]:
        """H⁻¹ at the entries of the chains, and of the borders: `everywhere`, or where used."""

        def select(branch: Branch) -> tuple[np.ndarray, np.ndarray]:
            return branch.selected_inverse(self.corner_inverse, self._border, everywhere)

        chains, borders = zip(*_spread(select, self.branches), strict=True)
        return np.array(chains), np.array(borders)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """A normal vector with the covariance H⁻¹."""
        outer = np.linalg.cholesky(self.corner_inverse) @ rng.normal(size=self.width)
        inner = [each.chain.draw(rng) - each.response @ outer[each.used] for each in self.branches]
        return np.concatenate([*inner, outer])
