"""The document's section on series that were made elsewhere."""

import math
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import significant
from stockwright.presentation.text.tables import table_of
from stockwright.presentation.text.wording import years
from stockwright.results import Results

_SERIES_PER_FIGURE = 12


def content(results: Results, offers: Offers) -> Content:
    table = pd.concat(results.table(f"{each}/index.csv") for each in results.folders("indices"))
    grouped = table.groupby("series", sort=False)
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
        "names": series.index.tolist(),
        "overview": table_of(series.reset_index(), columns),
        "pages": math.ceil(len(series) / _SERIES_PER_FIGURE),
    }
    return Content("Supplied series", values, quotes)
