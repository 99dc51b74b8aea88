"""The course of each standardised catch rate, and the years in which it rests on little."""

from collections.abc import Iterator

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.findings.thin_data import thin_data
from stockwright.presentation.text.names import of_label
from stockwright.presentation.text.wording import listed
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.stages.cpue.settings import Cpue

_SERIES_PER_FIGURE = 12
_MOST_LEADING = 2
"""With more series than this, the first leads and the others are told briefly."""


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    tables = {name: _index_with_counts(results, name) for name in results.names("cpue")}
    every = [series for table in tables.values() for series in table["series"].unique()]
    for name, table in tables.items():
        step, fit = f"cpue/{name}", results.json(f"cpue/{name}/fit.json")
        yield _basis(results, name, table, alone=len(tables) == 1)
        for place, (series, rows) in enumerate(table.groupby("series", sort=False)):
            of = of_label(results, str(series), "cpue", alone=len(every) == 1)
            course = YearlySeries(
                step=step,
                subject=str(series),
                name=f"the standardised catch rate{of}",
                rows=index_rows(rows, fit["part_years"]),
                base_year=fit["base_year"][series],
                table=f"cpue/index {series}",
                figure=f"cpue/index {name} {place // _SERIES_PER_FIGURE + 1}",
                bearing=_bearing(str(series), every),
            )
            yield from course.findings()
            counts = rows.set_index("year")
            # The step itself warns of a restricted logbook's years with few vessels.
            vessels = None if results.is_restricted(step) else counts["vessels"]
            yield from thin_data(course, counts["hauls"].dropna(), "haul", vessels)


def _bearing(series: str, every: list[str]) -> Bearing:
    """A series for one area is a detail beside the sum over areas."""
    wholes = [each for each in every if "." not in each or each.partition(".")[0] not in every]
    if series not in wholes:
        return Bearing.LOW
    return Bearing.HIGH if series == wholes[0] or len(wholes) <= _MOST_LEADING else Bearing.MEDIUM


def _index_with_counts(results: Results, name: str) -> pd.DataFrame:
    index, annual = (results.table(f"cpue/{name}/{file}.csv") for file in ("index", "annual"))
    return index.merge(annual, on=["series", "year"], validate="1:1")


def _basis(results: Results, name: str, table: pd.DataFrame, alone: bool) -> Finding:
    settings: Cpue = results.setting(f"cpue/{name}", "cpue", Cpue)
    terms = results.json(f"cpue/{name}/fit.json")["terms"]
    factors = dict.fromkeys(part.replace("_", " ") for term in terms for part in term.split(":"))
    effects = [factor for factor in factors if factor not in ("year", settings.split)]
    fleet = of_label(results, settings.logbook, "logbooks", alone)
    done = f"standardised for {listed(effects)}" if effects else "modelled by year"
    return Finding(
        kind="basis",
        step=f"cpue/{name}",
        text=f"Catch rates in the logbooks{fleet} from {table['year'].min()} to "
        f"{table['year'].max()} were {done}, as an index of biomass.",
    )
