"""One year's density on a grid, and the sums over cells that every result is made from."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from stockwright.stages.spatial.model.elements import Projection
from stockwright.stages.spatial.model.fitting import Fit


@dataclass(frozen=True, eq=False)
class Sums:
    """Weighted sums of the density m, and last the sum of area × m², with their derivatives.

    `in_fields` is by predictor, vertex and sum. `in_parameters` lets the mode move with them.
    """

    values: np.ndarray
    bias: np.ndarray
    in_fields: np.ndarray
    in_parameters: np.ndarray


class Cells:
    """The density per unit of effort at the mode, m, and `slope` = ∂ ln m / ∂η by predictor."""

    def __init__(self, fit: Fit, cells: Projection, design: np.ndarray, year: int) -> None:
        # Without the other years' effects, a year costs the same however many there are.
        used = design.any(axis=0)
        self._cells, self._design, self._posterior = cells, design[:, used], fit.posterior
        parts = fit.posterior.predictors
        eta = np.array([cells.values @ part.at_vertices(part.point.mode.u, year) for part in parts])
        eta += [self._design @ part.beta[used] for part in parts]
        self.slope = np.ones_like(eta)
        # ∂² ln m / ∂η₁², the only second derivative that is not zero.
        bend = np.zeros(eta.shape[1])
        if fit.specification.parts == 2 and not fit.specification.linked:
            self.slope[0] = expit(-eta[0])
            bend = -self.slope[0] * expit(eta[0])
            eta[0] = log_expit(eta[0])
        self.density = np.exp(eta.sum(axis=0))

        # The variance of ln m given the parameters, and the epsilon method's relative correction
        # (Thorson and Kristensen 2016) in closed form: (∇mᵀb + ½ tr(Σ ∇²m)) / m.
        self._variance = np.zeros_like(bend)
        self._bias = bend * parts[0].covariance(parts[0], cells, year) / 2
        for slope, part in zip(self.slope, parts, strict=True):
            self._bias += slope * (cells.values @ part.at_vertices(part.point.moments.shift, year))
            for other_slope, other in zip(self.slope, parts, strict=True):
                self._variance += slope * other_slope * part.covariance(other, cells, year)
        self._bias += self._variance / 2
        slopes = [part.slopes(year, len(fit.posterior.covariance)) for part in parts]
        self._slopes = [(of_beta[used], of_fields) for of_beta, of_fields in slopes]

    def sums(self, weights: np.ndarray) -> Sums:
        """`weights` has a row for each cell, and the cells' areas in its first column."""
        terms = np.column_stack([weights, weights[:, 0] * self.density]) * self.density[:, None]
        values, bias = terms.sum(axis=0), self._bias @ terms
        terms[:, -1] *= 2
        in_fields, in_parameters = [], 0.0
        for slope, (of_beta, of_fields) in zip(self.slope, self._slopes, strict=True):
            in_eta = terms * slope[:, None]
            in_fields.append(self._cells.values.T @ in_eta)
            in_parameters += in_eta.T @ self._design @ of_beta + in_fields[-1].T @ of_fields
        return Sums(values, bias, np.array(in_fields), np.asarray(in_parameters))

    def se_log(self) -> np.ndarray:
        """The error of each cell's ln m, with that of the parameters."""
        variance, design, cells = self._variance.copy(), self._design, self._cells
        elements = self._posterior.points[0].system.states.elements
        parts = list(zip(self.slope, self._slopes, strict=True))
        for slope, of_first in parts:
            beta, fields = (each @ self._posterior.covariance for each in of_first)
            for other_slope, (other_beta, other_fields) in parts:
                with_beta = design @ (other_beta @ beta.T)
                with_beta += cells.values @ (2 * other_fields @ beta.T)
                on_pattern = (fields[elements.rows] * other_fields[elements.columns]).sum(axis=1)
                covariance = (with_beta * design).sum(axis=1) + cells.products @ on_pattern
                variance += slope * other_slope * covariance
        return np.sqrt(variance)
