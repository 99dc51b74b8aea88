"""The bias of the spatial index, and how often its 95% intervals cover the simulated truth.

    python benchmarks/spatial_coverage.py [--surveys N] [--only SCENARIO ...]

The truth knows nothing of a mesh: it is an exact Matérn field on a lattice of 4 km, drawn from its
covariance matrix. Each survey is fitted on the mesh that the stage would make for it.
"""

import argparse
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import k1

from stockwright.stages.spatial.mesh_choice import USUAL_VERTICES, Ground
from stockwright.stages.spatial.model.catches import Catches
from stockwright.stages.spatial.model.fitting import fit
from stockwright.stages.spatial.model.prediction import Grid, predict
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.specification import Family, Fields, Specification

YEARS, SETS_A_YEAR, CELL_KM = 5, 150, 4.0
CELLS: np.ndarray = CELL_KM * np.indices((50, 40)).reshape(2, -1).T
# A covariate that is known in every cell, such as scaled depth.
SLOPE = (CELLS[:, 0] - 100) / 60 + np.sin(CELLS[:, 1] / 30) / 2
WEST = CELLS[:, 0] < 80


@dataclass(frozen=True)
class Scenario:
    """`sigma` is that of the spatial and of the spatio-temporal field, in each part."""

    family: Family
    levels: tuple[float, ...]
    phi: float
    range_km: float
    sigma: tuple[float, float]
    rho: float = 0.0


SCENARIOS = {
    "tweedie": Scenario("tweedie", (3.0,), 8.0, 60.0, (0.8, 0.6)),
    "tweedie_patchy": Scenario("tweedie", (3.0,), 8.0, 15.0, (1.2, 1.2)),
    "negative_binomial_ar1": Scenario("negative_binomial", (1.5,), 2.0, 60.0, (0.6, 0.8), 0.7),
    "delta_gamma": Scenario("delta_gamma", (0.8, 3.0), 1.5, 60.0, (0.8, 0.6)),
}


@cache
def matern_root(range_km: float) -> np.ndarray:
    """The Cholesky factor of the correlation κd K₁(κd) among the cells."""
    scaled = np.maximum(np.sqrt(8) / range_km * cdist(CELLS, CELLS), 1e-10)
    return np.linalg.cholesky(scaled * k1(scaled))


def true_predictor(scenario: Scenario, level: float, rng: np.random.Generator) -> np.ndarray:
    """By year and cell."""
    spatial, *yearly = rng.normal(size=(1 + YEARS, len(CELLS))) @ matern_root(scenario.range_km).T
    for year in range(1, YEARS):
        yearly[year] = scenario.rho * yearly[year - 1] + np.sqrt(1 - scenario.rho**2) * yearly[year]
    fields = scenario.sigma[0] * spatial + scenario.sigma[1] * np.array(yearly)
    return level + rng.normal(0, 0.3, (YEARS, 1)) - SLOPE**2 / 2 + fields


def design(year: np.ndarray, cell: np.ndarray) -> np.ndarray:
    return np.column_stack([year[:, None] == np.arange(YEARS), SLOPE[cell], SLOPE[cell] ** 2])


def one_survey(scenario: Scenario, seed: int) -> dict[str, np.ndarray] | None:
    """Each measure by year, or None if the fit has not converged."""
    rng = np.random.default_rng(seed)
    eta = np.array([true_predictor(scenario, level, rng) for level in scenario.levels])
    density = Catches(scenario.family, eta, np.zeros(1), scenario.phi, 1.5).mean
    truth, west = (
        CELL_KM**2 * density.sum(axis=1),
        density[:, WEST].sum(axis=1) / density.sum(axis=1),
    )
    year = np.repeat(np.arange(YEARS), SETS_A_YEAR)
    cell, offset = rng.integers(len(CELLS), size=len(year)), rng.normal(0, 0.2, len(year))
    catch = Catches(scenario.family, eta[:, year, cell], offset, scenario.phi, 1.5).draw(rng)

    names = (*map(str, range(YEARS)), "slope", "slope2")
    ground = Ground(CELLS[np.unique(cell)], CELLS, len(cell), USUAL_VERTICES)
    fitted = fit(
        ground.mesh(ground.usual_cutoff()),
        Sets(CELLS[cell], year, catch, design(year, cell), names, offset),
        Specification(scenario.family, (Fields(True, "ar1" if scenario.rho else "iid"),)),
    )
    if not fitted.converged:
        return None
    every, areas = np.arange(len(CELLS)), np.full(len(CELLS), CELL_KM**2)
    grid = Grid(CELLS, areas, lambda each: design(np.full(len(CELLS), each), every), {"west": WEST})
    found = predict(fitted, grid, maps=False)
    miss, centring = np.log(found.corrected / truth), np.eye(YEARS) - 1 / YEARS
    trend_se = np.sqrt(np.diag(centring @ found.log_covariance[:, 0, :, 0] @ centring))
    return {
        "bias": found.corrected / truth - 1,
        "uncorrected": found.index / truth - 1,
        "index covered": np.abs(miss) <= 1.96 * found.se_log,
        "trend covered": np.abs(centring @ miss) <= 1.96 * trend_se,
        "share covered": np.abs(found.share[:, 0] - west) <= 1.96 * found.share_se[:, 0],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--surveys", type=int, default=50)
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    given = parser.parse_args()
    print(f"{YEARS} years of {SETS_A_YEAR} sets. Means in %, ± their error over the surveys.")
    for name in given.only:
        surveys = [one_survey(SCENARIOS[name], seed) for seed in range(given.surveys)]
        converged = [each for each in surveys if each]
        print(f"{name}: {len(converged)} of {len(surveys)} converged")
        for measure in converged[0] if converged else ():
            means = 100 * np.array([each[measure].mean() for each in converged])
            error = means.std() / np.sqrt(len(means))
            print(f"  {measure:14}{means.mean():6.1f} ± {error:.1f}", flush=True)


if __name__ == "__main__":
    main()
