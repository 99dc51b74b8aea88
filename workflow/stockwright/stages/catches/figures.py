"""Catch against the TAC, and catch, effort and raw catch rate by area."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.presentation.plots.part_years import mark_part_years
from stockwright.results import Results

TOTAL = "total"
_MOST_SERIES = 7
_TOTAL_LINE: dict[str, Any] = {"color": style.BLACK, "linestyle": "-", "zorder": 1.9}


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    by_area = results.table("catches/by_area.csv")
    by_nation = results.table("catches/by_nation.csv", text=["nation"])
    yield "catch", _catch(by_area, by_nation, results.table("catches/tac.csv", text=["kind"]))
    if by_area["effort"].notna().any():
        yield "effort", _effort(by_area, results.json("catches/summary.json")["effort_unit"])


def _catch(by_area: pd.DataFrame, by_nation: pd.DataFrame, tac: pd.DataFrame) -> Figure:
    figure, axes = style.single()
    totals = by_area[by_area["area"] == TOTAL].dropna(subset="catch_t").set_index("year")
    parts = by_nation[(by_nation["area"] == TOTAL) & (by_nation["nation"] != TOTAL)]
    stack = parts.pivot(index="year", columns="nation", values="catch_t").reindex(totals.index)
    stack = stack[stack.sum().sort_values(ascending=False).index].fillna(0)
    if stack.shape[1] > _MOST_SERIES:
        others = stack.iloc[:, _MOST_SERIES - 1 :].sum(axis=1).rename("Other nations")
        stack = pd.concat([stack.iloc[:, : _MOST_SERIES - 1], others], axis=1)
    undivided = totals["catch_t"].where(stack.sum(axis=1) == 0, 0).fillna(0)
    if undivided.any():
        stack["Nation not given" if stack.shape[1] else "Catch"] = undivided
    colours = [colour for colour in style.COLOURS if colour != style.BLACK] + ["#CCCCCC"]
    bottom = np.zeros(len(stack))
    for (label, tonnes), colour in zip(stack.items(), colours, strict=False):
        shown = style.legend_label(str(label))
        axes.bar(stack.index, tonnes, bottom=bottom, color=colour, label=shown)
        bottom += tonnes.to_numpy(dtype=float)
    for year, top in zip(stack.index, bottom, strict=True):
        if totals.at[year, "part_year"]:
            axes.annotate("*", (year, top), ha="center", va="bottom")
    for number, (kind, rows) in enumerate(tac.fillna({"kind": ""}).groupby("kind")):
        yearly = rows.set_index("year")["tac_t"]
        yearly = yearly.reindex(range(yearly.index.min(), yearly.index.max() + 1))
        axes.stairs(
            yearly,
            np.append(yearly.index, yearly.index[-1] + 1) - 0.5,
            baseline=None,
            color=style.BLACK,
            linewidth=1.3,
            linestyle=style.DASHES[number % len(style.DASHES)],
            label=f"TAC, {kind}" if kind else "TAC",
        )
    axes.set_ylabel("Catch (t)")
    axes.use_sticky_edges = False
    style.whole_years(axes)
    style.from_zero(axes)
    style.legend(figure)
    return figure


def _effort(by_area: pd.DataFrame, effort_unit: str) -> Figure:
    unit = effort_unit.replace("2", "²")
    labels = {"catch_t": "Catch (t)", "effort": f"Effort ({unit})", "cpue": f"CPUE (kg/{unit})"}
    areas = by_area[by_area["area"] != TOTAL].groupby("area")["catch_t"].sum()
    largest = sorted(areas.nlargest(_MOST_SERIES - 1).index) if len(areas) > 1 else []
    figure, axes = style.panels(len(labels), columns=1, height=1.75, sharex=True)
    for panel, (column, label) in zip(axes, labels.items(), strict=True):
        for number, area in enumerate([*largest, TOTAL]):
            rows = by_area[by_area["area"] == area]
            line = _TOTAL_LINE if area == TOTAL else {}
            style.band(panel, rows["year"], rows[column], number=number, label=area, **line)
        mark_part_years(panel, by_area[by_area["area"].isin([*largest, TOTAL])], column)
        panel.set_ylabel(label)
        style.from_zero(panel)
    style.legend(figure)
    return figure
