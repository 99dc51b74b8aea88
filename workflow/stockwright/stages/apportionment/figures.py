"""The apportionment's figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stockwright.presentation.plots import style
from stockwright.results import Results
from stockwright.stages.apportionment.labels import ADJUSTMENTS, METHODS

MOST_PANELS = 24


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    year = results.json("apportionment/summary.json")["year"]
    yield "shares", shares_over_time(results.table("apportionment/shares.csv"))
    adjustments = results.table("apportionment/adjustments.csv").dropna(subset="change")
    if adjustments["change"].any():
        yield "adjustments", adjustment_effects(adjustments[adjustments["adjustment"] != "none"])
    methods = results.table("apportionment/alternatives.csv", text=["method"])
    if (methods := methods[methods["year"] == year])["method"].nunique() > 1:
        yield "alternatives", alternatives(methods)


def shares_over_time(shares: pd.DataFrame) -> Figure:
    areas = list(shares.groupby("area", sort=False))[:MOST_PANELS]
    figure, panels = style.panels(
        len(areas), 4 if len(areas) > 6 else 3 if len(areas) > 4 else 2, 1.5, sharex=True
    )
    adjusted = not np.allclose(shares["share"], shares["share_unadjusted"])
    for axes, (area, own) in zip(panels, areas, strict=True):
        percent = 100 * own[["share", "lower", "upper", "share_unadjusted"]]
        limits = (percent["lower"], percent["upper"])
        style.band(axes, own["year"], percent["share"], *limits, label="Share, with 95% interval")
        if adjusted:
            plain: dict[str, Any] = {"linewidth": 0.9, "markersize": 2, "label": "Unadjusted"}
            style.band(axes, own["year"], percent["share_unadjusted"], number=1, **plain)
        axes.set_title(area)
        axes.set_xlim(shares["year"].min() - 0.6, shares["year"].max() + 0.6)
        axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
        style.from_zero(axes)
    figure.supylabel("Share of the biomass (%)")
    style.legend(figure)
    return figure


def adjustment_effects(adjustments: pd.DataFrame) -> Figure:
    """A panel for each area, and in it a row for each adjustment."""
    rows = adjustments.rename(columns={"adjustment": "row"})
    limits = ("change", "change_lower", "change_upper")
    figure = _dot_panels(rows, ADJUSTMENTS, limits, highlight="chosen")
    for axes in figure.axes:
        axes.axvline(0, color=style.GREY, linewidth=0.8, zorder=1)
    figure.supxlabel("Change from the unadjusted share (percentage points)")
    return figure


def alternatives(methods: pd.DataFrame) -> Figure:
    rows = methods.rename(columns={"method": "row"})
    figure = _dot_panels(rows, METHODS, ("share", "lower", "upper"), highlight="survey")
    for axes in figure.axes:
        axes.update_datalim([(0, 0)], updatey=False)
        axes.autoscale_view(scaley=False)
    figure.supxlabel("Share of the biomass (%)")
    return figure


def _dot_panels(
    rows: pd.DataFrame, labels: dict[str, str], columns: tuple[str, str, str], highlight: str
) -> Figure:
    names, areas = list(rows["row"].unique()), list(rows.groupby("area", sort=False))[:MOST_PANELS]
    figure, panels = style.panels(len(areas), 4, 0.6 + 0.19 * len(names), sharey=True)
    for axes, (area, own) in zip(panels, areas, strict=True):
        place = own["row"].map(names.index)
        estimate, lower, upper = (100 * own[column] for column in columns)
        colours = [style.VERMILION if row == highlight else style.BLUE for row in own["row"]]
        axes.hlines(place, lower, upper, colors=colours, linewidth=1.1)
        axes.scatter(estimate, place, 13, colours, linewidths=0, zorder=3)
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.margins(x=0.1)
        axes.set_title(area)
    panels[0].set_yticks(range(len(names)), [labels.get(name, name)[:32] for name in names])
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    return figure
