"""What a fit knows of its linear predictors, in the form that prediction needs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from stockwright.stages.spatial.model.elements import Projection
from stockwright.stages.spatial.model.point import Point


@dataclass(frozen=True, eq=False)
class Predictor:
    """One part of the model: predictor `number` of a system, whose parameters are at `place`."""

    point: Point
    number: int
    place: np.ndarray
    # Σ on the mesh's pattern by year, and by the system's predictor that this one is paired with.
    covariances: np.ndarray

    def _lift(self, year: int) -> sparse.csr_array:
        states = self.point.system.states
        return states.lift_of(self.number, int(states.state(year)))

    def at_vertices(self, u: np.ndarray, year: int) -> np.ndarray:
        """The sum of this predictor's fields in one year, for a vector or columns of states."""
        return self._lift(year) @ u

    def at_states(self, values: np.ndarray, year: int) -> np.ndarray:
        """The transpose of `at_vertices`."""
        return self._lift(year).T @ values

    @property
    def beta(self) -> np.ndarray:
        system = self.point.system
        effects, own = system.effects[self.number], system.coefficients[self.number]
        return effects.fixed + effects.basis @ self.point.theta[own]

    def slopes(self, year: int, parameters: int) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives of β, and of the year's fields at their mode, in all the parameters."""
        system = self.point.system
        basis = system.effects[self.number].basis
        of_beta = np.zeros((len(basis), parameters))
        of_beta[:, self.place[system.coefficients[self.number]]] = basis
        of_fields = np.zeros((system.states.elements.size, parameters))
        of_fields[:, self.place] = self.at_vertices(self.point.sensitivity.slope, year)
        return of_beta, of_fields

    def covariance(self, other: "Predictor", points: Projection, year: int) -> np.ndarray | float:
        """Of the two predictors at each point, given the parameters."""
        if other.point is not self.point:
            return 0.0
        state = self.point.system.states.state(year)
        return points.products @ self.covariances[state, other.number]


@dataclass(frozen=True, eq=False)
class Posterior:
    """The model's one or two predictors, and the covariance of the searched parameters."""

    predictors: tuple[Predictor, ...]
    covariance: np.ndarray

    @property
    def points(self) -> list[Point]:
        return [each.point for each in self.predictors if each.number == 0]
