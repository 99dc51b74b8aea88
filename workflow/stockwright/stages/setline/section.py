"""What the document says of the setline survey."""

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.geo.coastline import CREDIT
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import amount, number, percent
from stockwright.presentation.text.tables import Style, Table, table_of
from stockwright.results import Results
from stockwright.stages.setline.findings import _reported_year
from stockwright.stages.setline.settings import Setline


def content(results: Results, offers: Offers) -> Content:
    wpue, ledger = results.table("setline/wpue.csv"), results.table("setline/ledger.csv")
    gain = results.table("setline/fixed_stations.csv")
    morans = results.table("setline/autocorrelation.csv")
    sets = results.table("setline/sets.parquet")
    last_year = _reported_year(results, wpue)
    latest = wpue[wpue["year"] == last_year]
    se_ratio = (wpue["se_stratified"] / wpue["se"].where(wpue["se"] > 0)).dropna()
    has_hooks = bool(wpue["hook_factor"].notna().any())
    values = {
        "settings": results.setting("setline", "setline", Setline),
        "unit": wpue["unit"].iloc[0],
        "catch_unit": wpue["unit"].iloc[0].partition("/")[0],
        "survey_years": wpue["year"],
        "areas": list(wpue["area"].unique()),
        "sets": len(sets),
        "stations": sets.groupby(["area", "station"]).ngroups,
        "has_map": bool((sets["lat"] + sets["lon"]).notna().any())
        and not results.is_restricted("setline"),
        "last_year": last_year,
        "latest": latest,
        "se_ratio": se_ratio.median() if len(se_ratio) else None,
        "has_hooks": has_hooks,
        "observed": int(sets["hooks_observed"].notna().sum()),
        "credit": CREDIT,
        "pooled": results.table("setline/hook_factors.csv"),
        "gain": gain,
        "morans": morans,
        "has_correlogram": bool(len(results.table("setline/correlogram.csv"))),
        "design": _design(gain, morans),
        "ledger": ledger,
        "wpue_table": _by_year(wpue, "wpue", amount),
        "sets_table": _by_year(wpue, "n", 0),
        "hook_table": _by_year(wpue, "hook_factor", 2),
    }
    quotes = {"last_year": str(last_year), "sets": number(len(sets))}
    quotes |= {f"{row.area}.last_wpue": amount(row.wpue) for row in latest.itertuples()}
    if len(gain):
        quotes["fixed_station_gain"] = percent(gain["reduction"].median())
    return Content("Setline survey", values, quotes)


def _by_year(wpue: pd.DataFrame, column: str, style: Style) -> Table:
    wide = wpue.pivot(index="year", columns="area", values=column)
    columns = {place: (area, style) for place, area in enumerate(wide.columns)}
    return table_of(wide.set_axis(list(columns), axis=1).reset_index(), {"year": "Year", **columns})


def _design(gain: pd.DataFrame, morans: pd.DataFrame) -> pd.DataFrame:
    reduction = gain["reduction"].astype(float).groupby(gain["area"])
    tests = morans[["morans_i", "p"]].astype(float).groupby(morans["area"])
    table = pd.DataFrame(
        {
            "changes": reduction.size(),
            "reduction": reduction.median(),
            "tests": tests.size(),
            "morans_i": tests["morans_i"].median(),
            "significant": (morans["p"] < 0.05).groupby(morans["area"]).sum(),
        }
    )
    return table.rename_axis("area").reset_index()
