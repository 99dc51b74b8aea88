"""The catch scenarios of the management period."""

import math
from statistics import NormalDist

import pandas as pd

from stockwright.results.notes import Note
from stockwright.stages.production.estimates import BLIM, BTRIGGER
from stockwright.stages.production.projection import Projection
from stockwright.stages.production.settings import AdviceSettings

RULES = ("no_fishing", "status_quo", "fmsy", "hockey_stick", "ices", "all_fractiles", "knee")
_WITH_FRACTILE = ("ices", "all_fractiles", "knee")
_KNEE = 1 / 3


def rule_multiplier(
    rule: str, status: tuple[float, float], errors: tuple[float, float], z: float
) -> float:
    """What a rule multiplies F by, from B/Bmsy and F/Fmsy at the start and their log errors."""
    (b, f), (b_se, f_se) = status, errors
    share_of_fmsy = {
        "no_fishing": 0.0,
        "status_quo": f,
        "fmsy": 1.0,
        "hockey_stick": min(1, b / BTRIGGER),
        "ices": min(1, b / BTRIGGER) * (b >= BLIM),
        "knee": min(1, max(0, (b - _KNEE) / (BTRIGGER - _KNEE))),
        "all_fractiles": math.exp(z * f_se) * min(1, b * math.exp(z * b_se) / BTRIGGER),
    }
    return float(share_of_fmsy[rule] / f)


def scenario_table(projection: Projection, advice: AdviceSettings) -> pd.DataFrame:
    """`rule_catch` is the median at the rule's F, and `catch` is after any fractile."""
    rows = [
        _by_rule(projection, rule, rule, advice.fractile if rule in _WITH_FRACTILE else None)
        for rule in RULES
    ]
    for fractile in dict.fromkeys(advice.other_fractiles):
        name = f"{advice.advice_rule}_{100 * fractile:g}"
        rows.append(_by_rule(projection, name, advice.advice_rule, fractile))
    for catch in dict.fromkeys(advice.catch_options):
        multiplier = projection.multiplier_for(catch)
        row = _row(projection, f"catch_{catch:.10g}", multiplier, multiplier)
        rows.append(row | {"catch": catch, "rule": "catch", "fractile": math.nan})
    return pd.DataFrame(rows)


def scenario_notes(table: pd.DataFrame) -> list[Note]:
    lost = ", ".join(table.loc[table["b_over_bmsy"].isna(), "scenario"])
    message = f"The stock cannot last the management period under these scenarios: {lost}."
    return [Note("warning", message)] if lost else []


def _by_rule(projection: Projection, name: str, rule: str, fractile: float | None) -> dict:
    z = NormalDist().inv_cdf(fractile or 0.5)
    multiplier = taken = rule_multiplier(rule, projection.status, projection.errors, z)
    if z and multiplier:
        median = projection.outcome(multiplier)
        taken = projection.multiplier_for(median.catch * math.exp(z * median.catch_se_log))
    row = _row(projection, name, multiplier, taken)
    return row | {"rule": rule, "fractile": fractile or math.nan}


def _row(projection: Projection, name: str, multiplier: float, taken: float) -> dict:
    median, end, start = (
        projection.outcome(multiplier),
        projection.outcome(taken),
        projection.status,
    )
    below_blim = (math.log(BLIM) - math.log(max(end.b_over_bmsy, 1e-300))) / end.b_se_log
    return {
        "scenario": name,
        "rule_multiplier": multiplier,
        "rule_catch": median.catch if multiplier else 0.0,
        "rule_catch_se_log": median.catch_se_log,
        "catch": end.catch if taken else 0.0,
        "f_multiplier": taken,
        "b_over_bmsy_start": start[0],
        "b_over_bmsy": end.b_over_bmsy,
        "b_se_log": end.b_se_log,
        "f_over_fmsy": end.f_over_fmsy,
        "f_se_log": end.f_se_log,
        "biomass_change": end.b_over_bmsy / start[0] - 1,
        "p_below_blim": NormalDist().cdf(below_blim),
    }
