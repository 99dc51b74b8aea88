"""Estimates that carry their uncertainty.

An array of draws has the estimate itself as element 0 of its first axis, and a resample in each
further element. The other axes are areas and years. Any equation then serves both at once.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockwright.stages.apportionment.habitat import Values


def lognormal_errors(sd_log: ArrayLike, shape: tuple[int, ...], rng: np.random.Generator) -> Values:
    """Factors exp(σ ε) with median 1. That of the estimate itself is exactly 1."""
    normal = rng.standard_normal(shape)
    normal[0] = 0
    return np.exp(np.asarray(sd_log) * normal)


def sd_log_of(cv: ArrayLike) -> Values:
    return np.sqrt(np.log1p(np.square(cv)))


def summarised(name: str, draws: Values) -> dict[str, Values]:
    """The estimate and its 95% percentile interval as columns. One draw alone has no interval."""
    limits = np.full((2, *draws.shape[1:]), np.nan)
    known = ~np.isnan(draws[0])
    if len(draws) > 1 and known.any():
        limits[:, known] = np.quantile(draws[1:, known], [0.025, 0.975], axis=0)
    prefix = "" if name == "share" else f"{name}_"
    columns = {name: draws[0], f"{prefix}lower": limits[0], f"{prefix}upper": limits[1]}
    return {column: values.ravel() for column, values in columns.items()}


def by_area_and_year(
    areas: Sequence[str], years: ArrayLike, columns: dict[str, Values]
) -> pd.DataFrame:
    """A long table from arrays of areas by years."""
    year = np.atleast_1d(years)
    keys = {"area": np.repeat(areas, year.size), "year": np.tile(year, len(areas))}
    return pd.DataFrame(keys | {name: np.ravel(values) for name, values in columns.items()})
