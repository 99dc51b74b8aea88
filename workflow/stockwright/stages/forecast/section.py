"""The document's section on the forecast, the catch scenarios and the advice."""

from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import _change, amount, ices, interval, is_missing
from stockwright.presentation.text.tables import Table, table_of
from stockwright.results import Results
from stockwright.results.labels import _TABLE_LABELS
from stockwright.stages.forecast.reported import _reported
from stockwright.stages.forecast.scenario_tables import _as_assessed, forecast_values, weight

_QUOTED: dict[str, Any] = {
    **dict.fromkeys(("ssb", "ssb_next"), weight),
    **dict.fromkeys(("ssb_change", "tac_change", "advice_change"), _change),
    **dict.fromkeys(("f_landings", "f_discards", "weighted_f"), ices),
}
_PRINTED = ("catch", "landings", "discards", "f")


def content(results: Results, offers: Offers) -> Content:
    values, fit = forecast_values(results), results.json("assessment/fit.json")
    year = values["forecast"]["advice_year"]
    shown = "msy_approach" if values["advice"] else "status_quo"
    summary, at_age = (
        table[table["scenario"] == shown]
        for table in (_reported(results), results.table("forecast/at_age.csv", text=["scenario"]))
    )
    ahead = _as_assessed(results, summary[summary["year"] > fit["last_catch_year"]])
    biology = results.table("forecast/biology.csv")
    inputs = at_age.merge(biology, on=["year", "age"])
    settings = values["settings"]
    written = [settings.intermediate_year or [], *settings.scenarios.values()]
    values |= {
        "fit": fit,
        "shown": "the MSY approach" if values["advice"] else "status quo F",
        "modelled": [_TABLE_LABELS[name] for name in values["forecast"].get("modelled", ())],
        "is_separable": "log_f_step" in results.json("assessment/states.json"),
        "has_exact": any(target.exact for targets in written for target in targets),
        "ssb": summary.query("quantity == 'ssb' and year >= @year")["median"].tolist(),
        "by_year": _by_year(ahead, fit["units"], values["printed"][shown]),
        "numbers": _numbers(at_age),
        "inputs": _inputs(inputs[inputs["year"] == year], fit["units"]["weight"]),
    }
    quotes = {"advice_year": str(year)}
    for row in values["scenario_rows"].to_dict("records"):
        quotes |= {
            f"{row['scenario']}.{name}": style(row[name])
            for name, style in (_QUOTED | {"p_below_blim": values["risk"]}).items()
            if not is_missing(row.get(name))
        }
        if row["reached"]:
            printed = values["printed"][row["scenario"]]
            quotes |= {f"{row['scenario']}.{name}": printed[name] for name in _PRINTED}
    return Content("Forecast and catch advice", values, quotes)


def _by_year(summary: pd.DataFrame, units: dict[str, str], printed: dict[str, Any]) -> Table:
    """`printed` is the scenario's row in the table of scenarios, which the advice year repeats."""
    recruits, label = "recruitment_second_age", "Recruitment at the second age"
    if not summary["quantity"].eq(recruits).any():
        recruits, label = "recruitment", "Recruitment"
    columns = {
        recruits: (f"{label} ({units['numbers']})", amount),
        "ssb": (f"SSB ({units['biomass']})", amount),
        "fbar": ("F", ices),
        "catch": (f"Catch ({units['biomass']})", amount),
    }
    rows = []
    for year, rest in summary.groupby("year"):
        cells = [(rest.set_index("quantity").loc[name], each[1]) for name, each in columns.items()]
        rows.append([str(year), *(style(row["median"]) for row, style in cells)])
        if year == printed["year"]:
            rows[-1][-2:] = printed["f"], printed["catch"]
        if rest["lower"].notna().any():
            rows.append(["", *(interval(row.lower, row.upper, style) for row, style in cells)])
    return Table(["Year", *(heading for heading, _ in columns.values())], rows, "lrrrr")


def _numbers(at_age: pd.DataFrame) -> Table:
    wide = at_age.pivot(index="age", columns="year", values="n")
    columns: dict[Any, Any] = {year: (str(year), amount) for year in wide.columns}
    return table_of(wide.reset_index(), {"age": "Age", **columns})


def _inputs(rows: pd.DataFrame, unit: str) -> Table:
    return table_of(
        rows,
        {
            "age": "Age",
            "f": ("F", 3),
            "m": ("M", 3),
            "maturity": ("Mature", 2),
            "stock_weight": (f"Stock weight ({unit})", 3),
            "catch_weight": (f"Catch weight ({unit})", 3),
            "landing_weight": (f"Landing weight ({unit})", 3),
            "landed_fraction": ("Share landed", 2),
        },
    )
