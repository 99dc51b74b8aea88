import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.special import k1

from stockwright.errors import ModelError
from stockwright.stages.spatial.model.elements import Elements, Matern
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.simulation import simulate_field

SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def test_points_are_found_in_the_triangles_where_qhull_finds_them():
    rng = np.random.default_rng(1)
    vertices = 6000 + np.vstack([rng.normal(size=(200, 2)), 30 * rng.normal(size=(40, 2))])
    points = 6000 + np.vstack([rng.normal(size=(15_000, 2)), 50 * rng.normal(size=(15_000, 2))])
    qhull = Delaunay(vertices - 6000)
    triangles = qhull.simplices.copy()
    triangles[::2] = triangles[::2, ::-1]
    found = Mesh(vertices, triangles).locate(points)
    assert (found.triangle == qhull.find_simplex(points - 6000)).all()
    inside = found.triangle >= 0
    assert 0.5 < inside.mean() < 0.95
    rebuilt = np.einsum("pc,pcx->px", found.weights, vertices[triangles[found.triangle]])
    np.testing.assert_allclose(rebuilt[inside], points[inside], atol=1e-6, rtol=0)


def test_vertices_and_the_border_are_inside_and_a_gap_in_the_mesh_is_not():
    mesh = Mesh(np.vstack([SQUARE, [[0.5, 0.5]]]), np.array([[0, 1, 4], [1, 2, 4], [2, 3, 4]]))
    assert mesh.contains(np.vstack([mesh.vertices, [[0.3, 0]]])).all()
    assert not mesh.contains(np.array([[0.1, 0.5], [0.3, -1e-6], [np.nan, 0.5]])).any()


@pytest.mark.parametrize(
    ("triangles", "message"),
    [
        ([[1, 2, 3], [1, 3, 4]], "not one of the vertices 0 to 3 .*: 1"),
        ([[0, 1, 2], [0, 2, 3], [1, 1, 2]], "no area .*: 2"),
        ([[0, 1, 2]], "in no triangle .*: 3"),
        ([[0, 1, 2], [0, 2, 3], [2, 0, 1]], "repeat an earlier one .*: 2"),
        ([[0, 1, 2], [0, 2, 3], [1, 0, 3]], "overlap another.*: 0, 1, 2"),
    ],
)
def test_a_faulty_mesh_is_refused_with_the_rows(triangles, message):
    with pytest.raises(ModelError, match=message):
        Mesh(SQUARE, np.array(triangles))


def test_a_mesh_within_another_is_refused():
    vertices = np.vstack([SQUARE, 0.2 + SQUARE / 10])
    with pytest.raises(ModelError, match=r"overlap another.*: 2, 3"):
        Mesh(vertices, np.array([[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]))


@pytest.mark.parametrize("shape", [(0.0, 0.0), (0.4, -0.3)])
def test_on_a_fine_mesh_the_field_has_the_matern_covariance(lattice, shape):
    mesh, range_km, (h1, h2) = lattice(51), 25.0, shape
    elements, centre = Elements(mesh), len(mesh.vertices) // 2
    impulse = np.zeros((len(mesh.vertices), 1))
    impulse[elements.rank[centre]] = 1
    covariance = Matern(elements, np.log(8**0.5 / range_km), h1, h2).solve(impulse)[
        elements.rank, 0
    ]
    apart = mesh.vertices - mesh.vertices[centre]
    stretch = np.array([[np.exp(h1), h2], [h2, (1 + h2**2) / np.exp(h1)]])
    distance = np.sqrt((apart @ np.linalg.inv(stretch) * apart).sum(axis=1))
    scaled = 8**0.5 * distance / range_km + 1e-12
    # The elements overshoot at the peak, and the mesh's edge reflects.
    assert covariance[centre] == pytest.approx(1, abs=0.07)
    far = (distance > 6) & (distance < 30)
    np.testing.assert_allclose(covariance[far], (scaled * k1(scaled))[far], atol=0.025)


@pytest.mark.parametrize(
    ("time", "correlation", "variance"),
    [("iid", 0, 1), ("ar1", 0.6, 1), ("rw", 0.5**0.5, 2), ("off", 1, 1)],
)
def test_a_simulated_field_steps_in_time_as_its_structure_says(
    lattice, time, correlation, variance
):
    first, second = simulate_field(lattice(41), 3, 1.0, time, 2, np.random.default_rng(1), rho=0.6)
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(correlation, abs=0.08)
    assert second.var() / first.var() == pytest.approx(variance, rel=0.15)
