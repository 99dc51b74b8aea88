"""Years of a series that were fished, and in which nothing was caught.

Their index would be zero, which has no logarithm. They are given a token instead: half of the least
that could have been seen. It says "very low", and is no measurement.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import in_words
from stockwright.results.notes import Note
from stockwright.stages.cpue.factors import cross, labels, totals
from stockwright.stages.cpue.settings import Cpue

_OF_COUNTS = ("poisson", "negative_binomial")
_TOKEN_VARIANCE = 2.0
"""Of the log of a token: that of a Poisson count of ½."""


def token_catch(catch: np.ndarray, settings: Cpue) -> float:
    return 0.5 if settings.family in _OF_COUNTS else float(catch[catch > 0].min() / 2)


def token_in_words(settings: Cpue) -> str:
    return "half an animal" if settings.family in _OF_COUNTS else "half the smallest catch"


def rows_of_empty_years(
    observations: pd.DataFrame, settings: Cpue
) -> tuple[np.ndarray, list[Note]]:
    codes, keys, catch = _by_year(observations, settings)
    empty = catch == 0
    message = (
        f"Nothing was caught in {':'.join(keys.columns)} {in_words(labels(keys[empty]))}. Such a "
        f"year is left out of the fit, and is shown as if {token_in_words(settings)} had been "
        "caught in all. Read it as very low, not as measured."
    )
    return empty[codes], [Note("warning", message)] if empty.any() else []


@dataclass(frozen=True)
class EmptyYears:
    """Which years of the series are empty, and their tokens."""

    keys: pd.DataFrame
    """Every year of every series."""
    empty: np.ndarray
    _means: np.ndarray
    """Keys by measured keys: a measured year is itself, and an empty one its series' mean."""
    _log_ratio: np.ndarray
    """A token's catch rate over the geometric mean of the raw rates of the series' other years."""

    @classmethod
    def of(cls, observations: pd.DataFrame, settings: Cpue) -> "EmptyYears":
        codes, levels, catch = _by_year(observations, settings)
        keys, empty = pd.DataFrame({name: np.asarray(levels[name]) for name in levels}), catch == 0
        means = np.eye(len(keys))[:, ~empty]
        if not empty.any():
            return cls(keys, empty, means, np.zeros(len(keys)))
        series = keys[settings.split].to_numpy() if settings.split else np.zeros(len(keys))
        same = series[empty, None] == series[~empty]
        means[empty] = same / same.sum(axis=1, keepdims=True)
        catch = np.where(empty, token_catch(observations["catch"].to_numpy(), settings), catch)
        raw = np.log(catch / totals(codes, len(keys), observations["effort"]))
        return cls(keys, empty, means, raw - means @ raw[~empty])

    @property
    def measured_keys(self) -> pd.DataFrame:
        return self.keys[~self.empty]

    def filled(self, log_rate: np.ndarray, covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the measured years' log rates and covariance, those of all years."""
        if not self.empty.any():
            return log_rate, covariance
        spread = self._means @ covariance @ self._means.T + np.diag(self.empty * _TOKEN_VARIANCE)
        return self._means @ log_rate + self._log_ratio, spread


def _by_year(
    observations: pd.DataFrame, settings: Cpue
) -> tuple[np.ndarray, pd.DataFrame, np.ndarray]:
    """Each observation's place among the series' years, those years, and their catch."""
    codes, keys = cross(observations, [settings.split, "year"] if settings.split else ["year"])
    return codes, keys, totals(codes, len(keys), observations["catch"])
