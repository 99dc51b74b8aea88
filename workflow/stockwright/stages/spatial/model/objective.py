"""The nll of the systems that are fitted together: one, or two that share their anisotropy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stockwright.stages.spatial.model.curvature import hessian
from stockwright.stages.spatial.model.point import EXACT, Point
from stockwright.stages.spatial.model.system import System


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Each system's point, and where its parameters are in `theta`."""

    theta: np.ndarray
    points: list[Point]
    places: list[np.ndarray]

    @property
    def value(self) -> float:
        return sum(point.value for point in self.points)

    @property
    def gradient(self) -> np.ndarray:
        return self._summed([point.gradient for point in self.points])

    @property
    def information(self) -> np.ndarray:
        return self._summed([point.sensitivity.information for point in self.points])

    def hessian(self) -> np.ndarray:
        return self._summed([hessian(point) for point in self.points])

    def _summed(self, terms: list[np.ndarray]) -> np.ndarray:
        total = np.zeros(self.theta.shape * terms[0].ndim)
        for place, term in zip(self.places, terms, strict=True):
            total[np.ix_(*[place] * term.ndim)] += term
        return total


class Objective:
    def __init__(self, systems: Sequence[System]) -> None:
        self.systems = systems
        self.keys = list(dict.fromkeys(key for system in systems for key in system.keys))
        self.places = [np.array([self.keys.index(k) for k in each.keys], int) for each in systems]
        self.evaluations = 0

    def __call__(
        self, theta: np.ndarray, near: Evaluation | None = None, tolerance: float = EXACT
    ) -> Evaluation:
        self.evaluations += 1
        points = [
            Point(system, theta[place], near.points[j] if near else None, tolerance)
            for j, (system, place) in enumerate(zip(self.systems, self.places, strict=True))
        ]
        return Evaluation(theta, points, self.places)
