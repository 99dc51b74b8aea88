"""The stock's status, and given points that the simulation finds too high."""

from collections.abc import Iterator

from stockwright.config.offers import Offers
from stockwright.presentation.text.point_tables import (
    _status_findings,
    point_number,
    read_points,
    read_status,
)
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.results.stock_status import is_below

_STEP = "reference_points"


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    points = read_points(results)
    yield from _status_findings(_STEP, read_status(results), points, (f"{_STEP}/status",))
    for name, words, bearing in (
        ("fmsy", "Fmsy", Bearing.MEDIUM),
        ("fmsy_upper", "upper end of the Fmsy range", Bearing.LOW),
    ):
        if points["source"].get(name) != "given" or "fp05" not in points.index:
            continue
        given, cap = points.loc[name], points.loc["fp05"]
        if is_below(cap.value, given.value):
            yield Finding(
                kind="risk",
                step=_STEP,
                subject=name,
                text=f"The given {words} ({point_number(given)}) is above the simulated Fp05 "
                f"({point_number(cap)}), so fishing at it is not precautionary in the long term.",
                bearing=bearing,
                numbers={name: given.value, "fp05": cap.value},
                tables=(f"{_STEP}/points",),
            )
