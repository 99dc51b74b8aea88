"""The random effects u: how the fields are stacked, and how their precision is cut into blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from stockwright.stages.spatial.model.bordered import Bordered
from stockwright.stages.spatial.model.chain import Sparsity, Tiling
from stockwright.stages.spatial.model.elements import Elements
from stockwright.stages.spatial.model.specification import Fields, Time


@dataclass(frozen=True, eq=False)
class Field:
    """One field of one predictor. `index` gives its places in u, by vertex and year."""

    predictor: int
    name: str
    time: Time
    index: np.ndarray


@dataclass(frozen=True, eq=False)
class Bands:
    """A field's block-tridiagonal matrix on the mesh's pattern: each year, and with the next."""

    same: np.ndarray
    following: np.ndarray


class States:
    """The fields of one or two predictors: the `inner` ones year by year, then the `outer` ones.

    Spatial fields are outer. If no field changes with time they are inner, with one state for
    all years. Two predictors' values alternate, which keeps the pattern a band.
    """

    def __init__(self, elements: Elements, fields: Sequence[Fields], years: np.ndarray) -> None:
        self.elements, self.predictors = elements, len(fields)
        inner: list[tuple[int, str, Time]]
        inner = [(a, "spatiotemporal", f.time) for a, f in enumerate(fields) if f.time != "off"]
        outer: list[tuple[int, str, Time]]
        outer = [(a, "spatial", "off") for a, f in enumerate(fields) if f.spatial]
        self.years = years if inner else years[:1]
        if not inner:
            inner, outer = outer, []
        self.count, vertices = len(self.years), elements.size
        self.width, border_width = vertices * len(inner), vertices * len(outer)
        self.size = self.count * self.width + border_width
        by_year = np.arange(self.count * self.width).reshape(self.count, vertices, len(inner)).T
        shared = np.arange(self.size - border_width, self.size).reshape(1, vertices, len(outer)).T
        self.inner = [Field(*each, index) for each, index in zip(inner, by_year, strict=True)]
        self.outer = [Field(*each, index) for each, index in zip(outer, shared, strict=True)]
        self.fields = self.inner + self.outer
        self.correlated = self.count > 1 and any(f.time in ("ar1", "rw") for f in self.inner)
        self.lift = self._lift()
        self._cut()

    def state(self, year: np.ndarray | int) -> np.ndarray:
        return np.minimum(np.searchsorted(self.years, year), self.count - 1)

    def lift_of(self, predictor: int, state: int) -> sparse.csr_array:
        """The rows of `lift` for one predictor in one year."""
        start = (predictor * self.count + state) * self.elements.size
        return self.lift[start : start + self.elements.size]

    def _lift(self) -> sparse.csr_array:
        """From u to the sum of each predictor's fields, by predictor, year and vertex."""
        shape = (self.predictors, self.count, self.elements.size)
        places = np.arange(np.prod(shape)).reshape(shape)
        rows = np.array([places[f.predictor] for f in self.fields], int).ravel()
        columns = np.array([np.broadcast_to(f.index.T, shape[1:]) for f in self.fields], int)
        entries = np.ones(len(rows)), (rows, columns.ravel())
        return sparse.csr_array(entries, shape=(places.size, self.size))

    def _cut(self) -> None:
        """One chain of years if they are correlated, and otherwise a chain of strips for each."""
        rows, columns = self.elements.rows, self.elements.columns
        inner, outer = len(self.inner), len(self.outer)
        length = self.count if self.correlated else 1
        starts = self.width * np.arange(length).reshape(-1, 1, 1, 1)

        def places(down: int, across: int) -> tuple[np.ndarray, ...]:
            return np.broadcast_arrays(
                rows * down + np.arange(down)[:, None, None],
                columns * across + np.arange(across)[:, None],
            )

        within, beside, corner = places(inner, inner), places(inner, outer), places(outer, outer)
        own = np.arange(inner)
        later, earlier = starts[1:, 0] + within[0][own, own], starts[:-1, 0] + within[1][own, own]
        self._tiling = Tiling(
            np.append(starts + within[0], later),
            np.append(starts + within[1], earlier),
            self.width * np.arange(length + 1) if self.correlated else inner * self.elements.strips,
        )
        width = outer * self.elements.size
        self._border = Sparsity(
            (starts + beside[0]).ravel(),
            np.tile(beside[1].ravel(), length),
            (length * self.width, width),
        )
        self._corner = Sparsity(corner[0].ravel(), corner[1].ravel(), (width, width))
        self._chains = self.count // length if inner else 0
        self._in, self._out = (
            np.array([f.predictor for f in each], int) for each in (self.inner, self.outer)
        )

    def factorise(self, data: np.ndarray, priors: Sequence[Bands]) -> Bordered:
        """H = P + ZᵀWZ, where `data` is AᵀWA by year, predictor, predictor and entry."""
        inner, outer, chains = self._in, self._out, self._chains
        if not chains:
            nothing = np.empty((0, 0))
            return Bordered(self._tiling, nothing, self._border, nothing, nothing)
        within, corner = data[:, inner[:, None], inner], data.sum(axis=0)[outer[:, None], outer]
        for j, prior in enumerate(priors[: len(inner)]):
            within[:, j, j] += prior.same
        for j, prior in enumerate(priors[len(inner) :]):
            corner[j, j] += prior.same[0]
        values = within.reshape(chains, -1)
        if self.correlated:
            following = np.stack([prior.following for prior in priors[: len(inner)]], axis=1)
            values = np.append(values, following)[None]
        borders = data[:, inner[:, None], outer].reshape(chains, -1)
        dense = self._corner.dense(corner.ravel())
        return Bordered(self._tiling, values, self._border, borders, dense)

    def covariances(self, factor: Bordered, everywhere: bool) -> tuple[np.ndarray, list[Bands]]:
        """H⁻¹ on the pattern: of the predictors, laid out as `data` is, and of each field.

        Unless `everywhere`, the first is right only in the triangles that have sets in that year.
        """
        inner, outer, entries = self._in, self._out, self.elements.entries
        total = np.zeros((self.count, self.predictors, self.predictors, entries))
        if not self._chains:
            return total, []
        values, borders = factor.selected_inverse(everywhere)
        within, following = np.split(values.ravel(), [self.count * len(inner) ** 2 * entries])
        within = within.reshape(self.count, len(inner), len(inner), entries)
        following = following.reshape(-1, len(inner), entries)
        borders = borders.reshape(self.count, len(inner), len(outer), entries)
        corner = factor.corner_inverse.take(self._corner.flat)
        corner = corner.reshape(len(outer), len(outer), entries)
        total[:, inner[:, None], inner] += within
        total[:, inner[:, None], outer] += borders
        # Not transposed on the pattern, as only quadratic forms aᵀ · a are taken of it.
        total[:, outer[:, None], inner] += borders.swapaxes(1, 2)
        total[:, outer[:, None], outer] += corner
        fields = [Bands(within[:, j, j], following[:, j]) for j in range(len(inner))]
        return total, fields + [
            Bands(corner[None, j, j], following[:0, 0]) for j in range(len(outer))
        ]
