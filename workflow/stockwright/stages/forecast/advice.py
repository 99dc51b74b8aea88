"""The advice rule.

    F = Fmsy × min(1, SSB / MSY Btrigger), with the median SSB of the advice year.

If that SSB is below Blim, and this F leaves the next year's median SSB below Blim too, the advice
is the F that reaches Blim, or zero catch if none does.
"""

from dataclasses import dataclass
from typing import Literal

from scipy.optimize import brentq

from stockwright.results.stock_status import is_below
from stockwright.stages.forecast.projection import ProjectedYear


@dataclass(frozen=True)
class Ruling:
    f: float
    case: Literal["full", "reduced", "rebuild", "zero"]
    """The target F, one reduced below the trigger, the one that reaches Blim, or no fishing."""


def harvest_rule(year: ProjectedYear, f_target: float, btrigger: float | None) -> Ruling:
    """F = target × min(1, SSB / Btrigger).

    Where part of the year's fishing comes before spawning, SSB depends on F, and the F is found
    that satisfies the rule with the SSB that it leaves.
    """

    def rule(fbar: float) -> float:
        return f_target * min(1, _ssb(year, fbar) / btrigger) if btrigger else f_target

    if not is_below(rule(f_target), f_target):
        return Ruling(f_target, "full")
    return Ruling(brentq(lambda fbar: rule(fbar) - fbar, 0, f_target, xtol=1e-14), "reduced")


def msy_approach(year: ProjectedYear, fmsy: float, btrigger: float, blim: float) -> Ruling:
    ruling = harvest_rule(year, fmsy, btrigger)
    if not (is_below(_ssb(year, ruling.f), blim) and is_below(year.next_year_ssb(ruling.f), blim)):
        return ruling
    if year.next_year_ssb(0) <= blim:
        return Ruling(0.0, "zero")
    return Ruling(
        brentq(lambda f: year.next_year_ssb(f) - blim, 0, ruling.f, xtol=1e-12), "rebuild"
    )


def _ssb(year: ProjectedYear, fbar: float) -> float:
    return year.at_f(fbar).central("ssb")
