"""Figures of the two fisheries: their catch-rate surfaces by year, and the areas fished."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from stockwright.geo.projection import Region, fitting_region
from stockwright.presentation.plots import style
from stockwright.presentation.plots.basemap import BaseMap
from stockwright.presentation.plots.map_panels import colour_bar, log_scale, map_panels
from stockwright.results import Results
from stockwright.stages.overlap.settings import Overlap

YEARS_PER_PAGE = 12
COLOURS = ("winter_r", "autumn_r")
"""Neither fades to white, and the two have no colour in common."""


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    settings: Overlap = results.setting("overlap", "overlap", Overlap)
    points = results.table("overlap/surfaces.parquet")
    grid = results.json("overlap/grid.json")
    years = sorted(points["year"].unique())
    if years:
        base = BaseMap(fitting_region(points["lon"], points["lat"], margin=0.2), lines=5)
        for page, start in enumerate(range(0, len(years), YEARS_PER_PAGE), 1):
            shown = years[start : start + YEARS_PER_PAGE]
            yield f"surfaces-{page}", _surfaces(points, shown, base, grid, settings)
    yield "areas", _areas(results.table("overlap/overlap.csv"), settings)


def _surfaces(
    points: pd.DataFrame, years: list[int], base: BaseMap, grid: dict[str, Any], settings: Overlap
) -> Figure:
    """The second fishery is drawn over the first, smaller where both fished so that both show."""
    figure, axes = map_panels(base, [str(year) for year in years])
    projection = Region(**grid["region"])
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    shared = points.duplicated(["year", "column", "row"], keep=False)
    for number, name in enumerate(settings.fisheries):
        fishery = points[points["fishery"] == name]
        if fishery.empty:
            continue
        scale = log_scale(fishery["catch_rate"])
        for panel, year in zip(axes, years, strict=True):
            rows = fishery[fishery["year"] == year]
            size = np.where(shared[rows.index] & (number == 1), 0.6, 1.04)[:, None, None]
            squares = (rows[["column", "row"]].to_numpy()[:, None] + corners * size).reshape(-1, 2)
            lon, lat = projection.unproject(*(squares * settings.spacing_km).T)
            cells = PolyCollection(
                list(np.column_stack(base.region.project(lon, lat)).reshape(-1, 4, 2)),
                array=rows["catch_rate"].clip(lower=scale.vmin),
                cmap=COLOURS[number],
                norm=scale,
                linewidths=0,
                antialiased=False,
                zorder=2,
            )
            panel.add_collection(cells, autolim=False)
        label = f"{name} ({grid['units'][name]})"
        colour_bar(figure, axes, scale, COLOURS[number], label)
    figure.set_figheight(min(8, figure.get_figheight() + 0.6))
    return figure


def _areas(overlap: pd.DataFrame, settings: Overlap) -> Figure:
    figure, axes = style.single(2.8)
    first, second = settings.fisheries
    lines = {
        "first_km2": first,
        "second_km2": second,
        "both_km2": "Both in the same year",
        "second_on_former_km2": f"{second} on earlier grounds of {first}",
    }
    for number, (column, label) in enumerate(lines.items()):
        style.band(axes, overlap["year"], overlap[column], number=number, label=label)
    axes.set_ylabel("Area fished (km²)")
    style.from_zero(axes)
    style.legend(figure, columns=2)
    return figure
