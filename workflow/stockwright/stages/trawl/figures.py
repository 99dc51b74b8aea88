"""Figures of the trawl surveys: the index, numbers at length and age, and density by stratum."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.results import Results

MOST_MAPS = 12


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    for name in results.names("trawl"):
        folder = f"trawl/{name}"
        subareas = results.table(f"{folder}/subareas.csv", text=["subarea"])
        strata = results.table(f"{folder}/strata.csv")
        index = results.table(f"{folder}/index.csv")
        yield f"index-{name}", _index(index[index["series"].isin(strata["series"])], subareas)
        lengths = results.table(f"{folder}/lengths.csv")
        ages = results.table(f"{folder}/index_at_age.csv")
        if len(lengths):
            yield f"composition-{name}", _composition(lengths, ages)
        outlines = results.json(f"{folder}/outlines.json")["features"]
        if outlines or (strata["lat"].notna().any() and not results.is_restricted(folder)):
            yield f"density-{name}", _density(strata, outlines)


def _index(index: pd.DataFrame, subareas: pd.DataFrame) -> Figure:
    """Each gear has a panel of its own, since their levels cannot be compared."""
    series = index.sort_values("year")["series"].unique()
    names = sorted(subareas["subarea"].dropna().unique())
    spans = index.groupby("series")["year"].agg(np.ptp)[series] + 3
    widths = {"width_ratios": spans.tolist()} if len(series) == 2 else {}
    figure, axes = style.panels(len(series), 2, height=2.4, **widths)
    divisor, unit = (1000, "thousand t") if index["index"].max() >= 10_000 else (1, "t")
    for panel, name in zip(axes, series, strict=True):
        rows = index[index["series"] == name]
        values = (rows[column] / divisor for column in ("index", "lower", "upper"))
        split = 1 < len(names) < len(style.COLOURS)
        style.band(panel, rows["year"], *values, label="Whole survey" if split else None)
        for number, subarea in enumerate(names if split else [], 1):
            part = subareas[(subareas["series"] == name) & (subareas["subarea"] == subarea)]
            line = {"number": number, "label": subarea, "linewidth": 0.8, "markersize": 2}
            style.band(panel, part["year"], part["index"] / divisor, **line)
        style.from_zero(panel)
        panel.set_xlim(rows["year"].min() - 0.6, rows["year"].max() + 0.6)
        panel.set_title(f"{name.partition('.')[2]} trawl" if len(series) > 1 else "")
    axes[0].set_ylabel(f"Biomass ({unit})")
    style.legend(figure)
    return figure


def _composition(lengths: pd.DataFrame, ages: pd.DataFrame) -> Figure:
    """Shares within each survey, so that year classes can be followed whatever the stock's size."""
    figure, axes = style.panels(1 + bool(len(ages)), 2, height=3.2)
    for panel, table, column, label in zip(
        axes, (lengths, ages), ("length_lower_cm", "age"), ("Length (cm)", "Age"), strict=False
    ):
        share = table["index"] / table.groupby(["series", "year"])["index"].transform("sum")
        columns = np.ptp(table["year"]) + 2
        largest = min(260 * (2 / len(axes)) / columns, max(260 / table[column].nunique(), 9), 22)
        size = largest**2 * (share / share.max()).fillna(0)
        panel.scatter(table["year"], table[column], s=size, alpha=0.55, linewidths=0)
        panel.set(ylabel=label, xlim=(table["year"].min() - 1, table["year"].max() + 1))
        style.whole_years(panel)
        if column == "age":
            plus = table["age"][table["plus_group"]].max()
            ticks = table["age"].unique()[:: table["age"].nunique() // 15 + 1]
            panel.set_yticks(ticks, [f"{age}{'+' * bool(age == plus)}" for age in ticks])
    return figure


def _density(strata: pd.DataFrame, outlines: list[dict]) -> Figure:
    """Polygons where the strata have them, and otherwise a dot amid each stratum's tows."""
    import shapely
    from matplotlib.collections import PathCollection
    from shapely.geometry import shape

    from stockwright.geo.projection import fitting_region
    from stockwright.presentation.plots.basemap import LAND_ORDER, BaseMap, polygon_paths
    from stockwright.presentation.plots.map_panels import colour_bar, log_scale, map_panels

    shapes = {each["properties"]["stratum"]: shape(each["geometry"]) for each in outlines}
    places = shapely.get_coordinates(list(shapes.values())) if shapes else strata[["lon", "lat"]]
    region = fitting_region(*np.asarray(places).T)
    drawn = polygon_paths(region.project_shapes(list(shapes.values()))) if shapes else []
    paths = dict(zip(shapes, drawn, strict=True))

    surveys = strata[["year", "series"]].drop_duplicates().sort_values(["year", "series"])
    chosen = np.linspace(0, len(surveys) - 1, min(len(surveys), MOST_MAPS)).round().astype(int)
    shown = list(surveys.iloc[chosen].itertuples(index=False))
    gears = surveys["series"].nunique() > 1
    titles = [f"{year} {series.partition('.')[2] * gears}".strip() for year, series in shown]
    figure, axes = map_panels(BaseMap(region, lines=5), titles)
    scale = log_scale(strata["kg_km2"])
    for panel, (year, series) in zip(axes, shown, strict=True):
        rows = strata[(strata["year"] == year) & (strata["series"] == series)]
        rows = rows[rows["stratum"].isin(paths)] if paths else rows.sort_values("kg_km2")
        density = rows["kg_km2"].to_numpy()
        colours = colormaps[style.SEQUENTIAL](scale(np.where(density > 0, density, 1)))
        colours[density == 0], colours[np.isnan(density)] = (1, 1, 1, 1), (0.75, 0.75, 0.75, 1)
        edges: dict[str, Any] = {"edgecolors": "#444444", "linewidths": 0.2}
        if paths:
            outline = [paths[stratum] for stratum in rows["stratum"]]
            panel.add_collection(PathCollection(outline, facecolors=colours, zorder=2, **edges))
        else:
            x, y = region.project(rows["lon"], rows["lat"])
            panel.scatter(
                x, y, s=16 if len(shown) > 4 else 40, c=colours, zorder=LAND_ORDER + 1, **edges
            )
    colour_bar(figure, axes, scale, style.SEQUENTIAL, "Density (kg/km²)")
    return figure
