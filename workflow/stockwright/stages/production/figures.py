"""The production model's status, its fits, its refits and its priors."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.presentation.text.names import title
from stockwright.results import Results
from stockwright.stages.production.tables import (
    SERIES_PER_FIGURE,
    STATUS_LABELS,
    estimated_priors,
    prior_labels,
)

_MODEL = "production/model"
_OPEN: dict[str, Any] = {"marker": "o", "linestyle": "", "mfc": "white", "color": style.BLACK}


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    yield "status", _status(results)
    groups = list(
        results.table(f"{_MODEL}/observations.csv").groupby(["kind", "series"], sort=False)
    )
    for page, first in enumerate(range(0, len(groups), SERIES_PER_FIGURE), start=1):
        chosen = [rows for _, rows in groups[first : first + SERIES_PER_FIGURE]]
        yield f"fits {page}", _fits(results, chosen)
    if len(results.table(f"{_MODEL}/peels.csv")) or len(results.table(f"{_MODEL}/mase.csv")):
        yield "refits", _refits(results)
    if len(priors := estimated_priors(results)):
        yield "priors", _priors(results, priors)


def _status(results: Results) -> Figure:
    summary, fit = results.table("production/summary.csv"), results.json("production/fit.json")
    points = results.table("production/reference_points.csv").set_index("name")
    figure, (biomass, fishing, kobe, curve) = style.panels(4, 2, 1.9)
    for axes, quantity in ((biomass, "b_over_bmsy"), (fishing, "f_over_fmsy")):
        rows = summary[summary["quantity"] == quantity]
        style.band(axes, *rows[["year", "estimate", "lower", "upper"]].to_numpy().T, marker="")
        style.reference_line(axes, 1, "Bmsy, Fmsy", "target")
        axes.set_title(STATUS_LABELS[quantity])
    style.reference_line(biomass, points["relative"]["msy_btrigger"], "MSY Btrigger", "trigger")
    style.reference_line(biomass, points["relative"]["blim"], "Blim", "limit")
    for axes in (biomass, fishing):
        style.from_zero(axes)
    by_year = summary.pivot(index="year", columns="quantity", values="estimate")
    _kobe(kobe, by_year)
    _curve(curve, results.table("production/curve.csv"), by_year, fit)
    if not fit["accepted"]:
        figure.suptitle("This fit is not accepted", color=style.VERMILION, fontweight="bold")
    style.legend(figure, 5)
    return figure


def _kobe(axes: Axes, by_year: pd.DataFrame) -> None:
    """A year's last F belongs with the next year's first B."""
    f = by_year["f_over_fmsy"].dropna()
    b = by_year["b_over_bmsy"].reindex(f.index + 1)
    right, top = max(1.6, 1.15 * b.max()), max(1.6, 1.15 * f.max())
    for x, y, colour in (
        ((0, 1), (1, top), style.VERMILION),
        ((1, right), (0, 1), style.GREEN),
        ((0, 1), (0, 1), style.ORANGE),
        ((1, right), (1, top), style.ORANGE),
    ):
        axes.fill_between(x, *y, color=colour, alpha=0.18, linewidth=0)
    axes.plot(b, f, color=style.BLUE, marker=".", linewidth=0.9)
    for at, marker in ((0, "s"), (-1, "o")) if len(f) else ():
        end = b.iloc[at], f.iloc[at]
        axes.plot(*end, marker, color=style.BLACK, markersize=4.5)
        axes.annotate(f.index[at], end, (-4, 3), "data", "offset points", size=7.5, ha="right")
    axes.set(xlim=(0, right), ylim=(0, top), xlabel="B/Bmsy", ylabel="F/Fmsy")
    axes.set_title("Kobe plot")
    axes.grid(False)


def _curve(axes: Axes, curve: pd.DataFrame, by_year: pd.DataFrame, fit: dict[str, Any]) -> None:
    """A year's production is what was removed, and the change in biomass."""
    biomass, capacity = by_year["biomass"], curve["biomass"].iloc[-1]
    produced = biomass.shift(-1) - biomass + by_year["catch"] + by_year.get("predation", 0)
    depletion = (biomass + biomass.shift(-1)) / 2 / capacity
    axes.plot(depletion, produced, **_OPEN, markeredgewidth=0.6, label="One year's production")
    axes.plot(curve["b_over_k"], curve["production"], color=style.BLUE)
    if fit["predator"]:
        left = curve["fishery_yield"].where(curve["fishery_yield"] >= 0)
        axes.plot(
            curve["b_over_k"], left, "--", color=style.VERMILION, label="Left by the predator"
        )
    style.reference_line(axes, 0)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))
    axes.set(xlabel="B/K", xlim=(0, None))
    axes.set_title(f"Production ({fit['unit']} a year)")


