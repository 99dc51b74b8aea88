"""From an assessed stock to its reference points: the fits, the three runs, and the tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockwright.results.assessed_stock import AssessedStock
from stockwright.results.notes import Note
from stockwright.stages.reference_points import checks
from stockwright.stages.reference_points import stock_recruit as sr
from stockwright.stages.reference_points.eqsim import (
    EQUILIBRIUM_YEARS,
    QUANTITIES,
    Simulation,
    draw_simulation,
    project,
)
from stockwright.stages.reference_points.equilibrium import Equilibrium, replicate_counts, summarise
from stockwright.stages.reference_points.points import (
    Point,
    biomass_points,
    given_f_points,
    points_table,
    simulated_f_points,
)
from stockwright.stages.reference_points.settings import EqSim, ReferencePoints

RUNS = {
    "without_btrigger": (True, False),
    "with_btrigger": (True, True),
    "no_error": (False, False),
}
"""Whether each run has advice error, and whether it reduces F below MSY Btrigger."""

_MOST_STEPS = 200
_EQUILIBRIUM_COLUMNS = (
    *("run", "f", *(name + end for name in QUANTITIES for end in ("", "_p05", "_p95"))),
    *("p_below_blim", "p_below_bpa", "smoothed_yield"),
)
_COLUMNS = {
    "pairs": ("year", "ssb", "recruitment_year", "recruitment", "used"),
    "fits": ("curve", "a", "b", "sigma", "log_likelihood", "share"),
    "recruitment_curves": ("curve", "ssb", "recruitment", "p05", "p95"),
    "equilibrium": _EQUILIBRIUM_COLUMNS,
}
Progress = Callable[[str], None]


@dataclass(frozen=True)
class ReferencePointResults:
    """The tables of reference_points/. Those of a fit or simulation not made have no rows."""

    points: pd.DataFrame
    details: dict[str, Any]
    notes: list[Note]
    pairs: pd.DataFrame
    fits: pd.DataFrame
    recruitment_curves: pd.DataFrame
    equilibrium: pd.DataFrame


def estimate_reference_points(
    stock: AssessedStock, settings: ReferencePoints, seed: int, progress: Progress = lambda _: None
) -> ReferencePointResults:
    """Take the points that are given, and derive or simulate the rest."""
    eqsim = settings.simulation
    fitting = eqsim or EqSim()
    lag = stock.ages[0] if fitting.recruitment_lag is None else fitting.recruitment_lag
    details: dict[str, Any] = {"simulated": eqsim is not None, "recruitment_lag": lag}
    details["conventions"] = settings.conventions or "annex_2016"
    tables = {name: pd.DataFrame(columns=list(columns)) for name, columns in _COLUMNS.items()}
    notes: list[Note] = []
    runs: dict[str, Equilibrium] = {}

    free_breakpoint = None
    if settings.fits_recruitment:
        tables["pairs"] = pairs = sr.stock_recruit_pairs(stock, lag, fitting.ssb_years)
        fitted = pairs.loc[pairs["used"], ["ssb", "recruitment"]].to_numpy().T
        free_breakpoint = float(sr.fit_curve("segmented", *fitted).b[0])
        is_blim = settings.blim == "breakpoint"
        if is_blim or (fitting.breakpoint == "free" and "segmented" in fitting.curves):
            notes += checks.check_breakpoint(free_breakpoint, pairs, is_blim)
    points = biomass_points(stock, settings, free_breakpoint) | given_f_points(settings)

    if settings.fits_recruitment:
        resampling, drawing, counting = _streams(seed)
        fits, curves = fit_recruitment(pairs, fitting, points["blim"].value, resampling)
        tables["fits"] = _fits_table(fits, curves, int(pairs["used"].sum()))
        tables["recruitment_curves"] = _curves_table(fits, curves, stock.ssb.max(), resampling)
        notes += checks.check_resamples(curves, pairs)
    if eqsim:
        rho = autocorrelation(curves, pairs, eqsim)
        simulation = draw_simulation(stock, eqsim, curves, rho, lag, drawing)
        simulations = dict.fromkeys(RUNS, simulation)
        if not settings.follows_annex:
            blim = points["blim"].value
            simulations["no_error"] = _flim_simulation(stock, pairs, eqsim, blim, lag, seed)
        counts = replicate_counts(eqsim.replicates, counting)
        runs, tables["equilibrium"] = _simulate(simulations, eqsim, points, counts, progress)
        points |= simulated_f_points(runs, settings, eqsim)
        notes += checks.check_grid(points, eqsim.f_step)
        details |= {
            "mean_autocorrelation": float(rho.mean()),
            "biology_years": simulation.schedules.biology_years,
            "selectivity_years": simulation.schedules.selectivity_years,
            "f_max": runs["no_error"].f[-1],
            "equilibrium_years": EQUILIBRIUM_YEARS,
        }
    notes += checks.check_points(points, stock, settings)
    notes += checks.check_bloss(stock, settings)
    notes += checks.check_conventions(settings)
    table = points_table(points, runs, stock.biomass_unit)
    return ReferencePointResults(table, details, notes, **tables)


def fit_recruitment(
    pairs: pd.DataFrame, eqsim: EqSim, blim: float, random: np.random.Generator
) -> tuple[list[sr.Curves], sr.Curves]:
    """Each candidate curve fitted to the pairs, and the best curve of each resample."""
    ssb, recruitment = pairs.loc[pairs["used"], ["ssb", "recruitment"]].to_numpy().T
    fixed = blim if eqsim.breakpoint == "blim" else eqsim.breakpoint
    breakpoint = None if isinstance(fixed, str) else fixed

    def fits(counts: np.ndarray | None) -> list[sr.Curves]:
        return [sr.fit_curve(curve, ssb, recruitment, counts, breakpoint) for curve in eqsim.curves]

    return fits(None), sr.most_likely(fits(sr.resample(len(ssb), eqsim.replicates, random)))


def autocorrelation(curves: sr.Curves, pairs: pd.DataFrame, eqsim: EqSim) -> np.ndarray:
    """Estimated from all pairs, also those left out of the fit, as the R package msy does."""
    if eqsim.autocorrelation == "estimated":
        return sr.residual_autocorrelation(curves, *pairs[["ssb", "recruitment"]].to_numpy().T)
    return np.full(len(curves.a), eqsim.autocorrelation)


def _streams(seed: int) -> list[np.random.Generator]:
    """For resampling the pairs, drawing the years, and resampling the replicates."""
    return np.random.default_rng(seed).spawn(3)


def _flim_simulation(
    stock: AssessedStock, pairs: pd.DataFrame, eqsim: EqSim, blim: float, lag: int, seed: int
) -> Simulation:
    """On a segmented regression with its breakpoint at Blim, and the other runs' random numbers."""
    resampling, drawing, _ = _streams(seed)
    at_blim = eqsim.model_copy(update={"curves": ["segmented"], "breakpoint": "blim"})
    curves = fit_recruitment(pairs, at_blim, blim, resampling)[1]
    return draw_simulation(
        stock, eqsim, curves, autocorrelation(curves, pairs, eqsim), lag, drawing
    )


