"""The course of the stock, and how far the diagnostics let it be trusted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.text.names import label
from stockwright.presentation.text.numbers import amount, ices, number, percent
from stockwright.presentation.text.wording import counted, listed
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.results.retrospective import _against_full_fit, mohn_rho
from stockwright.stages.assessment.settings import Sources

_STEP = "assessment"
_DIAGNOSTICS = "assessment/diagnostics"
_NAMES = {"ssb": "SSB", "fbar": "F", "recruitment": "recruitment"}


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    fit, summary = results.json("assessment/fit.json"), results.table("assessment/summary.csv")
    yield _basis(results, fit)
    numbers = {"thousands": "thousand", "millions": "million"}.get(fit["units"]["numbers"], "fish")
    for quantity, name, style, unit, bearing in (
        ("ssb", "spawning-stock biomass (SSB)", amount, fit["units"]["biomass"], Bearing.HIGH),
        ("fbar", "fishing mortality (F)", ices, "", Bearing.MEDIUM),
        ("recruitment", "recruitment", amount, numbers, Bearing.LOW),
    ):
        rows = _reported(summary[summary["quantity"] == quantity], fit)
        yield from YearlySeries(
            step=_STEP,
            subject=quantity,
            name=name,
            rows=rows.rename(columns={"estimate": "value"}),
            style=style,
            unit=unit,
            table="assessment/summary",
            figure="assessment/summary",
            bearing=bearing,
            is_abundance=quantity == "ssb",
        ).findings()
    if results.has(_DIAGNOSTICS):
        yield from _retrospective(results, fit)
        yield from _dependence(results, fit)


def _reported(rows: pd.DataFrame, fit: dict[str, Any]) -> pd.DataFrame:
    """Mean F in a last year without catches is only the random walk's guess."""
    return rows[(rows["quantity"] != "fbar") | (rows["year"] <= fit["last_catch_year"])]


def _basis(results: Results, fit: dict[str, Any]) -> Finding:
    sources: Sources = results.setting(_STEP, "sources", Sources)
    kinds = [fleet["kind"] for fleet in fit["fleets"]]
    count = sum(kind in ("index", "biomass", "larvae") for kind in kinds)
    others = [f"{counted(count, 'index', 'indices', in_words=True)} of abundance"] * bool(count)
    others += ["tag returns"] * ("tags" in kinds)
    return Finding(
        kind="basis",
        step=_STEP,
        text=f"The stock was assessed with a state-space model, fitted to catches at age from "
        f"{fit['first_year']} to {fit['last_catch_year']}"
        f"{f' and {listed(others)}' if others else ' alone'}.",
        inputs={tuning.series or name: 1 for name, tuning in sources.tuning.items()},
    )


def _retrospective(results: Results, fit: dict[str, Any]) -> Iterator[Finding]:
    """The step itself warns of a ρ outside the usual range."""
    rho = mohn_rho(results)
    if values := {name: rho.at[name, "rho"] for name in _NAMES if name in rho.index}:
        each = listed(f"{number(value, 3)} for {_NAMES[name]}" for name, value in values.items())
        later = " That of F is taken in the last year of catches."
        yield Finding(
            kind="level",
            step=_DIAGNOSTICS,
            subject="retrospective",
            text=f"Over {counted(rho['peels'].max(), 'retrospective peel', in_words=True)}, Mohn's "
            f"ρ is {each}.{later * (fit['last_year'] > fit['last_catch_year'])}",
            bearing=Bearing.LOW,
            numbers=values,
            tables=("assessment/retro",),
            figure="assessment/retro",
        )


def _leave_out_changes(results: Results, fit: dict[str, Any]) -> pd.DataFrame:
    """For each index and quantity, the last year of the fit without it, against the full fit."""
    refits = _reported(results.table(f"{_DIAGNOSTICS}/leave_out.csv"), fit)
    last = refits.groupby(["fleet", "quantity"])["year"].transform("max")
    return _against_full_fit(results, refits[refits["year"] == last])


def _dependence(results: Results, fit: dict[str, Any]) -> Iterator[Finding]:
    changes = _leave_out_changes(results, fit)
    changes = changes[changes["quantity"].isin(["ssb", "fbar"])]
    if changes.empty:
        return
    ratio = changes["estimate"] / changes["estimate_full"]
    changes = changes.assign(
        size=ratio.where(ratio > 1, 1 / ratio),
        outside=~changes["estimate"].between(changes["lower_full"], changes["upper_full"]),
    ).sort_values("size", ascending=False)
    for place, (fleet, rows) in enumerate(changes.groupby("fleet", sort=False)):
        rows = rows.sort_values("quantity", ascending=False)
        moved = listed(
            f"{_NAMES[row.quantity]} in {row.year} is {percent(abs(row.error), 1)} "
            f"{'higher' if row.error > 0 else 'lower'}"
            for row in rows.itertuples()
        )
        outside = [_NAMES[name] for name in rows.loc[rows["outside"], "quantity"]]
        side = f"{listed(outside)} {'are' if len(outside) > 1 else 'is'} then outside"
        found = Finding(
            kind="level",
            step=_DIAGNOSTICS,
            subject="leave_out",
            text=f"When each index is left out in turn, the largest change comes without "
            f"that of {label(results, str(fleet))}: {moved}.",
            bearing=Bearing.LOW,
            numbers=dict(zip(rows["quantity"], rows["error"], strict=True)),
            tables=("assessment/leave-out",),
            figure="assessment/leave-out",
        )
        if place == 0:
            yield found
        if outside:
            text = (
                f"The assessment depends on the index of {label(results, str(fleet))}. Without "
                f"it, {moved}; {side} the 95% interval of the full fit."
            )
            yield replace(found, kind="dependence", text=text, bearing=Bearing.HIGH)
