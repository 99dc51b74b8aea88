"""The mean length of the catch against a reference, as a proxy for fishing pressure."""

import numpy as np
import pandas as pd

from stockwright.errors import SettingError, year_runs
from stockwright.stages.category3.calculation import Calculation, needed
from stockwright.stages.category3.settings import FirstCapture, ReferenceLength

_POOLED_YEARS = 5
_SLACK = 1e-9
_DOUBTFUL, _IMPOSSIBLE = 1.6, 3
"""Factors between the mean and the reference length. Inches and cm are 2.54 apart."""


def length_at_first_capture(numbers: pd.Series) -> float:
    """The smallest length class that holds at least half as many fish as the fullest."""
    return float(numbers.index[numbers >= numbers.max() / 2].min())


def expected_length(first_capture: float, l_infinity: float, m_over_k: float = 1.5) -> float:
    """The mean length at F = M: (θ L∞ + 2 Lc) / (θ + 2) with θ = k / M (Jardim et al. 2015)."""
    theta = 1 / m_over_k
    return (theta * l_infinity + 2 * first_capture) / (theta + 2)


def length_ratio(work: Calculation) -> float:
    """f = the last year's mean length / the reference length."""
    if (f := work.given("f")) is not None:
        return f
    unit = work.data.length_unit
    if (mean := work.given("mean_length", unit)) is None:
        means = mean_lengths(work, "a number as `given.f` or `given.mean_length`")
        mean = work.enter("mean_length", means.iloc[-1], unit, means.index[-1:])
        if means.index[-1] < (last := work.data.index.index.max()) - 1:
            work.warn(f"The last lengths are of {means.index[-1]}, but the index runs to {last}.")
    return work.enter("f", mean / reference_length(work, mean))


def mean_lengths(work: Calculation, instead: str) -> pd.Series:
    """By year, of the fish from the length at first capture on."""
    numbers = _numbers_at_length(work, instead)
    own = numbers.apply(length_at_first_capture, axis=1)
    limits = own if _is_yearly(work) else pd.Series(_first_capture(work, numbers), numbers.index)
    lengths = numbers.columns.to_numpy(float)
    margin = lengths - limits.to_numpy()[:, None]
    caught = numbers * (margin > (_SLACK if work.rule.above_first_capture else -_SLACK))
    means = (caught @ lengths / caught.sum(axis=1)).dropna()
    if empty := year_runs(numbers.index.difference(means.index)):
        text = f"No fish of {', '.join(empty)} reach the length at first capture"
        if means.empty:
            cause = f"{text}. Is it in the unit of the lengths?"
            raise SettingError(("category3", "first_capture"), cause)
        work.warn(f"{text}, so there is no mean length.")
    work.lengths = pd.DataFrame({"first_capture_of_year": own, "mean_length": means})
    return means


def reference_length(work: Calculation, typical: float) -> float:
    """`typical` is a mean length, which shows whether the two are in one unit."""
    setting, unit = work.rule.reference_length, work.data.length_unit
    if setting is None:
        raise needed("reference_length", f"the {work.rule.rule} rule", "use `rule: rb`")
    value = _from_growth(work, setting) if isinstance(setting, ReferenceLength) else setting
    apart = max(value / typical, typical / value)
    text = (
        f"The reference length is {value:.4g}, but the mean length of the catch is {typical:.4g}."
    )
    if apart > _IMPOSSIBLE:
        raise SettingError(("category3", "reference_length"), f"{text} Give both in one unit.")
    if apart > _DOUBTFUL:
        work.warn(f"{text} Check that both are in one unit.")
    return work.enter("reference_length", value, unit, given=value is setting)


def _from_growth(work: Calculation, growth: ReferenceLength) -> float:
    key = ("category3", "reference_length")
    today = work.lines["first_capture"].value if "first_capture" in work.lines else None
    stated = work.rule.first_capture if isinstance(work.rule.first_capture, float) else None
    if (first := growth.first_capture or today or stated) is None:
        raise SettingError(key, "it needs a `first_capture` of its own, which stays fixed.")
    if growth.l_infinity <= first:
        raise SettingError(
            (*key, "l_infinity"),
            f"{growth.l_infinity:g} is not above the length at first capture, {first:g}. Give "
            "both in the unit of the lengths.",
        )
    if today and not 1 / _DOUBTFUL < first / today < _DOUBTFUL:
        work.warn(
            f"The reference length rests on a length at first capture of {first:g}, but that of "
            f"the catch is {today:g}. Check that both are in one unit."
        )
    return expected_length(first, growth.l_infinity, growth.m_over_k)


def _numbers_at_length(work: Calculation, instead: str) -> pd.DataFrame:
    """Years by length classes."""
    rows = work.data.lengths
    if rows is None or not rows["numbers"].any():
        raise needed("lengths", f"the {work.rule.rule} rule", instead)
    rows = rows[rows["numbers"] > 0]
    if width := work.rule.length_class:
        rows = rows.assign(length=np.round(np.floor(rows["length"] / width + _SLACK) * width, 9))
    return rows.groupby(["year", "length"])["numbers"].sum().unstack(fill_value=0)


def _is_yearly(work: Calculation) -> bool:
    return isinstance(work.rule.first_capture, FirstCapture) and work.rule.first_capture.yearly


def _first_capture(work: Calculation, numbers: pd.DataFrame) -> float:
    setting, unit = work.rule.first_capture, work.data.length_unit
    if isinstance(setting, float):
        return work.enter("first_capture", setting, unit, given=True)
    span = setting and (setting.pool or setting.average)
    years = span.choose(numbers.index, ("category3", "first_capture")) if span else None
    chosen = numbers.loc[years] if years else numbers.tail(_POOLED_YEARS)
    if setting and setting.average:
        value = chosen.apply(length_at_first_capture, axis=1).mean()
    else:
        value = length_at_first_capture(chosen.sum())
    return work.enter("first_capture", value, unit, chosen.index)
