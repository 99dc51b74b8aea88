"""The three rules (Fischer et al. 2020, 2022; ICES 2024)."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockwright.errors import SettingError
from stockwright.results.notes import Note
from stockwright.stages.category3.biomass import (
    biomass_safeguard,
    compare_scales,
    index_ratio,
    latest_index,
)
from stockwright.stages.category3.calculation import Calculation, needed
from stockwright.stages.category3.lengths import length_ratio
from stockwright.stages.category3.reading import RuleData
from stockwright.stages.category3.removals import (
    dead_catch,
    discard_rate,
    previous_advice,
    target_harvest_rate,
)
from stockwright.stages.category3.settings import Category3

_GROWTH = {"rfb": (0, 0.32), "chr": (0.32, 0.45)}
"""The growth rates k that each rule was tuned for."""
_USED_FOR = {
    "lengths": "first_capture",
    "first_capture": "first_capture",
    "reference_length": "reference_length",
    "target_years": "target_harvest_rate",
    "target_multiplier": "target_harvest_rate",
    "loss_year": "index_loss",
    "loss_quantile": "index_loss",
    "trigger_factor": "index_trigger",
}
"""Settings, and the component that each goes into."""


@dataclass(frozen=True)
class RuleAdvice:
    components: pd.DataFrame
    """`component, value, unit, given, first_year, last_year`."""
    series: pd.DataFrame
    """By year: the index, the catches and the harvest rate."""
    lengths: pd.DataFrame
    """`year, first_capture_of_year, mean_length`."""
    summary: dict[str, Any]
    notes: tuple[Note, ...]


def apply_rule(rule: Category3, data: RuleData) -> RuleAdvice:
    """rfb: A r f b m.  chr: I H b m.  rb: A r b m.  If b = 1, the cap holds it near A."""
    work = Calculation(rule, data)
    rate = discard_rate(work)
    previous = previous_advice(work, rate)
    if rule.rule == "chr":
        start = latest_index(work) * target_harvest_rate(work, rate)
    else:
        start = previous * index_ratio(work) * (length_ratio(work) if rule.rule == "rfb" else 1)
    b = biomass_safeguard(work)
    uncapped = dead = work.enter("uncapped", start * b * _multiplier(work), rule.unit)
    if rule.cap and b == 1:
        dead = min(max(uncapped, rule.cap[0] * previous), rule.cap[1] * previous)
    work.enter("capped", not math.isclose(dead, uncapped))

    years = _advice_years(work)
    if rule.discard_survival:
        work.enter("dead_catch", dead, rule.unit, years)
    advice = work.enter("advice", dead / (1 - rate * rule.discard_survival), rule.unit, years)
    work.enter("landings", advice * (1 - rate), rule.unit, years)
    if rule.discard_rate is not None:
        work.enter("discards", advice * rate, rule.unit, years)
    before = work.lines.get("previous_catch", work.lines["previous_advice"])
    work.enter("change", 0 if math.isclose(advice, before.value) else advice / before.value - 1)
    compare_scales(work)
    _name_unused(work)

    series = data.index.join(data.catch, how="outer")
    series["harvest_rate"] = dead_catch(work, rate) / series["index"].where(series["index"] > 0)
    lengths = pd.DataFrame(work.lengths, columns=["first_capture_of_year", "mean_length"])
    summary = {
        "rule": rule.rule,
        "advice": advice,
        "unit": rule.unit,
        "advice_years": list(years),
        "index_unit": data.index_unit,
        "length_unit": data.length_unit,
        "years": {name: list(line.years) for name, line in work.lines.items() if line.years},
    }
    series, lengths = (each.rename_axis("year").reset_index() for each in (series, lengths))
    return RuleAdvice(work.table(), series, lengths, summary, (*data.notes, *work.notes))


def _multiplier(work: Calculation) -> float:
    rule, k = work.rule, work.rule.growth_k
    low, high = _GROWTH.get(rule.rule, (0, float("inf")))
    if k and not low <= k < high:
        work.warn(
            f"The {rule.rule} rule is meant for a growth rate k from {low} to {high}, and that of "
            f"this stock is {k:g}."
        )
    usual = 0.5 if rule.rule != "rfb" else 0.95 if k and k < 0.2 else 0.9
    return work.enter("m", rule.multiplier or usual, given=rule.multiplier is not None)


def _advice_years(work: Calculation) -> range:
    """The advice is for the year after the assessment, which follows the last whole year."""
    rule, index, catch = work.rule, work.data.index.index, work.data.catch.index
    if len(index) and len(catch) and index.max() < catch.max():
        work.warn(f"The index ends in {index.max()}, but the catches run to {catch.max()}.")
    last = max((*index, *catch), default=rule.last_year)
    if last is None and rule.advice_year is None:
        raise needed("advice_year", "a rule without data", "an index")
    is_ahead = len(catch) and len(index) and index.max() == catch.max() + 1
    first = rule.advice_year or int(last or 0) + (1 if is_ahead else 2)
    if last is not None and first <= last:
        cause = f"{first} is not after the data, which run to {last}. Set `last_year` too."
        raise SettingError(("category3", "advice_year"), cause)
    return range(first, first + (rule.valid_years or (1 if rule.rule == "chr" else 2)))


def _name_unused(work: Calculation) -> None:
    """A setting that changes nothing may be a mistake, or be left from another rule."""
    stated = work.rule.model_dump(exclude_defaults=True)
    used = {name for name, line in work.lines.items() if not line.given or name in stated}
    used |= {"first_capture"} if work.lengths is not None or "reference_length" in used else set()
    unused = [key for key, name in _USED_FOR.items() if key in stated and name not in used]
    unused += [f"given.{name}" for name in stated.get("given", {}) if name not in work.lines]
    if unused:
        names = ", ".join(f"`{name}`" for name in unused)
        work.warn(
            f"Some settings have no part in this rule's advice. They are {names}.", minor=True
        )
