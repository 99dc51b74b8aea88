"""Stock and recruitment, and long-term yield, SSB and risk against F."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from stockwright.presentation.plots import style
from stockwright.results import Results
from stockwright.results.stock_estimates import stock_points
from stockwright.stages.reference_points.settings import ReferencePoints

CURVES = {"segmented": "Segmented", "ricker": "Ricker", "beverton_holt": "Beverton–Holt"}
RUNS = {
    "without_btrigger": "With advice error",
    "with_btrigger": "With error and Btrigger",
    "no_error": "With neither",
}
_RUN_COLOURS = (style.BLUE, style.PURPLE, style.GREY)


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    fit = results.json("assessment/fit.json")
    points = stock_points(results, fit["units"]["biomass"])
    pairs = results.table("reference_points/stock_recruit_pairs.csv")
    if not pairs.empty:
        curves = results.table("reference_points/stock_recruit_curves.csv")
        yield "stock-recruit", stock_recruit(pairs, curves, points["blim"], fit)
    settings: ReferencePoints = results.setting(
        "reference_points", "reference_points", ReferencePoints
    )
    if eqsim := settings.simulation:
        table = results.table("reference_points/equilibrium.csv")
        yield "equilibrium", equilibrium(table, points, eqsim.maximise, fit)


def stock_recruit(pairs: pd.DataFrame, curves: pd.DataFrame, blim: float, fit: Mapping) -> Figure:
    figure, axes = style.single(4.0)
    for number, (name, curve) in enumerate(curves.groupby("curve", sort=False)):
        if name == "simulated":
            shade: dict[str, Any] = {"color": style.GREY, "alpha": 0.2, "linewidth": 0}
            axes.fill_between(curve["ssb"], curve["p05"], curve["p95"], label="90% band", **shade)
        else:
            colour = (style.BLUE, style.GREEN, style.PURPLE)[number]
            line: dict[str, Any] = {
                "color": colour,
                "linestyle": style.DASHES[number],
                "label": CURVES[str(name)],
            }
            axes.plot(curve["ssb"], curve["recruitment"], **line)
    for used, label, face in ((True, "Fitted", style.BLACK), (False, "Left out", "white")):
        chosen = pairs[pairs["used"] == used]
        if not chosen.empty:
            marker: dict[str, Any] = {
                "color": style.BLACK,
                "markerfacecolor": face,
                "markersize": 4,
            }
            axes.plot(chosen["ssb"], chosen["recruitment"], "o", label=label, **marker)
    axes.axvline(blim, color=style.VERMILION, linestyle=":", label="Blim")
    axes.set_xlabel(f"SSB ({fit['units']['biomass']})")
    axes.set_ylabel(f"Recruitment at age {fit['min_age']} ({fit['units']['numbers']})")
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.locator_params(axis="x", nbins=7)
    style.from_zero(axes)
    style.legend(figure, 5)
    return figure


def equilibrium(
    table: pd.DataFrame, points: Mapping[str, float], maximise: str, fit: Mapping
) -> Figure:
    figure, (yields, ssb, recruitment, risk) = style.panels(4, height=2.5, sharex=True)
    biomass, numbers = fit["units"]["biomass"], fit["units"]["numbers"]
    for axes, name, label in (
        (yields, maximise, f"{maximise.capitalize()} ({biomass})"),
        (ssb, "ssb", f"SSB ({biomass})"),
        (recruitment, "recruitment", f"Recruitment ({numbers})"),
        (risk, "p_below_blim", "Probability of SSB below Blim"),
    ):
        _runs(axes, table, name)
        axes.set_ylabel(label)
        _f_lines(axes, points, table["f"].max())
        style.from_zero(axes)
    # A few resamples without density dependence would otherwise flatten the medians.
    for axes, name in ((yields, maximise), (ssb, "ssb"), (recruitment, "recruitment")):
        axes.set_ylim(top=min(axes.get_ylim()[1], 3 * table[name].max()))
    style.reference_line(ssb, points["blim"], "Blim", "limit")
    for level in (0.05, 0.5):
        style.reference_line(risk, level)
    risk.set_ylim(0, 1.02)
    risk.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for axes in (recruitment, risk):
        axes.set_xlabel("Target F, ages {}–{} (per year)".format(*fit["fbar_ages"]))
    risk.set_xlim(0, table["f"].max())
    style.legend(figure, 3)
    return figure


def _runs(axes: Axes, table: pd.DataFrame, name: str) -> None:
    for number, (run, label) in enumerate(RUNS.items()):
        curve, colour = table[table["run"] == run], _RUN_COLOURS[number]
        line: dict[str, Any] = {
            "color": colour,
            "linestyle": style.DASHES[number],
            "zorder": 3 - number / 10,
        }
        axes.plot(curve["f"], curve[name], label=label, **line)
        if number == 0 and f"{name}_p05" in curve:
            low, high = curve[f"{name}_p05"], curve[f"{name}_p95"]
            axes.fill_between(curve["f"], low, high, color=colour, alpha=0.15, linewidth=0)


def _f_lines(axes: Axes, points: Mapping[str, float], highest_f: float) -> None:
    for name, colour, dashes in (
        ("fmsy", style.GREEN, "-."),
        ("fp05", style.ORANGE, "--"),
        ("flim", style.BLACK, ":"),
    ):
        if name in points and points[name] <= highest_f:
            line: dict[str, Any] = {"color": colour, "linestyle": dashes, "linewidth": 1.1}
            axes.axvline(points[name], label=name.capitalize(), **line)
