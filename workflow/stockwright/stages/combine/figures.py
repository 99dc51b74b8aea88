"""Figures of a combined index, and of each series against it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from stockwright.presentation.plots import style
from stockwright.presentation.text.names import title
from stockwright.results import Results
from stockwright.results.index_table import Z_95

PER_FIGURE = 8
_BY_ENTRY = True


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    for name in results.names("combine"):
        folder = f"combine/{name}"
        index, values = (results.table(f"{folder}/{file}.csv") for file in ("index", "residuals"))
        label = f"Index ({results.json(f'{folder}/fit.json')['base_year']} = 1)"
        names = results.table(f"{folder}/series.csv")["series"]
        series = [
            values[values["series"] == each].assign(series=title(results, each)) for each in names
        ]
        yield f"index {name}", _index_figure(index, series, label)
        for page, first in enumerate(range(0, len(series), PER_FIGURE), 1):
            shown = series[first : first + PER_FIGURE]
            yield f"series {name} {page}", _series_figure(index, shown, label)


def _index_figure(index: pd.DataFrame, series: list[pd.DataFrame], label: str) -> Figure:
    figure, axes = style.single(2.7)
    style.band(
        axes, index["year"], index["index"], index["lower"], index["upper"], label="Combined"
    )
    for number, rows in enumerate(series if len(series) <= 7 else [], 1):
        points: dict[str, Any] = style.series_style(number) | {
            "linestyle": "",
            "markerfacecolor": "none",
        }
        name = style.legend_label(rows["series"].iloc[0])
        axes.plot(rows["year"], rows["scaled"], label=name, markeredgewidth=0.8, **points)
    axes.set_ylabel(label)
    style.from_zero(axes)
    style.legend(figure)
    return figure


def _series_figure(index: pd.DataFrame, series: list[pd.DataFrame], label: str) -> Figure:
    figure, panels = style.panels(
        len(series), 2, 2.4 if len(series) <= 2 else 1.9, sharex=True, sharey=True
    )
    for axes, rows in zip(panels, series, strict=True):
        combined: dict[str, Any] = {"color": style.GREY, "marker": "", "label": "Combined"}
        style.band(axes, index["year"], index["index"], index["lower"], index["upper"], **combined)
        for conflict, name in ((False, "Series"), (True, "In conflict with the others")):
            part = rows[rows["conflict"] == conflict]
            if len(part):
                colour, marker = (style.VERMILION, "D") if conflict else (style.BLUE, "o")
                low, high = (part["scaled"] * np.exp(z * part["se_log"]) for z in (-Z_95, Z_95))
                axes.vlines(part["year"], low, high, color=colour, linewidth=0.6)
                axes.plot(part["year"], part["scaled"], marker, color=colour, label=name)
        axes.set_title(rows["series"].iloc[0])
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    steps = (1,) if high / low > 200 else (1, 2, 5) if high / low > 5 else (1, 1.5, 2, 3, 5, 7)
    axes.yaxis.set_major_locator(LogLocator(subs=steps))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    figure.supylabel(f"{label}, log scale")
    style.legend(figure)
    return figure
