"""The one visual style. Colours are Okabe and Ito's, which all kinds of colour vision tell apart.

Series also differ in marker and dashes, so that they survive printing in grey. Text is never
parsed as mathematics, because labels come from users' files: write km², not $km^2$.
"""

import math
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8C8C8C"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":")
SEQUENTIAL, DIVERGING = "viridis_r", "RdBu_r"
"""On every scale of amounts, darker is more."""
LAND, SEA = "#E4E0D5", "#FFFFFF"
WIDTH_IN = 6.5
"""The width of the text on a page. Documents show a figure at nine tenths of it."""

_REFERENCE_LINES: dict[str, tuple[str, Any]] = {
    "target": (GREEN, "-."),
    "trigger": (ORANGE, "-"),
    "precautionary": (BLACK, (0, (4, 4))),
    "limit": (VERMILION, ":"),
}
_BAND = "interval"
_STYLE: Any = {
    "text.parse_math": False,
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.linewidth": 0.7,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "figure.labelsize": 8.5,
    "figure.titlesize": 9.5,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.2,
    "image.cmap": SEQUENTIAL,
}


def new_figure(height: float = 3.2, width: float = WIDTH_IN) -> Figure:
    """An empty figure in the style, in inches. A page holds a height of 8."""
    mpl.rcParams.update(_STYLE)
    return Figure(figsize=(width, height), layout="constrained")


def single(height: float = 3.2, width: float = WIDTH_IN) -> tuple[Figure, Axes]:
    figure = new_figure(height, width)
    return figure, figure.subplots()


def panels(
    count: int, columns: int = 2, height: float = 2.2, **subplots: Any
) -> tuple[Figure, list[Axes]]:
    """`count` panels, each `height` inches tall if the page allows. Takes `sharex`, `sharey`."""
    columns = max(1, min(columns, count))
    rows = max(1, math.ceil(count / columns))
    figure = new_figure(min(8.0, rows * height + 0.3))
    axes = list(figure.subplots(rows, columns, squeeze=False, **subplots).flat)
    for position in range(count, len(axes)):
        axes[position].remove()
        axes[position - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def series_style(number: int) -> dict[str, Any]:
    """The colour, marker and dashes of a figure's series, counted from 0, for `Axes.plot`."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "marker": MARKERS[number % len(MARKERS)],
        "linestyle": DASHES[number % len(DASHES)],
    }


def band(
    axes: Axes,
    year: ArrayLike,
    estimate: ArrayLike,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    *,
    number: int = 0,
    label: str | None = None,
    **line: Any,
) -> None:
    """A yearly series with its interval as a band. Both break at a year without a value."""
    years = np.asarray(year, dtype=int)
    if years.size == 0:
        return
    every_year = np.arange(years.min(), years.max() + 1)

    def by_year(values: ArrayLike) -> np.ndarray:
        filled = np.full(every_year.size, np.nan)
        filled[years - years.min()] = np.asarray(values, dtype=float)
        return np.where(np.isfinite(filled), filled, np.nan)

    style = series_style(number) | line
    axes.plot(every_year, by_year(estimate), label=legend_label(label), **style)
    if lower is not None and upper is not None:
        low, high = by_year(lower), by_year(upper)
        shade = {"color": style["color"], "alpha": 0.2}
        axes.fill_between(every_year, low, high, linewidth=0, gid=_BAND, **shade)
        known = np.pad(np.isfinite(low + high), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        if alone.any():
            axes.vlines(every_year[alone], low[alone], high[alone], linewidth=5, gid=_BAND, **shade)
    whole_years(axes)


def legend_label(label: str | None) -> str | None:
    """Matplotlib leaves a label that begins with an underscore out of the legend."""
    return f" {label}" if label and label.startswith("_") else label


def whole_years(axes: Axes) -> None:
    """Put the ticks of the x axis on whole years, or ages."""
    locator = MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def from_zero(axes: Axes) -> None:
    """Start the y axis at zero, with thousands separated. Call it after drawing."""
    axes.update_datalim([(0, 0)], updatex=False)
    axes.autoscale_view()
    axes.set_ylim(bottom=0)
    _clip_bands(axes)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def _clip_bands(axes: Axes) -> None:
    """One wide interval would flatten the series. The axis ends below it, where a mark says so."""
    bands = [each for each in axes.collections if each.get_gid() == _BAND]
    if not bands or axes.patches or len(axes.get_shared_y_axes().get_siblings(axes)) > 1:
        return
    heights = [np.asarray(line.get_ydata(), dtype=float) for line in axes.lines]
    highest = np.nanmax(np.concatenate([[0], *heights]))
    outline = np.vstack([np.zeros((1, 2)), *(p.vertices for b in bands for p in b.get_paths())])
    if highest > 0 and outline[:, 1].max() > 2.5 * highest:
        top = 1.6 * highest
        beyond = np.unique(outline[outline[:, 1] > top, 0])
        mark: dict[str, Any] = {"color": GREY, "clip_on": False, "markersize": 4}
        axes.plot(
            beyond, np.full(beyond.size, top), "^", label="Interval runs off the axis", **mark
        )
        axes.set_ylim(0, top)


def reference_line(axes: Axes, value: float, label: str | None = None, kind: str = "") -> None:
    """A horizontal line, named in the legend. `kind` is one of _REFERENCE_LINES, or none."""
    colour, dashes = _REFERENCE_LINES.get(kind, (GREY, "-"))
    width = 0.8 if kind in ("", "precautionary") else 1.3
    axes.axhline(value, color=colour, linestyle=dashes, linewidth=width, label=label, zorder=1.5)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure for all its panels, where it covers no data."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        widths, room = [len(label) + 7 for label in entries], figure.get_figwidth() * 16

        def fits(count: int) -> bool:
            parts = np.array_split(widths, count)
            return count == 1 or sum(part.max(initial=0) for part in parts) <= room

        fitting = max(filter(fits, range(1, columns + 1)))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=fitting)
