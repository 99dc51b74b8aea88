"""Indices, shares, the centre of gravity and the area occupied, with errors by the delta method.

var q = ∇ᵤqᵀ Σ ∇ᵤq + dᵀ V d        d = ∂q/∂θ + (dû/dθ)ᵀ ∇ᵤq
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from stockwright.cores import _spread
from stockwright.errors import ModelError, in_words
from stockwright.stages.spatial.model.cells import Cells, Sums
from stockwright.stages.spatial.model.dense import arithmetic
from stockwright.stages.spatial.model.fitting import Fit
from stockwright.stages.spatial.model.posterior import Posterior


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells' positions in km, their areas, their design matrix in a year, and subareas' masks."""

    position: np.ndarray
    area: np.ndarray
    design: Callable[[int], np.ndarray]
    subareas: Mapping[str, np.ndarray] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays by year, and then by subarea, coordinate or cell.

    Only `corrected` and `subarea_corrected` are corrected for bias; the rest is at the fields'
    mode. `log_covariance` is by year, area, year and area, where area 0 is the whole grid.
    """

    years: np.ndarray
    subareas: tuple[str, ...]
    index: np.ndarray
    corrected: np.ndarray
    se_log: np.ndarray
    subarea_index: np.ndarray
    subarea_corrected: np.ndarray
    subarea_se_log: np.ndarray
    share: np.ndarray
    share_se: np.ndarray
    log_covariance: np.ndarray
    centre: np.ndarray
    centre_se: np.ndarray
    area_occupied: np.ndarray
    area_occupied_se_log: np.ndarray
    density: np.ndarray | None
    density_se_log: np.ndarray | None


def predict(
    fit: Fit, grid: Grid, *, years: Sequence[int] | None = None, maps: bool = True, threads: int = 1
) -> Prediction:
    """Predict for one unit of effort, in `years` or else in all those of the fit."""
    wanted = [int(year) for year in (fit.years if years is None else years)]
    if unknown := sorted(set(wanted) - set(fit.years)):
        raise ModelError(f"The model was not fitted with the years {in_words(unknown)}.")
    position, area = np.asarray(grid.position, float), np.asarray(grid.area, float)
    # Measured from outside the grid, the coordinates' sums are positive and have logarithms.
    origin = position.min(axis=0) - 1
    weights = area[:, None] * np.column_stack([np.ones(len(area)), *grid.subareas.values()])
    areas = weights.shape[1]
    weights = np.column_stack([weights, area[:, None] * (position - origin)])
    density, density_se = np.empty((2, len(wanted), len(area))) if maps else (None, None)
    with arithmetic(threads):
        projection = fit.posterior.points[0].system.states.elements.project(position, "cells")

        def one_year(job: tuple[int, np.ndarray]) -> Sums:
            row, design = job
            cells = Cells(fit, projection, design, wanted[row])
            if density is not None and density_se is not None:
                density[row], density_se[row] = cells.density, cells.se_log()
            return cells.sums(weights)

        sums = list(_spread(one_year, enumerate(_design(fit, grid, year) for year in wanted)))
        values = np.array([each.values for each in sums])
        covariance = _covariance(fit.posterior, wanted, sums) / np.multiply.outer(values, values)

        def se_log(contrasts: np.ndarray) -> np.ndarray:
            variance = np.einsum("ka,tatb,kb->tk", contrasts, covariance, contrasts)
            return np.sqrt(np.maximum(variance, 0))

        corrected = values + [each.bias for each in sums]
        unit, ratio = np.eye(values.shape[1]), values / values[:, :1]
        errors, ratio_errors = se_log(unit), ratio * se_log(unit - unit[0])
        subareas, centre = slice(1, areas), slice(areas, areas + 2)
        return Prediction(
            years=np.array(wanted),
            subareas=tuple(grid.subareas),
            index=values[:, 0],
            corrected=corrected[:, 0],
            se_log=errors[:, 0],
            subarea_index=values[:, subareas],
            subarea_corrected=corrected[:, subareas],
            subarea_se_log=errors[:, subareas],
            share=ratio[:, subareas],
            share_se=ratio_errors[:, subareas],
            log_covariance=covariance[:, :areas, :, :areas],
            centre=origin + ratio[:, centre],
            centre_se=ratio_errors[:, centre],
            area_occupied=values[:, 0] / ratio[:, -1],
            area_occupied_se_log=se_log(2 * unit[:1] - unit[-1:])[:, 0],
            density=density,
            density_se_log=density_se,
        )


def _design(fit: Fit, grid: Grid, year: int) -> np.ndarray:
    design = np.asarray(grid.design(year), float)
    if design.shape != (len(grid.area), len(fit.sets.names)) or not np.isfinite(design).all():
        raise ModelError(f"In {year}, the grid lacks a finite value of each effect in each cell.")
    return design


def _covariance(posterior: Posterior, years: list[int], sums: list[Sums]) -> np.ndarray:
    """By year, sum, year and sum."""
    in_parameters = np.array([each.in_parameters for each in sums])
    covariance = np.tensordot(in_parameters @ posterior.covariance, in_parameters, (2, 2))
    in_fields = np.array([each.in_fields for each in sums])
    for point in posterior.points:
        states = point.system.states
        own = [a for a, part in enumerate(posterior.predictors) if part.point is point]
        for row, year in enumerate(years):
            pull = sum(posterior.predictors[a].at_states(in_fields[row, a], year) for a in own)
            moved = states.lift @ point.factor.solve(np.asarray(pull))
            moved = moved.reshape(len(own), states.count, states.elements.size, -1)
            for number, a in enumerate(own):
                by_year = moved[number, states.state(np.array(years))]
                covariance[:, :, row] += in_fields[:, a].swapaxes(1, 2) @ by_year
    return covariance
