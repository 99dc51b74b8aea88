"""An assessed stock's yearly series, as the advice sheet and Standard Graphs report them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from stockwright.plan.stock import Stock
from stockwright.results import Results
from stockwright.results.stock_estimates import read_summary


def assessment_year(results: Results, stock: Stock) -> int:
    """The year in which the assessment is made: as a rule, the one after the last catches."""
    fit = results.json("assessment/fit.json")
    return stock.documents.assessment_year or max(fit["last_catch_year"] + 1, fit["last_year"])


def stock_history(results: Results, units: tuple[str, str] | None = None) -> pd.DataFrame:
    """Years by (quantity, `estimate` | `lower` | `upper`), in the `units` of biomass and numbers.
    They are by default the assessment's own.

    As in ICES advice, F ends with the catches, and if the assessment ends there too, the next
    year's SSB and recruitment are added from the forecast.
    """
    fit = results.json("assessment/fit.json")
    units = units or (fit["units"]["biomass"], fit["units"]["numbers"])
    summary = read_summary(results.path("assessment/summary.csv")).in_units(*units)
    last = fit["last_catch_year"]
    summary = summary[(summary["quantity"] != "fbar") | (summary["year"] <= last)]
    if results.has("forecast") and fit["last_year"] == last:
        ahead = read_summary(results.path("forecast/summary.csv")).in_units(*units)
        chosen = "msy_approach" if (ahead["scenario"] == "msy_approach").any() else "status_quo"
        ahead = ahead[
            (ahead["scenario"] == chosen)
            & (ahead["year"] == last + 1)
            & ahead["quantity"].isin(["ssb", "recruitment"])
        ]
        summary = pd.concat([summary, ahead])
    wide = summary.pivot(index="year", columns="quantity", values=["estimate", "lower", "upper"])
    return wide.swaplevel(axis=1)


def mohn_rho(results: Results) -> pd.DataFrame:
    """`rho` and `peels` by quantity. It has no rows if there was no retrospective analysis.

    ICES takes that of F in the last year of catches, where the model may go on with surveys alone.
    """
    if not results.has("assessment/diagnostics"):
        return pd.DataFrame(columns=["rho", "peels"])
    table = results.table("assessment/diagnostics/mohn_rho.csv")
    rho = table.dropna(subset="rho").set_index("quantity")
    fit = results.json("assessment/fit.json")
    if "fbar" in rho.index and fit["last_year"] > fit["last_catch_year"]:
        rho.loc["fbar", "rho"] = _rho_of_f(results, fit)
    return rho


def _rho_of_f(results: Results, fit: Mapping[str, Any]) -> float:
    """Peel p lacks the last p years of every fleet's table, which may end with an empty year."""
    tables_end = max(fleet["last_year"] for fleet in fit["fleets"] if fleet["kind"] == "catch")
    full = stock_history(results)["fbar", "estimate"]
    peels = results.table("assessment/diagnostics/retro.csv")
    catches_end = (tables_end - peels["peel"]).clip(upper=fit["last_catch_year"])
    last = peels[(peels["quantity"] == "fbar") & (peels["year"] == catches_end)]
    return float((last["estimate"] / last["year"].map(full) - 1).mean())
