"""Figures of the supplied series."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.presentation.text.names import title
from stockwright.results import Results

PER_FIGURE = 12


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    tables = [results.table(f"{folder}/index.csv") for folder in results.folders("indices")]
    series = [rows for _, rows in pd.concat(tables).groupby("series", sort=False)]
    for page, first in enumerate(range(0, len(series), PER_FIGURE), 1):
        shown = series[first : first + PER_FIGURE]
        figure, panels = style.panels(len(shown), 2 if len(shown) <= 6 else 3, sharex=True)
        for axes, rows in zip(panels, shown, strict=True):
            style.band(axes, rows["year"], rows["index"], rows["lower"], rows["upper"])
            axes.set_title(title(results, rows["series"].iloc[0], "indices"))
            axes.set(ylabel=f"Index ({rows['unit'].iloc[0]})")
            style.from_zero(axes)
        yield f"series {page}", figure
