"""Stocks on each side of each reference point."""

import pandas as pd
import pytest

from stockwright.presentation.text.point_tables import _status_findings, status_table
from stockwright.results.findings import Bearing
from stockwright.results.stock_status import stock_status

VALUES = {"fmsy": 0.3, "fpa": 0.4, "flim": 0.6, "msy_btrigger": 2e3, "bpa": 2e3, "blim": 1e3}
POINTS = pd.DataFrame({"value": VALUES, "source": "given"})
POINTS["unit"] = ["per year" if name[0] == "f" else "t" for name in POINTS.index]


def status(quantity, estimate, values=VALUES):
    row = {"year": 2020, "quantity": quantity, "estimate": estimate}
    rows = pd.DataFrame([row | {"lower": 0.9 * estimate, "upper": 1.1 * estimate}])
    return stock_status(rows, values).assign(how="estimated")


@pytest.mark.parametrize(
    ("quantity", "estimate", "words", "adverse", "breach"),
    [
        ("ssb", 3000, "above MSY Btrigger (2,000 t) and Blim (1,000 t)", False, False),
        ("ssb", 2100, "above MSY Btrigger (2,000 t; the interval includes it) and", False, False),
        ("ssb", 1900, "below MSY Btrigger (2,000 t; the interval includes it) but", True, False),
        ("ssb", 1500, "below MSY Btrigger (2,000 t) but above Blim (1,000 t)", True, False),
        ("ssb", 1000, "was at Blim (1,000 t; the interval includes it)", True, True),
        ("ssb", 950, "was below Blim (1,000 t; the interval includes it)", True, True),
        ("ssb", 500, "was below Blim (1,000 t).", True, True),
        ("fbar", 0.2, "below Fmsy (0.30) and Flim (0.60)", False, False),
        ("fbar", 0.3, "at Fmsy (0.30; the interval includes it) and below Flim", False, False),
        ("fbar", 0.32, "above Fmsy (0.30; the interval includes it) but below", True, False),
        ("fbar", 0.8, "was above Flim (0.60).", True, True),
    ],
)
def test_status_follows_the_estimate_with_the_doubt_after(
    quantity, estimate, words, adverse, breach
):
    rows = status(quantity, estimate)
    (found,) = _status_findings("points", rows, POINTS, ())
    assert words in found.text.replace("\u00a0", " ")
    assert (found.adverse, found.bearing == Bearing.HIGH) == (adverse, breach)
    marks = "".join(row[1] for row in status_table(rows, POINTS).rows)
    assert ("✗" in marks) == adverse


@pytest.mark.parametrize(
    ("quantity", "estimate", "point", "words"),
    [
        ("ssb", 3000, {"bpa": 4e3}, "below Bpa (4,000"),
        ("fbar", 0.25, {"fpa": 0.2}, "above Fpa (0.20)"),
    ],
)
def test_a_precautionary_point_is_named_where_it_alone_is_crossed(quantity, estimate, point, words):
    points = POINTS.assign(value=pd.Series(VALUES | point))
    (found,) = _status_findings("points", status(quantity, estimate, VALUES | point), points, ())
    assert words in found.text
    assert found.adverse
