"""The document's section on combined indices."""

import math
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.index_series import INDEX_COLUMNS, SeriesSummary
from stockwright.presentation.text.numbers import amount, significant
from stockwright.presentation.text.tables import table_of
from stockwright.presentation.text.wording import years
from stockwright.results import Results
from stockwright.stages.combine.settings import Combine

_SERIES_PER_FIGURE = 8


def content(results: Results, offers: Offers) -> Content:
    combinations = [_combination(results, name) for name in results.names("combine")]
    quotes = {key: value for each in combinations for key, value in each["index"].quotes.items()}
    chains = pd.DataFrame([{"name": each["name"], **each["fit"]} for each in combinations])
    columns: dict[str, Any] = {
        "name": "Index",
        "chains": "Chains",
        "draws": "Draws in each",
        "r_hat": ("Largest R-hat", 4),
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


def _part_years(results: Results, series: str) -> set[str]:
    """The years of which a logbook behind this series has only a part."""
    entry = series.partition(".")[0]
    if results.has(f"cpue/{entry}"):
        return set(results.json(f"cpue/{entry}/fit.json")["part_years"])
    if results.has(f"combine/{entry}"):
        parts = results.json(f"combine/{entry}/fit.json")["weights"]
        return {year for part in parts for year in _part_years(results, part)}
    return set()


def _combination(results: Results, name: str) -> dict[str, Any]:
    folder = f"combine/{name}"
    settings: Combine = results.setting(folder, "combine", Combine)
    fit = results.json(f"{folder}/fit.json")
    index, series, values = (
        results.table(f"{folder}/{file}.csv") for file in ("index", "series", "residuals")
    )
    series["span"] = series["series"].map(values.groupby("series")["year"].agg(years))
    index["count"] = index["year"].map(values["year"].value_counts())
    columns: dict[str, Any] = {"series": "Series", "span": "Years"}
    if settings.seabed:
        columns["seabed_km2"] = ("Sea bed (km²)", amount)
    columns["weight"] = ("Weight", 3)
    fitted: dict[str, Any] = {"series": "Series", "catchability": ("Scale v", significant)}
    if settings.extra_variance:
        fitted["extra_variance"] = ("Extra variance", significant)
    fitted["rms_residual"] = ("RMS of standardised residuals", 2)
    return {
        "name": name,
        "settings": settings,
        "fit": fit,
        "index": SeriesSummary(name, index, fit["base_year"], _part_years(results, name)),
        "index_table": table_of(index, INDEX_COLUMNS | {"count": "Series"}),
        "weights": table_of(series, columns),
        "fitted": table_of(series, fitted),
        "conflicts": values.loc[values["conflict"], "year"].unique().tolist(),
        "pages": math.ceil(len(series) / _SERIES_PER_FIGURE),
    }
