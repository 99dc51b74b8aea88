"""Medians and 95% intervals over a projected year's replicates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stockwright.results.assessed_stock import AssessedStock
from stockwright.stages.forecast.projection import ProjectedYear

Row = dict[str, Any]
_LEVELS = np.array([0.5, 0.025, 0.975])


def summary_rows(year: ProjectedYear, stock: AssessedStock, blim: float | None) -> list[Row]:
    """The median of discards is that of catch less that of landings, so that the three add up."""
    catch, landings = year.catch, year.landings
    series = {
        "fbar": (year.fbar, "per year"),
        "recruitment": (year.numbers[0], stock.numbers_unit),
        "ssb": (year.ssb, stock.biomass_unit),
        "catch": (catch, stock.biomass_unit),
        "landings": (landings, stock.biomass_unit),
        "discards": (catch - landings, stock.biomass_unit),
    }
    rows: dict[str, Row] = {}
    for quantity, (values, unit) in series.items():
        median, lower, upper = _quantiles(values)
        rows[quantity] = {"year": year.year, "quantity": quantity, "median": median}
        rows[quantity] |= {"lower": lower, "upper": upper, "unit": unit, "p_below_blim": np.nan}
    rows["discards"]["median"] = rows["catch"]["median"] - rows["landings"]["median"]
    if blim is not None and len(catch) > 1:
        rows["ssb"]["p_below_blim"] = np.mean(year.ssb < blim)
    return list(rows.values())


def at_age_rows(year: ProjectedYear, stock: AssessedStock) -> list[Row]:
    n, lower, upper = _quantiles(year.numbers).T
    catch = _quantiles(year.catch_numbers)[:, 0]
    landings = catch * year.biology("landed_fraction")
    columns: Mapping[str, Any] = {
        "age": stock.ages,
        "n": n,
        "n_lower": lower,
        "n_upper": upper,
        "f": _quantiles(year.f)[:, 0],
        "catch_n": catch,
        "landings_n": landings,
        "discards_n": catch - landings,
    }
    return [
        {"year": year.year, **dict(zip(columns, values, strict=True))}
        for values in zip(*columns.values(), strict=True)
    ]


def _quantiles(values: np.ndarray) -> np.ndarray:
    """Along the last axis, interpolated linearly. One replicate has no interval."""
    ordered = np.sort(values)
    if ordered.shape[-1] == 1:
        return ordered * np.array([1, np.nan, np.nan])
    position = _LEVELS * (ordered.shape[-1] - 1)
    below = ordered[..., position.astype(int)]
    return below + position % 1 * (ordered[..., position.astype(int) + 1] - below)
