"""The production model against spict, its growth with the years, and the coverage of its intervals.

    python benchmarks/production.py CASES [--only CASE ...] [--whole CASE ...] [--repeats N]

CASES holds a folder for each stock, with settings.yaml, catch.csv and indices.csv. Both programs
are timed from data in memory to estimates with standard errors, in CPU seconds on one thread, from
their default starting values and with their libraries loaded. The whole job adds five peels,
30 starts and seven scenarios. spict is used if R finds it, with getReportCovariance = FALSE.
"""

import argparse
import math
import os
import resource
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import scipy.optimize  # noqa: F401 (the scenarios would load it while they are timed)
import yaml
from threadpoolctl import threadpool_limits

from stockwright.simulation.production import Truth, simulate
from stockwright.stages.production import estimates, refits
from stockwright.stages.production.data import Observations
from stockwright.stages.production.fitting import fit_model
from stockwright.stages.production.gathering import gather
from stockwright.stages.production.prior_settings import GammaPrior, Prior, Priors
from stockwright.stages.production.projection import Projection
from stockwright.stages.production.scenarios import scenario_table
from stockwright.stages.production.settings import ModelSettings, Production, Sources

SPICT_PRIORS = {
    "shape": "logn",
    "shape_gamma": "logngamma",
    "alpha": "logalpha",
    "beta": "logbeta",
    "r": "logr",
    "K": "logK",
    "sd_biomass": "logsdb",
    "sd_f": "logsdf",
    "sd_catch": "logsdc",
    "sd_index": "logsdi",
    "initial_depletion": "logbkfrac",
}
USUAL = ModelSettings(
    fixed_shape=2,
    priors=Priors(r=Prior(median=0.5, sd=0.5), sd_biomass=Prior(median=0.15, sd=0.5)),
)
UNCHANGED = {"intermediate_catch": None}
"""spict's fit includes a forecast at unchanged F, so ours does too."""
Timed = tuple[float, float, float]
"""Seconds, the objective and any advice."""


def read_case(folder: Path) -> tuple[Observations, Production]:
    tables = {name: {"files": str(folder / f"{name}.csv")} for name in ("catch", "indices")}
    given = yaml.safe_load((folder / "settings.yaml").read_text("utf-8"))
    settings = Production.model_validate(given | tables)
    return gather(settings.part(Sources), settings, {})[0], settings


def time_ours(data: Observations, settings: Production, whole: bool = False) -> Timed:
    start, advice = time.process_time(), math.nan
    fit = fit_model(data, settings)
    for table in (estimates.parameter_table, estimates.quantity_table, estimates.summary_table):
        table(fit)
    projection = Projection(fit, settings if whole else settings.model_copy(update=UNCHANGED))
    estimates.series_table(projection.unchanged)
    projection.outcome(1.0)
    if whole:
        refits.peels(fit, 5)
        refits.trial_starts(fit, 30, seed=1)
        advice = scenario_table(projection, settings).query("scenario == 'ices'")["catch"].item()
    if not fit.estimate.converged:
        sys.exit(f"The fit to {settings.title} did not converge.")
    return time.process_time() - start, fit.nll, advice


def in_r(data: Observations, settings: Production) -> Iterator[str]:
    """The settings as spict takes them."""

    def prior(given: Prior | GammaPrior | None) -> str:
        if isinstance(given, GammaPrior):
            return f"c({given.shape}, {given.rate}, 1)"
        return f"c(log({given.median}), {given.sd}, 1)" if given else "c(0, 1, 0)"

    for ours, theirs in SPICT_PRIORS.items():
        if isinstance(given := getattr(settings.priors, ours), dict):
            each = ", ".join(prior(given.get(series)) for series in data.series)
            yield f"inp$priors${theirs} <- list({each})"
        elif given or ours in ("shape", "alpha", "beta"):
            yield f"inp$priors${theirs} <- {prior(given)}"
    yield f"inp$dteuler <- 1 / {settings.steps_per_year}; inp$nspinup <- {settings.spin_up_steps}"
    yield f"inp$msytype <- '{settings.reference_points[0]}'"
    if settings.management_period:
        yield f"inp$maninterval <- c{settings.management_period}"
    if settings.fixed_shape:
        yield f"inp$ini$logn <- log({settings.fixed_shape}); inp$phases$logn <- -1"
    flags = ", ".join(str(int(name in settings.robust.indices)) for name in data.series)
    yield f"inp$robflagi <- c({flags}); inp$robflagc <- {int(settings.robust.catch)}"
    if share := settings.robust.fixed_share:
        yield f"inp$ini$logitpp <- qlogis({share}); inp$phases$logitpp <- -1"


