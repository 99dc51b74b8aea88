"""Where the stock and the fishery stand against the reference points."""

from collections.abc import Mapping

import pandas as pd

POINTS = {"fbar": ("fmsy", "fpa", "flim"), "ssb": ("msy_btrigger", "bpa", "blim")}
COLUMNS = ["year", "quantity", "point", "estimate", "lower", "upper", "reference"]


def stock_status(series: pd.DataFrame, points: Mapping[str, float]) -> pd.DataFrame:
    """Compare each row of `year, quantity, estimate, lower, upper` with its reference points.

    `favourable` is F at or below the point, or SSB at or above it. `certain` says that the whole
    interval lies on one side.
    """
    rows = [
        (row.year, row.quantity, point, row.estimate, row.lower, row.upper, points[point])
        for row in series.itertuples()
        for point in POINTS.get(str(row.quantity), ())
        if point in points
    ]
    status = pd.DataFrame(rows, columns=COLUMNS)
    ratio = status["estimate"] / status["reference"]
    return status.assign(
        ratio=ratio,
        favourable=(ratio >= 1).where(status["quantity"] == "ssb", ratio <= 1),
        certain=(status["lower"] > status["reference"]) | (status["upper"] < status["reference"]),
    )


def point_values(table: pd.DataFrame) -> dict[str, float]:
    """The values of reference_points.csv by name, without those that could not be determined."""
    known = table.dropna(subset="value")
    return dict(zip(known["name"], known["value"].astype(float), strict=True))
