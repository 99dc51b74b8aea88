"""The components that come from the catches. Where discards survive, they are in dead catch."""

import pandas as pd

from stockwright.errors import SettingError, year_runs
from stockwright.stages.category3.biomass import index_of
from stockwright.stages.category3.calculation import Calculation, needed
from stockwright.stages.category3.lengths import mean_lengths, reference_length
from stockwright.stages.category3.settings import DiscardRate, PreviousAdvice

_FAR = 2
"""The factor from which catches are far from the advice."""


def discard_rate(work: Calculation) -> float:
    setting = work.rule.discard_rate
    if not isinstance(setting, DiscardRate):
        return 0.0 if setting is None else work.enter("discard_rate", setting, given=True)
    catch = _catches(work, "the discard rate", "that rate as a number")
    years = setting.mean_of.choose(catch.index, ("category3", "discard_rate", "mean_of"))
    # A catch that equals the landings may only have been taken from them.
    rest = (catch["catch"] - catch["landings"]).where(lambda rest: rest > 0)
    rates = catch["discards"].fillna(rest) / catch["catch"]
    rate = work.mean("discard_rate", rates, years, "discard rate", "")
    if rate >= 1:
        raise SettingError(("category3", "discard_rate"), "the discards are all of the catch.")
    return rate


def previous_advice(work: Calculation, rate: float) -> float:
    """A: the last advice, or the mean of the last catches."""
    setting, survival, unit = work.rule.previous_advice, work.rule.discard_survival, work.rule.unit
    if isinstance(setting, PreviousAdvice) and setting.mean_catch_of_last:
        last = _catches(work, "their mean", "the previous advice as a number").index.max()
        if last < (latest := work.data.index.index.max()) - 1:
            work.warn(f"The rule starts from catches up to {last}, but the index runs to {latest}.")
        years = range(last - setting.mean_catch_of_last + 1, last + 1)
        dead = work.mean("previous_advice", dead_catch(work, rate), years, "catch", unit)
        total = work.data.catch["catch"].reindex(years).mean()
    else:
        landings, discards = (
            (setting.landings or 0, setting.discards or 0)
            if isinstance(setting, PreviousAdvice)
            else (setting - setting * rate, setting * rate)
        )
        total = setting if isinstance(setting, float) else landings + discards
        dead = work.enter("previous_advice", total - survival * discards, unit, given=not survival)
        _compare_with_catches(work, total)
    if dead == 0:
        cause = "it comes to zero, from which the rule could never advise a catch."
        raise SettingError(("category3", "previous_advice"), cause)
    if survival:
        years_of_mean = work.lines["previous_advice"].years
        work.enter("previous_catch", total, unit, years_of_mean, given=not years_of_mean)
    return dead


def dead_catch(work: Calculation, rate: float) -> pd.Series:
    """Landings + (1 − survival) × discards. A year that is not split has the mean discard rate."""
    rows, survival = work.data.catch, work.rule.discard_survival
    if not survival:
        return rows["catch"]
    discards = rows["discards"].fillna(rows["catch"] - rows["landings"])
    discards = discards.fillna(rate * rows["catch"])
    return rows["landings"].fillna(rows["catch"] - discards) + (1 - survival) * discards


def target_harvest_rate(work: Calculation, rate: float) -> float:
    """H: the mean of catch / index over the years in which the fishery seemed sustainable."""
    name, unit = "target_harvest_rate", f"{work.rule.unit} per unit of the index"
    if value := work.given(name, unit):
        return value
    _catches(work, "the target harvest rate", f"a number as `given.{name}`")
    index = index_of(work, name)
    rates = (dead_catch(work, rate) / index.where(index > 0)).dropna()
    if rates.empty:
        raise SettingError(("category3", "catch"), "no year has both a catch and an index.")
    if work.rule.target_years:
        years = work.rule.target_years.choose(rates.index, ("category3", "target_years"))
    else:
        means = mean_lengths(work, f"`target_years`, or a number as `given.{name}`")
        reference = reference_length(work, means.median())
        years = list(means.index[means >= reference])
        if not years:
            raise SettingError(
                ("category3", "reference_length"),
                f"no year's mean length reaches {reference:.4g} (the highest is "
                f"{means.max():.4g}), so the chr rule has no target. Use another rule.",
            )
        if len(years) == 1:
            work.warn(f"The target harvest rate rests on one year, {years[0]}.")
    mean = work.mean(name, rates, years, "harvest rate", unit)
    return work.enter(name, mean * work.rule.target_multiplier, unit, work.lines[name].years)


def _catches(work: Calculation, component: str, instead: str) -> pd.DataFrame:
    if work.data.catch.empty:
        raise needed("catch", component, f"a `catches` section, or {instead}")
    return work.data.catch


def _compare_with_catches(work: Calculation, advice: float) -> None:
    recent, unit = work.data.catch["catch"].tail(3), work.rule.unit
    if len(recent) and not advice / _FAR <= recent.mean() <= advice * _FAR:
        work.warn(
            f"The mean catch of {', '.join(year_runs(recent.index))}, {recent.mean():,.6g} {unit}, "
            f"is far from the previous advice of {advice:,.6g} {unit}. ICES then starts from the "
            "catches. Check the units, and consider `previous_advice: {mean_catch_of_last: 3}`."
        )