def _fits(results: Results, series: list[pd.DataFrame]) -> Figure:
    figure, axes = style.panels(2 * len(series), 2, 1.35, sharex=True)
    unit = results.json("production/fit.json")["unit"]
    for rows, left, right in zip(series, axes[::2], axes[1::2], strict=True):
        is_catch, time = rows["kind"].iloc[0] == "catch", rows["time"]
        name = f"Catch ({unit})" if is_catch else title(results, rows["series"].iloc[0])
        left.plot(time, rows["observed"], **_OPEN, markeredgewidth=0.7, label="Observed")
        left.plot(time, rows["fitted"], color=style.BLUE, label="Fitted")
        left.set_title(name)
        style.from_zero(left)
        right.vlines(time, 0, rows["residual"], color=style.BLUE, linewidth=0.8)
        right.plot(time, rows["residual"], "o", color=style.BLUE)
        for level in (-2, 2):
            right.axhline(level, color=style.GREY, linestyle=":", linewidth=0.8)
        style.reference_line(right, 0)
        right.set_title("One-step-ahead residuals")
        style.whole_years(right)
    style.legend(figure)
    return figure


def _refits(results: Results) -> Figure:
    retro, hindcast = (results.table(f"{_MODEL}/{name}.csv") for name in ("retro", "hindcast"))
    scores = results.table(f"{_MODEL}/mase.csv").head(6)
    peeled = list(STATUS_LABELS) if len(results.table(f"{_MODEL}/peels.csv")) else []
    count = len(peeled) + len(scores)
    figure, axes = style.panels(count, 3 if count in (3, 5, 6) else 2, 1.8)
    for panel, quantity in zip(axes, peeled, strict=False):
        for peel, rows in retro[retro["quantity"] == quantity].groupby("peel"):
            year, estimate, *limits = rows[["year", "estimate", "lower", "upper"]].to_numpy().T
            if peel:
                line: dict[str, Any] = {"linewidth": 0.9, "marker": "o", "markevery": [-1]}
                panel.plot(year, estimate, color=style.VERMILION, label="Peels", **line)
            else:
                style.band(panel, year, estimate, *limits, marker="", label="All data")
        panel.set_title(STATUS_LABELS[quantity])
        style.from_zero(panel)
    seen = results.table(f"{_MODEL}/observations.csv").query("kind == 'index'")
    for panel, series in zip(axes[len(peeled) :], scores["series"], strict=True):
        rows, ahead = (
            seen[seen["series"] == series].tail(12),
            hindcast[hindcast["series"] == series],
        )
        panel.plot(rows["time"], rows["observed"], **_OPEN, label="Observed")
        panel.plot(ahead["time"], ahead["predicted"], "D", color=style.GREEN, label="Hindcast")
        panel.set_title(title(results, series))
        style.whole_years(panel)
        style.from_zero(panel)
    style.legend(figure)
    return figure


def _priors(results: Results, priors: pd.DataFrame) -> Figure:
    """Densities of the logarithms. The posterior is the normal one about its mode."""
    figure, axes = style.panels(len(priors), 4 if len(priors) in (4, 7, 8) else 3, 1.4)
    rows = priors.to_dict("records")
    for panel, label, row in zip(axes, prior_labels(results, priors), rows, strict=True):
        mode, se = math.log(row["estimate"]), min(row["se_log"], 5)
        if math.isnan(row["median"]):
            a, c = row["gamma_shape"], row["gamma_rate"]
            x = np.linspace(1e-3, max((a + 4 * math.sqrt(a)) / c, mode + 3 * se), 200)
            prior = np.exp(a * math.log(c) - math.lgamma(a) + (a - 1) * np.log(x) - c * x)
        else:
            centre, sd = math.log(row["median"]), row["sd"]
            reach = 2.8 * min(sd, 5)
            x = np.linspace(
                min(centre - reach, mode - 3 * se), max(centre + reach, mode + 3 * se), 300
            )
            prior = _normal(x, centre, sd)
        panel.plot(np.exp(x), prior, "--", color=style.GREY, label="Prior")
        panel.plot(np.exp(x), _normal(x, mode, row["se_log"]), color=style.BLUE, label="Posterior")
        panel.set(xscale="log", yticks=[], ylim=(0, None))
        ticks = [float(f"{value:.2g}") for value in np.exp(np.quantile(x, [0.12, 0.5, 0.88]))]
        panel.set_xticks(ticks, [f"{tick:,.10g}" for tick in ticks])
        panel.minorticks_off()
        panel.set_title(label)
    style.legend(figure)
    return figure


def _normal(x: np.ndarray, mean: float, sd: float) -> np.ndarray:
    return np.asarray(np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi)))