def _simulate(
    simulations: dict[str, Simulation],
    eqsim: EqSim,
    points: dict[str, Point],
    counts: np.ndarray,
    progress: Progress,
) -> tuple[dict[str, Equilibrium], pd.DataFrame]:
    """The three runs. Without an `f_max`, they go on to higher F while a point lies beyond them."""
    blim, bpa, trigger = (points[name].value for name in ("blim", "bpa", "msy_btrigger"))
    # About one message for every two seconds of work.
    every = max(1, 30_000_000 // (eqsim.replicates * eqsim.years))

    def scan(run: str, f_values: np.ndarray) -> Iterator[dict[str, np.ndarray]]:
        advice_error, has_rule = RUNS[run]
        projections = project(
            simulations[run], f_values, advice_error, trigger if has_rule else None
        )
        for done, kept in enumerate(projections, start=1):
            if done % every == 0 or done == len(f_values):
                reached = f"{done} of {len(f_values)} values of F"
                progress(f"EqSim run {list(RUNS).index(run) + 1} of {len(RUNS)}: {reached}")
            yield kept

    runs: dict[str, Equilibrium] = {}
    tables: dict[str, list[pd.DataFrame]] = {run: [] for run in RUNS}
    steps = np.arange(eqsim.f_steps + 1)
    while not runs or (eqsim.f_max is None and steps[-1] <= _MOST_STEPS and _falls_short(runs)):
        f_values = np.round(steps * eqsim.f_step, 12)
        for run in RUNS:
            projections = scan(run, f_values)
            curves, table = summarise(f_values, projections, counts, eqsim.maximise, blim, bpa)
            runs[run] = runs[run].extended(curves) if run in runs else curves
            tables[run].append(table)
        steps = steps[-1] + np.arange(1, eqsim.f_steps + 1)
    whole = (
        pd.concat(tables[run]).assign(run=run, smoothed_yield=curves.smoothed_at_grid)
        for run, curves in runs.items()
    )
    return runs, pd.concat(whole, ignore_index=True)[list(_EQUILIBRIUM_COLUMNS)]


def _falls_short(runs: dict[str, Equilibrium]) -> bool:
    """Whether Fp05 or Flim lies above the highest F so far. Fp05 caps the other points."""
    fp05, flim = runs["with_btrigger"].f_at_risk(0.05), runs["no_error"].f_at_risk(0.5)
    return bool(np.isinf([fp05[0], flim[0]]).any())


def _fits_table(fits: list[sr.Curves], resampled: sr.Curves, pairs: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "curve": fit.curve[0],
            "a": fit.a[0],
            "b": fit.b[0],
            "sigma": fit.sigma[0],
            "log_likelihood": sr.log_likelihood(fit.sigma[0], pairs),
            "share": np.mean(resampled.curve == fit.curve[0]),
        }
        for fit in fits
    )


def _curves_table(
    fits: list[sr.Curves], resampled: sr.Curves, highest_ssb: float, random: np.random.Generator
) -> pd.DataFrame:
    """Each fit against SSB, and as `simulated` the spread of the recruitment that EqSim draws."""
    corners = [fit.b[0] for fit in fits if fit.curve[0] == "segmented"]
    ssb = np.union1d(np.linspace(0, 1.05 * highest_ssb, 60), corners)
    draws = -(-20_000 // len(resampled.a))
    deviations = np.clip(random.standard_normal((draws, 1, len(resampled.a))), -3, 3)
    simulated = resampled.recruits(ssb[:, None]) * np.exp(deviations * resampled.sigma)
    median, low, high = np.quantile(simulated, [0.5, 0.05, 0.95], axis=(0, 2))
    lines = [
        {"curve": fit.curve[0], "ssb": ssb, "recruitment": fit.recruits(ssb[:, None])[:, 0]}
        for fit in fits
    ]
    band = {"curve": "simulated", "ssb": ssb, "recruitment": median, "p05": low, "p95": high}
    return pd.concat(map(pd.DataFrame, [*lines, band]), ignore_index=True)
