"""Figures of the assessment: the stock summary, selectivity, fits, residuals and refits."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from stockwright.presentation.plots import style
from stockwright.presentation.text.names import label, title
from stockwright.results import Results
from stockwright.results.labels import POINT_LABELS
from stockwright.results.retrospective import mohn_rho
from stockwright.results.stock_estimates import stock_points
from stockwright.stages.assessment.option_figures import _option_figures

_DIAGNOSTICS = "assessment/diagnostics"
_POINTS = {
    "ssb": {"msy_btrigger": "trigger", "bpa": "precautionary", "blim": "limit"},
    "fbar": {"fmsy": "target", "fpa": "precautionary", "flim": "limit"},
}
_MAIN = ("ssb", "fbar", "recruitment")
_FLEETS_PER_FIGURE = 4
_RETRO_YEARS = 20


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    fit, summary = results.json("assessment/fit.json"), results.table("assessment/summary.csv")
    yield "summary", stock_summary(summary, fit, stock_points(results, fit["units"]["biomass"]))
    yield "selectivity", selectivity(results.table("assessment/at_age.csv"), fit)

    observations = results.table("assessment/observations.csv")
    names = [fleet["name"] for fleet in fit["fleets"] if fleet["kind"] != "tags"]
    for number, name in enumerate(names, start=1):
        yield f"fit-{number}", fleet_fit(observations[observations["fleet"] == name], fit)
    yield from _option_figures(results, fit)
    residuals = results.table(f"{_DIAGNOSTICS}/residuals.csv")
    titles = {name: title(results, name) for name in names}
    periods = [fleet["name"] for fleet in fit["fleets"] if fleet["kind"] == "larvae"]
    for part, first in enumerate(range(0, len(names), _FLEETS_PER_FIGURE), start=1):
        shown = names[first : first + _FLEETS_PER_FIGURE]
        yield f"residuals-{part}", bubbles(residuals, shown, titles, periods)

    if len(runs := results.table(f"{_DIAGNOSTICS}/retro_runs.csv")):
        rho = mohn_rho(results).reset_index(names="quantity")
        yield "retro", retro(summary, results.table(f"{_DIAGNOSTICS}/retro.csv"), runs, rho, fit)
    if len(runs := results.table(f"{_DIAGNOSTICS}/leave_out_runs.csv")):
        refits = results.table(f"{_DIAGNOSTICS}/leave_out.csv")
        labels = {name: f"Without {label(results, name, quoted=False)}" for name in runs["fleet"]}
        yield "leave-out", _refits(summary, refits, runs, labels, fit)[0]
    if results.has("assessment/self_test"):
        yield (
            "self-test",
            self_test(summary, results.table("assessment/self_test/summary.csv"), fit),
        )


def _fleet_names(fit: dict[str, Any]) -> list[str]:
    return [fleet["name"] for fleet in fit["fleets"]]


def _label(axes: Axes, quantity: str, fit: dict[str, Any]) -> None:
    first, last = fit["fbar_ages"]
    heading, unit = {
        "catch": ("Catch", fit["units"]["biomass"]),
        "recruitment": (f"Recruitment at age {fit['min_age']}", fit["units"]["numbers"]),
        "fbar": (f"Mean F, ages {first}–{last}", "per year"),
        "ssb": ("Spawning-stock biomass", fit["units"]["biomass"]),
    }[quantity]
    axes.set(title=heading, ylabel="tonnes" if unit == "t" else unit)
    style.from_zero(axes)


def _estimate(axes: Axes, summary: pd.DataFrame, quantity: str, **line: Any) -> None:
    rows = summary[summary["quantity"] == quantity]
    style.band(
        axes, rows["year"], rows["estimate"], rows["lower"], rows["upper"], marker="", **line
    )


def stock_summary(summary: pd.DataFrame, fit: dict[str, Any], points: dict[str, float]) -> Figure:
    figure, panels = style.panels(4, height=1.85, sharex=True)
    summary = summary[(summary["quantity"] != "fbar") | (summary["year"] <= fit["last_catch_year"])]
    names: dict[str, list[str]] = {}
    for name, kind in (pair for kinds in _POINTS.values() for pair in kinds.items()):
        names.setdefault(kind, []).extend([POINT_LABELS[name]] * (name in points))
    _reported_catch(panels[0], summary)
    for axes, quantity in zip(panels, ("catch", "recruitment", "fbar", "ssb"), strict=True):
        _estimate(axes, summary, quantity, label="Estimate and 95% interval")
        for name, kind in _POINTS.get(quantity, {}).items():
            if name in points:
                style.reference_line(axes, points[name], " and ".join(names[kind][::-1]), kind)
        _label(axes, quantity, fit)
    style.legend(figure, columns=4)
    return figure


def _reported_catch(axes: Axes, summary: pd.DataFrame) -> None:
    """Bars of the catch, of which the part that was not landed is darker."""
    seen = summary.pivot(index="year", columns="quantity", values="estimate")
    seen = seen.dropna(subset="observed_catch")
    catch = seen["observed_catch"]
    discards = seen.get("observed_discards", 0 * catch).fillna(0).clip(0, catch)
    split = bool((discards > 1e-6 * catch).any())
    bars: dict[str, Any] = {"width": 0.8, "linewidth": 0, "zorder": 1}
    name = "Landings" if split else "Reported catch"
    axes.bar(seen.index, catch - discards, color="#C4C4C4", label=name, **bars)
    if split:
        axes.bar(
            seen.index, discards, bottom=catch - discards, color="#555555", label="Discards", **bars
        )


def selectivity(at_age: pd.DataFrame, fit: dict[str, Any]) -> Figure:
    f = at_age.pivot(index="year", columns="age", values="f")
    first, last = fit["fbar_ages"]
    figure, (surface, curves) = style.panels(2, height=2.6)
    mesh = surface.pcolormesh(f.index, f.columns, f.T, vmin=0, shading="nearest")
    figure.colorbar(mesh, ax=surface, label="F per year")
    surface.set(title="F at age", ylabel="Age")
    surface.grid(visible=False)
    surface.yaxis.set_major_locator(MaxNLocator(integer=True))
    style.whole_years(surface)
    relative = f.div(f.loc[:, first:last].mean(axis=1), axis=0)
    for number, years in enumerate(np.array_split(f.index.to_numpy(), 4)):
        period = f"{years[0]}–{years[-1]}"
        curves.plot(relative.loc[years].mean(), label=period, **style.series_style(number))
    curves.set(title="Selectivity", xlabel="Age", ylabel="F / mean F")
    style.whole_years(curves)
    style.from_zero(curves)
    style.legend(figure)
    return figure


def fleet_fit(rows: pd.DataFrame, fit: dict[str, Any]) -> Figure:
    """Observed and fitted values, on a log scale, with a panel for each age."""
    fleet = fit["fleets"][_fleet_names(fit).index(rows["fleet"].iloc[0])]
    column = "Period" if fleet["kind"] == "larvae" else "Age"
    groups = list(rows.groupby("age", dropna=False))
    columns = 2 if len(groups) == 4 else 3 if len(groups) <= 15 else 5
    figure, panels = style.panels(len(groups), columns, 1.5 + 0.6 * (len(groups) < 3), sharex=True)
    for axes, (age, own) in zip(panels, groups, strict=True):
        fitted, spread = own["predicted"], np.exp(2 * own["sd"])
        limits = fitted / spread, fitted * spread
        style.band(
            axes, own["year"], fitted, *limits, marker="", label="Fitted ± 2 sd", linewidth=1
        )
        axes.plot(own["year"], own["observed"], ".", color=style.BLACK, label="Observed")
        plus = "+" if fleet["plus_group"] and age == fleet["max_age"] else ""
        axes.set(yscale="log", title="" if pd.isna(age) else f"{column} {age:.0f}{plus}")
        decades = np.ptp(np.log10(axes.get_ylim()))
        steps = (1,) if decades > 2.2 else (1, 3) if decades > 1.2 else (1, 1.5, 2, 3, 5, 7)
        axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=5 if decades > 2.2 else 20))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.9g}"))
        if len(groups) > 2:
            axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
    unit = f"Catch ({fit['units']['numbers']})" if fleet["kind"] in ("catch", "sum") else "Index"
    figure.supylabel(f"{unit}, log scale")
    style.legend(figure)
    return figure


def bubbles(
    residuals: pd.DataFrame,
    fleets: list[str],
    titles: Mapping[str, str] | None = None,
    by_period: Collection[str] = (),
) -> Figure:
    """Residuals by year and age, with area in proportion to size."""
    tables = [residuals[residuals["fleet"] == name].fillna({"age": 0}) for name in fleets]
    heights = [np.ptp(table["age"]) + 1.6 for table in tables]
    figure = style.new_figure(min(8.0, 0.6 + 0.3 * len(fleets) + 0.17 * sum(heights)))
    panels = figure.subplots(len(fleets), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    signs = {"Observed above predicted": (1, style.BLUE), "Below": (-1, "none")}
    for axes, name, table in zip(panels, fleets, tables, strict=True):
        for side, (sign, fill) in signs.items():
            own = table[sign * table["residual"] > 0]
            look = {"facecolors": fill, "edgecolors": style.BLUE if sign > 0 else style.VERMILION}
            axes.scatter(
                own["year"], own["age"], 24 * own["residual"].abs(), lw=0.7, alpha=0.8, **look
            )
            axes.scatter([], [], 48, lw=0.7, label=f"{side} by 2 sd", **look)
        axes.set_title((titles or {}).get(name, name))
        axes.set_ylim(table["age"].min() - 0.8, table["age"].max() + 0.8)
        axes.grid(visible=False)
        if residuals.loc[residuals["fleet"] == name, "age"].notna().any():
            axes.set_ylabel("Period" if name in by_period else "Age")
            axes.yaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
        else:
            axes.set_yticks([])
        style.whole_years(axes)
    style.legend(figure)
    return figure


def _refits(
    summary: pd.DataFrame,
    refits: pd.DataFrame,
    runs: pd.DataFrame,
    labels: Mapping[Any, str],
    fit: dict[str, Any],
) -> tuple[Figure, list[Axes]]:
    """The full fit with a line for each run. A failed run is named in the legend."""
    figure, panels = style.panels(3, columns=1, height=1.15, sharex=True)
    column = runs.columns[0]
    for axes, quantity in zip(panels, _MAIN, strict=True):
        _estimate(axes, summary, quantity, color=style.BLACK, label="All data")
        for number, (name, converged) in enumerate(
            zip(runs[column], runs["converged"], strict=True)
        ):
            rows = refits[(refits[column] == name) & (refits["quantity"] == quantity)]
            look = style.series_style(number)
            look.update(markevery=[-1], markersize=4.5)
            if column == "peel":
                shade = mpl.colormaps[style.SEQUENTIAL](0.8 - 0.65 * number / len(runs))
                look |= {"color": shade, "linestyle": "-"}
            if converged:
                axes.plot(rows["year"], rows["estimate"], lw=1.1, label=labels[name], **look)
            else:
                axes.plot([], [], "x", color=style.VERMILION, label=f"{labels[name]}: failed")
        _label(axes, quantity, fit)
    style.legend(figure, columns=6)
    return figure, panels


def retro(
    summary: pd.DataFrame,
    peels: pd.DataFrame,
    runs: pd.DataFrame,
    rho: pd.DataFrame,
    fit: dict[str, Any],
) -> Figure:
    first = fit["last_year"] - len(runs) - _RETRO_YEARS
    summary, peels = (table[table["year"] > first] for table in (summary, peels))
    figure, panels = _refits(summary, peels, runs, {n: f"Peel {n}" for n in runs["peel"]}, fit)
    for axes, quantity in zip(panels, _MAIN, strict=True):
        for value in rho.loc[rho["quantity"] == quantity, "rho"]:
            text = f"Mohn's ρ = {value:z.3f}".replace("-", "−")
            axes.set_title(text, loc="right", fontweight="normal")
    return figure


def self_test(summary: pd.DataFrame, replicates: pd.DataFrame, fit: dict[str, Any]) -> Figure:
    figure, panels = style.panels(3, columns=1, height=1.3, sharex=True)
    for axes, quantity in zip(panels, _MAIN, strict=True):
        rows = replicates[replicates["quantity"] == quantity]
        if len(rows):
            lines = rows.pivot(index="year", columns="replicate", values="estimate").iloc[:, :50]
            drawn = axes.plot(lines, color=style.VERMILION, linewidth=0.6, alpha=0.5)
            drawn[0].set_label("Refits to simulated data")
        _estimate(axes, summary, quantity, label="The fit that they were simulated from")
        _label(axes, quantity, fit)
    style.legend(figure)
    return figure
