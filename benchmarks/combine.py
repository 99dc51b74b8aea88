"""The speed of the combination beside JAGS, in process CPU time, each from a cold start."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

OURS = """
import sys, time, pandas as pd
from stockwright.stages.combine import sampler
from stockwright.stages.combine.combination import combine
from stockwright.stages.combine.settings import Combine
tables = dict(list(pd.read_csv(sys.argv[1]).groupby("series")))
sampler._pymc()
imported = time.process_time()
fit = combine(tables, Combine(weights=dict.fromkeys(tables, 1 / 6)), seed=1).fit
print(fit["ess_bulk"], imported)
"""
JAGS = """
suppressMessages(library(rjags)); d <- read.csv(commandArgs(TRUE)[1])
text <- "model {
  for (k in 1:n) { y[k] ~ dnorm(v[p[k]] + Y[i[k]], precision[k]) }
  Y[1] <- 0
  for (j in 2:years) { Y[j] ~ dnorm(0, 1e-4) }
  for (j in 1:6) { v[j] ~ dnorm(0, 1e-4) }
}"
data <- list(y = log(d$index), p = as.integer(factor(d$series)), i = d$year - 1975, n = nrow(d),
             years = 42, precision = 1 / 6 / d$se_log^2)
seeds <- lapply(1:4, function(k) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = k))
imported <- sum(proc.time()[1:2])
model <- jags.model(textConnection(text), data, seeds, n.chains = 4, quiet = TRUE)
update(model, 1000, progress.bar = "none")
draws <- coda.samples(model, c("Y[2:42]", "v"), 20000, progress.bar = "none")
invisible(gelman.diag(draws, multivariate = FALSE))
cat(min(effectiveSize(draws)), imported)
"""


def simulate() -> pd.DataFrame:
    """Six series over 42 years, overlapping as those of Indian Ocean striped marlin do."""
    rng = np.random.default_rng(1)
    biomass = np.cumsum(rng.normal(-0.03, 0.1, 42))
    tables = []
    for number, (first, end) in enumerate([(3, 42), (3, 42), (0, 18), (0, 18), (18, 35), (18, 42)]):
        se = rng.uniform(0.1, 0.4, end - first)
        index = rng.lognormal(biomass[first:end] + number, se)
        columns = {"year": 1976 + np.arange(first, end), "index": index, "se_log": se}
        tables.append(pd.DataFrame({"series": f"fleet{number}", **columns}))
    return pd.concat(tables)


def report(name: str, command: list[str]) -> float:
    before = os.times()
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    after = os.times()
    seconds = sum(after[2:4]) - sum(before[2:4])
    ess, start = map(float, done.stdout.split()[-2:])
    print(
        f"{name:12}{seconds:5.1f} s, of which {start:.1f} s to start; least effective sample size "
        f"{ess:,.0f}, or {ess / seconds:,.0f} a second"
    )
    return ess / seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, script = Path(folder) / "series.csv", Path(folder) / "jags.R"
        simulate().to_csv(path, index=False)
        script.write_text(JAGS)
        ours = report("stockwright", [sys.executable, "-c", OURS, str(path)])
        if shutil.which("Rscript") and shutil.which("jags"):
            jags = report("JAGS", ["Rscript", str(script), str(path)])
            print(f"Effective draws a second: {ours / jags:.2f} times those of JAGS.")
        else:
            print("R with rjags is not installed.")


if __name__ == "__main__":
    main()
