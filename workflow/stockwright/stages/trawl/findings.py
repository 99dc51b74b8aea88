"""The course of each survey's biomass. A survey whose gears are not converted has several."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.findings.thin_data import thin_data
from stockwright.presentation.text.names import of_label
from stockwright.presentation.text.numbers import amount
from stockwright.presentation.text.wording import listed
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    names = results.names("trawl")
    for place, name in enumerate(names):
        step, index = f"trawl/{name}", _whole_survey(results, name)
        gears = list(index.groupby("series", sort=False))
        latest = index["series"].iloc[-1]
        if place == 0 or len(gears) > 1:
            yield _basis(results, name, index, alone=len(names) == 1)
        for series, rows in gears:
            gear = f" in {_gear(results, str(series))}" if len(gears) > 1 else ""
            course = YearlySeries(
                step=step,
                subject=str(series),
                name=f"the survey biomass{of_label(results, name, 'trawl', len(names) == 1)}{gear}",
                rows=index_rows(rows),
                style=amount,
                unit="t",
                table=f"trawl/index-{name}",
                figure=f"trawl/index-{name}",
            )
            for each in course.findings():
                past = series != latest and not each.adverse
                yield replace(each, bearing=Bearing(max(each.bearing - 1, 1))) if past else each
            yield from thin_data(course, rows.set_index("year")["n_tows"], "tow")


def _whole_survey(results: Results, name: str) -> pd.DataFrame:
    """Its index without the subareas, in the order of the years."""
    strata, index = (results.table(f"trawl/{name}/{file}.csv") for file in ("strata", "index"))
    return index[index["series"].isin(strata["series"])].sort_values(["year", "n_tows"])


def _gear(results: Results, series: str) -> str:
    gear = series.partition(".")[2]
    return results.labels.get(series) or results.labels.get(gear) or f"the {gear} trawl"


def _basis(results: Results, name: str, index: pd.DataFrame, alone: bool) -> Finding:
    gears = [_gear(results, series) for series in index["series"].unique()]
    first, last = index["year"].min(), index["year"].max()
    text = (
        f"The biomass{of_label(results, name, 'trawl', alone)} was estimated by a stratified trawl "
        f"survey {f'from {first} to' if first < last else 'in'} {last}."
    )
    if len(gears) > 1:
        text += f" It used {listed(gears)}, whose estimates cannot be compared."
    return Finding(kind="basis", step=f"trawl/{name}", text=text)
