"""Why the standardised index differs from the raw one, after Bentley et al. (2012).

A term's influence in a year is the mean of its effect over that year's hauls, less the mean over
all hauls, exponentiated. Above 1, the fleet fished where, when or with what gave high catch rates,
and standardisation lowers that year. In a delta model this is of the positive catches.
"""

import numpy as np
import pandas as pd

from stockwright.stages.cpue.design import Block, SmoothBlock
from stockwright.stages.cpue.factors import codes_of, labels, levels_of
from stockwright.stages.cpue.families import Model, Part
from stockwright.stages.cpue.least_squares import ZERO
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.year_index import log_series

_SMOOTH_BINS = 20
INFLUENCE = ["term", "year", "influence"]
EFFECTS = ["term", "level", "value", "hauls", "effect", "se"]
DISTRIBUTION = ["term", "level", "year", "hauls"]


def steps(model: Model, settings: Cpue, name: str) -> pd.DataFrame:
    """The index as the terms are added in order, each scaled to a geometric mean of 1."""
    fit = model.rate.fit
    chosen = [b.name for b in fit.terms if "year" in b.factors or b.name == settings.split]
    stages = [(" + ".join(chosen), list(chosen))]
    for block in fit.terms:
        if block.name not in chosen:
            chosen.append(block.name)
            stages.append((f"+ {block.name}", list(chosen)))
    tables = []
    for number, (added, terms) in enumerate(stages, 1):
        explained = 1 - fit.submodel(terms)[1] / (fit.submodel([])[1] or np.nan)
        for series in log_series(model, settings, name, terms if number < len(stages) else None):
            index = np.exp(series.log_rate - series.log_rate[series.measured].mean())
            columns = {"step": number, "added": added, "r2": explained, "series": series.name}
            tables.append(pd.DataFrame({**columns, "year": series.years, "index": index}))
    return pd.concat(tables, ignore_index=True)


def influence(part: Part) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """For each term without year: its influence, its effects, and its hauls by level and year."""
    observations, solution = part.observations, part.fit.solution
    year, years = codes_of(observations, "year"), levels_of(observations, "year").to_numpy()
    hauls = observations["hauls"].to_numpy(float)
    influences, effects, distributions = [], [], []
    for block in (block for block in part.fit.terms if "year" not in block.factors):
        codes, names, values = _classes(block, observations)
        counts = np.bincount(codes * len(years) + year, hauls, len(names) * len(years))
        counts = counts.reshape(len(names), len(years))
        coefficients = solution.coefficients[solution.columns[block.name]]
        if isinstance(block, SmoothBlock):
            totals = np.bincount(year, hauls * block.times(coefficients))
        else:
            totals = coefficients @ counts
        effect, se = _centred_effects(part, block, hauls, values)
        by_year = totals / counts.sum(axis=0) - totals.sum() / counts.sum()
        level, column = np.nonzero(counts)
        term = {"term": block.name}
        # Where the effects are not estimable, they depend on the solution, and so would these.
        if not np.isnan(effect).any():
            influences.append(pd.DataFrame({**term, "year": years, "influence": np.exp(by_year)}))
            of_levels = {"level": names, "value": values, "hauls": counts.sum(axis=1).astype(int)}
            effects.append(pd.DataFrame({**term, **of_levels, "effect": effect, "se": se}))
            where = {"level": np.array(names)[level], "year": years[column]}
            distributions.append(
                pd.DataFrame({**term, **where, "hauls": counts[level, column].astype(int)})
            )
    return (
        _stacked(influences, INFLUENCE),
        _stacked(effects, EFFECTS),
        _stacked(distributions, DISTRIBUTION),
    )


def _stacked(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _classes(block: Block, observations: pd.DataFrame) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Each row's level, the levels' names and, for a smooth's equal bins, their midpoints."""
    if not isinstance(block, SmoothBlock):
        return block.codes, labels(block.levels), np.full(block.size, np.nan)
    edges = np.linspace(block.spline.knots[0], block.spline.knots[-1], _SMOOTH_BINS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    codes = np.digitize(observations[block.name[2:-1]], edges[1:-1])
    return codes, [f"{middle:.6g}" for middle in middles], middles


def _centred_effects(
    part: Part, block: Block, hauls: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Log effects about the mean over all hauls, and their standard errors."""
    solution = part.fit.solution
    columns, mean = solution.columns[block.name], block.totals(hauls) / hauls.sum()

    def centred(matrix: np.ndarray) -> np.ndarray:
        own = matrix[columns]
        return (block.at(values) @ own if isinstance(block, SmoothBlock) else own) - mean @ own

    variance = (centred(solution.root) ** 2).sum(axis=1)
    if not isinstance(block, SmoothBlock):
        diagonal = solution.diagonal[columns]
        variance += diagonal * (1 - 2 * mean) + mean**2 @ diagonal
    estimable = np.abs(centred(solution.null)).max(axis=1) < ZERO
    effect = np.where(estimable, centred(solution.coefficients), np.nan)
    return effect, np.sqrt(part.fit.dispersion * np.maximum(variance, 0))
