"""Figures of predation: the two stocks, feeding rates, and consumption beside the catch."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from stockwright.presentation.plots import style
from stockwright.presentation.text.names import label as label_of
from stockwright.results import Results

TRAJECTORIES = {"survey": "Predators as surveyed", "assessment": "Predators as assessed"}


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    trends = results.table("predation/comparison/trends.csv", text=["name"])
    exploitation = results.table("predation/comparison/exploitation.csv", text=["name"])
    labelled = (
        table.assign(name=[label_of(results, name, quoted=False) for name in table["name"]])
        for table in (trends, exploitation)
    )
    yield "trends", _trends(*labelled)
    if "predation" not in results.steps:
        return
    daily = results.table("predation/consumption.csv", text=["prey"])
    lengths = results.table("predation/by_length.csv", text=["prey"])
    removals = results.table("predation/comparison/removals.csv", text=["prey"])
    for prey, rows in daily.groupby("prey"):
        yield f"daily-{prey}", _daily(rows, lengths[lengths["prey"] == prey])
        catch = exploitation[(exploitation["role"] == "prey") & (exploitation["name"] == prey)]
        yield f"annual-{prey}", _annual(removals[removals["prey"] == prey], catch)


def _trends(trends: pd.DataFrame, exploitation: pd.DataFrame) -> Figure:
    stocks = list(trends.groupby(["role", "name"]))
    exploited = exploitation.dropna(subset="exploitation")
    figure, axes = style.panels(len(stocks) + bool(len(exploited)), 1, height=1.7, sharex=True)
    for panel, ((role, name), rows) in zip(axes, stocks, strict=False):
        unit = rows["unit"].iloc[0]
        divisor = 1000 if unit == "t" and rows["estimate"].max() >= 10_000 else 1
        for number, (series, part) in enumerate(rows.groupby("series", sort=False)):
            values = (part[column] / divisor for column in ("estimate", "lower", "upper"))
            source, gear = part["source"].iloc[0], str(series).partition(".")[2]
            label = "Assessment, 1 January" if source == "assessment" else f"Survey {gear}".strip()
            style.band(panel, part["year"], *values, number=number, label=label)
        panel.set_title(f"{role.capitalize()}: {name}")
        panel.set_ylabel(
            f"{'Biomass' if unit == 't' else 'Index'} ({'thousand ' * (divisor > 1)}{unit})"
        )
        style.from_zero(panel)
        if rows["series"].nunique() > 1:
            panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
    if len(exploited):
        for number, ((name, source), rows) in enumerate(exploited.groupby(["name", "source"])):
            values = (rows[column] for column in ("exploitation", "lower", "upper"))
            style.band(axes[-1], rows["year"], *values, number=number, label=f"{name}, {source}")
        style.from_zero(axes[-1])
        axes[-1].yaxis.set_major_formatter(PercentFormatter(1))
        axes[-1].set(title="Exploitation", ylabel="Catch / biomass")
        axes[-1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    axes[0].set_xlim(trends["year"].min() - 1, trends["year"].max() + 1)
    return figure


def _daily(daily: pd.DataFrame, lengths: pd.DataFrame) -> Figure:
    figure, (total, each) = style.panels(2, 2, height=2.6)
    for number, (trajectory, prefix) in enumerate((("survey",) * 2, ("assessment", "adjusted"))):
        values = [daily[f"{prefix}_{part}"] for part in ("t_per_day", "lower", "upper")]
        if values[0].notna().any():
            style.band(total, daily["year"], *values, number=number, label=TRAJECTORIES[trajectory])
    total.set(title="The population", ylabel="Consumption (t per day)")
    style.from_zero(total)

    years = daily["year"].min() - 1, daily["year"].max() + 1
    total.set_xlim(years)
    style.legend(figure)

    known = lengths.dropna(subset="rate_g_per_day")
    if known["length_lower_cm"].nunique() == 1:
        style.band(each, known["year"], known["rate_g_per_day"], number=2)
        each.set(title="Each fish", ylabel="Consumption (g per day)", xlim=years)
        style.from_zero(each)
        return figure
    largest = min(190 / (known["year"].max() - known["year"].min() + 2), 16)
    size = largest**2 * (known["rate_g_per_day"] / known["rate_g_per_day"].max()).fillna(0)
    each.scatter(known["year"], known["length_lower_cm"], s=size, alpha=0.6, lw=0, c=style.GREEN)
    none = known[known["rate_g_per_day"] == 0]
    each.scatter(none["year"], none["length_lower_cm"], s=8, marker="x", lw=0.5, c=style.GREY)
    each.set(
        title=f"Each fish (largest: {known['rate_g_per_day'].max():.2g} g per day)",
        ylabel="Length group, from (cm)",
        xlim=years,
    )
    style.whole_years(each)
    return figure


def _annual(removals: pd.DataFrame, catch: pd.DataFrame) -> Figure:
    present = [each for each in TRAJECTORIES if each in set(removals["trajectory"])]
    figure, axes = style.panels(len(present), 2, height=2.5, sharey=True, sharex=True)
    largest = pd.concat([removals["consumption_t"], catch["catch_t"]]).max()
    divisor, unit = (1000, "thousand t") if largest >= 10_000 else (1, "t")
    for panel, trajectory in zip(axes, present, strict=True):
        if len(catch):
            panel.bar(catch["year"], catch["catch_t"] / divisor, 0.7, color="0.73", label="Catch")
        periods = removals[removals["trajectory"] == trajectory].groupby("months")
        for number, (months, rows) in enumerate(periods):
            label = f"Eaten in {months:g} months"
            style.band(
                panel, rows["year"], rows["consumption_t"] / divisor, number=number, label=label
            )
        panel.set_title(TRAJECTORIES[trajectory])
    axes[0].set_ylabel(f"Removals ({unit})")
    years = pd.concat([removals["year"], catch["year"]])
    axes[0].set_xlim(years.min() - 1, years.max() + 1)
    style.from_zero(axes[0])
    style.legend(figure)
    return figure
