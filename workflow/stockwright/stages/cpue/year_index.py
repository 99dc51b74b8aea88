"""From the fitted model to the index table."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from stockwright.errors import InputError, ModelError, in_words
from stockwright.results.index_table import index_table, with_base_year
from stockwright.results.notes import Note
from stockwright.stages.cpue.factors import levels_of
from stockwright.stages.cpue.families import Model
from stockwright.stages.cpue.least_squares import Solution
from stockwright.stages.cpue.marginal_means import estimable_rows, marginal_rows, series_years
from stockwright.stages.cpue.selection import find_level
from stockwright.stages.cpue.settings import Cpue


@dataclass(frozen=True)
class LogSeries:
    """A series' log catch rate by year, up to a constant, and its covariance."""

    name: str
    level: object
    years: np.ndarray
    log_rate: np.ndarray
    covariance: np.ndarray


def log_series(
    model: Model, settings: Cpue, name: str, terms: Collection[str] | None = None
) -> list[LogSeries]:
    """Each series of the model, or of the submodel with only these terms."""
    split = settings.split
    keys = series_years((model.presence or model.rate).observations, split)
    log_rate, covariance = _log_rates(model, keys, terms)
    if not split:
        return [LogSeries(name, None, keys["year"].to_numpy(), log_rate, covariance)]
    series = [
        LogSeries(
            f"{name}.{level}",
            level,
            keys["year"].to_numpy()[rows],
            log_rate[rows],
            covariance[np.ix_(rows, rows)],
        )
        for level, rows in keys.groupby(split, sort=False).indices.items()
    ]
    if settings.area_weights:
        series.insert(0, _weighted_sum(model, settings, name, keys, log_rate, covariance))
    return series


def _log_rates(
    model: Model, keys: pd.DataFrame, terms: Collection[str] | None
) -> tuple[np.ndarray, np.ndarray]:
    """In a delta model, ln(p · rate). The parts are independent, and d ln p = (1 - p) d logit p."""
    fit = model.rate.fit
    solution = fit.solution if terms is None else fit.submodel(terms)[0]
    rows, unseen_variance = _filled_rows(solution, keys)
    log_rate = rows @ solution.coefficients
    covariance = fit.dispersion * solution.covariance(rows) + np.diag(unseen_variance)
    if model.presence:
        fit = model.presence.fit
        if terms is not None:
            terms = [*terms, *(block.name for block in fit.terms if "year" in block.factors)]
        solution = fit.solution if terms is None else fit.submodel(terms)[0]
        rows = estimable_rows(solution, keys)
        logit = rows @ solution.coefficients
        log_rate += special.log_expit(logit)
        covariance += solution.covariance(rows * special.expit(-logit)[:, None])
    return log_rate, covariance


def _filled_rows(solution: Solution, keys: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """A year without a positive record is taken as one more draw from its series' other years."""
    rows, variance = marginal_rows(solution, keys), np.zeros(len(keys))
    unseen = np.isnan(rows).any(axis=1)
    series = keys.iloc[:, 0].to_numpy() if keys.shape[1] > 1 else np.zeros(len(keys))
    for level in pd.unique(series[unseen]):
        seen = rows[(series == level) & ~unseen]
        if not len(seen):
            raise ModelError(
                f"nothing was ever caught in {keys.columns[0]} {level}, so it has no index. "
                "Leave it out with `leave_out`."
            )
        rows[(series == level) & unseen] = seen.mean(axis=0)
        variance[(series == level) & unseen] = np.var(seen @ solution.coefficients)
    return rows, variance


def _weighted_sum(
    model: Model,
    settings: Cpue,
    name: str,
    keys: pd.DataFrame,
    log_rate: np.ndarray,
    covariance: np.ndarray,
) -> LogSeries:
    """Σ area · rate, in the years in which every area was fished."""
    split = str(settings.split)
    areas = levels_of((model.presence or model.rate).observations, split)
    sizes = {
        areas[find_level(areas, area, split, "area_weights")]: size
        for area, size in settings.area_weights.items()
    }
    if len(sizes) < len(areas):
        lacking = in_words(area for area in areas if area not in sizes)
        raise InputError(f"area_weights: {split} {lacking} has data but no weight.")
    counts = keys["year"].value_counts()
    years = np.sort(counts.index[counts == len(areas)])
    if not len(years):
        raise ModelError(f"area_weights: there is no year with data from every {split}.")
    rows = _filled_rows(model.rate.fit.solution, keys)[0]
    if not model.rate.fit.solution.is_estimable(rows - rows[0]):
        raise ModelError(
            f"area_weights: the catch rates of the levels of {split} cannot be compared, because "
            "no vessel, or no level of another factor, links them. Join the series under `combine`."
        )
    amounts = keys[split].map(sizes).to_numpy(float) * np.exp(log_rate - log_rate.max())
    parts = (years[:, None] == keys["year"].to_numpy()) * amounts
    shares = parts / parts.sum(axis=1, keepdims=True)
    return LogSeries(name, None, years, np.log(parts.sum(axis=1)), shares @ covariance @ shares.T)


def relative_index(series: list[LogSeries], settings: Cpue) -> tuple[pd.DataFrame, list[Note]]:
    """The index exp(Y_year - Y_base), divided by (1 + creep)^(year - base)."""
    years = np.unique(np.concatenate([each.years for each in series]))
    if settings.base_year and settings.base_year not in years:
        raise InputError(
            f"base_year: the model has no data from {settings.base_year}. "
            f"Its years are {in_words(years, 60)}."
        )
    if len(years) < 2:
        raise ModelError(f"the model has data from {years[0]} only, and an index needs two years.")
    tables = [_series_table(each, settings) for each in series]
    return pd.concat(tables, ignore_index=True), list(_series_notes(series, settings))


def base_place(series: LogSeries, settings: Cpue) -> int:
    """The base year's place, or the first year's in a series that lacks it."""
    return int(np.argmax(series.years == settings.base_year))


def _series_table(series: LogSeries, settings: Cpue) -> pd.DataFrame:
    base, covariance = base_place(series, settings), series.covariance
    variance = np.diag(covariance)
    about_mean = variance - 2 * covariance.mean(axis=1) + covariance.mean()
    about_base = variance - 2 * covariance[base] + variance[base]
    index = np.exp(series.log_rate - series.log_rate[base])
    creep = (1 + settings.efficiency_creep) ** (series.years - series.years[base]).astype(float)
    se_log = np.sqrt(np.maximum(about_mean, 0))
    table = index_table(series.name, series.years, index / creep, se_log, "relative")
    table = with_base_year(table, series.years[base], np.sqrt(np.maximum(about_base, 0)))
    return table.assign(index_without_creep=index) if settings.efficiency_creep else table


def _series_notes(series: list[LogSeries], settings: Cpue) -> Iterator[Note]:
    for each in series:
        if len(each.years) == 1:
            yield Note(
                "warning", f"The series {each.name} has one year only, so it shows no trend."
            )
        elif settings.base_year and settings.base_year not in each.years:
            message = f"The series {each.name} lacks {settings.base_year}, so it is 1 in"
            yield Note("info", f"{message} {each.years[0]}.")
