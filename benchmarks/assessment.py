"""The assessment against SAM, and how its time grows with the number of years.

    python benchmarks/assessment.py CASES

CASES holds a folder of Lowestoft files with a model.cfg for each stock. Both programs are timed
from data in memory to estimates with standard errors, in CPU seconds on one thread. SAM is used
if R finds the package stockassessment (set R_LIBS).
"""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from stockwright.simulation.saithe import simulate, write_assessment_files
from stockwright.stages.assessment.fitting import Fit, fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.assessment.summary import stock_summary

ANNEX_MODEL = {
    "fbar": [4, 7],
    "fleets": {
        "catch": {"f_sd": [3, "4+"]},
        "IBTS Q3": {"catchability": "each", "correlation": "unstructured"},
        "cpue": {"measures": "exploitable_biomass"},
    },
}


def time_ours(**settings: object) -> tuple[float, Fit]:
    inputs = read_inputs(find_sources(Assessment.model_validate(settings)))
    start = time.process_time()
    fit = fit_stock(inputs.data, inputs.structure)
    stock_summary(fit)
    if not fit.estimate.converged:
        sys.exit(f"The fit to {settings['folder']} did not converge.")
    return time.process_time() - start, fit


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


def compare(cases: list[Path]) -> None:
    has_sam = shutil.which("Rscript") and not rscript("-e", "library(stockassessment)").returncode
    if not has_sam:
        print("SAM (the R package stockassessment) is not installed, so there is no comparison.")
    print(f"{'case':24}{'ours, s':>9}{'SAM, s':>9}{'ratio':>8}{'nll difference':>16}")
    ratios = []
    for folder in cases:
        seconds, fit = time_ours(folder=str(folder))
        line = f"{folder.name:24}{seconds:9.2f}"
        if has_sam:
            theirs, nll = time_sam(folder)
            ratios.append(theirs / seconds)
            line += f"{theirs:9.2f}{ratios[-1]:8.1f}{fit.estimate.point.value - nll:16.1e}"
        print(line, flush=True)
    if ratios:
        print(f"Median ratio {statistics.median(ratios):.1f}, lowest {min(ratios):.1f}.")


def growth() -> None:
    times = []
    for years in (50, 500):
        with tempfile.TemporaryDirectory() as folder:
            write_assessment_files(simulate(years=years), Path(folder), raw=False)
            seconds, fit = time_ours(folder=folder, model=ANNEX_MODEL)
        times.append(seconds)
        print(f"{years} simulated years: {seconds:.2f} s, {fit.estimate.evaluations} gradients.")
    print(f"Ten times the years take {times[1] / times[0]:.1f} times as long.")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with threadpool_limits(1):
        compare(sorted(path.parent for path in Path(sys.argv[1]).resolve().glob("*/model.cfg")))
        growth()
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Peak memory of this process, over all fits: {peak_mb:.0f} MB.")


if __name__ == "__main__":
    main()
