"""The assessment against SAM, and how its time grows with the number of years.

    python benchmarks/assessment.py CASES [--only CASE ...] [--repeats N]

CASES holds a SAM folder for each stock. Both programs are timed from data in memory to estimates
with standard errors, in CPU seconds on one thread, from their default starting values and with
their libraries loaded. SAM is used if R finds the package stockassessment (set R_LIBS).
"""

import argparse
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy.optimize  # noqa: F401 (a fit with heavy tails would load it while it is timed)
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

from stockwright.simulation.saithe import simulate, write_assessment_files
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.lowestoft import read_age_table
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.assessment.summary import stock_summary

ANNEX_MODEL: dict[str, object] = {
    "fbar": [4, 7],
    "fleets": {
        "catch": {"f_sd": [3, "4+"]},
        "IBTS Q3": {"catchability": "each", "correlation": "unstructured"},
        "cpue": {"measures": "exploitable_biomass"},
    },
}


def time_ours(**settings: object) -> tuple[float, float]:
    inputs = read_inputs(find_sources(Assessment.model_validate(settings)))
    start = time.process_time()
    fit = fit_stock(inputs.data, inputs.structure)
    stock_summary(fit)
    if not fit.estimate.converged:
        sys.exit(f"The fit to {settings['folder']} did not converge.")
    return time.process_time() - start, fit.estimate.point.value


def rscript(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = ["Rscript", *map(str, arguments)]
    return subprocess.run(command, env=one_thread, capture_output=True, text=True, check=False)


def time_sam(folder: Path) -> tuple[float, float]:
    done = rscript(Path(__file__).with_name("assessment_sam.R"), folder)
    if done.returncode:
        sys.exit(f"SAM failed on {folder}:\n{done.stderr}")
    seconds, nll = done.stdout.split()[-2:]
    return float(seconds), float(nll)


def compare(cases: list[Path], repeats: int, has_sam: bool) -> None:
    """The programs take turns, and each time is the median of the repeats."""
    print(f"{'case':24}{'ours, s':>9}{'SAM, s':>9}{'ratio':>8}{'nll difference':>16}")
    ratios = []
    for folder in cases:
        ours, theirs = [], []
        for _ in range(repeats):
            ours.append(time_ours(folder=str(folder)))
            theirs += [time_sam(folder)] if has_sam else []
        seconds = statistics.median(each for each, _ in ours)
        line = f"{folder.name:24}{seconds:9.2f}"
        if has_sam:
            sam_seconds = statistics.median(each for each, _ in theirs)
            ratios.append(sam_seconds / seconds)
            line += f"{sam_seconds:9.2f}{ratios[-1]:8.1f}{ours[0][1] - theirs[0][1]:16.1e}"
        print(line, flush=True)
    if ratios:
        print(f"Median ratio {statistics.median(ratios):.1f}, lowest {min(ratios):.1f}.")


def growth(title: str, model: dict[str, object]) -> None:
    times = []
    for years in (50, 500):
        with tempfile.TemporaryDirectory() as folder:
            write_assessment_files(simulate(years=years), Path(folder), raw=False)
            if "modelled" in model:
                _scatter(Path(folder, "nm.dat"))
                _scatter(Path(folder, "sw.dat"))
            times.append(time_ours(folder=folder, model=model)[0])
    print(f"{title}: {times[0]:.2f} s for 50 simulated years, and {times[1]:.2f} s for 500.")


def _scatter(path: Path) -> None:
    """Give a table a slow drift and errors of measurement, for its model to estimate."""
    table, random = read_age_table(path), np.random.default_rng(1)
    noise = random.normal(0, 0.05, (2, len(table.years), len(table.ages)))
    values = np.array(table.rows) * np.exp(lfilter([1], [1, -0.8], noise[0], axis=0) + noise[1])
    header = (
        f"{path.name}\n1 2\n{table.years[0]} {table.years[-1]}\n{table.ages[0]} {table.ages[-1]}\n1"
    )
    np.savetxt(path, values, header=header, comments="")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", type=Path, metavar="CASES")
    parser.add_argument("--only", nargs="+", metavar="CASE", help="these cases, and no simulation")
    parser.add_argument("--repeats", type=int, default=1, metavar="N")
    parser.add_argument("--without-sam", action="store_true")
    given = parser.parse_args()
    found = {path.parent.name: path.parent for path in given.cases.resolve().glob("*/model.cfg")}
    if unknown := set(given.only or ()) - found.keys():
        parser.error(f"{given.cases} has no case {', '.join(sorted(unknown))}")
    has_sam = bool(shutil.which("Rscript")) and not given.without_sam
    has_sam = has_sam and not rscript("-e", "library(stockassessment)").returncode
    if not has_sam:
        print("SAM (the R package stockassessment) is not used, so there is no comparison.")
    with threadpool_limits(1):
        compare([found[name] for name in given.only or sorted(found)], given.repeats, has_sam)
        if not given.only:
            growth("Known biology", ANNEX_MODEL)
            modelled: dict[str, object] = {"natural_mortality": {}, "stock_weight": {}}
            growth("Modelled M and stock weights", ANNEX_MODEL | {"modelled": modelled})
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Peak memory of this process, over all fits: {peak_mb:.0f} MB.")


if __name__ == "__main__":
    main()
