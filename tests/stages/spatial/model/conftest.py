"""Small meshes and surveys, simulated from the model."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

from stockwright.stages.spatial.model.effects import fixed_effects
from stockwright.stages.spatial.model.elements import Elements
from stockwright.stages.spatial.model.estimation import Estimation
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.prediction import Grid
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.simulation import simulate_catch, simulate_field
from stockwright.stages.spatial.model.specification import Specification


def _lattice(across, up=None):
    """A mesh of 0 to 100 km each way, whose inner vertices are a little out of line."""
    shape = np.array([across, up or across])
    steps = np.indices(shape).reshape(2, -1).T.astype(float)
    inner = ((steps > 0) & (steps < shape - 1)).all(axis=1)
    steps[inner] += np.random.default_rng(0).uniform(-0.2, 0.2, (inner.sum(), 2))
    return Mesh(100 * steps / (shape - 1), Delaunay(steps).simplices)


class Survey:
    """Sets with an effect for each year and one covariate, and a grid to predict on."""

    def __init__(
        self,
        family="tweedie",
        years=(2001, 2002, 2004, 2007),
        sets_a_year=120,
        mesh=None,
        sigma=(0.8, 0.6),
        time="iid",
        seed=1,
    ):
        rng = np.random.default_rng(seed)
        self.mesh, self.years = mesh or _lattice(6), np.array(years)
        year = np.repeat(self.years, sets_a_year)
        position, offset = rng.uniform(5, 95, (len(year), 2)), rng.normal(0, 0.3, len(year))
        at, span, eta = self.mesh.locate(position), years[-1] - years[0] + 1, []
        for level in (0.4, 1.5)[-Specification(family).parts :]:
            field = simulate_field(self.mesh, 50, sigma[0], "off", span, rng)
            field += simulate_field(self.mesh, 50, sigma[1], time, span, rng, rho=0.7)
            corners = field[(year - years[0])[:, None], self.mesh.triangles[at.triangle]]
            eta.append(level + 0.5 * self.covariate(position) + (corners * at.weights).sum(axis=1))
        phi = 3.0 if family == "tweedie" else 0.9
        catch = simulate_catch(family, np.array(eta), offset, rng, phi=phi)
        names = (*(f"year_{each}" for each in years), "depth")
        self.sets = Sets(position, year, catch, self.design(position, year), names, offset)

    @staticmethod
    def covariate(position):
        return np.sin(position[:, 0] / 3)

    def design(self, position, year):
        by_year = np.broadcast_to(year, len(position))[:, None] == self.years
        return np.column_stack([by_year, self.covariate(position)])

    def grid(self, **subareas):
        """81 cells of unequal areas. Each subarea is a function of the cells' positions."""
        position = 10.0 + 10 * np.indices((9, 9)).reshape(2, -1).T
        return Grid(
            position,
            np.linspace(50, 150, len(position)),
            lambda year: self.design(position, year),
            {name: inside(position) for name, inside in subareas.items()},
        )


@pytest.fixture(scope="session")
def lattice():
    return _lattice


@pytest.fixture(scope="session")
def survey():
    return Survey


@pytest.fixture(scope="session")
def objective():
    """The nll of a whole model, as a function of the searched parameters."""

    def make(mesh, sets, model, years=None):
        effects = fixed_effects(sets, model)
        years = np.unique(sets.year if years is None else years)
        estimation = Estimation(Elements(mesh), sets, years, False)
        return estimation.objective(model, [effects] if model.linked else [[e] for e in effects])

    return make
