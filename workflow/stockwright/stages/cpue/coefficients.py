"""The table of coefficients, with the reference levels that R or SAS would choose."""

from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from stockwright.stages.cpue.factors import labels
from stockwright.stages.cpue.glm import Fit
from stockwright.stages.cpue.least_squares import ZERO, Solution


def coefficients(fit: Fit, reference: Literal["first", "last"]) -> pd.DataFrame:
    """The solution in which each term's first or last level is zero.

    Where terms overlap further, later terms give up more levels. A zero has no standard error.
    `unique` is false where the estimate depends on that choice, which SAS marks with a B.
    """
    solution = fit.solution
    zeroed = _references(solution, reference)
    # Moving along the null space until those are zero gives b - K b[zeroed].
    shift = np.linalg.solve(solution.null[zeroed].T, solution.null.T).T
    estimate = solution.coefficients - shift @ solution.coefficients[zeroed]
    spread = solution.root - shift @ solution.root[zeroed]
    variance = (spread**2).sum(axis=1) + solution.diagonal + shift**2 @ solution.diagonal[zeroed]
    se = np.sqrt(fit.dispersion * variance)
    estimate[zeroed], se[zeroed] = 0, np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        t = estimate / se
    known = fit.response.fixed_dispersion
    return pd.DataFrame(
        {
            "term": [block.name for block in solution.blocks for _ in range(block.size)],
            "level": [label for block in solution.blocks for label in labels(block.levels)],
            "estimate": estimate,
            "se": se,
            "t": t,
            "p": 2 * (special.ndtr(-abs(t)) if known else special.stdtr(fit.df_error, -abs(t))),
            "unique": np.abs(solution.null).max(axis=1, initial=0) < ZERO,
        }
    )


def _references(solution: Solution, reference: str) -> np.ndarray:
    """The columns that depend on the ones before them, found from the null space."""
    places = np.arange(len(solution.coefficients))
    direction = 1 if reference == "first" else -1
    order = np.concatenate([places[s][::direction] for s in reversed(solution.columns.values())])
    null, chosen = solution.null[order], []
    for _ in range(null.shape[1]):
        lengths = np.linalg.norm(null, axis=1)
        place = int(np.argmax(lengths > ZERO))
        chosen.append(order[place])
        unit = null[place] / lengths[place]
        null = null - np.outer(null @ unit, unit)
    return np.array(chosen, dtype=int)
