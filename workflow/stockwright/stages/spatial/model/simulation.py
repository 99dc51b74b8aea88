"""Fields and catches drawn from the model."""

import numpy as np

from stockwright.stages.spatial.model.catches import Catches
from stockwright.stages.spatial.model.elements import Elements, Matern
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.specification import Family, Time


def simulate_field(
    mesh: Mesh,
    range_km: float,
    sigma: float,
    time: Time,
    years: int,
    rng: np.random.Generator,
    rho: float = 0.0,
) -> np.ndarray:
    """A field by year and vertex. With `time` off it is the same in all years."""
    elements = Elements(mesh)
    matern = Matern(elements, np.log(np.sqrt(8) / range_km))
    field = sigma * matern.draw(rng, years)[elements.rank].T
    steps = {"iid": (0, 1), "ar1": (rho, np.sqrt(1 - rho**2)), "rw": (1, 1), "off": (1, 0)}
    carried, new = steps[time]
    for year in range(1, years):
        field[year] = carried * field[year - 1] + new * field[year]
    return field


def simulate_catch(
    family: Family,
    eta: np.ndarray,
    offset: np.ndarray,
    rng: np.random.Generator,
    phi: float = 1.0,
    power: float = 1.5,
) -> np.ndarray:
    """Each set's catch, from `eta` by predictor and set."""
    return Catches(family, np.atleast_2d(eta), offset, phi, power).draw(rng)
