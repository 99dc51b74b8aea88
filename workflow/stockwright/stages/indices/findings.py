"""The course of each supplied series."""

from collections.abc import Iterator

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.text.names import of_label
from stockwright.presentation.text.numbers import amount
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding

_SERIES_PER_FIGURE = 12


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    every = _series(results)
    for place, (name, rows) in enumerate(every.items()):
        unit = rows["unit"].iloc[0]
        yield from YearlySeries(
            step=f"indices/{name.partition('.')[0]}",
            subject=name,
            name=f"the supplied index{of_label(results, name, 'indices', len(every) == 1)}",
            rows=index_rows(rows),
            style=amount,
            unit="" if unit == "relative" else unit,
            table=f"indices/values {name}",
            figure=f"indices/series {place // _SERIES_PER_FIGURE + 1}",
            bearing=Bearing.MEDIUM if place else Bearing.HIGH,
        ).findings()


def _series(results: Results) -> dict[str, pd.DataFrame]:
    table = pd.concat(results.table(f"{each}/index.csv") for each in results.folders("indices"))
    return {str(name): rows for name, rows in table.groupby("series", sort=False)}
