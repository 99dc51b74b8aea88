"""Independent chains that share one border: the years' fields, and the spatial field ω.

H = [ A   B ]      Φ = A⁻¹B      S = D − BᵀΦ      H⁻¹ = [ A⁻¹ + ΦS⁻¹Φᵀ   −ΦS⁻¹ ]
    [ Bᵀ  D ]                                           [ −S⁻¹Φᵀ          S⁻¹  ]
"""

from collections.abc import Callable, Iterator

import numpy as np

from stockwright.stages.spatial.model.chain import Chain, Sparsity, Tiling, invert

# The built-in `map`, or that of a pool of threads.
Spread = Callable[..., Iterator]


class Bordered:
    """A factorised H. Each row of `chains` and `borders` holds the entries of one chain."""

    def __init__(
        self,
        tiling: Tiling,
        chains: np.ndarray,
        border: Sparsity,
        borders: np.ndarray,
        corner: np.ndarray,
        spread: Spread = map,
    ) -> None:
        self._border, self._borders = border, borders
        length, self.width = border.shape
        self.split = len(chains) * length
        self.response = np.empty((len(chains), length, self.width))

        def eliminate(number: int) -> tuple[Chain, np.ndarray | float]:
            chain = Chain(tiling, chains[number])
            if not self.width:
                return chain, 0.0
            coupling = border.matrix(borders[number])
            response = chain.solve(coupling.toarray(out=self.response[number]))
            return chain, coupling.T @ response

        self.chains: list[Chain] = []
        for chain, explained in spread(eliminate, range(len(chains))):
            self.chains.append(chain)
            corner -= explained
        self.corner_inverse, self.log_determinant = invert(corner)
        self.log_determinant += sum(chain.log_determinant for chain in self.chains)

    def solve(self, right: np.ndarray) -> np.ndarray:
        """H⁻¹ right, for a vector or for columns."""
        result, length = np.array(right, order="C"), self._border.shape[0]
        inner, outer = result[: self.split], result[self.split :]
        response = self.response.reshape(self.split, self.width)
        outer[...] = self.corner_inverse @ (outer - response.T @ inner)
        for number, chain in enumerate(self.chains):
            chain.solve(inner[number * length : (number + 1) * length])
        if self.width:
            inner -= response @ outer
        return result

    def selected_inverse(self, spread: Spread = map) -> tuple[np.ndarray, np.ndarray]:
        """H⁻¹ at the entries of the chains and of the borders."""

        def select(number: int) -> tuple[np.ndarray, np.ndarray]:
            chain, response = self.chains[number], self.response[number]
            if not self.width:
                return chain.selected_inverse(), np.empty(0)
            # ΦS⁻¹ is also A⁻¹(BS⁻¹), which takes three products with each narrow block.
            if 4 * chain.tiling.widest < self.width:
                coupling = self._border.matrix(self._borders[number])
                scaled = chain.solve(coupling @ self.corner_inverse)
            else:
                scaled = response @ self.corner_inverse
            return chain.selected_inverse((scaled, response)), -scaled.take(self._border.flat)

        chains, borders = zip(*spread(select, range(len(self.chains))), strict=True)
        return np.array(chains), np.array(borders)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """A normal vector with the covariance H⁻¹."""
        outer = np.linalg.cholesky(self.corner_inverse) @ rng.normal(size=self.width)
        given = zip(self.chains, self.response, strict=True)
        return np.concatenate([*(each.draw(rng) - slope @ outer for each, slope in given), outer])
