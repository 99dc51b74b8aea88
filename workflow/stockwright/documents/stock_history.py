"""An assessed stock's yearly series, as the advice sheet and Standard Graphs report them."""

import pandas as pd

from stockwright.plan.stock import Stock
from stockwright.results import Results
from stockwright.results.retrospective import mohn_rho
from stockwright.results.stock_estimates import read_summary

__all__ = ["assessment_year", "mohn_rho", "stock_history"]


def assessment_year(results: Results, stock: Stock) -> int:
    """The year in which the assessment is made: as a rule, the one after the last catches."""
    return stock.documents.assessment_year or _default_year(results)


def _default_year(results: Results) -> int:
    fit = results.json("assessment/fit.json")
    return max(fit["last_catch_year"] + 1, fit["last_year"])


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
