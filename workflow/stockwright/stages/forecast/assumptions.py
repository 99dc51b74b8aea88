"""All that a forecast's scenarios have in common: biology, and every random draw.

No draw depends on the level of fishing, so each is made once. Scenarios then differ only by what
they do, not by chance.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stockwright.errors import SettingError
from stockwright.results.assessed_stock import AssessedStock, FinalState
from stockwright.stages.forecast.biology import BiologyAhead
from stockwright.stages.forecast.draws import normal_draws
from stockwright.stages.forecast.fishing import by_age, expected_log_f, f_at_age, fixed_selectivity
from stockwright.stages.forecast.settings import Forecast

LARGEST_FORECAST = 25_000_000
"""Replicates × years × ages. Each takes about 30 bytes, and 8 for each table that is drawn."""


@dataclass(frozen=True)
class YearAhead:
    """One year of the forecast. Arrays are ages × replicates."""

    biology: Mapping[str, np.ndarray]
    """By age alone, unless it is modelled or differs between fleets."""
    f_pattern: np.ndarray
    """F at age, before any target has scaled it."""
    f_pattern_survived: np.ndarray
    """The pattern with which the stock is carried into the next year."""
    numbers_factor: np.ndarray
    """The first row is recruitment. Other rows multiply the survivors; in the base year they are
    the numbers themselves."""


@dataclass(frozen=True)
class Assumptions:
    years: Mapping[int, YearAhead]
    """From the base year."""
    in_fbar: np.ndarray
    plus_group: bool
    max_f: float
    recruitment_years: list[int]
    biology_years: list[int]
    selectivity_years: list[int] | None
    estimate: str = "median"
    f_weights: np.ndarray | None = None
    split_f: bool = False
    recruitment_row: int = 0
    modelled: tuple[str, ...] = ()
    """The tables that are drawn from their model."""

    def centre(self, values: np.ndarray) -> float:
        """The summary of the replicates that meets a target."""
        return float(np.mean(values) if self.estimate == "mean" else np.median(values))


def draw_assumptions(
    stock: AssessedStock, state: FinalState, settings: Forecast, last_year: int, seed: int
) -> Assumptions:
    """Draw the base year from its joint normal distribution, and the noise of each later year.

    A year has its own random stream, so a longer forecast leaves the earlier years as they were.
    """
    years, ages = range(base_year(stock, settings), last_year + 1), len(stock.ages)
    if years[0] < stock.years[-1]:
        if state.year_before is None:
            raise SettingError(
                _key("base_year"), "the assessment gives only its last year's state."
            )
        state = state.year_before
    count = None if settings.deterministic else settings.replicates
    modelled = [table for table in state.modelled if table.table not in settings.averaged]
    _refuse_if_too_large(count or 1, len(years) * ages, len(modelled) + 4 * bool(state.fleets))
    recruitment_years = settings.recruitment_years.choose(stock.years, _key("recruitment_years"))
    biology_years = settings.biology_years.choose(stock.years, _key("biology_years"))
    pool = stock.recruitment.loc[recruitment_years].to_numpy()
    biology = BiologyAhead(stock, state, biology_years)
    for table in modelled:
        biology.draw(table, years, seed, count)
    selectivity = fixed_selectivity(stock, state, settings)

    ahead = {}
    for year, random in zip(years, np.random.default_rng(seed).spawn(len(years)), strict=True):
        if year == years[0]:
            drawn = state.mean[:, None] + normal_draws(state.covariance, random, count)
            numbers, log_f = np.exp(drawn[:ages]), drawn[ages:]
            pattern = survived = f_at_age(state.f_states, log_f)
            if selectivity is not None:
                survived = pattern[stock.in_fbar].mean(axis=0) * selectivity.at_age
        else:
            variance = state.log_n_sd**2
            shift = state.survival_variance_share * variance[:, None]
            numbers = np.exp(shift + normal_draws(np.diag(variance), random, count))
            numbers[0] = pool.mean() if count is None else random.choice(pool, count)
            if selectivity is None and settings.f_noise:
                log_f = expected_log_f(stock, state, log_f) + normal_draws(
                    state.log_f_covariance, random, count
                )
                survived = f_at_age(state.f_states, log_f)
            pattern = survived
        by_fleet = [f_at_age(fleet.f_states, log_f) for fleet in state.fleets]
        if year > years[0] and selectivity and selectivity.by_fleet:
            by_fleet = selectivity.by_fleet
        ahead[year] = YearAhead(biology.in_year(year, by_fleet), pattern, survived, numbers)
    return Assumptions(
        years=ahead,
        in_fbar=stock.in_fbar,
        plus_group=stock.plus_group,
        max_f=settings.max_f,
        recruitment_years=recruitment_years,
        biology_years=biology_years,
        selectivity_years=selectivity.years if selectivity else None,
        estimate=settings.estimate,
        f_weights=by_age(stock, settings.f_weights, "f_weights") if settings.f_weights else None,
        split_f=settings.split_f,
        recruitment_row=_recruitment_row(stock, settings),
        modelled=tuple(dict.fromkeys(table.table for table in modelled)),
    )


def base_year(stock: AssessedStock, settings: Forecast) -> int:
    before, last = stock.years[-2:]
    year = {"last": last, "last_but_one": before}.get(str(settings.base_year), settings.base_year)
    if year not in (before, last):
        cause = f"must be {before} or {last}, one of the assessment's last two years."
        raise SettingError(_key("base_year"), cause)
    return int(year)


def _recruitment_row(stock: AssessedStock, settings: Forecast) -> int:
    if settings.recruitment_age not in (None, *stock.ages[:2]):
        cause = "must be {} or {}, one of the assessment's first two ages.".format(*stock.ages)
        raise SettingError(_key("recruitment_age"), cause)
    return int(settings.recruitment_age == stock.ages[1])


def _refuse_if_too_large(replicates: int, cells: int, drawn_tables: int) -> None:
    most = LARGEST_FORECAST * 4 // (cells * (4 + drawn_tables))
    if replicates > most:
        raise SettingError(_key("replicates"), f"at most {most} fit so long a forecast.")


def _key(name: str) -> tuple[str, str]:
    return ("forecast", name)
