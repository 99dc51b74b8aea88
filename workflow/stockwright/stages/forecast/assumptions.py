"""All that a forecast's scenarios have in common: biology, and every random draw.

No draw depends on the level of fishing, so each is made once. Scenarios then differ only by what
they do, not by chance.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stockwright.errors import ModelError, SettingError
from stockwright.results.assessed_stock import BIOLOGY, AssessedStock, FinalState
from stockwright.stages.forecast.settings import Forecast

LARGEST_FORECAST = 25_000_000
"""Replicates × years × ages. Each takes about 30 bytes."""


@dataclass(frozen=True)
class YearAhead:
    """One year of the forecast. Arrays are ages × replicates."""

    biology: Mapping[str, np.ndarray]
    """By age alone."""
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
    """From the base year, the assessment's last."""
    in_fbar: np.ndarray
    plus_group: bool
    max_f: float
    recruitment_years: list[int]
    biology_years: list[int]
    selectivity_years: list[int] | None


def draw_assumptions(
    stock: AssessedStock, state: FinalState, settings: Forecast, last_year: int, seed: int
) -> Assumptions:
    """Draw the base year from its joint normal distribution, and the noise of each later year.

    A year has its own random stream, so a longer forecast leaves the earlier years as they were.
    """
    years, ages = range(stock.years[-1], last_year + 1), len(stock.ages)
    replicates = 1 if settings.deterministic else settings.replicates
    if replicates * len(years) * ages > LARGEST_FORECAST:
        most = LARGEST_FORECAST // (len(years) * ages)
        raise SettingError(("forecast", "replicates"), f"at most {most} fit so long a forecast.")
    recruitment_years = settings.recruitment_years.choose(stock.years, _key("recruitment_years"))
    biology_years = settings.biology_years.choose(stock.years, _key("biology_years"))
    pool = stock.recruitment.loc[recruitment_years].to_numpy()
    average = {
        name: stock.window(name, biology_years, _key("biology_years")).mean(axis=0)
        for name in BIOLOGY
    }
    selectivity_years, selectivity = None, None
    if settings.selectivity_years is not None:
        key = _key("selectivity_years")
        selectivity_years = settings.selectivity_years.choose(stock.years, key)
        selectivity = stock.window("f", selectivity_years, key).mean(axis=0)
        selectivity = selectivity[:, None] / selectivity[stock.in_fbar].mean()

    def noise(covariance: np.ndarray, random: np.random.Generator) -> np.ndarray:
        if settings.deterministic:
            return np.zeros((len(covariance), 1))
        draws = random.standard_normal((len(covariance), replicates))
        return np.einsum("ij,jr->ir", _square_root(covariance), draws)

    ahead = {}
    for year, random in zip(years, np.random.default_rng(seed).spawn(len(years)), strict=True):
        if year == years[0]:
            drawn = state.mean[:, None] + noise(state.covariance, random)
            numbers, log_f = np.exp(drawn[:ages]), drawn[ages:]
            pattern = survived = _f_at_age(state, log_f)
            if selectivity is not None:
                survived = pattern[stock.in_fbar].mean(axis=0) * selectivity
        else:
            numbers = np.exp(noise(np.diag(state.log_n_sd**2), random))
            numbers[0] = pool.mean() if settings.deterministic else random.choice(pool, replicates)
            if selectivity is None and settings.f_noise:
                log_f = log_f + noise(state.log_f_covariance, random)
                survived = _f_at_age(state, log_f)
            pattern = survived
        ahead[year] = YearAhead(_biology(stock, year, average), pattern, survived, numbers)
    return Assumptions(
        years=ahead,
        in_fbar=stock.in_fbar,
        plus_group=stock.plus_group,
        max_f=settings.max_f,
        recruitment_years=recruitment_years,
        biology_years=biology_years,
        selectivity_years=selectivity_years,
    )


def _key(name: str) -> tuple[str, str]:
    return ("forecast", name)


def _f_at_age(state: FinalState, log_f: np.ndarray) -> np.ndarray:
    return np.einsum("as,sr->ar", state.f_states, np.exp(log_f))


def _biology(
    stock: AssessedStock, year: int, average: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The year's own inputs where it has them, and otherwise the averages."""
    if year not in stock.years:
        return dict(average)
    own = {name: stock.at_age[name].loc[year].to_numpy() for name in BIOLOGY}
    return {name: np.where(np.isnan(own[name]), average[name], own[name]) for name in BIOLOGY}


def _square_root(covariance: np.ndarray) -> np.ndarray:
    """The symmetric root, which exists also when states are perfectly correlated."""
    if np.isfinite(covariance).all():
        variances, axes = np.linalg.eigh(covariance)
        if variances.min() >= -1e-8 * variances.max():
            return np.einsum("ik,k,jk->ij", axes, np.sqrt(np.maximum(variances, 0)), axes)
    raise ModelError(
        "The assessment's covariance of the last year is not positive definite, so nothing can be "
        "drawn from it. Simplify the assessment model, or set forecast.deterministic."
    )
