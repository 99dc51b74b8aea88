"""The linear predictor in each year, averaged equally over the other factors' levels.

These are the least-squares means of SAS. With main effects alone, the difference between two
years' means is the difference between their coefficients.
"""

import numpy as np
import pandas as pd

from stockwright.stages.cpue.design import NumericBlock
from stockwright.stages.cpue.factors import cross
from stockwright.stages.cpue.least_squares import Solution


def series_years(observations: pd.DataFrame, split: str | None) -> pd.DataFrame:
    """The years that have data, for each level of `split` if there is one."""
    keys = cross(observations, [split, "year"] if split else ["year"])[1]
    return pd.DataFrame({name: np.asarray(keys[name]) for name in keys})


def marginal_rows(solution: Solution, keys: pd.DataFrame) -> np.ndarray:
    """L, such that L b is the mean for each row of `keys`. A row is NaN where there are no data."""
    rows = np.zeros((len(keys), len(solution.coefficients)))
    for block in solution.blocks:
        if isinstance(block, NumericBlock):
            # A smooth's columns have the mean zero.
            rows[:, solution.columns[block.name]] = block is solution.blocks[0]
            continue
        matches = np.ones((len(keys), block.size), dtype=bool)
        for factor in set(block.factors) & set(keys.columns):
            levels = block.levels[factor].array
            matches &= levels.categories.get_indexer(keys[factor])[:, None] == levels.codes
        with np.errstate(invalid="ignore"):
            rows[:, solution.columns[block.name]] = matches / matches.sum(axis=1, keepdims=True)
    return rows


def estimable_rows(solution: Solution, keys: pd.DataFrame) -> np.ndarray:
    """The same, for when the means' level matters and not only their differences.

    Equal weights contradict each other in nested factors, such as vessels within nations. The
    weights of the terms without year are then changed as little as makes the means estimable.
    """
    rows = marginal_rows(solution, keys)
    free = np.zeros(rows.shape[1], dtype=bool)
    for block in solution.blocks[1:]:
        free[solution.columns[block.name]] = not set(block.factors) & set(keys.columns)
    if free.any() and not solution.is_estimable(rows):
        change = np.linalg.lstsq(solution.null[free].T, (rows @ solution.null).T, rcond=1e-7)[0]
        rows[:, free] -= change.T
    return rows
