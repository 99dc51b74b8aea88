"""What each logbook holds, by year."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from stockwright.presentation.plots.part_years import mark_part_years
from stockwright.presentation.plots.style import band, from_zero, legend, panels
from stockwright.results import Results

_BY_ENTRY = True


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    for name in results.names("logbooks"):
        years = results.table(f"logbooks/{name}/years.csv")
        summary = results.json(f"logbooks/{name}/summary.json")
        catch, effort = summary["catch_unit"], summary["effort_unit"].replace("2", "²")
        in_tonnes = catch == "kg" and years["catch"].max() >= 10_000
        years["catch"] /= 1000 if in_tonnes else 1
        labels = {
            "hauls": "Hauls",
            "vessels": "Vessels",
            "catch": f"Catch ({'t' if in_tonnes else catch})",
            "cpue": f"Raw CPUE ({catch}/{effort})",
        }
        figure, axes = panels(len(labels), height=1.6, sharex=True)
        for panel, (column, label) in zip(axes, labels.items(), strict=True):
            band(panel, years["year"], years[column])
            mark_part_years(panel, years, column)
            panel.set_ylabel(label)
            from_zero(panel)
        for counts in axes[:2]:
            counts.locator_params(axis="y", integer=True)
        legend(figure)
        yield f"years-{name}", figure
