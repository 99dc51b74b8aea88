"""The document's section on predation."""

from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import amount, interval, percent, significant
from stockwright.presentation.text.tables import Table, table_of
from stockwright.presentation.text.wording import trend
from stockwright.results import Results
from stockwright.results.index_table import Z_95
from stockwright.stages.predation.settings import Predation


def content(results: Results, offers: Offers) -> Content:
    trends = results.table("predation/comparison/trends.csv", text=["name"])
    exploitation = results.table("predation/comparison/exploitation.csv", text=["name"])
    exploitation = exploitation.dropna(subset="exploitation")
    values: dict[str, Any] = {
        "predator": results.setting("predation/comparison", "survey", str),
        "trends": [_trend(rows) for _, rows in trends.groupby(["role", "series"], sort=False)],
        "is_assessed": (trends["source"] == "assessment").any(),
        "exploitation": _exploitation_table(exploitation) if len(exploitation) else None,
        "prey": [],
    }
    quotes = {}
    if "predation" in results.steps:
        settings: Predation = results.setting("predation", "predation", Predation)
        daily = results.table("predation/consumption.csv", text=["prey"])
        ledger = results.table("predation/ledger.csv")
        temperatures = results.table("predation/temperatures.csv")
        first = daily[daily["prey"] == daily["prey"].iloc[0]]
        values |= {
            "settings": settings,
            "prey": [_prey(results, name, daily, settings) for name in settings.prey],
            "stomach_years": first["year"],
            "periods": [f"{each:g}" for each in settings.feeding_months],
            "stomachs": int(first["n_stomachs"].sum()),
            "tows": int(first["n_tows"].sum()),
            "regressed": len(temperatures) > 0,
            "ledger": table_of(ledger, {"reason": "Outcome", "rows": "Rows"}),
            "coverage": _coverage_table(first, temperatures),
        }
        for prey in (each for each in values["prey"] if each["last"] is not None):
            quotes[f"{prey['name']}.last_year"] = str(prey["last"]["year"])
            quotes[f"{prey['name']}.last_consumption"] = amount(prey["last"]["consumption_t"])
    return Content("Predation", values, quotes)


def _trend(rows: pd.DataFrame) -> dict[str, Any]:
    se_log = np.log(rows["upper"] / rows["lower"].where(rows["lower"] > 0)) / (2 * Z_95)
    # A year without a standard error must not outweigh all the others.
    se_log = se_log.fillna(se_log.dropna().max())
    rows = rows.sort_values("year")
    first = rows.iloc[0]
    assessed = first["source"] == "assessment"
    return {
        "what": f"the assessed biomass of {first['name']}" if assessed else first["series"],
        "first": first["year"],
        "last": rows["year"].iloc[-1],
        # Without standard errors, the scatter about the line decides alone.
        "words": trend(rows["year"], rows["estimate"], se_log[rows.index].fillna(1e-3)),
        "count": len(rows),
    }


