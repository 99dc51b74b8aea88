"""The advice of an accepted fit and the stock's status; or why a fit gives no advice."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.status import ReferencePoint, status_finding
from stockwright.presentation.text.numbers import amount, ices, percent, significant
from stockwright.presentation.text.wording import counted, listed
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.stages.production.tables import (
    POINT_LABELS,
    STATUS_LABELS,
    limits,
    period_in_words,
)

_STEP = "production"
_SCENARIOS, _CHECKLIST, _SUMMARY = (f"{_STEP}/{n}" for n in ("scenarios", "checklist", "summary"))
_ACCEPTED_RISK = 0.05
_WIDE = 10
"""An order of magnitude. The checklist's own count lets far wider intervals pass."""
_SUBJECTS = {
    "convergence": "convergence",
    "standard_errors": "standard errors",
    "residuals": "residuals",
    "retrospective": "retrospective pattern",
    "production_curve": "production curve",
    "uncertainty": "width of the intervals",
    "starts": "starting values",
}
_APPROACHES = {
    "ices": "the MSY approach",
    "knee": "the MSY rule with a knee",
    "all_fractiles": "the MSY rule with fractiles of biomass, F and catch",
    "hockey_stick": "the hockey-stick rule",
    "fmsy": "fishing at Fmsy",
    "status_quo": "an unchanged F",
    "no_fishing": "a closure",
}


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    fit, summary = results.json("production/fit.json"), results.table("production/summary.csv")
    last = {str(name): rows.iloc[-1] for name, rows in summary.groupby("quantity")}
    yield _basis(fit)
    if not fit["accepted"]:
        yield from _not_accepted(fit, last)
        return
    scenarios = results.table("production/scenarios.csv")
    advice = scenarios[scenarios["is_advice"]].iloc[0]
    points = results.table("production/reference_points.csv").set_index("name")
    yield _advice(fit, advice, points["relative"])
    yield from _status(last, points)
    yield from _cautions(results, fit, advice, last)
    yield from _beyond_experience(fit, advice, summary)


def _basis(fit: dict[str, Any]) -> Finding:
    """It names no `inputs`: a model of so few data must not keep its index out of the abstract."""
    indices = counted(len(fit["indices"]), "index", "indices", in_words=True)
    return Finding(
        kind="basis",
        step=_STEP,
        text=f"A surplus production model was fitted to the catches of {fit['first_catch_year']} "
        f"to {fit['last_catch_year']} and {indices} of biomass"
        f"{', with a predator as a further removal' if fit['predator'] else ''}.",
    )


def _not_accepted(fit: dict[str, Any], last: dict[str, pd.Series]) -> Iterator[Finding]:
    points = listed(_SUBJECTS[name] for name in fit["failed_checks"])
    yield Finding(
        kind="status",
        step=_STEP,
        subject="acceptance",
        text=f"The production model is not accepted, and gives no catch advice. It does not pass "
        f"its checklist on the {points}.",
        stress="not accepted",
        bearing=Bearing.HIGH,
        tables=(_CHECKLIST,),
    )
    values = listed(_ratio(name, last[name]) for name in STATUS_LABELS if name in last)
    yield Finding(
        kind="level",
        step=_STEP,
        text=f"That fit, which is no basis for the stock's status, has {values}.",
        bearing=Bearing.LOW,
        tables=(_SUMMARY,),
        figure="production/status",
    )


def _ratio(name: str, row: pd.Series) -> str:
    ends = f"95% interval {limits(row['lower'], row['upper'], ices)}"
    return f"{STATUS_LABELS[name]} at {ices(row['estimate'])} {_when(name, row)} ({ends})"


def _when(name: str, row: pd.Series) -> str:
    return f"at the {'start' if name == 'b_over_bmsy' else 'end'} of {row['year']}"


