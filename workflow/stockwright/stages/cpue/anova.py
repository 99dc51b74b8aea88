"""Sums of squares of Types I and III, as SAS defines them, and what interactions would add.

For a model other than least squares they are differences of deviance.
"""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

from stockwright.stages.cpue.design import Block, term_block
from stockwright.stages.cpue.glm import Fit
from stockwright.stages.cpue.least_squares import ZERO, Solution, is_too_large
from stockwright.stages.cpue.settings import Term

INTERACTION_COLUMNS = ["term", "df", "ss", "F", "p", "share"]


def anova(fit: Fit) -> pd.DataFrame:
    """Type I adds the terms in order. Type III tests each term given all others."""
    names = [block.name for block in fit.terms]
    rows = []
    for place, name in enumerate(names):
        rows.append(("I", name, *_gain(fit, names[:place], names[: place + 1])))
    for block in fit.terms:
        if any(other.contains(block) for other in fit.terms):
            rows.append(("III", block.name, *_within_interaction(fit.solution, block)))
        else:
            others = [name for name in names if name != block.name]
            rows.append(("III", block.name, *_gain(fit, others, names)))
    table = pd.DataFrame(rows, columns=["type", "term", "df", "ss"])
    return _with_tests(table, fit.dispersion, fit.df_error, fit.response.fixed_dispersion)


def _gain(fit: Fit, fewer: list[str], more: list[str]) -> tuple[int, float]:
    (small, before), (large, after) = fit.submodel(fewer), fit.submodel(more)
    df = large.rank - small.rank
    return df, max(before - after, 0.0) if df else 0.0


def _within_interaction(solution: Solution, block: Block) -> tuple[int, float]:
    """Type III for a term that an interaction contains, which dropping the term cannot give.

    The hypothesis L b = 0 spans the estimable functions that involve only the term and those that
    contain it, and that are orthogonal to the hypotheses of the latter. That is the projection of
    the term's own columns on those functions. Its sum of squares is (L b)' (L G L')⁻¹ (L b), with
    G a generalised inverse of X'WX.
    """
    places = np.arange(len(solution.coefficients))
    involved = [block, *(other for other in solution.blocks if other.contains(block))]
    columns = np.concatenate([places[solution.columns[each.name]] for each in involved])
    undetermined = _span(solution.null[columns])
    own = np.eye(len(columns), block.size)
    basis = _span(own - undetermined @ undetermined[: block.size].T)
    if not basis.shape[1]:
        return 0, 0.0
    rows = np.zeros((basis.shape[1], len(places)))
    rows[:, columns] = basis.T
    estimates = rows @ solution.coefficients
    return len(rows), float(estimates @ np.linalg.solve(solution.covariance(rows), estimates))


def _span(vectors: np.ndarray) -> np.ndarray:
    directions, lengths, _ = np.linalg.svd(vectors, full_matrices=False)
    return directions[:, lengths > ZERO]


def interactions(fit: Fit, observations: pd.DataFrame) -> pd.DataFrame:
    """What each first-order interaction would explain if it alone were added.

    `share` is of the total sum of squares. Outside least squares, `ss` is the score statistic,
    which approximates the fall in deviance without a refit. A model too large to fit has no values.
    """
    factors = dict.fromkeys(factor for block in fit.terms for factor in block.factors)
    rows = []
    for pair in combinations(factors, 2):
        if any(set(pair) <= set(block.factors) for block in fit.terms):
            continue
        added = term_block(observations, Term(pair))
        blocks = [*(block for block in fit.solution.blocks if not added.contains(block)), added]
        if is_too_large(blocks):
            rows.append((added.name, np.nan, np.nan))
            continue
        wider = fit.equations.solve(blocks)
        df = wider.rank - fit.solution.rank
        rows.append(
            (added.name, df, max(fit.solution.residual_ss - wider.residual_ss, 0) * bool(df))
        )
    table = pd.DataFrame(rows, columns=["term", "df", "ss"]).astype({"df": float, "ss": float})
    df_error = (fit.df_error - table["df"]).where(lambda df: df > 0)
    fixed = fit.response.fixed_dispersion
    dispersion = 1.0 if fixed else (fit.solution.residual_ss - table["ss"]) / df_error
    table = _with_tests(table, dispersion, df_error, fixed)
    return table.assign(share=table["ss"] / fit.submodel([])[1]).astype({"df": "Int64"})


def _with_tests(
    table: pd.DataFrame, dispersion: float | pd.Series, df_error: int | pd.Series, fixed: bool
) -> pd.DataFrame:
    """F tests, or chi-squared tests where the dispersion is known."""
    df = table["df"].where(table["df"] > 0)
    ratio = table["ss"] / df / dispersion
    p = special.chdtrc(df, table["ss"]) if fixed else special.fdtrc(df, df_error, ratio)
    return table.assign(F=ratio, p=p)
