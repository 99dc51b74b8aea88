"""The one ranking of a stock's findings, and the place that each gets. It knows no stage."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from stockwright.results.findings import Bearing, CautionKind, Finding, Findings, Place

_MOST_IN_ABSTRACT = 8
"""Findings of less than high bearing are left out beyond this number."""
_LEAST_WEIGHT = 0.25
"""Thin data in an input of less weight cannot move what it goes into."""
_FIRST = {"advice": 0, "status": 1}


def rank(
    findings: Iterable[Finding], order: Mapping[str, int], needs: Mapping[str, Sequence[str]]
) -> Findings:
    """`order` gives each section's precedence, and `needs` the steps that each step reads."""
    found = list(findings)
    weights: dict[str, float] = {}
    for name, weight in (pair for each in found for pair in each.inputs.items()):
        weights[name] = max(weight, weights.get(name, 0))

    def precedence(finding: Finding) -> tuple[int, ...]:
        place = order.get(finding.section, len(order) + 1000)
        if finding.is_caution:
            return -finding.bearing, get_args(CautionKind).index(finding.kind), place
        minor = finding.bearing == Bearing.LOW or finding.kind == "basis"
        news = -finding.adverse, -("change" in finding.numbers)
        kind = _FIRST.get(finding.kind, len(_FIRST))
        return minor, kind, -finding.bearing, place, *news * (finding.kind == "change")

    own = (
        replace(each, bearing=Bearing.LOW) if _is_told_elsewhere(each, found, weights) else each
        for each in found
        if not each.is_caution
    )
    results = _placed(sorted(own, key=precedence))
    shown = [each for each in results if each.place != "body"]
    behind = _sections_and_sources({each.step for each in shown}, needs)
    cautions = [
        each if _matters(each, shown, behind, weights) else replace(each, bearing=Bearing.LOW)
        for each in found
        if each.is_caution
    ]
    boxed = (
        replace(each, place="box" if each.bearing > Bearing.LOW else "body")
        for each in sorted(cautions, key=precedence)
    )
    return Findings((*results, *boxed))


def _is_told_elsewhere(result: Finding, found: Sequence[Finding], inputs: Collection[str]) -> bool:
    """What another result sums up is told there. So is a lesser series of the same step as such
    an input, or of the same section as a main result, unless it alone brings bad news."""
    if {result.subject, result.step} & {*inputs}:
        return True
    if result.kind not in ("change", "trend") or result.bearing == Bearing.HIGH:
        return False
    courses = [each for each in found if each.kind == "change"]
    sums = [each for each in courses if each.inputs and each.bearing == Bearing.HIGH]
    is_detail = any(each.step == result.step and each.subject in inputs for each in courses) or any(
        each.section == result.section and each.step != result.step for each in sums
    )
    return is_detail and (not result.adverse or any(each.adverse for each in sums))


def _placed(results: list[Finding]) -> list[Finding]:
    told = [each for each in results if each.bearing > Bearing.LOW and each.kind != "basis"]
    headline = _headline(told)
    # The sort is stable, so equals keep their precedence.
    weightiest = sorted(told, key=lambda each: -each.bearing)
    abstract = [
        each
        for number, each in enumerate(weightiest)
        if number < _MOST_IN_ABSTRACT or each.bearing == Bearing.HIGH or each.kind == "status"
    ]

    main = {each.step for each in abstract if each.bearing == Bearing.HIGH}

    def place(finding: Finding) -> Place:
        if finding in headline:
            return "headline"
        explains = finding.kind == "basis" and finding.bearing > Bearing.LOW
        if finding in abstract or (explains and finding.step in main):
            return "abstract"
        return "body"

    return [replace(each, place=place(each)) for each in results]


def _headline(told: list[Finding]) -> list[Finding]:
    """The leading result with the next of its kind and weight, and any breach of a limit."""
    if not told:
        return []
    lead = told[0]
    chosen = [
        each
        for each in told
        if (each.kind, each.section) == (lead.kind, lead.section)
        and (each.bearing == lead.bearing or each.kind == "status")
    ][:2]
    for each in told:
        breach = each.kind == "status" and each.adverse and each.bearing == Bearing.HIGH
        if breach and each.subject not in {other.subject for other in chosen}:
            chosen.append(each)
    return chosen


def _sections_and_sources(steps: set[str], needs: Mapping[str, Sequence[str]]) -> set[str]:
    """The steps, those within their folders, and all that they derive from."""
    waiting = [step for step in needs if any(f"{step}/".startswith(f"{at}/") for at in steps)]
    found = set(steps)
    while waiting:
        found.add(step := waiting.pop())
        waiting += [each for each in needs.get(step, ()) if each not in found]
    return found


def _matters(
    caution: Finding, shown: Sequence[Finding], behind: set[str], weights: Mapping[str, float]
) -> bool:
    """Whether it is about something that the abstract rests on. In doubt, it is."""
    if caution.kind in ("failed_check", "risk", "dependence") or not shown:
        return True
    if caution.step not in behind:
        return False
    users = [each for each in shown if {caution.step, caution.subject} & {*each.inputs}]
    limited = caution.years and users and all(each.years for each in users)
    if limited and not any({*caution.years} & {*each.years} for each in users):
        return False
    if caution.kind not in ("wide_interval", "thin_data") or not caution.subject:
        return True
    if any((each.step, each.subject) == (caution.step, caution.subject) for each in shown):
        return True
    # An input's own error is part of the interval of what it goes into.
    return caution.kind == "thin_data" and weights.get(caution.subject, 0) >= _LEAST_WEIGHT