def _advice(fit: dict[str, Any], advice: pd.Series, points: pd.Series) -> Finding:
    period, b = period_in_words(fit), advice["b_over_bmsy_start"]
    start, end = fit["management_period"]
    opening = f"When {_APPROACHES[advice['rule']]} is applied,"
    if advice["catch"] > 0:
        stress = f"{amount(advice['catch'])} {fit['unit']}"
        together = " in all" * (end - start != 1)
        text = f"{opening} catches in {period} should be no more than {stress}{together}."
    else:
        stress = f"zero catch in {period}"
        text = f"{opening} there should be {stress}."
    follows_biomass = advice["rule"] in ("ices", "knee", "all_fractiles", "hockey_stick")
    if reduced := bool(follows_biomass and b < points["msy_btrigger"]):
        point = "Blim" if b < points["blim"] else "MSY Btrigger"
        text += f" Biomass is then expected to start below {point}, at {ices(b)} of Bmsy."
    kept = ("year", "catch", "f_over_fmsy", "b_over_bmsy", "p_below_blim")
    return Finding(
        kind="advice",
        step=_STEP,
        subject="catch",
        text=text,
        comparison=f"For comparison, the production model gives a catch of "
        f"{amount(advice['catch'])} {fit['unit']} in {period} under {_APPROACHES[advice['rule']]}.",
        stress=stress,
        bearing=Bearing.HIGH,
        adverse=reduced,
        numbers={name: float(advice[name]) for name in kept},
        tables=(_SCENARIOS,),
    )


def _status(last: dict[str, pd.Series], points: pd.DataFrame) -> Iterator[Finding]:
    """The ratios are compared, which are known far better than B, F or the points themselves."""
    relative = points["relative"]
    for name, subject, base, target, limit in (
        ("b_over_bmsy", "Biomass", "Bmsy", "msy_btrigger", "blim"),
        ("f_over_fmsy", "Fishing mortality", "Fmsy", "fmsy", "flim"),
    ):
        if (row := last.get(name)) is None:
            continue
        is_biomass = name == "b_over_bmsy"
        printed = {each: f"{relative[each]:g} {base}" for each in (target, limit)}
        printed["fmsy"] = f"{amount(points['value']['fmsy'])} per year"
        chosen = [target, limit] if is_biomass or row["estimate"] >= relative[limit] else [target]
        found = status_finding(
            _STEP,
            name,
            f"{subject} {_when(name, row)}, at {ices(row['estimate'])} times {base}, was",
            (row["estimate"], row["lower"], row["upper"]),
            [ReferencePoint(POINT_LABELS[p], relative[p], printed[p], p == limit) for p in chosen],
            is_biomass=is_biomass,
            tables=(_SUMMARY, "production/points"),
        )
        yield replace(found, figure="production/status")


def _cautions(
    results: Results, fit: dict[str, Any], advice: pd.Series, last: dict[str, pd.Series]
) -> Iterator[Finding]:
    checks = results.table("production/checklist.csv")
    for row in checks[checks["verdict"] == "tolerated"].to_dict("records"):
        yield Finding(
            kind="warning",
            step=_STEP,
            text=f"The production model is accepted although it does not pass point {row['point']} "
            f"of its checklist. {row['found']} Reason given: {row['reason'].rstrip('.')}.",
            tables=(_CHECKLIST,),
        )
    if (risk := advice["p_below_blim"]) > _ACCEPTED_RISK:
        yield Finding(
            kind="risk",
            step=_STEP,
            subject="b_over_bmsy",
            text=f"Under the advice, the probability of biomass below Blim after "
            f"{period_in_words(fit)} is {percent(risk)}, more than the 5% that ICES takes to be "
            "precautionary.",
            bearing=Bearing.HIGH,
            adverse=True,
            numbers={"p_below_blim": risk},
            tables=(_SCENARIOS,),
        )
    for name, label in STATUS_LABELS.items():
        if name in last and (row := last[name])["upper"] > _WIDE * row["lower"] > 0:
            factor = row["upper"] / row["lower"]
            yield Finding(
                kind="wide_interval",
                step=_STEP,
                subject=name,
                text=f"{label} is poorly known {_when(name, row)}: its 95% interval spans a factor "
                f"of {significant(factor, 2)}.",
                numbers={"lower": row["lower"], "upper": row["upper"], "factor": factor},
                tables=(_SUMMARY,),
            )


def _beyond_experience(
    fit: dict[str, Any], advice: pd.Series, summary: pd.DataFrame
) -> Iterator[Finding]:
    """The rules have no cap on change, and a lightly fished stock has not shown its MSY."""
    catches = summary[summary["quantity"] == "observed_catch"]
    start, end = fit["management_period"]
    yearly = advice["catch"] / max(1, end - start)
    if yearly > catches["estimate"].max():
        latest = catches.iloc[-1]
        yield Finding(
            kind="risk",
            step=_STEP,
            subject="catch",
            text="The advice is more than any year's catch so far. That of "
            f"{latest['year']} was {amount(latest['estimate'])} {fit['unit']}.",
            numbers={"largest_catch": catches["estimate"].max()},
            tables=(_SUMMARY,),
        )
