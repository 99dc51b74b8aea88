"""F at age in each year of a forecast, before any target has scaled it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stockwright.errors import SettingError
from stockwright.results.assessed_stock import AssessedStock, FinalState
from stockwright.stages.forecast.settings import Forecast

_YEARS = ("forecast", "selectivity_years")


@dataclass(frozen=True)
class Selectivity:
    """A fixed pattern whose Fbar is 1, as a column."""

    at_age: np.ndarray
    years: list[int] | None = None
    by_fleet: list[np.ndarray] | None = None
    """Without it, fleets keep their shares of the base year."""


def fixed_selectivity(
    stock: AssessedStock, state: FinalState, settings: Forecast
) -> Selectivity | None:
    years, by_fleet = None, None
    if settings.selectivity_years is not None:
        years = settings.selectivity_years.choose(stock.years, _YEARS)
        pattern = stock.window("f", years, _YEARS).mean(axis=0)
        by_fleet = [
            fleet.at_age["f"].loc[years].mean().to_numpy()[:, None] for fleet in state.fleets
        ]
    elif settings.selectivity is not None:
        pattern = _given_pattern(stock, state, settings.selectivity)
    else:
        return None
    return Selectivity(pattern[:, None] / pattern[stock.in_fbar].mean(), years, by_fleet)


def by_age(stock: AssessedStock, given: Mapping[int, float], key: str) -> np.ndarray:
    """With 0 at the ages that are left out."""
    for age in sorted(given.keys() - set(stock.ages)):
        cause = f"the assessment has ages {stock.ages[0]} to {stock.ages[-1]}, and not {age}."
        raise SettingError(("forecast", key), cause)
    return np.array([given.get(age, 0.0) for age in stock.ages])


def f_at_age(f_states: np.ndarray, log_f: np.ndarray) -> np.ndarray:
    return np.einsum("as,sr->ar", f_states, np.exp(log_f))


def expected_log_f(stock: AssessedStock, state: FinalState, log_f: np.ndarray) -> np.ndarray:
    """Next year's, before its noise. A separable F returns to its mean pattern.

    Its level would return too, but is the targets' to set, so the median Fbar is kept.
    """
    if state.log_f_step is None:
        return log_f
    stepped = np.einsum("ij,jr->ir", state.log_f_step[:, :-1], log_f) + state.log_f_step[:, -1:]
    before, after = (
        np.median(f_at_age(state.f_states, each)[stock.in_fbar].mean(axis=0))
        for each in (log_f, stepped)
    )
    return stepped + np.log(before / after)


def _given_pattern(
    stock: AssessedStock, state: FinalState, given: Mapping[int, float]
) -> np.ndarray:
    key, pattern = ("forecast", "selectivity"), by_age(stock, given, "selectivity")
    for age in sorted(set(stock.ages) - given.keys()):
        raise SettingError(key, f"age {age} is lacking. Give 0 for an age that is not fished.")
    if not pattern[stock.in_fbar].any():
        raise SettingError(key, "it is zero at all the ages of mean F.")
    for age in np.array(stock.ages)[(pattern > 0) & ~state.f_states.any(axis=1)]:
        raise SettingError(key, f"no fleet of the assessment fishes age {age}, so give 0 there.")
    return pattern
