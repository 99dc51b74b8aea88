"""Maps of catch, effort and raw catch rate, a panel for each year."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from stockwright.geo.projection import Region
from stockwright.presentation.plots.basemap import LAND_ORDER, BaseMap
from stockwright.presentation.plots.style import SEQUENTIAL, WIDTH_IN, new_figure
from stockwright.results import Results
from stockwright.stages.maps.settings import Maps

_BY_ENTRY = True


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    for name in results.names("maps"):
        summary = results.json(f"maps/{name}/summary.json")
        if summary["region"] is None:
            continue
        cells, region = results.table(f"maps/{name}/cells.csv"), Region(**summary["region"])
        if cells.empty:
            continue
        settings: Maps = results.setting(f"maps/{name}", "maps", Maps)
        framed = cells[region.contains(cells["west"], cells["south"])]
        fitted = not settings.extent and not region.is_oceanic
        base = BaseMap(region, 4, _outlines(region, framed).reshape(-1, 2) if fitted else None)
        for quantity in dict.fromkeys(settings.quantities):
            values, label = _scaled(cells, quantity, summary)
            for years in summary["pages"]:
                figure = _page(
                    base, cells.assign(value=values), years, label, summary["part_years"]
                )
                yield f"{name}-{quantity}-{years[0]}", figure


def _scaled(cells: pd.DataFrame, quantity: str, summary: Mapping[str, Any]) -> tuple[Any, str]:
    catch, effort = summary["catch_unit"], summary["effort_unit"].replace("2", "²")
    if quantity == "catch" and catch == "kg" and cells["catch"].median() >= 1000:
        return cells["catch"] / 1000, "Catch (t)"
    labels = {
        "catch": f"Catch ({catch})",
        "effort": f"Effort ({effort})",
        "cpue": f"Raw CPUE ({catch}/{effort})",
    }
    return cells[quantity], labels[quantity]


def _page(
    base: BaseMap, cells: pd.DataFrame, years: Sequence[int], label: str, part: Mapping[str, int]
) -> Figure:
    """Every page of a quantity has the same classes, so that years can be compared."""
    breaks = class_breaks(cells["value"])
    colours = mpl.colormaps[SEQUENTIAL]
    norm = BoundaryNorm(breaks, colours.N, extend="max")
    columns, height = _layout(len(years), base.aspect)
    figure = new_figure(height)
    grid = figure.subplots(-(-len(years) // columns), columns, squeeze=False)
    for position, axes in enumerate(grid.flat):
        if position >= len(years):
            axes.remove()
            continue
        year = years[position]
        of_year = cells[cells["year"] == year]
        base.draw(axes)
        axes.tick_params(
            labelleft=position % columns == 0, labelbottom=position + columns >= len(years)
        )
        # Cells lie over the land, whose coarse outline would hide those in fjords.
        shapes = PolyCollection(
            _outlines(base.region, of_year),
            facecolors=colours(norm(of_year["value"].to_numpy())) if len(of_year) else "none",
            edgecolors="face",
            linewidths=0.15,
            zorder=LAND_ORDER + 0.5,
        )
        axes.add_collection(shapes, autolim=False)
        axes.set_title(f"{year}*" if str(year) in part else str(year), pad=3)
    bar = figure.colorbar(
        ScalarMappable(norm, colours), ax=figure.axes, location="bottom", shrink=0.6, aspect=35
    )
    bar.set_ticks(breaks, labels=[f"{value:,.10g}" for value in breaks])
    bar.set_label(label)
    return figure


def class_breaks(values: pd.Series) -> list[float]:
    """Zero, then round limits that put about as many cells in each of up to seven classes."""
    positive = values[values > 0]
    limits = np.quantile(positive, np.arange(1, 7) / 7) if len(positive) else [1.0]
    return [0.0, *sorted({float(f"{limit:.2g}") for limit in limits})]


def _layout(count: int, aspect: float) -> tuple[int, float]:
    """The fewest columns, and so the largest maps, that fit a page; and the height in inches."""
    for columns in range(1, count + 1):
        height = -(-count // columns) * ((WIDTH_IN - 0.5) / columns * aspect + 0.25) + 0.85
        if height <= 8:
            return columns, height
    return count, 8


def _outlines(region: Region, cells: pd.DataFrame) -> Any:
    """Each cell on the map. The edges of large cells bend with their parallels."""
    west, south, east, north = cells[["west", "south", "east", "north"]].to_numpy().T[:, :, None]
    steps = np.linspace(0, 1, 2 if np.all(east - west <= 1) else 6)
    along = west + (east - west) * np.concatenate([steps, steps[::-1]])
    up = np.where(np.arange(2 * len(steps)) < len(steps), south, north)
    return np.stack(region.project(along, up), axis=-1)
