"""A triangular mesh, and where points lie in it."""

from dataclasses import dataclass

import numpy as np

from stockwright.errors import ModelError, in_words

# A point this far outside a triangle, in barycentric terms, is on its edge.
_ON_EDGE = 1e-9
_POINTS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Location:
    """Each point's triangle (-1 outside the mesh), and the weights of its three corners."""

    triangle: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices in km, and triangles as three of their row numbers, counted from 0."""

    vertices: np.ndarray
    triangles: np.ndarray

    def __post_init__(self) -> None:
        vertices, triangles = np.asarray(self.vertices, float), np.asarray(self.triangles)
        if vertices.shape[1:] != (2,) or not np.isfinite(vertices).all():
            raise ModelError("Each vertex of the mesh needs two finite coordinates.")
        if triangles.shape[1:] != (3,) or not len(triangles):
            raise ModelError("The mesh needs triangles, each with three corners.")
        _refuse(
            np.isin(triangles, np.arange(len(vertices))).sum(axis=1) < 3,
            f"triangles have a corner that is not one of the vertices 0 to {len(vertices) - 1}",
        )
        object.__setattr__(self, "vertices", vertices)
        object.__setattr__(self, "triangles", triangles.astype(np.int64))
        longest = np.square(self.edges).sum(axis=2).max(axis=1)
        _refuse(self.areas <= 1e-12 * longest, "triangles have no area")
        _refuse(~np.isin(np.arange(len(vertices)), triangles), "vertices are in no triangle")
        _, first = np.unique(np.sort(triangles, axis=1), axis=0, return_index=True)
        _refuse(~np.isin(np.arange(len(triangles)), first), "triangles repeat an earlier one")
        _refuse(self._overlapping(), "triangles overlap another, as when vertices are reordered")

    def _overlapping(self) -> np.ndarray:
        """Those on the same side of an edge as another, or else with their centre in another."""
        anticlockwise = _cross(self.edges[:, 0], self.edges[:, 1]) > 0
        corners = np.where(anticlockwise[:, None], self.triangles, self.triangles[:, ::-1])
        sides = corners * len(self.vertices) + np.roll(corners, 1, axis=1)
        values, counts = np.unique(sides, return_counts=True)
        if (folded := np.isin(sides, values[counts > 1]).sum(axis=1) > 0).any():
            return folded
        centres = self.vertices[self.triangles].mean(axis=1)
        return self.locate(centres).triangle != np.arange(len(centres))

    @property
    def edges(self) -> np.ndarray:
        """The edge opposite each corner of each triangle, as a vector."""
        corners = self.vertices[self.triangles]
        return corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]

    @property
    def areas(self) -> np.ndarray:
        edges = self.edges
        return np.abs(_cross(edges[:, 0], edges[:, 1])) / 2

    def contains(self, positions: np.ndarray) -> np.ndarray:
        return self.locate(positions).triangle >= 0

    def edge_length(self, positions: np.ndarray) -> float:
        """The median edge of the triangles that hold the positions."""
        triangle = self.locate(positions).triangle
        return float(np.median(np.linalg.norm(self.edges[triangle[triangle >= 0]], axis=2)))

    def locate(self, positions: np.ndarray) -> Location:
        positions = np.asarray(positions, float)
        triangle, weights = np.full(len(positions), -1), np.zeros((len(positions), 3))
        corners, edges = self.vertices[self.triangles], self.edges
        twice_area = _cross(edges[:, 0], edges[:, 1])
        boxes = _Boxes(corners)
        for start in range(0, len(positions), _POINTS_AT_ONCE):
            point, near = boxes.candidates(positions[start : start + _POINTS_AT_ONCE])
            point += start
            from_edge = positions[point, None] - corners[near][:, [1, 2, 0]]
            share = _cross(edges[near], from_edge) / twice_area[near, None]
            inside = np.flatnonzero(share.min(axis=1) >= -_ON_EDGE)
            found, first = np.unique(point[inside], return_index=True)
            triangle[found], weights[found] = near[inside[first]], share[inside[first]]
        return Location(triangle, weights)


class _Boxes:
    """A lattice, finer where the mesh is, that lists the triangles which may reach each box."""

    def __init__(self, corners: np.ndarray) -> None:
        self.side = 2 * int(np.sqrt(len(corners))) + 1
        cuts = np.linspace(0, 1, self.side + 1)[1:-1]
        self.lines = np.quantile(corners.mean(axis=1), cuts, axis=0).T
        margin = 2 * _ON_EDGE * np.ptp(corners, axis=1)
        low = self._box(corners.min(axis=1) - margin)
        span = self._box(corners.max(axis=1) + margin) - low + 1
        triangle, nth = _expand(span[0] * span[1])
        across, up = np.divmod(nth, span[1, triangle])
        box = (low[0, triangle] + across) * self.side + low[1, triangle] + up
        order = np.argsort(box, kind="stable")
        self.triangle = triangle[order]
        self.starts = np.searchsorted(box[order], np.arange(self.side**2 + 1))

    def _box(self, positions: np.ndarray) -> np.ndarray:
        return np.array([np.searchsorted(self.lines[axis], positions[:, axis]) for axis in (0, 1)])

    def candidates(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a point and a triangle that may hold it."""
        across, up = self._box(positions)
        box = across * self.side + up
        point, nth = _expand(self.starts[box + 1] - self.starts[box])
        return point, self.triangle[self.starts[box[point]] + nth]


def _expand(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(i, j) for each j below counts[i]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _refuse(wrong: np.ndarray, cause: str) -> None:
    if wrong.any():
        rows = in_words(np.flatnonzero(wrong))
        raise ModelError(f"In the mesh, these {cause} (counted from 0): {rows}.")
