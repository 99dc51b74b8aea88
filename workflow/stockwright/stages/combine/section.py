"""The document's section on combined indices."""

import math
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.index_series import INDEX_COLUMNS, SeriesSummary
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import amount, significant
from stockwright.presentation.text.tables import table_of
from stockwright.presentation.text.wording import years
from stockwright.results import Results
from stockwright.stages.combine.findings import _for, _part_years
from stockwright.stages.combine.settings import Combine

_SERIES_PER_FIGURE = 8


def content(results: Results, offers: Offers) -> Content:
    combinations = [_combination(results, name) for name in results.names("combine")]
    quotes = {key: value for each in combinations for key, value in each["index"].quotes.items()}
    chains = pd.DataFrame(
        [{"name": title(results, each["name"], "combine"), **each["fit"]} for each in combinations]
    )
    columns: dict[str, Any] = {
        "name": "Index",
        "chains": "Chains",
        "draws": "Draws in each",
        "r_hat": ("Largest R-hat", 3),
        "ess_bulk": ("Least bulk ESS", 0),
        "ess_tail": ("Least tail ESS", 0),
        "divergences": "Divergences",
    }
    values = {
        "combinations": combinations,
        "chains": table_of(chains, columns),
        "has_extra": any(each["settings"].extra_variance for each in combinations),
    }
    return Content("Combined index", values, quotes)


def _combination(results: Results, name: str) -> dict[str, Any]:
    folder = f"combine/{name}"
    settings: Combine = results.setting(folder, "combine", Combine)
    fit = results.json(f"{folder}/fit.json")
    index, series, values = (
        results.table(f"{folder}/{file}.csv") for file in ("index", "series", "residuals")
    )
    series["span"] = series["series"].map(values.groupby("series")["year"].agg(years))
    series["series"] = [title(results, each) for each in series["series"]]
    index["count"] = index["year"].map(values["year"].value_counts())
    columns: dict[str, Any] = {"series": "Series", "span": "Years"}
    if settings.seabed:
        columns["seabed_km2"] = ("Sea bed (km²)", amount)
    columns["weight"] = ("Weight", 3)
    fitted: dict[str, Any] = {"series": "Series", "catchability": ("Scale v", significant)}
    if settings.extra_variance:
        fitted["extra_variance"] = ("Extra variance", significant)
    fitted["rms_residual"] = ("RMS of standardised residuals", 2)
    given = settings.extra_variance if isinstance(settings.extra_variance, dict) else {}
    return {
        "name": name,
        "of": _for(results, name),
        "settings": settings,
        "fit": fit,
        "estimated": [label(results, each) for each in settings.estimated],
        "given_variance": [label(results, each) for each in given],
        "index": SeriesSummary(name, index, fit["base_year"], _part_years(results, name)),
        "index_table": table_of(index, INDEX_COLUMNS | {"count": "Series"}),
        "weights": table_of(series, columns),
        "fitted": table_of(series, fitted),
        "conflicts": values.loc[values["conflict"], "year"].unique().tolist(),
        "pages": math.ceil(len(series) / _SERIES_PER_FIGURE),
    }
