"""The retrospective bias of an assessment, as every document and export gives it."""

import pandas as pd

from stockwright.results import Results

_DIAGNOSTICS = "assessment/diagnostics"


def mohn_rho(results: Results) -> pd.DataFrame:
    """`rho` and `peels` by quantity. It has no rows if there was no retrospective analysis.

    ICES takes that of F in the last year of catches, where the model may go on with surveys alone.
    """
    if not results.has(_DIAGNOSTICS):
        return pd.DataFrame(columns=["rho", "peels"])
    table = results.table(f"{_DIAGNOSTICS}/mohn_rho.csv")
    rho = table.dropna(subset="rho").set_index("quantity")
    fit = results.json("assessment/fit.json")
    if "fbar" in rho.index and fit["last_year"] > fit["last_catch_year"]:
        rho.loc["fbar", "rho"] = _peel_errors(results).query("quantity == 'fbar'")["error"].mean()
    return rho


def _peel_errors(results: Results) -> pd.DataFrame:
    """For each peel and quantity, the `error` of its last `year` relative to the full fit.

    Peel p lacks the last p years of every fleet's table, which may end with an empty year.
    """
    fit, peels = results.json("assessment/fit.json"), results.table(f"{_DIAGNOSTICS}/retro.csv")
    last = peels.groupby("peel")["year"].transform("max")
    if fit["last_year"] > fit["last_catch_year"]:
        tables_end = max(fleet["last_year"] for fleet in fit["fleets"] if fleet["kind"] == "catch")
        catches_end = (tables_end - peels["peel"]).clip(upper=fit["last_catch_year"])
        last = last.mask(peels["quantity"] == "fbar", catches_end)
    return _against_full_fit(results, peels[peels["year"] == last])


def _against_full_fit(results: Results, refits: pd.DataFrame) -> pd.DataFrame:
    """The rows, with the full fit's values as `estimate_full`, `lower_full` and `upper_full`."""
    full = results.table("assessment/summary.csv")
    both = refits.merge(full, on=["quantity", "year"], suffixes=("", "_full"))
    return both.assign(error=both["estimate"] / both["estimate_full"] - 1)
