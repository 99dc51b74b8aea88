"""Residual plots of a catch-rate model."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from scipy.special import ndtri

from stockwright.presentation.plots import style

MOST_POINTS = 5_000


def residual_figure(observations: pd.DataFrame, unit: str) -> Figure:
    """Residuals against the fitted rate, the normal's quantiles, the year and the weight."""
    figure, (fitted, normal, by_year, by_hauls) = style.panels(4, 2, 2.3)
    shown = observations.sample(min(len(observations), MOST_POINTS), random_state=0)
    alpha = float(np.clip(300 / len(shown), 0.2, 0.8))
    dots: dict[str, Any] = {
        "marker": ".",
        "linestyle": "",
        "color": style.BLUE,
        "markeredgewidth": 0,
    }

    fitted.plot(shown["fitted"], shown["residual"], alpha=alpha, markersize=5, **dots)
    _log_x(fitted, f"Fitted catch rate ({unit})", shown["fitted"])

    ordered = np.sort(observations["residual"].to_numpy())
    # Even steps on the normal's scale keep the whole of both tails however many rows there are.
    expected = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    ranks = np.unique(expected.searchsorted(np.linspace(expected[0], expected[-1], 1500)))
    normal.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8)
    normal.plot(expected[ranks], ordered[ranks], markersize=5, **dots)
    p = _jarque_bera_p(ordered.astype(float))
    test = f"Jarque–Bera p {'< 0.001' if p < 0.001 else f'= {p:.3f}'}"
    normal.text(0.03, 0.97, test, transform=normal.transAxes, va="top", fontsize=8)
    normal.set_xlabel("Quantile of the normal distribution")

    residuals = observations["residual"]
    _boxes(by_year, residuals, observations["year"].astype(int).to_numpy())
    style.whole_years(by_year)
    by_year.set_xlabel("Year")

    if observations["hauls"].nunique() > 1:
        classes = np.log2(observations["hauls"].to_numpy()).astype(int)
        _boxes(by_hauls, residuals, classes)
        used = np.unique(classes)
        names = [f"{2**each}–{2 ** (each + 1) - 1}" if each else "1" for each in used]
        by_hauls.set_xticks(used, names, rotation=45 if len(used) > 5 else 0)
        by_hauls.set_xlabel("Hauls in the observation")
    else:
        by_hauls.hist(ordered, bins=50, density=True, histtype="stepfilled", color=style.SKY)
        x = np.linspace(-4, 4, 100)
        by_hauls.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color=style.BLACK, linewidth=1)
        by_hauls.set(xlabel="Residual", ylabel="Density")
    style.reference_line(fitted, 0)
    for axes in (fitted, normal):
        axes.set_ylabel("Residual")
    return figure


def _jarque_bera_p(values: np.ndarray) -> float:
    """n (skewness² + excess kurtosis² / 4) / 6 is χ² with two degrees of freedom.

    Importing scipy.stats for it would take longer than the drawing.
    """
    z = (values - values.mean()) / values.std()
    return float(np.exp(-len(z) * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4) / 12))


def _log_x(axes: Axes, label: str, values: pd.Series) -> None:
    axes.set_xscale("log")
    span = values.max() / values.min()
    steps = (1,) if span > 300 else (1, 2, 5) if span > 4 else range(1, 10)
    axes.xaxis.set_major_locator(LogLocator(subs=tuple(steps)))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.6g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(label)


def _boxes(axes: Axes, residuals: pd.Series, classes: np.ndarray) -> None:
    """The median, and the middle 50% and 95%."""
    table = residuals.groupby(classes).quantile(np.array([0.025, 0.25, 0.5, 0.75, 0.975])).unstack()
    axes.vlines(table.index, table[0.025], table[0.975], color=style.BLUE, linewidth=0.7)
    width = min(8, 130 / len(table))
    axes.vlines(table.index, table[0.25], table[0.75], color=style.SKY, linewidth=width)
    axes.plot(table.index, table[0.5], "_", color=style.BLACK, markersize=width)
    style.reference_line(axes, 0)
    axes.set_ylabel("Residual")
