"""An assessed stock's yearly series, as the advice sheet and Standard Graphs report them."""

import pandas as pd

from stockwright.plan.stock import Stock
from stockwright.results import Results


def assessment_year(results: Results, stock: Stock) -> int:
    """The year in which the assessment is made: as a rule, the one after the last catches."""
    fit = results.json("assessment/fit.json")
    return stock.documents.assessment_year or max(fit["last_catch_year"] + 1, fit["last_year"])


def stock_history(results: Results) -> pd.DataFrame:
    """Years by (quantity, `estimate` | `lower` | `upper`).

    As in ICES advice, F ends with the catches, and if the assessment ends there too, the next
    year's SSB and recruitment are added from the forecast.
    """
    summary, fit = results.table("assessment/summary.csv"), results.json("assessment/fit.json")
    last = fit["last_catch_year"]
    summary = summary[(summary["quantity"] != "fbar") | (summary["year"] <= last)]
    if results.has("forecast") and fit["last_year"] == last:
        ahead = results.table("forecast/summary.csv", text=["scenario"])
        chosen = "msy_approach" if (ahead["scenario"] == "msy_approach").any() else "status_quo"
        ahead = ahead[
            (ahead["scenario"] == chosen)
            & (ahead["year"] == last + 1)
            & ahead["quantity"].isin(["ssb", "recruitment"])
        ]
        summary = pd.concat([summary, ahead.rename(columns={"median": "estimate"})])
    wide = summary.pivot(index="year", columns="quantity", values=["estimate", "lower", "upper"])
    return wide.swaplevel(axis=1)


def mohn_rho(results: Results) -> pd.DataFrame:
    """`rho` and `peels` by quantity. It has no rows if there was no retrospective analysis."""
    if not results.has("assessment/diagnostics"):
        return pd.DataFrame(columns=["rho", "peels"])
    table = results.table("assessment/diagnostics/mohn_rho.csv")
    return table.dropna(subset="rho").set_index("quantity")
