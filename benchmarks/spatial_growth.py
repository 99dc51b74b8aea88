"""Simulated surveys of any size, for `spatial.py --growth`."""

from pathlib import Path

import numpy as np
from spatial_cases import Case, read_case

from stockwright.stages.spatial.model.prediction import Grid
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.simulation import simulate_catch, simulate_field
from stockwright.stages.spatial.model.specification import Fields, Specification, Time

_TIMES: tuple[Time, ...] = ("iid", "ar1")
# Years, sets a year and cells: a base, and then ten times each.
_SIZES = ((6, 300, 10_000), (6, 3_000, 10_000), (6, 300, 100_000), (60, 300, 10_000))
RUNS = [(time, *size) for time in _TIMES for size in _SIZES]


def simulated_case(folder: Path, time: Time, years: int, sets_a_year: int, cells: int) -> Case:
    """A Tweedie model with year effects, a covariate and both fields."""
    pcod, rng = read_case(folder, "pcod_tweedie"), np.random.default_rng(1)
    mesh, year = pcod.mesh, np.repeat(np.arange(years), sets_a_year)

    def scattered(count: int) -> np.ndarray:
        return rng.choice(pcod.grid.position, count) + rng.uniform(-0.1, 0.1, (count, 2))

    def design(position: np.ndarray, year: np.ndarray) -> np.ndarray:
        return np.column_stack([year[:, None] == np.arange(years), np.sin(position[:, 0] / 20)])

    position, grid = scattered(len(year)), scattered(cells)
    field = simulate_field(mesh, 50, 0.8, time, years, rng, rho=0.7)
    field += simulate_field(mesh, 50, 1.0, "off", years, rng)
    at, effects = mesh.locate(position), design(position, year)
    eta = (field[year[:, None], mesh.triangles[at.triangle]] * at.weights).sum(axis=1)
    eta += effects @ np.append(rng.normal(3, 0.3, years), 0.5)
    catch = simulate_catch("tweedie", eta, np.zeros(len(eta)), rng, phi=8.0)
    return Case(
        mesh,
        Sets(position, year, catch, effects, (*map(str, range(years)), "covariate")),
        Specification("tweedie", (Fields(True, time),)),
        list(range(years)),
        Grid(grid, np.ones(cells), lambda each: design(grid, np.full(cells, each))),
    )
