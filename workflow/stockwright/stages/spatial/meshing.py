"""The fixed rule that makes a mesh from the sets' positions. All lengths are in km."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

Points = NDArray[np.float64]

LEAST_ANGLE_DEGREES = 21
_ROUNDS = 60
_ROUND = (10, 11, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50, 55, 60, 70, 80, 90)


class Triangulation(NamedTuple):
    vertices: Points
    triangles: NDArray[np.intp]
    """Three row numbers of `vertices`, counted from 0."""


def triangulate(positions: Points, cutoff: float, cover: Points | None = None) -> Triangulation:
    """A mesh that holds the positions, and the points to `cover`. Their order does not matter.

    The positions are thinned to the cutoff and given a border, which keeps the inflated variance
    of the mesh's edge away from the data. Points are then added until no triangle is a sliver.
    """
    everything = positions if cover is None else np.vstack([positions, cover])
    margin = max(np.ptp(everything, axis=0).max() / 10, 2 * cutoff)
    border = _border(everything, margin)
    inland = shapely.Polygon(border).buffer(-margin / 4)
    vertices = np.vstack([thinned(positions, cutoff), border])
    for _ in range(_ROUNDS):
        added = _circumcentres(vertices[_triangles(vertices)], inland)
        if not len(added):
            break
        vertices = np.vstack([vertices, added])
    return Triangulation(vertices, _triangles(vertices))


def thinned(positions: Points, cutoff: float, most: int | None = None) -> Points:
    """In sorted order, each position that is farther than the cutoff from all those kept.

    It stops once it has more than `most`.
    """
    ordered = positions[np.lexsort(positions.T[::-1])]
    tree = KDTree(ordered, balanced_tree=False)
    waiting, kept, at = np.ones(len(ordered), dtype=bool), list[int](), 0
    while waiting[at] and (most is None or len(kept) <= most):
        kept.append(at)
        waiting[tree.query_ball_point(ordered[at], cutoff, return_sorted=False)] = False
        at += int(waiting[at:].argmax())
    return ordered[kept]


def round_lengths(least: float) -> Iterator[float]:
    """Rising from `least`, about 12% apart. Few more data seldom change a choice among them."""
    for power in count(int(np.floor(np.log10(least))) - 1):
        yield from (km for digits in _ROUND if (km := float(f"{digits}e{power}")) >= least)


def _border(points: Points, margin: float) -> Points:
    ring = shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]]))).buffer(margin)
    outline = shapely.normalize(ring).exterior
    steps = np.linspace(0, 1, int(np.ceil(outline.length / margin)), endpoint=False)
    return shapely.get_coordinates(shapely.line_interpolate_point(outline, steps, normalized=True))


def _triangles(vertices: Points) -> NDArray[np.intp]:
    """Without those of no area, which points in line on the border give."""
    triangles = Delaunay(vertices - vertices.mean(axis=0)).simplices.astype(np.intp)
    a, b = (vertices[triangles[:, corner]] - vertices[triangles[:, 0]] for corner in (1, 2))
    longest = np.maximum((a**2).sum(axis=1), (b**2).sum(axis=1))
    return triangles[np.abs(_cross(a, b)) > 1e-7 * longest]


def _circumcentres(corners: Points, inland: shapely.Polygon) -> Points:
    """Those of the slivers, the worst first, but for any near the border or near a better one."""
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    a2, b2 = (a**2).sum(axis=1), (b**2).sum(axis=1)
    offset = np.column_stack([b[:, 1] * a2 - a[:, 1] * b2, a[:, 0] * b2 - b[:, 0] * a2])
    offset /= 2 * _cross(a, b)[:, None]
    centres, radius = corners[:, 0] + offset, np.hypot(*offset.T)
    shortest = np.sqrt(np.min([a2, b2, ((a - b) ** 2).sum(axis=1)], axis=0))
    sine = shortest / (2 * radius)
    wanted = (sine < np.sin(np.radians(LEAST_ANGLE_DEGREES))) & shapely.contains_xy(
        inland, *centres.T
    )
    chosen: list[int] = []
    for each in np.flatnonzero(wanted)[np.argsort(sine[wanted], kind="stable")]:
        if (np.hypot(*(centres[chosen] - centres[each]).T) > radius[each]).all():
            chosen.append(each)
    return centres[chosen]


def _cross(a: Points, b: Points) -> NDArray[np.float64]:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
