"""The weights, maturity and M that an assessment has modelled, for projecting them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


def from_scale(table: str, x: np.ndarray) -> np.ndarray:
    """Maturity is modelled as its logit, and the other tables as their logs."""
    return 1 / (1 + np.exp(-x)) if table == "maturity" else np.exp(x)


def neighbours(years: int, ages: int) -> list[np.ndarray]:
    """The pairs of cells, counted along each year, that each kind of link joins: an age to its
    next year, a cohort to its next year, and the oldest age to its next year."""
    cell = np.arange(years * ages).reshape(years, ages)
    ends = ((cell[:-1], cell[1:]), (cell[:-1, :-1], cell[1:, 1:]), (cell[:-1, -1], cell[1:, -1]))
    return [np.array([first.ravel(), second.ravel()]) for first, second in ends]


@dataclass(frozen=True)
class ModelledTable:
    """The last rows of one table on its modelled scale, given the fitted parameters."""

    table: str
    """`stock_weight`, `catch_weight`, `maturity` or `m`."""
    fleet: str | None
    """The fishing fleet of a table of catch weights."""
    first_year: int
    """The model's last year but one. The rows run ten years past the table's data."""
    mode: np.ndarray
    """Years by ages."""
    covariance: np.ndarray
    """Of `mode`, flattened."""
    age_means: np.ndarray
    strengths: np.ndarray
    """φ of each kind of link in `neighbours` that the model has."""
    sd: float

    def lengthened(self, years: int) -> tuple[np.ndarray, np.ndarray]:
        """The mode and covariance of the same field with `years` more rows at its end.

        The new cells are independent about their means, until their links are observed to be 0
        with variance sd² / φ.
        """
        (rows, ages), known = self.mode.shape, self.mode.size
        e = np.append(self.mode - self.age_means, np.zeros(years * ages))
        covariance = np.eye(len(e)) * self.sd**2
        covariance[:known, :known] = self.covariance
        for phi, (i, j) in zip(self.strengths, neighbours(rows + years, ages), strict=False):
            links = (np.eye(len(e))[j] - np.eye(len(e))[i])[j >= known]
            shared = covariance @ links.T
            gain = shared @ np.linalg.inv(links @ shared + np.eye(len(links)) * self.sd**2 / phi)
            e, covariance = e - gain @ (links @ e), covariance - gain @ shared.T
        return e.reshape(-1, ages) + self.age_means, (covariance + covariance.T) / 2

    def draw(
        self, years: Sequence[int], count: int, random: np.random.Generator | None
    ) -> np.ndarray:
        """Replicates by `years` by ages, in the table's own unit. Without `random`, the mode.

        As in SAM's forecast, the field is first lengthened by the number of years.
        """
        mode, covariance = self.lengthened(len(years))
        cells = np.arange(mode.size).reshape(mode.shape)[np.array(years) - self.first_year].ravel()
        x = np.tile(mode.ravel()[cells], (count, 1))
        if random is not None:
            values, vectors = np.linalg.eigh(covariance[np.ix_(cells, cells)])
            root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
            x += random.standard_normal(x.shape) @ root
        return from_scale(self.table, x.reshape(count, len(years), -1))


def modelled_tables(states: Mapping[str, Any]) -> list[ModelledTable]:
    """From the contents of assessment/states.json."""
    arrays = ("mode", "covariance", "age_means", "strengths")
    return [
        ModelledTable(**each | {key: np.array(each[key], dtype=float) for key in arrays})
        for each in states.get("modelled", ())
    ]
