"""The document's section on predation."""

from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import amount, interval, percent, significant
from stockwright.presentation.text.tables import Table, cell, table_of
from stockwright.results import Results
from stockwright.results.findings import Bearing
from stockwright.stages.predation.findings import _log_error, _months, _predator, _removals
from stockwright.stages.predation.settings import Predation


def content(results: Results, offers: Offers) -> Content:
    trends = results.table("predation/comparison/trends.csv", text=["name"])
    exploitation = results.table("predation/comparison/exploitation.csv", text=["name"])
    exploitation = exploitation.dropna(subset="exploitation")
    values: dict[str, Any] = {
        "predator": _predator(results),
        "trends": [
            _course(results, rows) for _, rows in trends.groupby(["role", "series"], sort=False)
        ],
        "is_assessed": (trends["source"] == "assessment").any(),
        "exploitation": _exploitation_table(results, exploitation) if len(exploitation) else None,
        "most_exploited": exploitation.sort_values("exploitation").groupby("name").tail(1),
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


def _course(results: Results, rows: pd.DataFrame) -> str:
    """The last rise or fall of one of the series that are compared."""
    first = rows.iloc[0]
    what = "biomass" if first["unit"] == "t" else "index"
    name = label(results, first["name"], quoted=False)
    gear = first["series"].partition(".")[2] if first["source"] == "survey" else ""
    source = {"assessment": "assessed ", "survey": "survey "}.get(first["source"], "")
    series = YearlySeries(
        step="predation",
        subject=first["series"],
        name=f"the {source}{what} of {name}" + f" ({gear})" * bool(gear),
        # Without any standard error, the values are taken as they are.
        rows=rows[["year"]].assign(value=rows["estimate"], se_log=_log_error(rows).pipe(_or_exact)),
        style=amount,
        unit="" if first["unit"] == "relative" else first["unit"],
        table="",
        bearing=Bearing.LOW,
    )
    return next((each.brief or each.text for each in series.findings()), "")


def _or_exact(errors: pd.Series) -> pd.Series:
    return errors if errors.notna().any() else errors.fillna(0)


def _prey(results: Results, name: str, daily: pd.DataFrame, settings: Predation) -> dict[str, Any]:
    rows = daily[daily["prey"] == name]
    trajectory = rows["trajectory"].iloc[0]
    removals = _removals(results, name, settings)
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
        "months": _months(settings),
        "label": label(results, name, quoted=False),
        "last": chosen.iloc[-1] if len(chosen) else None,
        "daily_table": _daily_table(rows, settings.feeding_months),
        "removals_table": _removals_table(removals, trajectory),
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


def _removals_table(removals: pd.DataFrame, chosen: str) -> Table:
    rows = removals.groupby("year")[["catch_t", "prey_biomass_t"]].first()
    columns: dict[str, Any] = {"year": "Year"}
    if rows["catch_t"].notna().any():
        columns["catch_t"] = ("Catch (t)", amount)
    for trajectory, word in (("survey", "surveyed"), ("assessment", "assessed")):
        part = removals[removals["trajectory"] == trajectory].set_index("year")
        limits = list(map(interval, part["lower"], part["upper"]))
        part["interval"] = limits if trajectory == chosen else None
        for column, heading, style in (
            ("consumption_t", f"Eaten, as {word} (t)", amount),
            ("interval", "95% interval", cell),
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
        "rate_g_per_day": ("Each fish (g/day)", significant),
        "millions": ("Fish (millions)", amount),
        "t_per_day": ("All fish (t/day)", amount),
        "se": ("Standard error", amount),
    }
    return table_of(rows, columns)


def _exploitation_table(results: Results, exploitation: pd.DataFrame) -> Table:
    def share(value: float) -> str:
        return percent(value, 1)

    bounds = zip(exploitation["lower"], exploitation["upper"], strict=True)
    rows = exploitation.assign(
        name=[title(results, name) for name in exploitation["name"]],
        interval=[interval(low, high, share) for low, high in bounds],
    )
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
