"""How refits differ from the full fit."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from stockwright.results.notes import Note
from stockwright.results.storage import read_result

RUN_COLUMNS = ["converged", "nll", "reason"]
SUMMARY_COLUMNS = ["year", "quantity", "estimate", "lower", "upper"]
USUAL_RHO = (-0.15, 0.20)
"""The rule of thumb for Mohn's rho of SSB in long-lived stocks (Hurtado-Ferro et al. 2015)."""


@dataclass(frozen=True)
class Refits:
    """Runs, named by the first column. A run that failed has a reason and no estimates."""

    runs: pd.DataFrame
    summary: pd.DataFrame


def gather(column: str, runs: list[Path], summaries: list[Path]) -> Refits:
    """The results of several jobs together."""

    def stacked(paths: list[Path], columns: list[str]) -> pd.DataFrame:
        tables = [read_result(path, text=["fleet", "reason"]) for path in paths]
        filled = [table for table in tables if len(table)]
        return pd.concat(filled) if filled else pd.DataFrame(columns=[column, *columns])

    return Refits(stacked(runs, RUN_COLUMNS), stacked(summaries, SUMMARY_COLUMNS))


def _against(refits: pd.DataFrame, full: pd.DataFrame) -> pd.DataFrame:
    truth = full[["year", "quantity", "estimate"]].rename(columns={"estimate": "full"})
    both = refits.astype({"year": int, "estimate": float}).merge(truth, validate="many_to_one")
    return both.assign(error=both["estimate"] / both["full"] - 1)


def mohn_rho(peels: pd.DataFrame, full: pd.DataFrame) -> pd.DataFrame:
    """The mean over peels of X_peel[Y] / X_full[Y] - 1, with Y the peel's last model year."""
    last = peels[peels["year"] == peels.groupby("peel")["year"].transform("max")]
    errors = _against(last, full).groupby("quantity", sort=False)["error"]
    return errors.agg(rho="mean", peels="size").reset_index()


def self_test_scores(replicates: pd.DataFrame, full: pd.DataFrame) -> pd.DataFrame:
    """The median relative error, over all years and in the last, and the intervals' coverage."""
    both = _against(replicates, full)
    both["last"] = both["error"].where(both["year"] == both["year"].max())
    both["covered"] = both["full"].between(both["lower"], both["upper"])
    scores = both.groupby("quantity", sort=False).agg(
        bias=("error", "median"),
        last_year_bias=("last", "median"),
        coverage=("covered", "mean"),
        replicates=("replicate", "nunique"),
    )
    return scores.reset_index()


def failure_notes(runs: pd.DataFrame, what: str) -> list[Note]:
    """A warning for each run that failed. `what` has a {} for the run's name."""
    failed = runs[~runs["converged"].astype(bool)]
    return [
        Note("warning", f"{what.format(name)} failed, and is left out of the diagnostics. {reason}")
        for name, reason in zip(failed.iloc[:, 0], failed["reason"], strict=True)
    ]


def rho_notes(rho: pd.DataFrame) -> list[Note]:
    low, high = USUAL_RHO
    return [
        Note(
            "warning",
            f"Mohn's rho of SSB is {value:.3f}, outside the usual range of {low} to {high}: "
            f"later data have tended to revise SSB {'down' if value > 0 else 'up'}.",
        )
        for value in rho.loc[rho["quantity"] == "ssb", "rho"]
        if not low <= value <= high
    ]


def self_test_notes(runs: pd.DataFrame, scores: pd.DataFrame) -> list[Note]:
    notes = [
        Note("warning", f"In the self-test, the refits' SSB is off by {bias:+.0%} at the median.")
        for bias in scores.loc[scores["quantity"] == "ssb", "bias"]
        if abs(bias) > 0.1
    ]
    if failed := int((~runs["converged"]).sum()):
        notes.append(Note("warning", f"{failed} of the self-test's {len(runs)} refits failed."))
    return notes
