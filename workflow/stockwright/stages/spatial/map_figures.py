"""Maps of density, its error and the residuals. They show only what has passed the gate."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stockwright.geo.plane import Plane
from stockwright.geo.projection import fitting_region
from stockwright.presentation.plots import style
from stockwright.presentation.plots.basemap import LAND_ORDER, BaseMap
from stockwright.presentation.plots.map_panels import colour_bar, log_scale, map_panels
from stockwright.results import Results
from stockwright.stages.spatial.wording import printed_unit

_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_CHECKED_YEARS = 2


class _Sheet:
    """Where the squares are drawn: on a coast if the projection is known, or else on axes in km."""

    def __init__(self, squares: pd.DataFrame, side: float, crs: str | None) -> None:
        self._side, self._plane, self._base = side, Plane(crs) if crs else None, None
        corners = self._corners(squares.drop_duplicates(["column", "row"])).reshape(-1, 2)
        if self._plane:
            lon, lat = self._plane.unproject(corners)
            # Round a pole, the model's own plane is the better map.
            if not (region := fitting_region(lon, lat)).is_oceanic:
                self._base = BaseMap(region, 4, np.column_stack(region.project(lon, lat)))
        low, high = corners.min(axis=0), corners.max(axis=0)
        size = np.maximum(high - low, (high - low).max() / 3) * 1.06
        self._limits = np.column_stack([low + high - size, low + high + size]) / 2
        self.aspect = self._base.aspect if self._base else float(size[1] / size[0])

    def draw(self, axes: Axes) -> None:
        if self._base:
            self._base.draw(axes)
            return
        axes.set(xlim=self._limits[0], ylim=self._limits[1], aspect="equal")
        for axis, (low, high) in zip((axes.xaxis, axes.yaxis), self._limits, strict=True):
            ticks = np.asarray(MaxNLocator(5).tick_values(low, high))
            axis.set_ticks(ticks[(ticks >= low) & (ticks <= high)])
        axes.tick_params(length=2, labelsize="x-small")
        axes.grid(False)
        axes.spines[:].set_visible(True)

    def fill(self, axes: Axes, squares: pd.DataFrame, column: str, scale: ScalarMappable) -> None:
        rows = squares.dropna(subset=column)
        values = rows[column].clip(scale.norm.vmin, scale.norm.vmax).to_numpy()
        # Over the land, whose coarse outline would hide the squares in fjords.
        shapes = PolyCollection(
            self.placed(self._corners(rows)),
            facecolors=scale.to_rgba(values),
            edgecolors="face",
            linewidths=0.15,
            zorder=LAND_ORDER + 0.5,
        )
        axes.add_collection(shapes, autolim=False)

    def placed(self, points: np.ndarray) -> Any:
        if not (self._base and self._plane):
            return points
        on_map = self._base.region.project(*self._plane.unproject(points.reshape(-1, 2)))
        return np.column_stack(on_map).reshape(points.shape)

    def _corners(self, squares: pd.DataFrame) -> np.ndarray:
        return (squares[["column", "row"]].to_numpy()[:, None] + _CORNERS) * self._side


def maps(results: Results, step: str, fit: Mapping[str, Any]) -> Iterator[tuple[str, Figure]]:
    squares = results.table(f"{step}/map.csv")
    if squares.empty:
        return
    sheet = _Sheet(squares, fit["map"]["side_km"], fit["crs"])
    years = {int(str(year)): rows for year, rows in squares.groupby("year")}
    figure, panels = map_panels(sheet, list(map(str, years)))
    scale = log_scale(squares["density"])
    for axes, rows in zip(panels, years.values(), strict=True):
        sheet.fill(axes, rows, "density", ScalarMappable(scale, style.SEQUENTIAL))
    unit = printed_unit(fit["density_unit"])
    colour_bar(figure, panels, scale, style.SEQUENTIAL, f"Density ({unit})")
    yield "density", figure

    # The vertices are positions of sets.
    edges = None
    if not results.is_restricted(step):
        vertices = results.table(f"{step}/mesh_vertices.csv")[["x", "y"]].to_numpy()
        triangles = results.table(f"{step}/mesh_triangles.csv").to_numpy()
        edges = sheet.placed(vertices)[triangles[:, [0, 1, 2, 0]]]
    yield "errors", _errors(sheet, dict(list(years.items())[-_CHECKED_YEARS:]), edges)


def _errors(sheet: _Sheet, years: Mapping[int, pd.DataFrame], edges: Any) -> Figure:
    height = min(2.9 * sheet.aspect, 2.9)
    figure = style.new_figure(len(years) * (height + 0.25) + 0.85)
    grid = figure.subplots(len(years), 2, squeeze=False)
    errors = pd.concat(years.values())["se_log"].dropna()
    low, high = np.quantile(errors, [0.01, 0.99]) if len(errors) else (0, 1)
    columns = {
        "se_log": ("SE of the log density", Normalize(low, max(high, low + 0.01)), "magma_r"),
        "residual": ("Residual", Normalize(-3, 3), style.DIVERGING),
    }
    for panels, (column, (label, norm, colours)) in zip(grid.T, columns.items(), strict=True):
        scale = ScalarMappable(norm, colours)
        for axes, (year, rows) in zip(panels, years.items(), strict=True):
            sheet.draw(axes)
            sheet.fill(axes, rows, column, scale)
            axes.set_title(str(year), pad=3)
            axes.tick_params(labelleft=column == "se_log", labelbottom=axes is panels[-1])
            if edges is not None and column == "residual":
                mesh = LineCollection(edges, colors="#BBBBBB", linewidths=0.2, zorder=LAND_ORDER)
                axes.add_collection(mesh, autolim=False)
        figure.colorbar(
            scale, ax=list(panels), label=label, location="bottom", shrink=0.8, extend="both"
        )
    return figure
