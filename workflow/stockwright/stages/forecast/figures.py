"""The forecast fan, and what each scenario's catch means for next year's SSB."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from stockwright.presentation.plots import style
from stockwright.results import Results
from stockwright.results.labels import POINT_LABELS
from stockwright.results.stock_estimates import read_summary, stock_points
from stockwright.stages.forecast.reported import _reported

YEARS_OF_HISTORY = 15
_LINES = {"ssb": {"msy_btrigger": "trigger", "blim": "limit"}, "fbar": {"fmsy": "target"}}


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    advice, fit = results.json("forecast/advice.json"), results.json("assessment/fit.json")
    summary = _reported(results)
    biomass, numbers = fit["units"]["biomass"], fit["units"]["numbers"]
    points = stock_points(results, biomass)
    history = read_summary(results.path("assessment/summary.csv")).in_units(biomass, numbers)
    yield "fan", fan(history, summary, advice, points, fit)
    table = results.table("forecast/scenarios.csv", text=["scenario", "basis"])
    yield "scenarios", scenarios(table, summary, points, biomass)


def fan(
    history: pd.DataFrame,
    summary: pd.DataFrame,
    advice: Mapping,
    points: Mapping[str, float],
    fit: Mapping,
) -> Figure:
    figure, axes = style.panels(4, height=1.8, sharex=True)
    biomass, numbers = fit["units"]["biomass"], fit["units"]["numbers"]
    labels = {
        "catch": f"Catch ({biomass})",
        "recruitment": f"Recruitment ({numbers})",
        "fbar": "F, ages {}–{} (per year)".format(*fit["fbar_ages"]),
        "ssb": f"SSB ({biomass})",
    }
    shown = ("msy_approach", "MSY approach") if advice["advice"] else ("status_quo", "Status quo")
    recent = history[history["year"] > advice["base_year"] - YEARS_OF_HISTORY]
    for panel, (quantity, label) in zip(axes, labels.items(), strict=True):
        past = recent[recent["quantity"] == quantity]
        line: dict[str, Any] = {"color": style.BLACK, "marker": "", "label": "Assessment"}
        style.band(panel, past["year"], past["estimate"], past["lower"], past["upper"], **line)
        ahead = summary[(summary["scenario"] == shown[0]) & (summary["quantity"] == quantity)]
        ahead = ahead[ahead["year"] > fit["last_catch_year"]]
        columns = (ahead[name] for name in ("year", "median", "lower", "upper"))
        style.band(panel, *columns, label=f"Forecast: {shown[1]}")
        _reference_lines(panel, quantity, points)
        panel.axvline(advice["advice_year"], color=style.GREY, linewidth=0.8, label="Advice year")
        panel.set_ylabel(label)
        style.from_zero(panel)
    style.legend(figure, 3)
    return figure


def scenarios(
    table: pd.DataFrame, summary: pd.DataFrame, points: Mapping[str, float], unit: str
) -> Figure:
    year = int(table["year"].iloc[0])
    ssb = summary[(summary["quantity"] == "ssb") & (summary["year"] == year + 1)]
    rows = table[["scenario", "catch"]].merge(ssb, on="scenario").sort_values("catch")
    figure, axes = style.single(3.2)
    shade: dict[str, Any] = {"color": style.BLUE, "alpha": 0.2, "linewidth": 0}
    axes.fill_between(rows["catch"], rows["lower"], rows["upper"], **shade)
    axes.plot(rows["catch"], rows["median"], "o-", color=style.BLUE, label="Scenarios")
    advised = rows[rows["scenario"] == "msy_approach"]
    if not advised.empty:
        marker: dict[str, Any] = {"color": style.BLACK, "markersize": 7, "clip_on": False}
        axes.plot(advised["catch"], advised["median"], "D", label="MSY approach", **marker)
    _reference_lines(axes, "ssb", points)
    axes.set_xlabel(f"Catch in {year} ({unit})")
    axes.set_ylabel(f"SSB in {year + 1} ({unit})")
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.locator_params(axis="x", nbins=7)
    style.from_zero(axes)
    style.legend(figure)
    return figure


def _reference_lines(axes: Axes, quantity: str, points: Mapping[str, float]) -> None:
    for name, kind in _LINES.get(quantity, {}).items():
        if name in points:
            style.reference_line(axes, points[name], POINT_LABELS[name], kind)
