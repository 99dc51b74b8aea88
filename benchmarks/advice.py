"""EqSim against the R package msy, and the forecast against that of SAM (stockassessment).

    python benchmarks/advice.py [DATA] [eqsim] [forecast]

DATA holds assessment/saithe2018 and assessment/saithe2018_to2015. R finds its packages through
R_LIBS. Times are CPU time on one thread, and leave out the assessment and the loading of libraries.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

from stockwright.results.assessed_stock import final_state, read_assessed_stock
from stockwright.results.stock_status import point_values
from stockwright.results.storage import read_json
from stockwright.stages.forecast.assumptions import draw_assumptions
from stockwright.stages.forecast.settings import Forecast, Target
from stockwright.stages.forecast.short_term import follow, lead_in, short_term_forecast
from stockwright.stages.forecast.summaries import at_age_rows, summary_rows
from stockwright.stages.reference_points.estimation import RUNS, estimate_reference_points
from stockwright.stages.reference_points.settings import ReferencePoints

T = TypeVar("T")
HERE = Path(__file__).resolve().parent
ANNEX_POINTS = {"blim": 107000, "bpa": 150000, "msy_btrigger": 150000, "flim": 0.56, "fpa": 0.4}


def main(arguments: list[str]) -> None:
    topics = {"eqsim": eqsim, "forecast": forecast}
    folders = [each for each in arguments if each not in topics]
    default = os.environ.get("STOCKWRIGHT_TEST_DATA", HERE.parent.parent / "shared" / "data")
    data = Path(folders[0] if folders else default).resolve() / "assessment"
    if not data.is_dir():
        sys.exit(f"There are no reference data at {data}.")
    with tempfile.TemporaryDirectory() as project, threadpool_limits(1):
        for name in [each for each in arguments if each in topics] or topics:
            topics[name](data, Path(project))


def eqsim(data: Path, project: Path) -> None:
    folder = assess(data / "saithe2018_to2015", project)
    stock = read_assessed_stock(folder / "at_age.csv", folder / "fit.json")
    simulation = {"breakpoint": "blim", "ssb_years": [2000, 2012]}
    settings = ReferencePoints.model_validate({"blim": 107000, "bpa": 150000, "eqsim": simulation})
    seconds, results = timed(lambda: estimate_reference_points(stock, settings, seed=1))
    memory_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    points, per_run = point_values(results.points), seconds / len(RUNS)
    print("EqSim, 1,000 replicates x 200 years x 51 values of F")
    print(
        f"  Stockwright {seconds:.2f} s for three runs with Monte Carlo errors, {memory_mb:.0f} MB"
    )
    print(f"  Stockwright {per_run:.2f} s a run; Fp05 {points['fp05']:.3f}")
    if theirs := peer("msy", "eqsim", folder / "at_age.csv"):
        print(f"  msy         {theirs[0]:.2f} s a run; Fp05 {theirs[1]:.3f}")
        print(f"  ratio {theirs[0] / per_run:.0f}")


def forecast(data: Path, project: Path) -> None:
    folder = assess(data / "saithe2018", project)
    stock = read_assessed_stock(folder / "at_age.csv", folder / "fit.json")
    state = final_state(read_json(folder / "states.json"))
    settings = Forecast.model_validate(
        {
            "replicates": 20_000,
            "tac": {"landings": 100_000},
            "recruitment_years": [2003, 2017],
            "biology_years": {"last": 3},
        }
    )

    def one_scenario() -> float:
        """All of the work for a single scenario, the part that scenarios share included."""
        assumptions = draw_assumptions(stock, state, settings, 2020, seed=1)
        years, start = lead_in(stock, assumptions, {2018: Target(landings=100_000)}, 2019)
        years += follow(start, [Target(f=0.36)])
        for year in years:
            summary_rows(year, stock, ANNEX_POINTS["blim"])
            at_age_rows(year, stock)
        return float(np.median(years[2].catch))

    seconds, catch = timed(one_scenario)
    points = {**ANNEX_POINTS, "fmsy": 0.36, "fmsy_lower": 0.21, "fmsy_upper": 0.49}
    whole, results = timed(lambda: short_term_forecast(stock, state, points, settings, seed=1))
    print("Forecast, 20,000 replicates x 4 years")
    print(f"  Stockwright {whole:.2f} s for a table of {len(results.scenarios)} scenarios")
    print(f"  Stockwright {seconds:.3f} s for one scenario alone; catch in 2019 {catch:,.0f} t")
    if theirs := peer("stockassessment", "forecast", data / "saithe2018"):
        print(f"  SAM         {theirs[0]:.2f} s for one scenario; catch in 2019 {theirs[1]:,.0f} t")
        print(f"  ratio {theirs[0] / seconds:.0f}")


def assess(inputs: Path, project: Path) -> Path:
    """Fit the assessment with the workflow, and return the folder of its results."""
    stock = {"assessment": {"folder": str(inputs), "model": str(inputs / "model.cfg")}}
    (project / "config/stocks").mkdir(parents=True, exist_ok=True)
    (project / "config/config.yaml").write_text(yaml.safe_dump({"stocks": [inputs.name]}))
    (project / f"config/stocks/{inputs.name}.yaml").write_text(yaml.safe_dump(stock))
    folder = Path("results", inputs.name, "assessment")
    snakefile = HERE.parent / "workflow" / "Snakefile"
    command = ["-m", "snakemake", str(folder / "fit.json"), "-s", str(snakefile), "--cores", "1"]
    subprocess.run([sys.executable, *command], cwd=project, check=True, capture_output=True)
    return project / folder


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """The median CPU time of three runs."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return sorted(seconds)[1], result


def peer(package: str, topic: str, path: Path) -> list[float] | None:
    """The peer's CPU seconds and one result, or None if it is not installed."""
    check = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        print(f"  The R package {package} is not installed, so there is no ratio.")
        return None
    done = subprocess.run(
        ["Rscript", str(HERE / "advice_peers.R"), topic, str(path)],
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"{package} failed:\n{done.stderr[-2000:]}")
    return [float(value) for value in done.stdout.splitlines()[-1].split()]


if __name__ == "__main__":
    main(sys.argv[1:])
