"""A page of small maps, one a year, on a shared logarithmic colour scale."""

import math
from typing import Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import ArrayLike

from stockwright.presentation.plots.basemap import BaseMap
from stockwright.presentation.plots.style import WIDTH_IN, new_figure


class _Base(Protocol):
    """A `BaseMap`, or anything else that frames a panel."""

    @property
    def aspect(self) -> float: ...

    def draw(self, axes: Axes) -> None: ...


def map_panels(base: BaseMap | _Base, titles: list[str]) -> tuple[Figure, list[Axes]]:
    """As large as the page allows, with the graticule labelled on the outer panels."""

    def panel_width(columns: int) -> float:
        rows = math.ceil(len(titles) / columns)
        return min((WIDTH_IN - 0.5) / columns, (5.2 / rows - 0.25) / base.aspect, 4.5 / base.aspect)

    columns = max(range(1, len(titles) + 1), key=lambda each: (round(panel_width(each), 1), each))
    rows = math.ceil(len(titles) / columns)
    figure = new_figure(rows * (panel_width(columns) * base.aspect + 0.22) + 0.9)
    grid = figure.add_gridspec(rows, columns)
    axes = [figure.add_subplot(grid[place]) for place in range(len(titles))]
    for place, (panel, title) in enumerate(zip(axes, titles, strict=True)):
        base.draw(panel)
        panel.set_title(title, pad=3)
        # Every tick costs drawing time, so the inner panels have none.
        if place % columns:
            panel.set_yticks([])
        if place + columns < len(titles):
            panel.set_xticks([])
        elif panel_width(columns) < 2.5:
            labels = [label.get_text() for label in panel.get_xticklabels()]
            panel.set_xticks(panel.get_xticks()[::2], labels[::2])
    return figure, axes


def log_scale(values: ArrayLike) -> LogNorm:
    """It spans all but the extreme positive values. Anything lower takes the lowest colour."""
    positive = np.asarray(values, dtype=float)
    positive = positive[positive > 0]
    low, high = np.percentile(positive, [2, 99.5]) if len(positive) else (1, 10)
    return LogNorm(min(max(low, high / 1e4), high / 3), high, clip=True)


def colour_bar(
    figure: Figure,
    axes: list[Axes],
    scale: LogNorm,
    colours: str | Colormap,
    label: str,
    shrink: float = 0.6,
) -> None:
    bar = figure.colorbar(
        ScalarMappable(scale, colours),
        ax=axes,
        label=label,
        location="bottom",
        shrink=shrink,
        aspect=45 * shrink,
        pad=0.02,
        extend="both",
    )
    decades = math.log10((scale.vmax or 10) / (scale.vmin or 1))
    bar.ax.xaxis.set_major_locator(LogLocator(subs=(1,) if decades > 2 else (1, 2, 5)))
    bar.ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    bar.ax.xaxis.set_minor_formatter(NullFormatter())
