"""One predictor's fixed effects: those without a finite estimate, and the scale of the search."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import qr, solve_triangular

from stockwright.errors import ModelError, in_words
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.specification import Specification

Cause = Literal["no zeros", "only zeros", "no catches"]
# On a logit or log scale this is as good as infinity, whatever the other effects add.
_LIMIT = 30.0


@dataclass(frozen=True)
class Held:
    """An effect that the data put at infinity, or say nothing about, and that is not estimated."""

    part: int
    name: str
    cause: Cause


@dataclass(frozen=True, eq=False)
class Effects:
    """β = `fixed` + `basis` γ. The search is over γ, whose columns of the design are orthogonal.

    `informative` marks the sets that bear on γ, and `typical` is a rough value of the predictor.
    """

    part: int
    fixed: np.ndarray
    basis: np.ndarray
    held: tuple[Held, ...]
    informative: np.ndarray
    typical: float


def fixed_effects(sets: Sets, specification: Specification) -> list[Effects]:
    caught, design = sets.catch > 0, sets.design
    _basis(design, sets.names, "the sets")
    effort = np.exp(sets.log_effort)
    share = np.clip(caught.mean(), 0.01, 0.99)
    if specification.parts == 1:
        return [_effects(sets, 1, np.log(sets.catch.sum() / effort.sum()), ("only zeros",))]
    size = np.log((sets.catch / effort)[caught].mean())
    if specification.linked:
        groups = -np.log1p(-share)
        typical = np.log(groups / effort.mean())
        size += np.log(share) - typical
    else:
        typical = np.log(share / (1 - share))
    return [_effects(sets, 1, typical, ("only zeros", "no zeros")), _effects(sets, 2, size, ())]


def _effects(sets: Sets, part: int, typical: float, limits: tuple[Cause, ...]) -> Effects:
    caught, design = sets.catch > 0, sets.design
    rows = caught.copy() if part == 2 else np.ones(len(caught), bool)
    fixed, causes = np.zeros(len(sets.names)), dict[int, Cause]()
    levels = np.flatnonzero(((design == 0) | (design == 1)).all(axis=0)).tolist()
    # Setting one level's sets aside can leave another with only zeros, or none. The earlier level
    # must then outweigh the later in the sets that they share.
    while found := [
        (column, cause)
        for column in levels
        for cause in limits
        if (mine := rows & (design[:, column] == 1)).any()
        and (caught[mine] == (cause == "no zeros")).all()
    ]:
        fixed *= 2
        for column, cause in found:
            causes[column] = cause
            fixed[column] = _LIMIT if cause == "no zeros" else -_LIMIT
            rows &= design[:, column] == 0
    for column, cause in causes.items():
        fixed[column] += max(typical, 0) if cause == "no zeros" else min(typical, 0)
    for column in np.flatnonzero(~design[rows].any(axis=0)).tolist():
        among = caught[design[:, column] != 0]
        if part == 2 or not among.any():
            causes.setdefault(column, "no catches")
        elif among.all() or column not in levels:
            causes.setdefault(column, "no zeros")
    free = [column for column in range(len(fixed)) if column not in causes]
    basis = np.zeros((len(fixed), len(free)))
    among_which = "the sets with a catch" if part == 2 else "the levels with both zeros and catches"
    basis[free] = _basis(design[rows][:, free], tuple(sets.names[j] for j in free), among_which)
    held = tuple(Held(part, sets.names[column], causes[column]) for column in sorted(causes))
    return Effects(part, fixed, basis, held, rows, float(typical))


def _basis(design: np.ndarray, names: tuple[str, ...], among: str) -> np.ndarray:
    """The matrix that makes the columns orthogonal, each with a mean square of 1."""
    count, columns = design.shape
    if not columns:
        return np.empty((0, 0))
    if count < columns:
        raise ModelError(
            f"There are {columns} fixed effects to estimate from {among}, which number {count}. "
            "Use fewer covariates or levels."
        )
    root = qr(design, mode="r")[0][:columns]
    norms = np.linalg.norm(root, axis=0)
    for column in np.flatnonzero(np.abs(root.diagonal()) <= 1e-10 * norms)[:1]:
        if not norms[column]:
            raise ModelError(
                f"The effect {names[column]} cannot be estimated, as it does not occur in {among}. "
                "Leave out its sets, or a covariate."
            )
        weights = solve_triangular(root[:column, :column], root[:column, column])
        others = np.flatnonzero(np.abs(weights) * norms[:column] > 1e-6 * norms[column])
        raise ModelError(
            f"In {among}, the effect {names[column]} cannot be told apart from "
            f"{in_words(names[j] for j in others)}. Leave out one of these covariates, or merge "
            "levels."
        )
    return solve_triangular(root, np.sqrt(count) * np.eye(columns))
