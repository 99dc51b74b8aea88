"""The rule that makes a mesh."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

from stockwright.stages.spatial.meshing import thinned, triangulate

RNG = np.random.default_rng(4)
ARC = RNG.uniform(0, 2.5, 900)
LAYOUTS = {
    "scattered": RNG.uniform(0, 200, (800, 2)) + np.array([400, 5600]),
    "lattice": np.mgrid[0:200:10, 0:120:10].reshape(2, -1).T.astype(float),
    "coast": 300 * np.column_stack([np.cos(ARC), np.sin(ARC)]) + RNG.normal(0, 6, (900, 2)),
    "transect": np.column_stack([np.arange(60.0) * 4, np.zeros(60)]),
    "two banks": np.vstack([RNG.normal(0, 10, (200, 2)), RNG.normal(500, 10, (200, 2))]),
    "one station": np.ones((5, 2)),
}


def least_angle(mesh):
    corners = mesh.vertices[mesh.triangles]
    a, b = np.roll(corners, 1, axis=1) - corners, np.roll(corners, 2, axis=1) - corners
    cosine = (a * b).sum(axis=2) / np.linalg.norm(a, axis=2) / np.linalg.norm(b, axis=2)
    return np.degrees(np.arccos(cosine.max()))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_mesh_holds_the_sets_and_the_grid_in_well_shaped_triangles(layout):
    positions = LAYOUTS[layout]
    cells = positions.mean(axis=0) + np.array([[90.0, -150], [0, 0]])
    mesh = triangulate(positions, 10, cells)
    triangles = shapely.polygons(mesh.vertices[mesh.triangles])
    whole = shapely.union_all(triangles)
    assert shapely.contains_xy(whole.buffer(-15), *np.vstack([positions, cells]).T).all()
    assert shapely.area(triangles).sum() == pytest.approx(whole.convex_hull.area)
    assert set(mesh.triangles.ravel()) == set(range(len(mesh.vertices)))
    assert least_angle(mesh) > 20


def test_thinned_positions_are_a_cutoff_apart_and_near_every_set():
    kept = thinned(LAYOUTS["scattered"], 12)
    assert pdist(kept).min() > 12
    assert cdist(LAYOUTS["scattered"], kept).min(axis=1).max() <= 12


def test_the_order_of_the_sets_and_their_repeats_do_not_change_the_mesh():
    positions = LAYOUTS["coast"]
    first = triangulate(positions, 15)
    second = triangulate(RNG.permutation(np.vstack([positions, positions[:99]])), 15)
    np.testing.assert_array_equal(first.vertices, second.vertices)
    np.testing.assert_array_equal(first.triangles, second.triangles)
