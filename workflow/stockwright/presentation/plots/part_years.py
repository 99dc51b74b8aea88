"""Marking incomplete years in a figure."""

import pandas as pd
from matplotlib.axes import Axes

from stockwright.presentation.plots.style import BLACK


def mark_part_years(axes: Axes, table: pd.DataFrame, column: str) -> None:
    """Draw the points of rows whose `part_year` is true as open circles."""
    part = table[table["part_year"].astype(bool) & table[column].notna()]
    if len(part):
        style: dict = {"facecolors": "white", "edgecolors": BLACK, "linewidths": 0.9, "zorder": 4}
        axes.scatter(part["year"], part[column], s=22, label="Part of the year", **style)
