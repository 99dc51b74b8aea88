"""Medians, means and 95% intervals over a projected year's replicates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stockwright.results.assessed_stock import AssessedStock
from stockwright.stages.forecast.biology import by_replicate
from stockwright.stages.forecast.projection import ProjectedYear

Row = dict[str, Any]
_LEVELS = np.array([0.5, 0.025, 0.975])
_REMAINDERS = {"discards": ("catch", "landings"), "fbar_discards": ("fbar", "fbar_landings")}


def summary_rows(year: ProjectedYear, stock: AssessedStock, blim: float | None) -> list[Row]:
    """The median of discards is that of catch less that of landings, so that the three add up.

    So it is with their F. `estimate` is the median or the mean, whichever meets the targets.
    """
    catch, landings, asked = year.catch, year.landings, year.assumptions
    series = {
        "fbar": (year.fbar, "per year"),
        "recruitment": (year.numbers[0], stock.numbers_unit),
        "ssb": (year.ssb, stock.biomass_unit),
        "catch": (catch, stock.biomass_unit),
        "landings": (landings, stock.biomass_unit),
        "discards": (catch - landings, stock.biomass_unit),
    }
    if asked.recruitment_row:
        series["recruitment_second_age"] = (year.numbers[1], stock.numbers_unit)
    if asked.split_f:
        series["fbar_landings"] = (year.fbar_landings, "per year")
        series["fbar_discards"] = (year.fbar - year.fbar_landings, "per year")
    if asked.f_weights is not None:
        series["weighted_f"] = (year.weighted_f, "per year")
    rows: dict[str, Row] = {}
    for quantity, (values, unit) in series.items():
        median, lower, upper = _quantiles(values)
        rows[quantity] = {"year": year.year, "quantity": quantity, "median": median}
        rows[quantity] |= {"lower": lower, "upper": upper, "unit": unit, "p_below_blim": np.nan}
    for rest, (whole, part) in _REMAINDERS.items():
        if rest in rows:
            rows[rest]["median"] = rows[whole]["median"] - rows[part]["median"]
    for quantity, row in rows.items():
        row["estimate"] = series[quantity][0].mean() if asked.estimate == "mean" else row["median"]
    if blim is not None and len(catch) > 1:
        rows["ssb"]["p_below_blim"] = np.mean(year.ssb < blim)
    return list(rows.values())


def at_age_rows(year: ProjectedYear, stock: AssessedStock) -> list[Row]:
    estimate = year.assumptions.estimate
    n, lower, upper = _quantiles(year.numbers).T
    catch, fraction = central_at_age(year.catch_numbers, estimate), year.biology("landed_fraction")
    landings = catch * central_at_age(fraction, estimate)
    columns: Mapping[str, Any] = {
        "age": stock.ages,
        "n": n if estimate == "median" else year.numbers.mean(axis=1),
        "n_lower": lower,
        "n_upper": upper,
        "f": central_at_age(year.f, estimate),
        "catch_n": catch,
        "landings_n": landings,
        "discards_n": catch - landings,
    }
    return [
        {"year": year.year, **dict(zip(columns, values, strict=True))}
        for values in zip(*columns.values(), strict=True)
    ]


def central_at_age(values: np.ndarray, estimate: str) -> np.ndarray:
    """The median or mean over the replicates, if the values differ between them."""
    values = by_replicate(values)
    return values.mean(axis=1) if estimate == "mean" else _quantiles(values)[:, 0]


def _quantiles(values: np.ndarray) -> np.ndarray:
    """Along the last axis, interpolated linearly. One replicate has no interval."""
    ordered = np.sort(values)
    if ordered.shape[-1] == 1:
        return ordered * np.array([1, np.nan, np.nan])
    position = _LEVELS * (ordered.shape[-1] - 1)
    below = ordered[..., position.astype(int)]
    return below + position % 1 * (ordered[..., position.astype(int) + 1] - below)
