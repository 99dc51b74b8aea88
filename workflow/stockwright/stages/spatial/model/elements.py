"""Finite elements on a mesh, and the Matérn precision (Lindgren, Rue and Lindström 2011)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from stockwright.errors import ModelError
from stockwright.stages.spatial.model.chain import Chain, Sparsity, Tiling
from stockwright.stages.spatial.model.mesh import Mesh

# Narrower strips save less arithmetic than their calls cost.
_NARROWEST_STRIP = 48


@dataclass(frozen=True, eq=False)
class Projection:
    """From a field to points: `values` has the rows aᵀ, and `products` the rows a ⊗ a."""

    values: sparse.csr_array
    products: sparse.csr_array


class Elements:
    """A mesh's matrices, each as its values on one pattern: the vertices within two edges.

    The vertices are renumbered so that the pattern is a band. `rank` gives each one's new number.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.size = size = len(mesh.vertices)
        first, second = _pairs(mesh.triangles)
        near = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(size, size))
        within_two = near @ near
        self.rank = np.argsort(reverse_cuthill_mckee(within_two, symmetric_mode=True))
        rows, columns = (self.rank[each] for each in within_two.nonzero())
        self._keys = np.sort(rows * size + columns)
        self.rows, self.columns = np.divmod(self._keys, size)
        self.entries = len(self._keys)
        self.sparsity = Sparsity(self.rows, self.columns, (size, size))
        self.strips = self._strips()
        self.tiling = Tiling(self.rows, self.columns, self.strips)

        self._corners = self.rank[mesh.triangles]
        self._places = np.searchsorted(self._keys, self.rank[first] * size + self.rank[second])
        self.mass = np.bincount(self._corners.ravel(), np.repeat(mesh.areas / 3, 3), size)
        self.terms = self._terms()
        matrices = [self.sparsity.matrix(term) for term in self.terms]
        scaled = [sparse.diags_array(1 / self.mass) @ each for each in matrices]
        self.term_products = np.array(
            [[(left @ right)[self.rows, self.columns] for right in scaled] for left in matrices]
        )

    def _terms(self) -> np.ndarray:
        """C, and the three parts of G that the entries xx, xy and yy of H⁻¹ multiply."""
        x, y = np.moveaxis(self.mesh.edges, 2, 0) / np.sqrt(4 * self.mesh.areas)[:, None]
        xx, xy, yy = (a[:, :, None] * b[:, None, :] for a, b in ((x, x), (x, y), (y, y)))
        parts = (xx, xy + xy.transpose(0, 2, 1), yy)
        stiffness = [np.bincount(self._places, each.ravel(), self.entries) for each in parts]
        return np.array([self.mass[self.rows] * (self.rows == self.columns), *stiffness])

    def _strips(self) -> np.ndarray:
        """Bounds between runs of vertices, of which each touches only the one before and after."""
        last = np.searchsorted(self.rows, np.arange(self.size), "right") - 1
        reach = np.maximum.accumulate(self.columns[last]) + 1
        bounds = [0, _NARROWEST_STRIP]
        while bounds[-1] < self.size - _NARROWEST_STRIP // 2:
            bounds.append(max(reach[bounds[-1] - 1], bounds[-1] + _NARROWEST_STRIP))
        return np.array([*bounds[:-1], self.size])

    def project(
        self, positions: np.ndarray, what: str, state: np.ndarray | int = 0, states: int = 1
    ) -> Projection:
        """The projection from `states` fields in a row to points, each in its own `state`."""
        location = self.mesh.locate(positions)
        if outside := int((location.triangle < 0).sum()):
            raise ModelError(
                f"{outside:,} of the {len(positions):,} {what} are outside the mesh. Check that "
                "both have the same projection and unit, or use a mesh that covers them."
            )

        def rows(values: np.ndarray, columns: np.ndarray, width: int) -> sparse.csr_array:
            columns = columns[location.triangle] + np.reshape(state, (-1, 1)) * width
            starts = np.arange(len(columns) + 1) * columns.shape[1]
            shape = (len(columns), states * width)
            return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=shape)

        weights = location.weights
        return Projection(
            rows(weights, self._corners, self.size),
            rows(np.multiply(*_pairs(weights)), self._places.reshape(-1, 9), self.entries),
        )


def _pairs(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nine ordered pairs from each row of three."""
    return np.repeat(corners, 3, axis=1).ravel(), np.tile(corners, 3).ravel()


class Matern:
    """The precision of a field with σ = 1: Q = K C⁻¹ K, where K = (κ²C + G) / (κ√(4π)).

    Each list of slopes holds the derivatives in ln κ, h₁ and h₂.
    """

    def __init__(self, elements: Elements, ln_kappa: float, h1: float = 0, h2: float = 0) -> None:
        kappa2, stretch = np.exp(2 * ln_kappa), np.exp(h1)
        xx = (1 + h2**2) / stretch
        weights, *slopes = np.array(
            [
                [kappa2, xx, -h2, stretch],
                [kappa2, -xx, h2, -stretch],
                [0, -xx, 0, stretch],
                [0, 2 * h2 / stretch, -1, 0],
            ]
        ) / np.sqrt(4 * np.pi * kappa2)
        self._mass = elements.mass
        self._root = Chain(elements.tiling, weights @ elements.terms)
        self.log_determinant = 2 * self._root.log_determinant - np.log(elements.mass).sum()
        traces = elements.terms @ self._root.selected_inverse()
        self.log_determinant_slopes = [2 * slope @ traces for slope in slopes]
        left, right = (np.tensordot(weights, elements.term_products, (0, axis)) for axis in (0, 1))
        self.values = weights @ left
        self.slopes = [slope @ (left + right) for slope in slopes]
        self.matrix = elements.sparsity.matrix(self.values)

    def solve(self, columns: np.ndarray) -> np.ndarray:
        return self._root.solve(self._mass[:, None] * self._root.solve(columns.copy()))

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Independent fields, one in each column."""
        noise = rng.normal(size=(len(self._mass), count))
        return self._root.solve(np.sqrt(self._mass)[:, None] * noise)
