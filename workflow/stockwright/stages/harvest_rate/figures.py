"""The harvest-rate indices (NAFO SCR Doc. 12/63, Figure 3)."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from stockwright.presentation.plots.part_years import mark_part_years
from stockwright.presentation.plots.style import band, from_zero, legend, panels, reference_line
from stockwright.presentation.text.names import title
from stockwright.results import Results


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    names = results.names("harvest_rate")
    columns = 1 if len(names) < 4 else 2
    figure, axes = panels(len(names), columns, 2.3 if len(names) == 1 else 1.45, sharex=True)
    for panel, name in zip(axes, names, strict=True):
        table = results.table(f"harvest_rate/{name}/index.csv")
        base_year = results.json(f"harvest_rate/{name}/summary.json")["base_year"]
        band(panel, table["year"], table["index"], table["lower"], table["upper"])
        mark_part_years(panel, table, "index")
        if base_year:
            reference_line(panel, 1)
        panel.set_title(title(results, name, "harvest_rate") if len(names) > 1 else "")
        panel.set_ylabel(f"Index ({base_year} = 1)" if base_year else "Catch / index")
        from_zero(panel)
    legend(figure)
    yield "indices", figure
