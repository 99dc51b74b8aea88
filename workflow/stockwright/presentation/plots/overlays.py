"""Several runs of one result, laid over each other."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.results.common_scale import on_scale_of

MOST_NAMED = 7
"""With more runs than this beside the first, they are drawn alike and not named."""
MOST_PANELS = 12


def overlay(runs: Mapping[str, pd.DataFrame]) -> Figure:
    """`runs` holds one result's headlines by run. The first run is drawn in black, with its
    interval; where there are two runs, both have theirs. The others are put on its scale."""
    reference = next(iter(runs.values()))
    runs = {name: on_scale_of(reference, run) for name, run in runs.items()}
    everything = pd.concat(runs.values())
    yearly = everything.groupby("measure")["year"].nunique().max() > 1
    if not yearly and everything["measure"].nunique() > 1 and everything["unit"].nunique() == 1:
        figure, axes = style.single()
        _side_by_side(axes, runs, list(everything["measure"].unique()))
        axes.set_ylabel(everything["unit"].iloc[0])
        style.from_zero(axes)
    else:
        labels = everything.groupby("measure", sort=False)["unit"].agg(_unit_label)
        units = labels.head(MOST_PANELS)
        columns = 1 if len(units) == 1 else 2 if len(units) <= 4 else 3
        figure, panels = style.panels(len(units), columns, 3.0 if columns == 1 else 2.2)
        for axes, (measure, unit) in zip(panels, units.items(), strict=True):
            rows = {name: run[run["measure"] == measure] for name, run in runs.items()}
            if yearly:
                _over_years(axes, rows)
                axes.set_title(str(measure))
            else:
                _side_by_side(axes, rows, [str(measure)])
            axes.set_ylabel(unit)
            style.from_zero(axes)
    style.legend(figure)
    return figure


def _unit_label(units: pd.Series) -> str:
    """Runs whose units measure different things cannot be put on one scale, so both are named."""
    return "; ".join(units.unique())


def _looks(runs: Mapping[str, pd.DataFrame]) -> list[dict[str, object]]:
    first, *others = runs
    looks: list[dict[str, object]] = [{"color": style.BLACK, "marker": "o", "label": first}]
    if len(others) > MOST_NAMED:
        alike = {"color": style.BLUE, "marker": ".", "alpha": 0.4, "linewidth": 0.6}
        return looks + [{**alike, "label": f"{len(others)} variants"} for _ in others]
    return looks + [
        {
            **style.series_style(n),
            "linestyle": style.DASHES[1 + n % 3],
            "label": style.legend_label(name),
        }
        for n, name in enumerate(others)
    ]


def _over_years(axes: Axes, runs: Mapping[str, pd.DataFrame]) -> None:
    for number, (run, look) in enumerate(zip(runs.values(), _looks(runs), strict=True)):
        banded = number == 0 or len(runs) == 2
        interval = (run["lower"], run["upper"]) if banded else (None, None)
        line: dict = {"markersize": 2.2, **look}
        style.band(axes, run["year"], run["value"], *interval, **line)


def _side_by_side(axes: Axes, runs: Mapping[str, pd.DataFrame], measures: list[str]) -> None:
    offsets = np.linspace(-1, 1, len(runs)) * min(0.3, 0.06 * len(runs))
    for run, look, offset in zip(runs.values(), _looks(runs), offsets, strict=True):
        rows = run.set_index("measure").reindex(measures)
        at = np.arange(len(measures)) + offset
        axes.vlines(
            at, rows["lower"], rows["upper"], color=str(look["color"]), alpha=0.3, linewidth=3
        )
        point: dict = {**look, "linestyle": "", "markersize": 4.5}
        axes.plot(at, rows["value"], **point)
    axes.set_xticks(range(len(measures)), measures, rotation=45 if len(measures) > 8 else 0)
    axes.set_xlim(-0.6, len(measures) - 0.4)
