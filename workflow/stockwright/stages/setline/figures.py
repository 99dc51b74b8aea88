"""The setline survey's figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import PercentFormatter

from stockwright.geo.projection import fitting_region
from stockwright.presentation.plots import style
from stockwright.presentation.plots.basemap import LAND_ORDER, BaseMap
from stockwright.results import Results

MOST_PANELS = 24


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    wpue, placed = results.table("setline/wpue.csv"), results.table("setline/sets.parquet")
    placed = placed.dropna(subset=["lat", "lon"])
    if len(placed) and not results.is_restricted("setline"):
        yield "stations", station_map(placed, wpue["unit"].iloc[0])
    yield "wpue", wpue_by_area(wpue)
    gain = results.table("setline/fixed_stations.csv")
    correlogram = results.table("setline/correlogram.csv")
    if len(gain) or len(correlogram):
        yield "design", design(gain, correlogram, list(wpue["area"].unique()))


def station_map(sets: pd.DataFrame, unit: str) -> Figure:
    """Every station at its usual position, coloured by area and sized by its mean WPUE."""
    region = fitting_region(sets["lon"], sets["lat"], margin=0.04)
    base = BaseMap(region)
    x, y = region.project(sets["lon"], sets["lat"])
    groups = sets.assign(x=x, y=y).groupby(["area", "station"])
    stations = groups.agg(x=("x", "median"), y=("y", "median"), wpue=("wpue", "mean"))
    figure, axes = style.single(min(7.5, 6.1 * base.aspect + 0.7))
    base.draw(axes)
    large = float(f"{max(stations['wpue'].quantile(0.98), 1e-9):.0e}")
    full_size = np.clip(18_000 / len(stations), 8, 60)
    for number, (area, own) in enumerate(stations.groupby("area")):
        colour = style.COLOURS[number % 6]
        size = 0.5 + full_size * np.minimum(own["wpue"] / large, 3)
        axes.scatter(
            own["x"], own["y"], size, colour, linewidths=0, alpha=0.8, zorder=LAND_ORDER + 1
        )
        axes.annotate(
            area,
            (own["x"].median(), own["y"].median()),
            fontweight="bold",
            ha="center",
            va="center",
            zorder=LAND_ORDER + 2,
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
        )
    for part in (0, 0.25, 1):
        label = f"{part * large:,.4g} {unit}"
        axes.scatter([], [], 0.5 + full_size * part, style.BLACK, linewidths=0, label=label)
    style.legend(figure)
    return figure


def wpue_by_area(wpue: pd.DataFrame) -> Figure:
    """The plain and the depth-stratified mean, each ± 2 SE (Webster et al. 2011, Figure 1)."""
    areas = list(wpue.groupby("area"))[:MOST_PANELS]
    figure, panels = style.panels(len(areas), 3 if len(areas) > 4 else 2, 1.6, sharex=True)
    means = [("wpue", "se", "Unstratified")]
    if wpue["wpue_stratified"].notna().any():
        means.append(("wpue_stratified", "se_stratified", "Stratified by depth"))
    for axes, (area, own) in zip(panels, areas, strict=True):
        for number, (mean, se, label) in enumerate(means):
            year = own["year"] + 0.36 * (number - (len(means) - 1) / 2)
            look = style.series_style(number)
            look.update(linestyle="none", markersize=2)
            axes.plot(year, own[mean], label=label, **look)
            low, high = own[mean] - 2 * own[se], own[mean] + 2 * own[se]
            axes.vlines(year, low, high, color=look["color"], linewidth=0.7)
        axes.set_title(area)
        style.from_zero(axes)
        style.whole_years(axes)
    figure.supylabel(f"WPUE ({wpue['unit'].iloc[0]})")
    style.legend(figure)
    return figure


def design(gain: pd.DataFrame, correlogram: pd.DataFrame, areas: list[str]) -> Figure:
    figure, panels = style.panels(bool(len(gain)) + bool(len(correlogram)), 2, 2.9)
    if len(gain):
        axes, groups = panels[0], list(gain.groupby("area")["reduction"])[:MOST_PANELS]
        for place, (_, reduction) in enumerate(groups):
            spread = place + np.linspace(-0.2, 0.2, len(reduction) + 2)[1:-1]
            axes.plot(spread, reduction, "o", color=style.BLUE, alpha=0.5, markeredgewidth=0)
            axes.hlines(reduction.median(), place - 0.35, place + 0.35, color=style.BLACK)
        names = [area for area, _ in groups]
        axes.set_xticks(range(len(names)), names, rotation=90 * (len("".join(names)) > 24))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.set(title="Gain of fixed stations", ylabel="Reduction in the SE of a year's change")
        style.reference_line(axes, 0)
    if len(correlogram):
        axes = panels[-1]
        for area, own in list(correlogram.groupby("area"))[:MOST_PANELS]:
            look = style.series_style(areas.index(area))
            middle = (own["from_nmi"] + own["to_nmi"]) / 2
            axes.plot(middle, own["correlation"], label=style.legend_label(area), lw=1, **look)
        axes.set(title="Correlogram", xlabel="Distance (nmi)", ylabel="Correlation of WPUE")
        axes.set_xlim(left=0)
        style.reference_line(axes, 0)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper")
    return figure
