"""The model's points in time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from stockwright.laplace.terms import Floats, Integers

SLACK = 0.02
"""The part of a step by which a time may be rounded, as 2000.083 is for February."""


@dataclass(frozen=True)
class Grid:
    start: float
    steps_per_year: int
    size: int

    @property
    def step(self) -> float:
        return 1 / self.steps_per_year

    def time(self, point: ArrayLike) -> Floats:
        return self.start + np.asarray(point) / self.steps_per_year

    def holding(self, time: ArrayLike) -> Integers:
        """The point whose step holds each time: the latest at or before it."""
        return np.floor(self._steps(time) + SLACK).astype(int)

    def nearest(self, time: ArrayLike) -> Integers:
        """The earlier one in a tie."""
        return np.ceil(self._steps(time) - 0.5 - 1e-9).astype(int)

    def count(self, length: ArrayLike) -> Integers:
        """The steps in a length of time."""
        return np.rint(np.asarray(length) * self.steps_per_year).astype(int)

    def of_years(self, years: ArrayLike) -> Integers:
        """A row for each year, with the points whose steps make it up."""
        return self.holding(years)[:, None] + np.arange(self.steps_per_year)

    def years(self, first: int, last: int) -> Integers:
        """The years whose 1 January is at one of the points from `first` to `last`."""
        years = np.arange(int(self.start), int(self.time(last)) + 2)
        return years[(first <= self.holding(years)) & (self.holding(years) <= last)]

    def reaching(self, point: int) -> Self:
        return replace(self, size=max(self.size, point + 1))

    def _steps(self, time: ArrayLike) -> Floats:
        return (np.asarray(time, dtype=float) - self.start) * self.steps_per_year
