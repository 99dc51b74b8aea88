"""The few years that tell the story of a series."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np
import pandas as pd

from stockwright.presentation.text.wording import _NO_TREND, trend
from stockwright.results.index_table import Z_95

_LEAST_TURN = np.log(1.2)
"""A smaller rise or fall is no turn, however precisely it is known."""
_MOST_LEGS = 3
_HIDDEN_CHANGE = np.log(2)
"""A series is too uncertain to tell if a doubling between two typical years would not be clear."""

_Shape = Literal["legs", "drift", "flat", "uncertain"]


@dataclass(frozen=True)
class _Story:
    shape: _Shape
    """Clear rises and falls; a trend that only all the years together show; or neither."""
    turns: tuple[int, ...] = ()
    """Positions in the series. It rises or falls clearly from each to the next."""


class _Contrasts:
    """Differences between the years of a series, against their errors."""

    def __init__(self, rows: pd.DataFrame) -> None:
        values = rows["value"].to_numpy(float)
        # A year without a catch lies below any other, and one without an error takes the largest.
        floor = values[values > 0].min() / 100 if (values > 0).any() else 1
        self.log = np.log(np.maximum(values, floor))
        errors = rows["se_log"].astype(float)
        self.se = errors.fillna(errors.max()).fillna(np.inf).to_numpy()
        self._vs_base = rows.get("se_log_vs_base", errors * np.nan).to_numpy(float)

    def error(self, one: int, other: int) -> float:
        """The series' own contrast with its base year allows for the covariance of the two."""
        pair = self._vs_base[[one, other]]
        return float(pair.max() if pair.min() < 1e-12 else np.hypot(*self.se[[one, other]]))

    def differ(self, one: int, other: int, among: float = 1, least: float = 0) -> bool:
        """At the 5% level, with Bonferroni's allowance for picking the pair from `among`."""
        margin = NormalDist().inv_cdf(1 - 0.025 / max(among, 1)) * self.error(one, other)
        return bool(abs(self.log[one] - self.log[other]) > max(margin, least))

    def extreme(self, sign: int, start: int = 0) -> int:
        """The highest or lowest year from `start` on, unless another is more surely so."""
        plain = sign * self.log[start:]
        sure = plain - Z_95 * self.se[start:]
        best = int(plain.argmax())
        return start + (best if sure[best] >= sure.max() - _LEAST_TURN else int(sure.argmax()))


def _story(rows: pd.DataFrame) -> _Story:
    """From `year`, `value`, `se_log` and perhaps `se_log_vs_base`, in the order of the years."""
    series, last = _Contrasts(rows), len(rows) - 1
    slope = trend(rows["year"], rows["value"], series.se)
    if slope == _NO_TREND and _only_scatters(series.log):
        return _Story(_calm(series))
    if turns := _turns(series, last):
        return _Story("legs", turns)
    if last and series.differ(0, last):
        return _Story("legs", (0, last))
    return _Story(_calm(series)) if slope == _NO_TREND else _Story("drift", (0, last))


def _turns(series: _Contrasts, last: int) -> tuple[int, ...]:
    """The peak and the trough, the first year, the last turn and the last year, where clear."""
    turns = sorted({series.extreme(1), series.extreme(-1)})
    if len(turns) < 2 or not series.differ(turns[0], turns[1], last * (last + 1) / 2, _LEAST_TURN):
        return ()
    if series.differ(0, turns[0], last, _LEAST_TURN):
        turns.insert(0, 0)
    later = turns[-1]
    rebound = series.extreme(1 if series.log[later] < series.log[turns[-2]] else -1, later)
    # Beside a collapse or a boom, a small wobble is no part of the story.
    remaining, least = last - later, max(_LEAST_TURN, np.ptp(series.log[turns]) / 6)
    if all(series.differ(rebound, end, remaining, least) for end in (later, last)):
        turns += [rebound, last]
    elif series.differ(later, last, remaining, _LEAST_TURN / 2):
        turns.append(last)
    return tuple(turns[-_MOST_LEGS - 1 :])


def _only_scatters(log: np.ndarray) -> bool:
    """Whether a long series jumps about one level, and ends at an ordinary value.

    Its highest and lowest years then mark no turn, however small their stated errors are.
    """
    if len(log) < 10 or not np.ptp(log):
        return False
    centred = log - log.mean()
    persistence = centred[1:] @ centred[:-1] / (centred @ centred)
    return bool(persistence < 0.2 and abs(centred[-1]) < 2 * centred.std())


def _calm(series: _Contrasts) -> _Shape:
    return "uncertain" if Z_95 * np.sqrt(2) * np.median(series.se) > _HIDDEN_CHANGE else "flat"