def _prey(results: Results, name: str, daily: pd.DataFrame, settings: Predation) -> dict[str, Any]:
    rows = daily[daily["prey"] == name]
    trajectory = rows["trajectory"].iloc[0]
    months = sorted(settings.feeding_months)[len(settings.feeding_months) // 2]
    removals = results.table("predation/comparison/removals.csv", text=["prey"])
    removals = removals[(removals["prey"] == name) & (removals["months"] == months)]
    chosen = removals[removals["trajectory"] == trajectory]
    lengths = results.table("predation/by_length.csv", text=["prey"])
    groups = lengths["length_lower_cm"].nunique()
    best = rows["year"].loc[rows["n_stomachs"].idxmax()]
    lengths = lengths[(lengths["prey"] == name) & (lengths["year"] == best)]
    return {
        "name": name,
        "constants": settings.prey[name].constants,
        "shares_out": bool(settings.prey[name].unidentified),
        "from_unidentified": 1
        - rows["identified_t_per_day"].sum() / (rows["survey_t_per_day"].sum() or 1),
        "scaled": trajectory == "assessment",
        "months": months,
        "last": chosen.iloc[-1] if len(chosen) else None,
        "highest": chosen.loc[chosen["consumption_t"].idxmax()] if len(chosen) else None,
        "daily_table": _daily_table(rows, settings.feeding_months),
        "removals_table": _removals_table(removals),
        "length_year": best,
        "by_length": groups > 1,
        "length_table": _length_table(lengths),
    }


def _daily_table(daily: pd.DataFrame, months: list[float]) -> Table:
    rows = daily.assign(
        survey=list(map(interval, daily["survey_lower"], daily["survey_upper"])),
        adjusted=list(map(interval, daily["adjusted_lower"], daily["adjusted_upper"])),
    )
    columns: dict[str, Any] = {
        "year": "Year",
        "survey_t_per_day": ("As surveyed (t/day)", amount),
        "survey": ("95% interval", str),
    }
    if rows["adjustment"].notna().any():
        columns |= {
            "adjustment": ("Factor", significant),
            "adjusted_t_per_day": ("As assessed (t/day)", amount),
            "adjusted": ("95% interval", str),
        }
    columns |= {f"t_{each:g}_months": (f"{each:g} months (t)", amount) for each in months}
    return table_of(rows, columns)


def _removals_table(removals: pd.DataFrame) -> Table | None:
    if removals[["catch_t", "prey_biomass_t"]].isna().all(axis=None):
        return None
    rows = removals.groupby("year")[["catch_t", "prey_biomass_t"]].first()
    columns: dict[str, Any] = {"year": "Year", "catch_t": ("Catch (t)", amount)}
    for trajectory, label in (("survey", "surveyed"), ("assessment", "assessed")):
        part = removals[removals["trajectory"] == trajectory].set_index("year")
        for column, heading, style in (
            ("consumption_t", f"Eaten, as {label} (t)", amount),
            ("predator_share", "Share of removals", percent),
            ("predation_rate", "Share of biomass", lambda share: percent(share, 1)),
        ):
            if part[column].notna().any():
                rows[f"{trajectory}_{column}"] = part[column]
                columns[f"{trajectory}_{column}"] = (heading, style)
    return table_of(rows.reset_index(), columns)


def _length_table(lengths: pd.DataFrame) -> Table:
    limits = zip(lengths["length_lower_cm"], lengths["length_upper_cm"], strict=True)
    rows = lengths.assign(
        group=[f"{low:g} to <{high:g}" if high > low else f"≥{low:g}" for low, high in limits],
        millions=lengths["population"] / 1e6,
    )
    columns: dict[str, Any] = {
        "group": "Length (cm)",
        "n_stomachs": "Stomachs",
        "rate_g_per_day": ("Each fish (g/day)", 3),
        "millions": ("Fish (millions)", 3),
        "t_per_day": ("All fish (t/day)", 3),
        "se": ("Standard error", 3),
    }
    return table_of(rows, columns)


def _exploitation_table(exploitation: pd.DataFrame) -> Table:
    def share(value: float) -> str:
        return percent(value, 1)

    bounds = zip(exploitation["lower"], exploitation["upper"], strict=True)
    rows = exploitation.assign(interval=[interval(low, high, share) for low, high in bounds])
    columns: dict[str, Any] = {
        "name": "Stock",
        "source": "Biomass from",
        "year": "Year",
        "catch_t": ("Catch (t)", amount),
        "biomass_t": ("Biomass (t)", amount),
        "exploitation": ("Exploitation", share),
        "interval": ("95% interval", str),
    }
    return table_of(rows, columns)


def _coverage_table(daily: pd.DataFrame, temperatures: pd.DataFrame) -> Table:
    filled = daily["year"].map(temperatures.set_index("year")["filled"]).fillna(0).astype(int)
    columns: dict[str, Any] = {
        "year": "Year",
        "n_stomachs": "Stomachs",
        "n_tows": "Tows",
        "filled": "Temperatures predicted",
        "share_without_stomachs": ("Fish without stomachs", lambda share: percent(share, 1)),
        "share_not_counted": ("Fish not counted", lambda share: percent(share, 1)),
    }
    return table_of(daily.assign(filled=filled), columns)