def rscript(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    one_thread = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return subprocess.run(
        ["Rscript", *arguments], env=one_thread, capture_output=True, text=True, check=False
    )


def time_spict(folder: Path, data: Observations, settings: Production, whole: bool) -> Timed:
    job = ["; ".join(in_r(data, settings)), *[str(settings.intermediate_catch or "NULL")] * whole]
    done = rscript(Path(__file__).with_name("production_spict.R"), folder, *job)
    if done.returncode:
        sys.exit(f"spict failed on {folder}:\n{done.stderr}")
    seconds, nll, advice = map(float, done.stdout.split()[-3:])
    return seconds, nll, advice


def compare(cases: list[Path], repeats: int, has_spict: bool, whole: bool) -> None:
    """The programs take turns, and each time is the median of the repeats."""
    if not cases:
        return
    heading = f"{'The whole job' if whole else 'A fit with its errors':24}{'ours, s':>9}"
    print(f"{heading}{'spict, s':>10}{'ratio':>8}{'advice' if whole else 'nll':>10} difference")
    ratios = []
    for folder in cases:
        (data, settings), ours, theirs = read_case(folder), [], []
        for _ in range(repeats):
            ours.append(time_ours(data, settings, whole))
            theirs += [time_spict(folder, data, settings, whole)] if has_spict else []
        seconds = statistics.median(each[0] for each in ours)
        line = f"{folder.name:24}{seconds:9.2f}"
        if has_spict:
            peer = statistics.median(each[0] for each in theirs)
            ratios.append(peer / seconds)
            apart = ours[0][2] / theirs[0][2] - 1 if whole else ours[0][1] - theirs[0][1]
            line += f"{peer:10.2f}{ratios[-1]:8.1f}{apart:21.1e}"
        print(line, flush=True)
    if ratios:
        print(f"Median ratio {statistics.median(ratios):.1f}, lowest {min(ratios):.1f}.\n")


def growth() -> None:
    for years in (50, 200, 500):
        truth = Truth(1700, years, fishing=(0.4, 1.5) * (years // 25), sd_f=0.02)
        stock = simulate(truth, seed=1)
        seconds = time_ours(Observations(stock.catches, stock.indices), Production())[0]
        print(f"{years} simulated years: {seconds:.2f} s.")


def coverage(title: str, truth: Truth, settings: ModelSettings, stocks: int) -> None:
    """Of the 95% interval of B/Bmsy at the end, against the true deterministic Bmsy."""
    covered, settings = [], settings.model_copy(update={"reference_points": "deterministic"})
    for seed in range(stocks):
        stock = simulate(truth, seed)
        fit = fit_model(Observations(stock.catches, stock.indices), settings)
        if fit.estimate.converged:
            last = estimates.summary_table(fit).query("quantity == 'b_over_bmsy'").iloc[-1]
            true = stock.course["biomass"].iloc[-1] / truth.bmsy
            covered.append(last["lower"] <= true <= last["upper"])
    share = statistics.fmean(covered)
    print(f"{title}: {len(covered)} of {stocks} converged, and {share:.1%} of those covered.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", type=Path, metavar="CASES")
    parser.add_argument("--only", nargs="*", metavar="CASE", help="the cases to time a fit of")
    parser.add_argument("--whole", nargs="*", metavar="CASE", default=["albacore", "blonde_ray"])
    parser.add_argument("--repeats", type=int, default=1, metavar="N", help="of each fit")
    parser.add_argument("--stocks", type=int, default=200, metavar="N", help="for each coverage")
    given = parser.parse_args()
    found = {path.parent.name: path.parent for path in given.cases.glob("*/settings.yaml")}
    only = sorted(found) if given.only is None else given.only
    if unknown := {*only, *given.whole} - found.keys():
        parser.error(f"{given.cases} has no case {', '.join(sorted(unknown))}")
    has_spict = bool(shutil.which("Rscript")) and not rscript("-e", "library(spict)").returncode
    if not has_spict:
        print("The R package spict is not installed, so there is no comparison.")
    with threadpool_limits(1):
        compare([found[name] for name in only], given.repeats, has_spict, whole=False)
        compare([found[name] for name in given.whole], 1, has_spict, whole=True)
        growth()
        one_way = Truth(fishing=(0.2, 0.7, 1.2, 1.5))
        for name, truth in (("Down and up", Truth()), ("One way", one_way)) if given.stocks else ():
            coverage(f"{name}, default priors", truth, ModelSettings(), given.stocks)
            coverage(f"{name}, usual priors", truth, USUAL, given.stocks)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Peak memory of this process, over all fits: {peak_mb:.0f} MB.")


if __name__ == "__main__":
    main()
