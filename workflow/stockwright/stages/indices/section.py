"""The document's section on series that were made elsewhere."""

import math
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import amount, significant
from stockwright.presentation.text.tables import table_of
from stockwright.presentation.text.wording import years
from stockwright.results import Results
from stockwright.stages.indices.findings import _SERIES_PER_FIGURE, _series

_VALUES: dict[str, Any] = {
    "year": "Year",
    "index": ("Index", amount),
    "lower": ("Lower 95%", amount),
    "upper": ("Upper 95%", amount),
    "se_log": ("SE of log", 3),
}


def content(results: Results, offers: Offers) -> Content:
    every = _series(results)
    grouped = pd.concat(every.values()).groupby("series", sort=False)
    series = grouped.agg(years=("year", years), unit=("unit", "first"), se=("se_log", "median"))
    columns: dict[str, Any] = {
        "series": "Series",
        "years": "Years",
        "unit": "Unit",
        "se": ("Median SE of log", 3),
    }
    quotes = {}
    for last in grouped.tail(1).to_dict("records"):
        quotes[f"{last['series']}.last_year"] = str(last["year"])
        quotes[f"{last['series']}.last_index"] = significant(last["index"])
    values = {
        "names": [label(results, name, "indices") for name in every],
        "tables": {name: table_of(rows, _VALUES) for name, rows in every.items()},
        "overview": table_of(
            series.assign(series=[title(results, name, "indices") for name in every]), columns
        ),
        "pages": math.ceil(len(series) / _SERIES_PER_FIGURE),
    }
    return Content("Supplied series", values, quotes)
