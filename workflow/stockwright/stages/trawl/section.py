"""The document's section on the trawl surveys."""

from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import of_label
from stockwright.presentation.text.numbers import amount, interval, percent
from stockwright.presentation.text.tables import Table, table_of
from stockwright.results import Results
from stockwright.stages.trawl.findings import _gear, _whole_survey
from stockwright.stages.trawl.settings import Trawl

_BY_DESIGN = "used|kept|another species|left out by|outside the survey|its tow is not used"
"""Outcomes in the ledger that say nothing against the data."""


def content(results: Results, offers: Offers) -> Content:
    surveys = [_survey(results, name) for name in results.names("trawl")]
    quotes: dict[str, str] = {}
    for survey in surveys:
        last = survey["last"]
        quotes |= {
            f"{survey['name']}.last_year": str(last["year"]),
            f"{survey['name']}.last_biomass": amount(last["index"]),
            f"{survey['name']}.last_interval": interval(last["lower"], last["upper"]),
        }
    return Content("Trawl surveys", {"surveys": surveys}, quotes)


def _survey(results: Results, name: str) -> dict[str, Any]:
    folder = f"trawl/{name}"
    settings: Trawl = results.setting(folder, "trawl", Trawl)
    strata = results.table(f"{folder}/strata.csv")
    index = _whole_survey(results, name)
    subareas = results.table(f"{folder}/subareas.csv", text=["subarea"]).dropna(subset="subarea")
    ages = results.table(f"{folder}/index_at_age.csv")
    outlined = bool(results.json(f"{folder}/outlines.json")["features"])
    ledger = results.table(f"{folder}/ledger.csv", text=["table"])
    return {
        "name": name,
        "settings": settings,
        "years": index["year"],
        "tows": int(index["n_tows"].sum()),
        "strata": strata["stratum"][strata["n_tows"] > 0].nunique(),
        "series": list(index["series"].unique()),
        "swept_area": _swept_area(settings),
        "last": index.iloc[-1],
        "of": of_label(results, name, "trawl", alone=len(results.names("trawl")) == 1),
        "gears": [_gear(results, series) for series in index["series"].unique()],
        "index_table": _index_table(index),
        "subarea_table": _subarea_table(subareas) if subareas["subarea"].nunique() > 1 else None,
        "age_table": _age_table(ages) if len(ages) else None,
        "has_lengths": len(results.table(f"{folder}/lengths.csv")) > 0,
        "outlined": outlined,
        "has_map": outlined or (strata["lat"].notna().any() and not results.is_restricted(folder)),
        "all_kept": ledger["reason"].str.match(_BY_DESIGN).all(),
        "ledger": table_of(ledger, {"table": "Table", "reason": "Outcome", "rows": "Rows"}),
    }


def _swept_area(settings: Trawl) -> str:
    if settings.swept_area_nmi2 or settings.swept_area_km2:
        unit = "square nautical miles" if settings.swept_area_nmi2 else "km²"
        area = f"{settings.swept_area_nmi2 or settings.swept_area_km2:g} {unit}"
        if (tow := settings.standard_tow) is None:
            return f"Every tow was taken to sweep {area}"
        size = f"{tow.distance_nmi:g} nautical miles" if tow.distance_nmi else ""
        size = size or f"{tow.duration_min:g} minutes"
        return f"Catches were scaled to a standard tow of {size}, which sweeps {area}"
    if settings.swept_area_km2_per_hour:
        return f"The trawl was taken to sweep {settings.swept_area_km2_per_hour:g} km² an hour"
    if settings.net_width_m:
        return f"Swept area was the distance towed times a width of {settings.net_width_m:g} m"
    treatment = settings.missing_swept_area or ("typical" if settings.is_datras else "leave_out")
    otherwise = ", or on a typical one where that is unknown" * (treatment == "typical")
    return f"Each tow's density rests on its own swept area{otherwise}"


def _first_columns(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "year": "Year",
        **(
            {"series": ("Gear", lambda series: series.rpartition(".")[2])}
            if table["series"].nunique() > 1
            else {}
        ),
    }


def _index_table(index: pd.DataFrame) -> Table:
    rows = index.assign(
        interval=list(map(interval, index["lower"], index["upper"])),
        thousands=index["number"] / 1000,
    )
    columns = {
        **_first_columns(rows),
        "index": ("Biomass (t)", amount),
        "interval": ("95% interval", str),
        "se_log": ("CV", 2),
        **({"thousands": ("Number (thousands)", amount)} if rows["number"].notna().any() else {}),
        "n_tows": "Tows",
        "coverage": ("Area covered", percent),
    }
    return table_of(rows, columns)


def _wide(table: pd.DataFrame, across: str, headings: dict[Any, str]) -> Table:
    """A row per survey. The columns are numbered, so that a subarea may be named `year`."""
    place = table[across].map({key: number for number, key in enumerate(headings)})
    wide = table.assign(place=place).pivot(
        index=["year", "series"], columns="place", values="index"
    )
    wide = wide.reset_index()
    columns = {number: (heading, amount) for number, heading in enumerate(headings.values())}
    first = _first_columns(wide)
    return table_of(wide, {**first, **columns}, keys=len(first))


def _subarea_table(subareas: pd.DataFrame) -> Table:
    return _wide(subareas, "subarea", {each: each for each in sorted(set(subareas["subarea"]))})


def _age_table(ages: pd.DataFrame) -> Table:
    plus = ages.groupby("age")["plus_group"].any()
    named = ages.assign(series=ages["series"].str.replace(".at_age", "", n=1))
    return _wide(named, "age", {age: f"{age}{'+' * is_plus}" for age, is_plus in plus.items()})
