"""The harvest-rate indices."""

from typing import Any

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import amount, significant, year
from stockwright.presentation.text.part_years import starred
from stockwright.presentation.text.tables import table_of
from stockwright.results import Results
from stockwright.stages.harvest_rate.findings import _for
from stockwright.stages.harvest_rate.settings import HarvestRate

_COLUMNS: dict[str, Any] = {
    "year": "Year",
    "catch_t": ("Catch (t)", amount),
    "biomass_index": ("Index", amount),
    "index": ("Harvest rate", significant),
    "se": ("SE", lambda value: significant(value or None, 2)),
    "lower": ("Lower", significant),
    "upper": ("Upper", significant),
}


def content(results: Results, offers: Offers) -> Content:
    rates, quotes = [], {}
    for name in results.names("harvest_rate"):
        folder = f"harvest_rate/{name}"
        table = results.table(f"{folder}/index.csv")
        # A part-year has the whole year's index but only some of its catch.
        whole = table[~table["part_year"]]
        last = (table if whole.empty else whole).iloc[-1]
        rates.append(
            results.json(f"{folder}/summary.json")
            | {
                "name": name,
                "catch_cv": results.setting(folder, "harvest_rate", HarvestRate).catch_cv,
                "of": _for(results, name),
                "has_part_year": len(whole) < len(table),
                "table": table_of(starred(table), _COLUMNS),
            }
        )
        quotes[f"{name}.last_year"] = year(last["year"])
        quotes[f"{name}.last_index"] = significant(last["index"])
    return Content("Harvest rate", {"rates": rates}, quotes)
