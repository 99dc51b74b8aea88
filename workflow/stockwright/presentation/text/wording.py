"""Phrases that are true for any data. None claims a direction that the 95% interval leaves open."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stockwright.errors import year_runs
from stockwright.presentation.text.numbers import MISSING, _change, is_missing, number, percent
from stockwright.results.index_table import Z_95

UNCLEAR = "not clearly different from"
NO_CLEAR_CHANGE = "not clearly higher or lower than"
_SMALL_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_NO_TREND = "showed no clear trend"


def position(lower: float, upper: float, reference: float) -> str:
    """SSB is `above`, `below` or `not clearly different from` a reference, given its interval."""
    if is_missing(lower) or is_missing(upper) or lower <= reference <= upper:
        return UNCLEAR
    return "above" if lower > reference else "below"


def compared(ratio: float, se_log: float) -> str:
    """The index was `23% higher than`, or `not clearly higher or lower than`, in another year.

    `se_log` is the standard error of the log of the ratio.
    """
    if is_missing(ratio) or is_missing(se_log) or not 0 < ratio < math.inf:
        return NO_CLEAR_CHANGE
    if abs(math.log(ratio)) <= Z_95 * se_log:
        return NO_CLEAR_CHANGE
    return f"{percent(abs(ratio - 1))} {'higher' if ratio > 1 else 'lower'} than"


def _against(change: float) -> str:
    """The advice is `8.7% more than`, or `the same as`, the last."""
    size = f"{_change(abs(change)).lstrip('+')} {'more' if change > 0 else 'less'} than"
    return size if change else "the same as"


def trend(year: ArrayLike, index: ArrayLike, se_log: ArrayLike) -> str:
    """Over these years the index `increased`, `decreased` or `showed no clear trend`.

    The slope of ln index on year is fitted with weights 1 / se_log². It counts only if it is clear
    both against the stated errors and, from three years up, against the scatter about the line,
    and if the last year lies on that side of the first.
    """
    from scipy.special import stdtrit

    x, y, se = (np.asarray(each, dtype=float) for each in (year, index, se_log))
    usable = np.isfinite(x + y + se) & (y > 0)
    x, y, weight = x[usable], np.log(y[usable]), np.maximum(se[usable], 1e-6) ** -2.0
    if np.unique(x).size < 2:
        return _NO_TREND
    x, y = x - np.average(x, weights=weight), y - np.average(y, weights=weight)
    spread = np.sum(weight * x**2)
    slope, margin = np.sum(weight * x * y) / spread, Z_95
    if (freedom := x.size - 2) > 0:
        scatter = np.sqrt(np.sum(weight * (y - slope * x) ** 2) / freedom)
        margin = max(margin, stdtrit(freedom, 0.975) * scatter)
    if abs(slope) * np.sqrt(spread) <= margin or slope * (y[x.argmax()] - y[x.argmin()]) <= 0:
        return _NO_TREND
    return "increased" if slope > 0 else "decreased"


def listed(items: Iterable[object], word: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    *first, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(first)} {word} {last}" if first else last


def counted(count: int, singular: str, plural: str | None = None, in_words: bool = False) -> str:
    """`1 haul`, `1,204 hauls`; and `in_words`, up to `nine hauls`."""
    figure = _SMALL_NUMBERS[int(count)] if in_words and count < 10 else number(count)
    return f"{figure} {singular if count == 1 else plural or f'{singular}s'}"


def years(values: Iterable[int]) -> str:
    """`1987–1995, 1997 and 1999–2003`."""
    return listed(year_runs(values, "–"))


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def _ages(owner: Mapping[str, Any]) -> str:
    """Of a fit or one of its fleets, as fit.json has them: `3–10+`."""
    first, last = owner["min_age"], owner["max_age"]
    if first is None:
        return MISSING
    return (f"{first}–{last}" if first < last else str(last)) + "+" * owner["plus_group"]
