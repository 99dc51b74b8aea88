"""From the fitted model to the index table."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from stockwright.errors import InputError, ModelError, in_words
from stockwright.results.index_table import index_table, with_base_year
from stockwright.results.notes import Note
from stockwright.stages.cpue.empty_years import EmptyYears
from stockwright.stages.cpue.factors import levels_of
from stockwright.stages.cpue.families import Model
from stockwright.stages.cpue.marginal_means import estimable_rows, marginal_rows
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
    empty_years: tuple[int, ...] = ()
    """Nothing was caught in these, so their rate is a token."""

    @property
    def measured(self) -> np.ndarray:
        return ~np.isin(self.years, self.empty_years)


def log_series(
    model: Model, settings: Cpue, name: str, terms: Collection[str] | None = None
) -> list[LogSeries]:
    """Each series of the model, or of the submodel with only these terms."""
    split = settings.split
    gaps = EmptyYears.of(model.observations, settings)
    log_rate, covariance = gaps.filled(*_log_rates(model, gaps.measured_keys, terms))
    keys, empty, years = gaps.keys, gaps.empty, gaps.keys["year"].to_numpy()
    if not split:
        return [LogSeries(name, None, years, log_rate, covariance, tuple(years[empty]))]
    series = [
        LogSeries(
            f"{name}.{level}",
            level,
            years[rows],
            log_rate[rows],
            covariance[np.ix_(rows, rows)],
            tuple(years[rows][empty[rows]]),
        )
        for level, rows in keys.groupby(split, sort=False).indices.items()
    ]
    if settings.area_weights:
        whole = _weighted_sum(model, settings, name, gaps, log_rate, covariance)
        everywhere = np.setdiff1d(whole.years, years[~empty])
        series.insert(0, replace(whole, empty_years=tuple(everywhere)))
    return series


def _log_rates(
    model: Model, keys: pd.DataFrame, terms: Collection[str] | None
) -> tuple[np.ndarray, np.ndarray]:
    """In a delta model, ln(p · rate). The parts are independent, and d ln p = (1 - p) d logit p."""
    fit = model.rate.fit
    solution = fit.solution if terms is None else fit.submodel(terms)[0]
    rows = marginal_rows(solution, keys)
    log_rate = rows @ solution.coefficients
    covariance = fit.dispersion * solution.covariance(rows)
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


def _weighted_sum(
    model: Model,
    settings: Cpue,
    name: str,
    gaps: EmptyYears,
    log_rate: np.ndarray,
    covariance: np.ndarray,
) -> LogSeries:
    """Σ area · rate, in the years in which every area was fished."""
    split, keys = str(settings.split), gaps.keys
    areas = levels_of(model.observations, split)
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
    rows = marginal_rows(model.rate.fit.solution, gaps.measured_keys)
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
    measured = np.unique(np.concatenate([each.years[each.measured] for each in series]))
    if settings.base_year and settings.base_year not in measured:
        raise InputError(
            f"base_year: nothing was caught in {settings.base_year}, so no year has a ratio to it. "
            f"The years with a catch are {in_words(measured, 60)}."
        )
    table = pd.concat([_series_table(each, settings) for each in series], ignore_index=True)
    if any(each.empty_years for each in series):
        table["nothing_caught"] = ~np.concatenate([each.measured for each in series])
    return table, list(_series_notes(series, settings))


def base_place(series: LogSeries, settings: Cpue) -> int:
    """The base year's place, or that of the first year with a catch in a series without one."""
    chosen = series.measured & (series.years == settings.base_year)
    return int(np.argmax(chosen if chosen.any() else series.measured))


def _series_table(series: LogSeries, settings: Cpue) -> pd.DataFrame:
    base, covariance = base_place(series, settings), series.covariance
    variance = np.diag(covariance)
    # The mean is over the measured years, so that a token's error does not widen theirs.
    with_measured = covariance.compress(series.measured, axis=1)
    among_measured = with_measured.compress(series.measured, axis=0)
    about_mean = variance - 2 * with_measured.mean(axis=1) + among_measured.mean()
    about_base = variance - 2 * covariance[base] + variance[base]
    index = np.exp(series.log_rate - series.log_rate[base])
    creep = (1 + settings.efficiency_creep) ** (series.years - series.years[base]).astype(float)
    se_log = np.sqrt(np.maximum(about_mean, 0))
    table = index_table(series.name, series.years, index / creep, se_log, "relative")
    table = with_base_year(table, series.years[base], np.sqrt(np.maximum(about_base, 0)))
    return table.assign(index_without_creep=index) if settings.efficiency_creep else table


def _series_notes(series: list[LogSeries], settings: Cpue) -> Iterator[Note]:
    for each in series:
        years = each.years[each.measured]
        if len(years) == 1:
            message = (
                f"The series {each.name} has one year only with a catch, so it shows no trend."
            )
            yield Note("warning", message)
        elif settings.base_year and settings.base_year not in years:
            lack = "has no catch in" if settings.base_year in each.years else "lacks"
            message = f"The series {each.name} {lack} {settings.base_year}, so it is 1 in"
            yield Note("info", f"{message} {years[0]}.")
