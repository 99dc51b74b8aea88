"""The design matrix, held as one block per term and never multiplied out.

A factor's block has a column for every level, as in SAS, and is stored as each row's level.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import ModelError
from stockwright.stages.cpue.factors import cross
from stockwright.stages.cpue.settings import Term

INTERCEPT = "intercept"


@dataclass(frozen=True)
class NaturalSpline:
    """A cubic spline that is straight beyond its outer knots, as `splines::ns` of R.

    With d_k(x) = ((x - t_k)₊³ - (x - t_K)₊³) / (t_K - t_k), the basis is x and
    d_k(x) - d_{K-1}(x) for k = 1 ... K - 2.
    """

    knots: np.ndarray

    def basis(self, values: np.ndarray) -> np.ndarray:
        span = self.knots[-1] - self.knots[0]
        x, knots = (values - self.knots[0]) / span, (self.knots - self.knots[0]) / span

        def d(k: int) -> np.ndarray:
            cubes = np.maximum(x - knots[k], 0) ** 3 - np.maximum(x - 1, 0) ** 3
            return cubes / (1 - knots[k])

        last = d(len(knots) - 2)
        return np.array([x, *(d(k) - last for k in range(len(knots) - 2))]).T


@dataclass(frozen=True)
class Block:
    """The columns of one term. `levels` has a row for each."""

    name: str
    factors: tuple[str, ...]
    levels: pd.DataFrame
    codes: np.ndarray

    @property
    def size(self) -> int:
        return len(self.levels)

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        """X b."""
        return coefficients[self.codes]

    def totals(self, values: np.ndarray) -> np.ndarray:
        """X' v."""
        return np.bincount(self.codes, values, self.size)

    def contains(self, other: "Block") -> bool:
        """Whether this is an interaction of the other's factors with further ones."""
        return bool(other.factors) and set(other.factors) < set(self.factors)


@dataclass(frozen=True)
class NumericBlock(Block):
    """Columns of numbers: the intercept's ones, or a smooth's basis."""

    values: np.ndarray

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        return self.values @ coefficients

    def totals(self, values: np.ndarray) -> np.ndarray:
        return values @ self.values


@dataclass(frozen=True)
class SmoothBlock(NumericBlock):
    """A spline's basis, centred and made orthogonal so that the equations stay well conditioned."""

    spline: NaturalSpline
    centre: np.ndarray
    rotation: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        return (self.spline.basis(x) - self.centre) @ self.rotation


def design(observations: pd.DataFrame, terms: Iterable[Term]) -> tuple[Block, ...]:
    """The intercept's block and each term's."""
    ones = np.ones((len(observations), 1))
    intercept = NumericBlock(INTERCEPT, (), pd.DataFrame({"level": [""]}), np.empty(0), ones)
    return (intercept, *(term_block(observations, term) for term in terms))


def term_block(observations: pd.DataFrame, term: Term) -> Block:
    if term.df:
        return _smooth_block(observations[term.columns[0]].to_numpy(float), term.name, term.df)
    codes, levels = cross(observations, term.factors)
    return Block(term.name, term.factors, levels, codes)


def _smooth_block(x: np.ndarray, name: str, df: int) -> SmoothBlock:
    """Knots are at equally spaced quantiles. Where values tie, knots merge and df falls."""
    knots = np.unique(np.quantile(x, np.linspace(0, 1, df + 1)))
    if len(knots) < 2:
        raise ModelError(f"{name}: every record has the value {knots[0]:g}. Remove the term.")
    spline = NaturalSpline(knots)
    basis = spline.basis(x)
    centre = basis.mean(axis=0)
    basis -= centre
    _, lengths, directions = np.linalg.svd(np.linalg.qr(basis, mode="r"), full_matrices=False)
    kept = lengths > 1e-10 * lengths[0]
    signs = np.where(directions[kept, :1] < 0, -1, 1)
    rotation = (signs * directions[kept]).T / lengths[kept] * np.sqrt(len(x))
    levels = pd.DataFrame({"level": np.arange(1, kept.sum() + 1)})
    values = np.asfortranarray(basis @ rotation)
    return SmoothBlock(name, (), levels, np.empty(0), values, spline, centre, rotation)


def column_slices(blocks: Sequence[Block]) -> dict[str, slice]:
    """Where each block's coefficients are in the whole vector."""
    ends = np.cumsum([block.size for block in blocks]).tolist()
    return {b.name: slice(end - b.size, end) for b, end in zip(blocks, ends, strict=True)}
