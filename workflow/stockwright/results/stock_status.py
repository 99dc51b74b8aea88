"""Where the stock and the fishery stand against the reference points."""

from collections.abc import Mapping

import pandas as pd

POINTS = {"fbar": ("fmsy", "fpa", "flim"), "ssb": ("msy_btrigger", "bpa", "blim")}
COLUMNS = ["year", "quantity", "point", "estimate", "lower", "upper", "reference"]
_LIMITS = ("flim", "blim")
_ROUNDING = 1e-9
"""A relative difference that arithmetic or a solver can leave between equal values."""


def is_below(value: float, reference: float) -> bool:
    """Whether it is lower by more than rounding error."""
    return value < reference * (1 - _ROUNDING)


def stock_status(series: pd.DataFrame, points: Mapping[str, float]) -> pd.DataFrame:
    """Compare each row of `year, quantity, estimate, lower, upper` with its reference points.

    `favourable` is F below the point, or SSB above it. To be at a point, within rounding error, is
    favourable unless it is a limit. `certain` says that the whole interval lies on one side.
    """
    rows = [
        (row.year, row.quantity, point, row.estimate, row.lower, row.upper, points[point])
        for row in series.itertuples()
        for point in POINTS.get(str(row.quantity), ())
        if point in points
    ]
    status = pd.DataFrame(rows, columns=COLUMNS)
    ratio = status["estimate"] / status["reference"]
    at_point = (ratio - 1).abs() <= _ROUNDING
    safe_side = (ratio > 1).where(status["quantity"] == "ssb", ratio < 1)
    return status.assign(
        ratio=ratio.mask(at_point, 1.0),
        favourable=safe_side.mask(at_point, ~status["point"].isin(_LIMITS)),
        certain=(status["lower"] > status["reference"]) | (status["upper"] < status["reference"]),
    )


def point_values(table: pd.DataFrame) -> dict[str, float]:
    """The values of reference_points.csv by name, without those that could not be determined."""
    known = table.dropna(subset="value")
    return dict(zip(known["name"], known["value"].astype(float), strict=True))
