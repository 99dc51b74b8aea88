"""Refitting to other data: retrospective peels, leave-one-out runs and the simulation self-test."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import casadi as ca
import numpy as np
import pandas as pd

from stockwright.errors import ModelError
from stockwright.stages.assessment.checks import check_fit, require_convergence
from stockwright.stages.assessment.comparison import RUN_COLUMNS, SUMMARY_COLUMNS, Refits
from stockwright.stages.assessment.data import Fleet, StockData
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.options.heavy_tails import draw_errors, tail_share
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.summary import MAIN_QUANTITIES, stock_summary


def _effort(full: SavedFit) -> int:
    """Several times what a refit that converges takes. Each Hessian costs a step per parameter."""
    return 400 + 10 * len(full.parameters)


def _refit(full: SavedFit, data: StockData) -> tuple[float, pd.DataFrame]:
    fishing = data.catch_fleets
    if not all(fleet.present.any(axis=1).sum() >= 2 for fleet in fishing):
        raise ModelError("Too few years of catches are left.")
    if not any(fleet.present.any() for fleet in data.fleets if not fleet.is_catch):
        raise ModelError("No index is left.")
    if len({fleet.present.any() for fleet in data.fleets if fleet.kind == "larvae"}) > 1:
        raise ModelError("One of the larval indices has no data left.")
    data = data.with_fleets(list(data.fleets))
    for start in (full.start, None):
        try:
            fit = fit_stock(data, full.model.structure, start, _effort(full))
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
    data_sets: Mapping[int, StockData] | Mapping[str, StockData],
    progress: Callable[[str], None] | None = None,
) -> Refits:
    runs, summaries = [], []
    for count, (label, data) in enumerate(data_sets.items(), start=1):
        try:
            nll, summary = _refit(full, data)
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
    return _refit_each(full, "peel", {years: replace(full.model.data, fleets=tuple(fleets))})


def leave_out(full: SavedFit, indices: slice) -> Refits:
    """Refit without each of these indices in turn. They are counted from the first index.

    The partial larval indices are parts of one, and count as one.
    """
    data = full.model.data
    names = ["larval indices" if f.kind == "larvae" else f.name for f in data.fleets]
    named = list(zip(names, data.fleets, strict=True))
    every = list(dict.fromkeys(name for name, fleet in named if not fleet.is_catch))
    data_sets = {
        left: replace(
            data, fleets=tuple(f.in_years(f.years < 0) if name == left else f for name, f in named)
        )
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
        share = tail_share(fleet, full.model.structure.fleets[each.fleet])
        for fleets in data_sets:
            errors = (roots @ draw_errors(random, (len(table), ages, 1), share))[..., 0]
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
    random, model, data_sets = np.random.default_rng(seed), full.model, {}
    for number, fleets in enumerate(simulate_fleets(full, random, count), start=1):
        data = replace(model.data, fleets=tuple(fleets))
        for option in model.options:
            data = option.simulate(model, full.states, full.parameters, data, random)
        data_sets[number] = data
    return _refit_each(full, "replicate", data_sets, progress)
