"""Figures that only some models have: modelled biology, and tag returns."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stockwright.presentation.plots import style
from stockwright.results import Results
from stockwright.stages.assessment.option_section import _modelled_tables


def _option_figures(results: Results, fit: dict[str, Any]) -> Iterator[tuple[str, Figure]]:
    for number, (_, rows) in enumerate(_modelled_tables(results, fit), start=1):
        yield f"biology-{number}", _modelled_table(rows, fit)
    if any(fleet["kind"] == "tags" for fleet in fit["fleets"]):
        yield "tags", _tag_returns(results.table("assessment/tag_returns.csv"))


def _modelled_table(rows: pd.DataFrame, fit: dict[str, Any]) -> Figure:
    ages = list(rows.groupby("age"))
    figure, panels = style.panels(len(ages), 3 if len(ages) <= 15 else 5, 1.5, sharex=True)
    for axes, (age, own) in zip(panels, ages, strict=True):
        fitted = (own[column] for column in ("year", "estimate", "lower", "upper"))
        style.band(axes, *fitted, marker="", label="Estimate and 95% interval", linewidth=1)
        axes.plot(own["year"], own["observed"], ".", color=style.BLACK, ms=3, label="Input")
        axes.set_title(f"Age {age}{'+' * (fit['plus_group'] and age == fit['max_age'])}")
        axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="y", useOffset=False)
    units = {"maturity": "Share mature", "m": "M per year"}
    figure.supylabel(units.get(rows["table"].iloc[0], f"Mean weight ({fit['units']['weight']})"))
    style.legend(figure)
    return figure


def _tag_returns(rows: pd.DataFrame) -> Figure:
    rows = rows.assign(age=rows["release_year"] - rows["year_class"], variance=rows["sd"] ** 2)
    figure, panels = style.panels(2, height=2.4)
    headings = {"release_year": "Year of release", "age": "Age at release"}
    for axes, (column, heading) in zip(panels, headings.items(), strict=True):
        sums = rows.groupby(column)[["found", "predicted", "variance"]].sum()
        sums = sums.reindex(range(sums.index[0], sums.index[-1] + 1))
        expected, spread = sums["predicted"], 2 * sums["variance"] ** 0.5
        limits = (expected - spread).clip(lower=0), expected + spread
        style.band(axes, sums.index, expected, *limits, marker="", label="Expected ± 2 sd")
        axes.plot(sums.index, sums["found"], ".", color=style.BLACK, label="Found")
        axes.set(xlabel=heading, ylabel="Tags")
        style.whole_years(axes)
        style.from_zero(axes)
    style.legend(figure)
    return figure
