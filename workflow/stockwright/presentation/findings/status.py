"""A position against reference points. It follows the estimate, with the doubt after it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from stockwright.presentation.text.numbers import is_missing
from stockwright.presentation.text.wording import listed
from stockwright.results.findings import Bearing, Finding
from stockwright.results.stock_status import is_below


@dataclass(frozen=True)
class ReferencePoint:
    label: str
    value: float
    printed: str
    """The value with its unit, as the table of reference points has it."""
    is_limit: bool = False


def status_finding(
    step: str,
    subject: str,
    opening: str,
    estimate: tuple[float, float, float],
    points: Sequence[ReferencePoint],
    *,
    is_biomass: bool,
    tables: tuple[str, ...],
) -> Finding:
    """`opening` is the start of the sentence: `F in 2017 was`. `estimate` is the value and the
    ends of its interval. Biomass should be above its points, and fishing pressure below."""
    value, lower, upper = estimate

    def side(point: ReferencePoint) -> str:
        above = is_below(point.value, value)
        return "above" if above else "below" if is_below(value, point.value) else "at"

    def is_adverse(point: ReferencePoint) -> bool:
        wrong = side(point) == ("below" if is_biomass else "above")
        return wrong or (point.is_limit and side(point) == "at")

    def named(point: ReferencePoint) -> str:
        doubt = not is_missing(lower) and lower <= point.value <= upper
        remark = "; the interval includes it" if doubt else ""
        return f"{point.label} ({point.printed}{remark})"

    breached = [point for point in points if point.is_limit and is_adverse(point)]
    # Beyond a limit, the other points say nothing more.
    shown = breached or points
    joint = " but " if len({is_adverse(point) for point in shown}) > 1 else " and "
    clauses = (f"{each} {listed(map(named, own))}" for each, own in groupby(shown, side))
    return Finding(
        kind="status",
        step=step,
        subject=subject,
        text=f"{opening} {joint.join(clauses)}.",
        bearing=Bearing.HIGH if breached else Bearing.MEDIUM,
        adverse=any(map(is_adverse, points)),
        stress=f"{side(breached[0])} {breached[0].label}" if breached else "",
        numbers={"estimate": value, "lower": lower, "upper": upper}
        | {point.label: point.value for point in points},
        tables=tables,
    )
