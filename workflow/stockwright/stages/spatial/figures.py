"""The figures of each spatial model: its index, its shares, its distribution and its residuals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from stockwright.presentation.plots import style
from stockwright.results import Results
from stockwright.results.index_table import Z_95
from stockwright.stages.spatial.map_figures import maps
from stockwright.stages.spatial.wording import DESIGNS, printed_unit

MOST_PANELS = 24
_MOST_QUANTILES = 2000
_BY_ENTRY = True


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    for name in results.names("spatial"):
        step = f"spatial/{name}"
        fit, refits = results.json(f"{step}/fit.json"), f"{step}/meshes"
        others = results.table(f"{refits}/indices.csv") if results.has(refits) else pd.DataFrame()
        comparison = results.table(f"{step}/comparison.csv")
        yield f"index-{name}", _index(comparison, DESIGNS[fit["design_based"]], others)
        subareas = results.table(f"{step}/subareas.csv", text=["subarea"])
        if len(subareas):
            yield f"shares-{name}", _shares(subareas)
        if len(distribution := results.table(f"{step}/distribution.csv").dropna(thresh=2)):
            yield f"distribution-{name}", _distribution(distribution)
        yield f"residuals-{name}", _residuals(results.table(f"{step}/residuals.parquet"))
        for kind, figure in maps(results, step, fit):
            yield f"{kind}-{name}", figure


def _index(rows: pd.DataFrame, design: str, others: pd.DataFrame) -> Figure:
    figure = style.new_figure(3.9 if len(others) else 3.0)
    ratios = [2.4, 1] if len(others) else [1]
    panels = figure.subplots(len(ratios), sharex=True, height_ratios=ratios, squeeze=False)[:, 0]
    axes, unit = panels[0], rows["unit"].iloc[0]
    style.band(axes, rows["year"], rows["index"], rows["lower"], rows["upper"], label="Model")
    if len(known := rows.dropna(subset="design_index")):
        at, look = known["year"] + 0.18, style.series_style(1) | {"linestyle": ""}
        axes.vlines(at, known["design_lower"], known["design_upper"], look["color"], linewidth=0.9)
        axes.plot(at, known["design_index"], label=design.capitalize(), **look)
    axes.set_ylabel(f"Index ({printed_unit(unit)})")
    style.from_zero(axes)
    if len(others):
        style.reference_line(panels[1], 1)
        for number, (mesh, own) in enumerate(others.groupby("mesh"), 2):
            label = f"{str(mesh).capitalize()} mesh"
            panels[1].plot(own["year"], own["ratio"], label=label, **style.series_style(number))
        panels[1].set_ylabel("Ratio to\nthe model")
    style.legend(figure)
    return figure


def _few_years(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _shares(subareas: pd.DataFrame) -> Figure:
    groups = list(subareas.groupby("subarea", sort=False))[:MOST_PANELS]
    figure, panels = style.panels(len(groups), 4 if len(groups) > 6 else 3, 1.4, sharex=True)
    for axes, (subarea, own) in zip(panels, groups, strict=True):
        percent = (100 * own[column] for column in ("share", "share_lower", "share_upper"))
        style.band(axes, own["year"], *percent)
        axes.set_title(str(subarea))
        _few_years(axes)
        style.from_zero(axes)
    figure.supylabel("Share (%)")
    return figure


def _distribution(rows: pd.DataFrame) -> Figure:
    figure, panels = style.panels(3, 3, 1.7, sharex=True)
    for axes, axis, towards in zip(panels, "xy", ("east", "north"), strict=False):
        shift = rows[f"centre_{axis}_km"] - rows[f"centre_{axis}_km"].mean()
        margin = Z_95 * rows[f"centre_{axis}_se_km"]
        style.reference_line(axes, 0)
        style.band(axes, rows["year"], shift, shift - margin, shift + margin)
        axes.set_title(f"Centre, km {towards}")
    area, factor = rows["area_occupied_km2"], np.exp(Z_95 * rows["area_occupied_se_log"])
    style.band(panels[2], rows["year"], area, area / factor, area * factor)
    panels[2].set_title("Area occupied, km²")
    style.from_zero(panels[2])
    _few_years(panels[2])
    return figure


def _residuals(sets: pd.DataFrame) -> Figure:
    figure, (normal, yearly) = style.panels(2, 2, 2.1)
    ordered = np.sort(sets["residual"].dropna())
    # Evenly spaced on the normal scale, so that the tails keep every point.
    expected = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    shown = np.unique(np.searchsorted(expected, np.linspace(-6, expected[-1], _MOST_QUANTILES)))
    normal.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8)
    normal.plot(expected[shown], ordered[shown], ".", markersize=2.5)
    normal.set(xlabel="Normal quantile", ylabel="Residual")
    levels = [0.025, 0.25, 0.5, 0.75, 0.975]
    spread = sets.groupby("year")["residual"].quantile(np.array(levels)).unstack()
    for value in ndtri(levels):
        style.reference_line(yearly, value)
    for low, high, width in ((0.025, 0.975, 0.9), (0.25, 0.75, 3.5)):
        yearly.vlines(spread.index, spread[low], spread[high], style.BLUE, linewidth=width)
    yearly.plot(spread.index, spread[0.5], "_", color=style.BLACK, markersize=6)
    yearly.grid(False)
    style.whole_years(yearly)
    return figure
