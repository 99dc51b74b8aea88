"""The series that a rule works from, as ICES's advice for category 3 shows them."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockwright.presentation.plots import style
from stockwright.results import Results
from stockwright.results.quantities import RELATIVE
from stockwright.stages.category3.outcome import Outcome


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    outcome = Outcome(results)
    kinds = {"catch": _catches, "index": _index, "mean_length": _lengths}
    if outcome.rule.rule == "chr":
        kinds["harvest_rate"] = _harvest_rate
    shown = [plot for column, plot in kinds.items() if len(outcome.known(column))]
    if shown:
        figure, axes = style.panels(len(shown), 3 if len(shown) == 3 else 2, 2.0)
        for panel, plot in zip(axes, shown, strict=True):
            plot(panel, outcome)
        style.legend(figure)
        yield "summary", figure


def _catches(panel: Axes, outcome: Outcome) -> None:
    catch = outcome.known("catch")
    discards = outcome.known("discards").reindex(catch.index, fill_value=0)
    split = bool(discards.any())
    panel.bar(catch.index, catch - discards, color=style.GREY, label="Landings" if split else None)
    if split:
        panel.bar(catch.index, discards, bottom=catch - discards, color=style.SKY, label="Discards")
    panel.set(title="Catch", ylabel=outcome.rule.unit)
    style.whole_years(panel)
    style.from_zero(panel)


def _index(panel: Axes, outcome: Outcome) -> None:
    rows = outcome.by_year.dropna(subset="index")
    style.band(panel, rows.index, rows["index"], rows.get("lower"), rows.get("upper"))
    for name in ("index_before", "index_recent"):
        if years := outcome.summary["years"].get(name):
            ends = [years[0] - 0.4, years[-1] + 0.4]
            panel.plot(ends, [outcome[name]] * 2, color=style.VERMILION, label="Means for r")
    if "index_trigger" in outcome:
        style.reference_line(panel, outcome["index_trigger"], "Index trigger", "trigger")
    unit = outcome.summary["index_unit"]
    panel.set(title="Biomass index", ylabel="Index" if unit == RELATIVE else unit)
    style.from_zero(panel)


def _lengths(panel: Axes, outcome: Outcome) -> None:
    means = outcome.known("mean_length")
    style.band(panel, means.index, means)
    style.reference_line(panel, outcome["reference_length"], "Reference length", "precautionary")
    panel.set(title="Mean length of the catch", ylabel=outcome.summary["length_unit"] or "Length")


def _harvest_rate(panel: Axes, outcome: Outcome) -> None:
    rates = outcome.known("harvest_rate")
    style.band(panel, rates.index, rates)
    style.reference_line(panel, outcome["target_harvest_rate"], "Target harvest rate", "target")
    panel.set(title="Harvest rate", ylabel=f"{outcome.rule.unit} per unit of the index")
    style.from_zero(panel)
