"""Figures of the standardised catch rates and of the models behind them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.presentation.text.names import title
from stockwright.results import Results
from stockwright.stages.cpue.influence_figures import cdi_figure, influence_figure, step_figure
from stockwright.stages.cpue.residual_figures import residual_figure

PER_FIGURE = 12
_BY_ENTRY = True


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    for name in results.names("cpue"):
        folder = f"cpue/{name}"
        fit = results.json(f"{folder}/fit.json")
        index = results.table(f"{folder}/index.csv").merge(
            results.table(f"{folder}/annual.csv"), on=["series", "year"], validate="1:1"
        )
        series = [rows for _, rows in index.groupby("series", sort=False)]
        for page, first in enumerate(range(0, len(series), PER_FIGURE), 1):
            shown = series[first : first + PER_FIGURE]
            yield f"index {name} {page}", _index_figure(results, shown, fit)
        yield f"steps {name}", step_figure(results.table(f"{folder}/steps.csv", text=["added"]))

        influence = results.table(f"{folder}/influence.csv")
        effects = results.table(f"{folder}/effects.csv")
        distribution = results.table(f"{folder}/distribution.csv")
        if len(influence):
            yield f"influence {name}", influence_figure(influence)
        for term in influence["term"].unique():
            if term in fit.get("withheld_terms", ()):
                continue
            of_term = (table[table["term"] == term] for table in (effects, distribution, influence))
            identifies = not set(term.split(":")).isdisjoint(fit["identifiers"])
            withheld = identifies and results.is_restricted(folder)
            yield (
                f"cdi {name} {term}",
                cdi_figure(*of_term, by_effect=identifies, withheld=withheld),
            )

        columns = ["year", "hauls", "fitted", "residual"]
        observations = pd.read_parquet(
            results.path(f"{folder}/observations.parquet"), columns=columns
        )
        yield f"residuals {name}", residual_figure(observations, fit["unit"])
        if len(turnover := results.table(f"{folder}/turnover.csv")):
            yield f"turnover {name}", _turnover_figure(turnover)


def _index_figure(results: Results, series: list[pd.DataFrame], fit: dict[str, Any]) -> Figure:
    columns = 1 if len(series) == 1 else 2 if len(series) <= 6 else 3
    figure, panels = style.panels(len(series), columns, 2.3 if columns == 1 else 2.1, sharex=True)
    for axes, rows in zip(panels, series, strict=True):
        year, name = rows["year"], rows["series"].iloc[0]
        style.band(axes, year, rows["index"], rows["lower"], rows["upper"], label="Standardised")
        style.band(axes, year, rows["nominal_index"], number=1, label="Raw catch rate", linewidth=1)
        if "index_without_creep" in rows:
            without = rows["index_without_creep"]
            style.band(axes, year, without, number=2, label="Without efficiency creep", linewidth=1)
        part = rows[year.astype(str).isin(fit["part_years"])]
        if len(part):
            hollow: dict[str, Any] = {
                "markerfacecolor": "white",
                "color": style.BLUE,
                "markersize": 5,
            }
            axes.plot(part["year"], part["index"], "o", label="Part of a year", **hollow)
        axes.set_ylabel(f"Index ({fit['base_year'][name]} = 1)")
        if len(series) > 1:
            part_name = name if name in results.labels else name.partition(".")[2]
            axes.set_title(title(results, part_name) if "." in name else "All together")
        style.from_zero(axes)
    style.legend(figure)
    return figure


def _turnover_figure(turnover: pd.DataFrame) -> Figure:
    figure, axes = style.single(2.6)
    year, continuing = turnover["year"], turnover["continuing"]
    others = turnover["vessels"] - continuing - turnover["entered"]
    parts = (
        (continuing, "Also fished the year before", style.BLUE),
        (others, "Other vessels", style.SKY),
        (turnover["entered"], "New", style.GREEN),
    )
    bottom = np.zeros(len(turnover))
    for count, label, colour in parts:
        axes.bar(year, count, bottom=bottom, color=colour, label=label)
        bottom += count.to_numpy()
    axes.bar(year, -turnover["left"], color=style.VERMILION, label="In their last year")
    axes.axhline(0, color=style.BLACK, linewidth=0.7)
    axes.use_sticky_edges = False
    axes.locator_params(axis="y", integer=True)
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):,.0f}")
    axes.set_ylabel("Vessels")
    style.whole_years(axes)
    style.legend(figure)
    return figure
