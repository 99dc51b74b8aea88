"""Step, influence and coefficient-distribution-influence plots, after Bentley et al. (2012)."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.results.index_table import Z_95

STEP_SERIES = 3
_MOST_LEVELS = 40
_VESSELS_PER_CLASS = 3


def step_figure(steps: pd.DataFrame) -> Figure:
    """A panel for each step, with the step before it. Several series each have a column."""
    names = steps["series"].unique()[:STEP_SERIES]
    count = steps["step"].max()
    figure, panels = style.panels(
        count * len(names),
        columns=len(names) if len(names) > 1 else 2,
        height=1.5,
        sharex=True,
        sharey="col" if len(names) > 1 else True,
    )
    for column, name in enumerate(names):
        before = None
        for row, (_, now) in enumerate(steps[steps["series"] == name].groupby("step")):
            axes = panels[row * len(names) + column]
            if before is not None:
                earlier: dict[str, Any] = {
                    "color": style.GREY,
                    "linestyle": "--",
                    "marker": "",
                    "linewidth": 1,
                }
                style.band(
                    axes, before["year"], before["index"], label="The step before", **earlier
                )
            style.band(axes, now["year"], now["index"], label="This step", markersize=2.2)
            title = f"{now['added'].iloc[0]} ({now['r2'].iloc[0]:.0%})"
            axes.set_title(f"{name}\n{title}" if len(names) > 1 and not row else title)
            before = now
    for axes in panels:
        style.from_zero(axes)
    figure.supylabel("Index (geometric mean 1)")
    style.legend(figure)
    return figure


def influence_figure(influence: pd.DataFrame) -> Figure:
    figure, axes = style.single(2.8)
    style.reference_line(axes, 1)
    for number, (term, rows) in enumerate(influence.groupby("term", sort=False)):
        style.band(axes, rows["year"], rows["influence"], number=number, label=str(term))
    axes.set_ylabel("Influence on the raw catch rate")
    style.legend(figure, columns=6)
    return figure


def cdi_figure(
    effects: pd.DataFrame,
    distribution: pd.DataFrame,
    influence: pd.DataFrame,
    *,
    by_effect: bool,
    withheld: bool,
) -> Figure:
    """A term's effects, each year's share of hauls at each level, and the influence that results.

    Where the levels are too many to read, or are vessels that may not be shown, classes of levels
    with similar effects take their place.
    """
    term, smooth = effects["term"].iloc[0], effects["value"].notna().all()
    in_classes = withheld or len(effects) > _MOST_LEVELS
    if by_effect or in_classes:
        effects = effects.sort_values("effect")
    place = effects["value"].to_numpy() if smooth else np.arange(len(effects))
    if in_classes:
        classes = max(1, min(15, len(effects) // _VESSELS_PER_CLASS))
        place = place * classes // len(effects) + 1
    figure = style.new_figure(3.7)
    grid = figure.add_gridspec(2, 2, width_ratios=(3.6, 1), height_ratios=(1, 2.2))
    bubbles = figure.add_subplot(grid[1, 0])
    top = figure.add_subplot(grid[0, 0], sharex=bubbles)
    side = figure.add_subplot(grid[1, 1], sharey=bubbles)

    effect = np.exp(effects["effect"])
    low, high = (effect * np.exp(sign * Z_95 * effects["se"]) for sign in (-1, 1))
    if smooth:
        top.plot(place, effect, color=style.BLUE)
        top.fill_between(place, low, high, color=style.BLUE, alpha=0.2, linewidth=0)
        bubbles.set_xlabel(term[2:-1])
    elif in_classes:
        weighted = np.bincount(place, effects["effect"] * effects["hauls"])[1:]
        mean = np.exp(weighted / np.bincount(place, effects["hauls"])[1:])
        top.plot(np.unique(place), mean, "o", color=style.BLUE)
        bubbles.set_xticks(np.unique(place))
        bubbles.set_xlabel(f"{term}: {len(effects):,} levels in classes, from the lowest effect")
    else:
        top.vlines(place, low, high, color=style.BLUE, linewidth=1)
        top.plot(place, effect, "o", color=style.BLUE)
        names = [name if len(name) <= 20 else f"{name[:19]}…" for name in effects["level"]]
        crowded = len(names) * (max(map(len, names)) + 1) > 70
        bubbles.set_xticks(
            place, names, rotation=90 if crowded else 0, fontsize=7 if crowded else 8
        )
        bubbles.set_xlabel(term)
    if not smooth:
        bubbles.set_xlim(place.min() - 0.7, place.max() + 0.7)
    style.reference_line(top, 1)
    if high.max() > 10 * low.min():
        top.set_yscale("log")
        top.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}")
        top.minorticks_off()
    top.set_ylabel("Effect")
    top.tick_params(labelbottom=False)

    at = distribution["level"].map(dict(zip(effects["level"], place, strict=True)))
    hauls = distribution.groupby(["year", at.rename("place")], as_index=False)["hauls"].sum()
    share = hauls["hauls"] / hauls.groupby("year")["hauls"].transform("sum")
    room = min(18, 170 / (np.ptp(hauls["year"]) + 1), 380 / len(np.unique(place)))
    area = share / share.max() * max(room, 5) ** 2
    bubbles.scatter(hauls["place"], hauls["year"], area, color=style.BLUE, alpha=0.5, linewidth=0)
    bubbles.locator_params(axis="y", integer=True)
    bubbles.set_ylabel("Year")
    bubbles.set_ylim(hauls["year"].min() - 0.8, hauls["year"].max() + 0.8)

    side.axvline(1, color=style.GREY, linewidth=0.8)
    side.plot(influence["influence"], influence["year"], "o-", color=style.VERMILION)
    side.set_xlabel("Influence")
    side.locator_params(axis="x", nbins=3)
    side.tick_params(labelleft=False)
    return figure
