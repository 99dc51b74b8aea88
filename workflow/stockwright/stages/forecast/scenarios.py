"""The rows of the catch scenario table, as ICES lists them, and the user's own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from stockwright.results.labels import POINT_LABELS
from stockwright.stages.forecast.advice import Ruling, harvest_rule, msy_approach
from stockwright.stages.forecast.projection import ProjectedYear
from stockwright.stages.forecast.settings import Forecast, Tac, Target

ADVICE = "msy_approach"


@dataclass(frozen=True)
class Scenario:
    name: str
    basis: str
    """The row's label."""
    targets: list[Target]
    """From the advice year on."""
    own: bool = False
    """Whether the user wrote it."""
    ruling: Ruling | None = None


def scenarios(
    year: ProjectedYear,
    points: Mapping[str, float],
    settings: Forecast,
    status_quo: tuple[int, float],
    intermediate: ProjectedYear | None,
    tac: Tac | None,
) -> Iterator[Scenario]:
    """Every scenario whose reference point or TAC is known. `year` is the advice year."""

    def at_f(name: str, basis: str, f: float, ruling: Ruling | None = None) -> Scenario:
        # A fitted F is not bound by the limit on what a user may write.
        return Scenario(name, basis, [Target.model_construct(f=f)], ruling=ruling)

    ends = {"range_lower": "fmsy_lower", "range_upper": "fmsy_upper"}
    for name, point in {ADVICE: "fmsy", **ends}.items():
        if point not in points:
            continue
        label = POINT_LABELS[point]
        ruling = msy_approach(year, points[point], points["msy_btrigger"], points["blim"])
        basis = {
            "full": f"F = {label}",
            "reduced": f"F = {label} × SSB({year.year}) / MSY Btrigger",
            "rebuild": f"SSB({year.year + 1}) = Blim",
            "zero": "zero catch",
        }[ruling.case]
        if name == ADVICE:
            yield at_f(name, f"MSY approach: {basis}", ruling.f, ruling)
        elif ruling.case in ("full", "reduced"):
            yield at_f(name, f"Fmsy range: {basis}", ruling.f, ruling)
        else:
            yield at_f(name, f"Fmsy range, {label[5:]} end: {basis}", ruling.f, ruling)

    if plan := settings.management_plan:
        ruling = harvest_rule(year, plan.f, plan.btrigger)
        reduction = f" × SSB({year.year}) / {plan.btrigger:,.12g}" if ruling.case != "full" else ""
        yield at_f(
            "management_plan", f"Management plan: F = {plan.f:g}{reduction}", ruling.f, ruling
        )

    yield at_f("f_zero", "F = 0", 0.0)
    for name in ("fmsy", "fpa", "flim"):
        if name in points:
            yield at_f(name, f"F = {POINT_LABELS[name]}", points[name])
    yield at_f("status_quo", f"Status quo: F = F({status_quo[0]})", status_quo[1])
    if intermediate and not np.isclose(f := intermediate.central("fbar"), status_quo[1]):
        yield at_f("f_intermediate", f"F = F({intermediate.year})", f)

    for name in ("blim", "bpa", "msy_btrigger"):
        if name in points:
            basis = f"SSB({year.year + 1}) = {POINT_LABELS[name]}"
            yield Scenario(f"ssb_{name}", basis, [Target(ssb=points[name])])
    if tac:
        yield Scenario("tac_rollover", "TAC rollover", [tac.target()])
        yield Scenario("tac_minus_15", "TAC − 15%", [tac.target(0.85)])
        yield Scenario("tac_plus_15", "TAC + 15%", [tac.target(1.15)])
    for name, targets in settings.scenarios.items():
        yield Scenario(name, name, targets, own=True)
