"""Refitting to other data: retrospective peels, leave-one-out runs and the simulation self-test."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import casadi as ca
import numpy as np
import pandas as pd

from stockwright.errors import ModelError
from stockwright.stages.assessment.checks import check_fit, require_convergence
from stockwright.stages.assessment.comparison import RUN_COLUMNS, SUMMARY_COLUMNS, Refits
from stockwright.stages.assessment.data import Fleet
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.summary import MAIN_QUANTITIES, stock_summary


def _refit(full: SavedFit, fleets: list[Fleet]) -> tuple[float, pd.DataFrame]:
    fishing = [fleet for fleet in fleets if fleet.kind == "catch"]
    if not all(fleet.present.any(axis=1).sum() >= 2 for fleet in fishing):
        raise ModelError("Too few years of catches are left.")
    if not any(fleet.present.any() for fleet in fleets[len(fishing) :]):
        raise ModelError("No index is left.")
    data = full.model.data.with_fleets(fleets)
    for start in (full.start, None):
        try:
            fit = fit_stock(data, full.model.structure, start)
            summary = stock_summary(fit)
            require_convergence(check_fit(fit, summary))
            break
        except ModelError:
            if start is None:
                raise
    return fit.estimate.point.value, summary.loc[
        summary["quantity"].isin(MAIN_QUANTITIES), SUMMARY_COLUMNS
    ]


def _refit_each(
    full: SavedFit,
    column: str,
    data_sets: Mapping[int, list[Fleet]] | Mapping[str, list[Fleet]],
    progress: Callable[[str], None] | None = None,
) -> Refits:
    runs, summaries = [], []
    for count, (label, fleets) in enumerate(data_sets.items(), start=1):
        try:
            nll, summary = _refit(full, fleets)
            runs.append((label, True, nll, ""))
            summaries.append(summary.assign(**{column: label}))
        except ModelError as error:
            runs.append((label, False, np.nan, str(error)))
        if progress and count % 25 == 0:
            progress(f"Refitted {count} of {len(data_sets)}.")
    columns = [column, *SUMMARY_COLUMNS]
    return Refits(
        pd.DataFrame(runs, columns=[column, *RUN_COLUMNS]),
        pd.concat(summaries)[columns] if summaries else pd.DataFrame(columns=columns),
    )


def peel(full: SavedFit, years: int) -> Refits:
    """Refit without the last `years` years of each fleet, counted from that fleet's own last."""
    fleets = [f.in_years(f.years <= f.years[-1] - years) for f in full.model.data.fleets]
    return _refit_each(full, "peel", {years: fleets})


def leave_out(full: SavedFit, indices: slice) -> Refits:
    """Refit without each of these indices in turn. They are counted from the first index."""
    data = full.model.data
    every = data.fleets[len(data.catch_fleets) :]
    data_sets = {
        left.name: [f.in_years(f.years < 0) if f is left else f for f in data.fleets]
        for left in (every[indices] if len(every) > 1 else ())
    }
    return _refit_each(full, "fleet", data_sets)


def simulate_fleets(full: SavedFit, random: np.random.Generator, count: int) -> list[list[Fleet]]:
    """New observations about the fitted ones, with the fitted covariance and the same gaps."""
    data_sets = [list(full.model.data.fleets) for _ in range(count)]
    for each in full.model.observed:
        fleet, ages = full.model.data.fleets[each.fleet], each.errors.numel()
        parts = ca.horzcat(each.predicted, each.log_sd, ca.jacobian(each.standardised, each.errors))
        table = each.term.evaluate(parts, full.states, full.parameters).reshape(-1, 2 + ages, ages)
        roots = np.linalg.inv(table[:, 2:].mT)
        for fleets in data_sets:
            errors = (roots @ random.standard_normal((len(table), ages, 1)))[..., 0]
            values = fleet.values.copy()
            values[each.used] = np.exp(table[:, 0] + np.exp(table[:, 1]) * errors)
            fleets[each.fleet] = replace(
                fleet, values=np.where(fleet.present, values, fleet.values)
            )
    return data_sets


def self_test(
    full: SavedFit, count: int, seed: int, progress: Callable[[str], None] | None = None
) -> Refits:
    """Take the fit as the truth, simulate its observations `count` times, and refit each set."""
    data_sets = simulate_fleets(full, np.random.default_rng(seed), count)
    return _refit_each(full, "replicate", dict(enumerate(data_sets, start=1)), progress)
