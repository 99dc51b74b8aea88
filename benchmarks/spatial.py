"""The spatial model against sdmTMB, and how its time and memory grow.

    python benchmarks/spatial.py FOLDER [--only CASE ...] [--further] [--recorded]
    python benchmarks/spatial.py FOLDER --growth

FOLDER holds the reference cases. Both programs are timed from data and mesh in memory, in CPU
seconds on one thread, from their default starting values and with their libraries loaded: first to
estimates with standard errors, then to the bias-corrected index with its errors. Each of our runs
has a process of its own, whose peak memory is shown. sdmTMB is used if R finds it. If R has the
slow reference BLAS, set SDMTMB_BLAS to the path of libopenblas.so, which R then loads first.
"""

import argparse
import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from spatial_cases import FURTHER, Case, read_case, read_cases
from spatial_growth import RUNS, simulated_case
from spatial_peer import Answer, blas_gflops, has_sdmtmb, run_sdmtmb

from stockwright.stages.spatial.model.fitting import fit
from stockwright.stages.spatial.model.prediction import predict

_SLOW_BLAS_GFLOPS = 12
_ON_CORES = (
    *("pcod_tweedie", "pcod_poisson_link", "halibut_ar1"),
    *("pcod_tweedie_400", "pcod_ar1_400", "pcod_tweedie_1000"),
)


@dataclass(frozen=True)
class Run:
    answer: Answer
    wall_s: float
    peak_mb: float


def _measure(make: Callable[[], Case], maps: bool, threads: int) -> Run:
    case = make()
    start, wall = time.process_time(), time.perf_counter()
    fitted = fit(case.mesh, case.sets, case.specification, years=case.years, threads=threads)
    between = time.process_time()
    found = predict(fitted, case.grid, maps=maps, threads=threads)
    seconds, wall = (between - start, time.process_time() - between), time.perf_counter() - wall
    if not fitted.converged:
        raise RuntimeError("The fit did not converge.")
    index = pd.DataFrame({"corrected": found.corrected, "se_log": found.se_log})
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / 1024 ** (2 if sys.platform == "darwin" else 1)
    return Run(Answer(*seconds, fitted.nll, index), wall, peak_mb)


def run_ours(make: Callable[[], Case], maps: bool = False, threads: int = 1) -> Run:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (make, maps, threads))


def compare(folder: Path, names: list[str], live: bool) -> None:
    recorded = read_cases(folder)
    heads = (
        "fit, s",
        "sdmTMB",
        "ratio",
        "+ index",
        "sdmTMB",
        "ratio",
        "MB",
        "nll diff",
        "index diff",
    )
    print(f"{'case':26}" + "".join(f"{head:>11}" for head in heads))
    fits, wholes = [], []
    for name in names:
        run = run_ours(partial(read_case, folder, name))
        ours, theirs = run.answer, Answer(np.nan, np.nan, np.nan, None)
        if name in recorded.index:
            row = recorded.loc[name]
            theirs = Answer(row["fit_cpu_s"], row["index_cpu_s"], row["nll"], None)
        if live:
            # The largest cases are for timing the fit, and have no index.
            with_index = name in FURTHER or not np.isnan(theirs.index_s)
            theirs = run_sdmtmb(read_case(folder, name), with_index)
        whole, their_whole = ours.fit_s + ours.index_s, theirs.fit_s + theirs.index_s
        fits.append(theirs.fit_s / ours.fit_s)
        wholes.append(their_whole / whole)
        differs = np.nan
        if ours.index is not None and theirs.index is not None:
            differs = (ours.index["corrected"] / theirs.index["corrected"] - 1).abs().max()
        print(
            f"{name:26}{ours.fit_s:11.2f}{theirs.fit_s:11.1f}{fits[-1]:11.1f}"
            f"{whole:11.2f}{their_whole:11.1f}{wholes[-1]:11.1f}{run.peak_mb:11.0f}"
            f"{ours.nll - theirs.nll:11.0e}{differs:11.0e}".replace("nan", "  -"),
            flush=True,
        )
    if known := [ratio for ratio in fits if not np.isnan(ratio)]:
        print(f"Least ratio for the fit: {min(known):.1f}")
    if known := [ratio for ratio in wholes if not np.isnan(ratio)]:
        print(f"Median ratio for fit and index: {statistics.median(known):.1f}")


def growth(folder: Path) -> None:
    """Simulated surveys on the mesh of `pcod_tweedie`, with maps; then more cores."""
    print(f"{'time':6}{'years':>7}{'sets':>8}{'cells':>9}{'fit, s':>9}{'index, s':>10}{'MB':>7}")
    for structure, years, sets_a_year, cells in RUNS:
        run = run_ours(partial(simulated_case, folder, structure, years, sets_a_year, cells), True)
        print(
            f"{structure:6}{years:7}{years * sets_a_year:8}{cells:9}{run.answer.fit_s:9.2f}"
            f"{run.answer.index_s:10.2f}{run.peak_mb:7.0f}",
            flush=True,
        )
    cores = min(4, multiprocessing.cpu_count())
    for name in _ON_CORES:
        make = partial(read_case, folder, name)
        turns = [[run_ours(make, threads=n).wall_s for n in (1, cores)] for _ in range(5)]
        one, many = np.median(turns, axis=0)
        print(f"{name}: {one:.2f} s of wall time, {many:.2f} on {cores} threads: {one / many:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", metavar="CASE")
    parser.add_argument("--further", action="store_true", help="the models that the cases lack")
    parser.add_argument("--recorded", action="store_true", help="use sdmTMB's recorded times")
    parser.add_argument("--growth", action="store_true", help="ten times the sets, cells and years")
    given = parser.parse_args()
    if given.growth:
        growth(given.folder)
        return
    cases = list(read_cases(given.folder).index)
    if unknown := set(given.only or ()) - {*cases, *FURTHER}:
        parser.error(f"no case {', '.join(sorted(unknown))}. Choose from {', '.join(cases)}.")
    live = not given.recorded and has_sdmtmb()
    if live and (speed := blas_gflops()) < _SLOW_BLAS_GFLOPS:
        print(f"R's BLAS does {speed:.0f} GFLOP/s, which is unfair to sdmTMB. Set SDMTMB_BLAS.")
    if not live:
        why = "" if given.recorded else "R does not find sdmTMB. "
        print(f"{why}sdmTMB's times are those recorded with the cases, not from this run.")
    compare(given.folder, given.only or (list(FURTHER) if given.further else cases), live)


if __name__ == "__main__":
    main()
