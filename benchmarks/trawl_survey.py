"""A stratified survey's biomass and standard error by year, against R's survey package.

    python benchmarks/trawl_survey.py

Both go from the same CSV file to the yearly estimates. Times are CPU seconds on one thread,
without the start of the interpreter or the loading of libraries.
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
from threadpoolctl import threadpool_limits

from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

YEARS, STRATA, SWEPT_KM2, COMPARED = 25, 100, 0.025, 100_000

# A design for each year is much faster in R than svyby over one design, so R is given that.
R_SCRIPT = f"""
suppressMessages(library(survey))
options(survey.lonely.psu = "certainty")
paths <- commandArgs(TRUE)
start <- proc.time()
tows <- read.csv(paths[1], colClasses = c("integer", "integer", "numeric", "numeric"))
tows$density <- tows$catch / 1000 / {SWEPT_KM2}
totals <- sapply(split(tows, tows$year), function(year) {{
  year$weight <- year$stratum_area / ave(year$catch, year$stratum, FUN = length)
  total <- svytotal(~density, svydesign(~1, strata = ~stratum, weights = ~weight, data = year))
  c(coef(total), SE(total))
}})
cat(sum((proc.time() - start)[1:2]))
write.table(t(totals), paths[2], row.names = FALSE, col.names = FALSE)
"""


def write_tows(path: Path, count: int) -> None:
    rng = np.random.default_rng(1)
    stratum = rng.integers(STRATA, size=count)
    catch = rng.gamma(0.5, rng.lognormal(3, 1, STRATA)[stratum]) * (rng.random(count) < 0.7)
    columns = {
        "year": 2000 + rng.integers(YEARS, size=count),
        "stratum": stratum,
        "stratum_area": rng.integers(200, 5000, STRATA)[stratum],
        "catch": catch.round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def ours(path: Path) -> tuple[float, np.ndarray]:
    tows = {"files": str(path), "units": {"stratum_area": "km2"}}
    settings = Trawl.model_validate({"tows": tows, "swept_area_km2": SWEPT_KM2})
    start = time.process_time()
    index = estimate_survey(read_survey("survey", settings), settings).index
    return time.process_time() - start, index[["biomass_t", "se_t"]].to_numpy()


def in_r(path: Path) -> tuple[float, np.ndarray] | None:
    if not shutil.which("Rscript"):
        return None
    script, output = path.with_suffix(".R"), path.with_suffix(".txt")
    script.write_text(R_SCRIPT)
    done = subprocess.run(["Rscript", script, path, output], capture_output=True, text=True)
    return (float(done.stdout), np.loadtxt(output)) if done.returncode == 0 else None


def main() -> None:
    pyarrow.set_cpu_count(1)
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        path = Path(folder) / "tows.csv"
        for count in (COMPARED // 10, COMPARED, 3 * COMPARED, 10 * COMPARED):
            write_tows(path, count)
            seconds, estimates = min((ours(path) for _ in range(3)), key=lambda run: run[0])
            print(f"{count:>9,} tows: {seconds:.2f} s, {seconds / count * 1e6:.1f} µs a tow")
            if count != COMPARED:
                continue
            peers = [run for run in (in_r(path) for _ in range(3)) if run]
            if not peers:
                print("  R's survey package is not installed, so there is no comparison.")
                continue
            peer_seconds, expected = min(peers, key=lambda run: run[0])
            print(
                f"  R survey: {peer_seconds:.2f} s, {peer_seconds / seconds:.1f} times ours. "
                f"The estimates differ by at most {np.abs(estimates / expected - 1).max():.0e}."
            )


if __name__ == "__main__":
    main()
