"""Figures of the two fisheries: their catch-rate surfaces by year, and the areas fished."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from stockwright.geo.projection import Region, fitting_region
from stockwright.presentation.plots import style
from stockwright.presentation.plots.basemap import BaseMap
from stockwright.presentation.plots.map_panels import colour_bar, log_scale, map_panels
from stockwright.presentation.text.names import label, title
from stockwright.results import Results
from stockwright.stages.overlap.settings import Overlap

YEARS_PER_PAGE = 12
COLOURS = ("Blues", "Oranges")
"""Each is used without its palest part, so that it neither fades to white nor meets the other."""


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    settings: Overlap = results.setting("overlap", "overlap", Overlap)
    points = results.table("overlap/surfaces.parquet")
    grid = results.json("overlap/grid.json")
    years = sorted(points["year"].unique())
    titles = {name: title(results, name, "logbooks") for name in settings.fisheries}
    if years:
        base = BaseMap(fitting_region(points["lon"], points["lat"], margin=0.2), lines=5)
        for page, start in enumerate(range(0, len(years), YEARS_PER_PAGE), 1):
            shown = years[start : start + YEARS_PER_PAGE]
            yield f"surfaces-{page}", _surfaces(points, shown, base, grid, settings, titles)
    former = label(results, settings.fisheries[0], "logbooks", quoted=False)
    yield "areas", _areas(results.table("overlap/overlap.csv"), list(titles.values()), former)


def _surfaces(
    points: pd.DataFrame,
    years: list[int],
    base: BaseMap,
    grid: dict[str, Any],
    settings: Overlap,
    titles: Mapping[str, str],
) -> Figure:
    """Each fishery has a colour for the places where it fished alone. The overlap is black."""
    figure, axes = map_panels(base, [str(year) for year in years])
    projection = Region(**grid["region"])
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    shared = points.duplicated(["year", "column", "row"], keep=False)
    for number, name in enumerate(settings.fisheries):
        fishery = points[points["fishery"] == name]
        if fishery.empty:
            continue
        scale = log_scale(fishery["catch_rate"])
        shades = colormaps[COLOURS[number]](np.linspace(0.25, 0.85, 256))
        colours = ListedColormap(shades).with_extremes(bad="black")
        for panel, year in zip(axes, years, strict=True):
            rows = fishery[fishery["year"] == year]
            squares = (rows[["column", "row"]].to_numpy()[:, None] + corners * 1.04).reshape(-1, 2)
            lon, lat = projection.unproject(*(squares * settings.spacing_km).T)
            cells = PolyCollection(
                list(np.column_stack(base.region.project(lon, lat)).reshape(-1, 4, 2)),
                array=rows["catch_rate"].clip(lower=scale.vmin).mask(shared),
                cmap=colours,
                norm=scale,
                linewidths=0,
                antialiased=False,
                zorder=2,
            )
            panel.add_collection(cells, autolim=False)
        colour_bar(figure, axes, scale, colours, f"{titles[name]} ({grid['units'][name]})")
    figure.set_figheight(min(8, figure.get_figheight() + 0.6))
    return figure


def _areas(overlap: pd.DataFrame, titles: list[str], former: str) -> Figure:
    figure, axes = style.single(2.8)
    first, second = titles
    lines = {
        "first_km2": first,
        "second_km2": second,
        "both_km2": "Both in the same year",
        "second_on_former_km2": f"{second} on earlier grounds of {former}",
    }
    for number, (column, name) in enumerate(lines.items()):
        style.band(axes, overlap["year"], overlap[column], number=number, label=name)
    axes.set_ylabel("Area fished (km²)")
    style.from_zero(axes)
    style.legend(figure, columns=2)
    return figure
