"""Where the search starts, and the bounds that it keeps within."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stockwright.stages.spatial.model.objective import Objective
from stockwright.stages.spatial.model.prior import Key
from stockwright.stages.spatial.model.system import System

_LARGEST_RHO = 0.999


@dataclass(frozen=True)
class Scales:
    """The mesh's edge at the sets and the sets' extent, in km, and the years between surveys."""

    edge: float
    extent: float
    gaps: tuple[int, ...]

    @property
    def ranges(self) -> tuple[float, ...]:
        """The range to start from, and those to try if that fails."""
        return max(2 * self.edge, self.extent / 8), self.edge, max(5 * self.edge, self.extent / 2)


def _ln_kappa(range_km: float) -> float:
    return float(np.log(np.sqrt(8) / range_km))


def _unbounded(rho: float) -> float:
    return 2 * float(np.arctanh(rho))


def starting_values(
    objective: Objective, scales: Scales, range_km: float, known: Mapping[Key, float]
) -> tuple[np.ndarray, np.ndarray]:
    """The start, with `known` values where there are some, and the lower and upper bounds."""
    sigma = (np.log(0.7), np.log(1e-4), np.log(1e3))
    # If every gap is even, the data cannot tell ρ from −ρ.
    least_rho = -_LARGEST_RHO if any(gap % 2 for gap in scales.gaps) else 0.01
    rho = (0.5 ** (1 / min(scales.gaps, default=1)), least_rho, _LARGEST_RHO)
    ranges = (range_km, 20 * max(scales.extent, scales.edge), scales.edge / 20)
    by_name = {
        "ln_sigma_spatial": sigma,
        "ln_sigma_spatiotemporal": sigma,
        "ln_kappa": tuple(map(_ln_kappa, ranges)),
        "rho_unbounded": tuple(map(_unbounded, rho)),
        "h1": (0.0, -4.0, 4.0),
        "h2": (0.0, -20.0, 20.0),
    }
    table = np.zeros((len(objective.keys), 3))
    for system, place in zip(objective.systems, objective.places, strict=True):
        names = by_name | system.likelihood.dispersion
        rows = [names.get(name, (0.0, -np.inf, np.inf)) for _, name in system.keys]
        table[place] = np.reshape(rows, (-1, 3))
        table[place[system.fixed], 0] = _level_effects(system)
    start = [known.get(key, value) for key, value in zip(objective.keys, table[:, 0], strict=True)]
    return np.array(start), table[:, 1:].T


def _level_effects(system: System) -> np.ndarray:
    """The coefficients that come nearest to each predictor's typical value at every set."""
    coefficients, missed = [], np.zeros(system.offset.shape[1])
    for a, (design, rows) in enumerate(zip(system.designs, system.informative, strict=True)):
        # In a Poisson-link model, the second predictor makes up for an effect held in the first.
        wanted = system.effects[a].typical + missed - (system.offset - system.log_effort)[a]
        coefficients.append(wanted[rows] @ design[rows] / max(rows.sum(), 1))
        missed = wanted - design @ coefficients[-1]
    return np.concatenate(coefficients)
