"""The speed of standardisation, beside its peers, in process CPU time with one thread.

python benchmarks/cpue.py            the model on 300,000 hauls
python benchmarks/cpue.py --dense    also statsmodels and R's lm, which take minutes
"""

import argparse
import importlib.util
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from stockwright.stages.cpue.coefficients import coefficients
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import standardise
from stockwright.stages.cpue.tables import result_tables

TERMS = ["vessel", "year", "month", "area"]
ONE_THREAD = {**os.environ, **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")}
R_FITS = {
    # bam ignores `discrete` without a smooth, so vessel is one, with next to no penalty.
    "mgcv bam, discrete": "mgcv::bam(y ~ year + month + area + s(vessel, bs = 're', sp = 1e-6), "
    "data = d, discrete = TRUE)",
    "R lm": "lm(y ~ year + month + area + vessel, data = d)",
}
R_SCRIPT = """
d <- read.csv("{path}"); d$y <- log(d$catch / d$effort); invisible(loadNamespace("mgcv"))
for (name in c("vessel", "year", "month", "area")) d[[name]] <- factor(d[[name]])
used <- system.time({{ fit <- {fit}; se <- sqrt(diag(vcov(fit))) }})
cat(used[[1]] + used[[2]], format(coef(fit)[["year2019"]], digits = 15))
"""


def simulate(hauls: int) -> pd.DataFrame:
    """300 vessels, 30 years, 12 months and 10 areas."""
    rng = np.random.default_rng(1)
    vessel, area, day = (rng.integers(size, size=hauls) for size in (300, 10, 10_957))
    date = pd.DatetimeIndex(np.datetime64("1990-01-01") + day)
    effort = rng.uniform(1, 8, hauls).round(2)
    rate = 5 + rng.normal(0, 0.3, 300)[vessel] + 0.05 * area + 0.3 * np.sin(date.year.to_numpy())
    columns = {
        "vessel": pd.Categorical.from_codes(vessel, [f"V{each:03}" for each in range(300)]),
        "date": date,
        "year": date.year,
        "month": date.month,
        "area": pd.Categorical.from_codes(area, [f"A{each}" for each in range(10)]),
        "catch": (effort * rng.lognormal(rate, 0.6)).round(1),
    }
    return pd.DataFrame({**columns, "effort": effort})


def best_of(repeats: int, run: Callable[[], float]) -> tuple[float, float]:
    """The least CPU time of several runs, and the last year's coefficient."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        value = run()
        times.append(time.process_time() - start)
    return min(times), value


def model(folder: Path, dense: bool) -> None:
    hauls = simulate(300_000)
    settings = Cpue(logbook="x", terms=TERMS, observations="hauls")
    logged = hauls.assign(y=np.log(hauls["catch"] / hauls["effort"]))

    def ours(tables: bool = False) -> float:
        result = standardise(hauls, settings)
        _ = result_tables(result) if tables else coefficients(result.model.rate.fit, "first")
        return float(np.log(result.index["index"].iloc[-1]))

    def pyfixest() -> float:
        from pyfixest import feols

        return feols("y ~ C(year) | vessel + month + area", logged, vcov="iid").coef().iloc[-1]

    def statsmodels() -> float:
        from statsmodels.formula.api import ols

        fit = ols("y ~ C(year) + C(month) + C(area) + C(vessel)", logged).fit(method="qr")
        _ = fit.bse
        return fit.params["C(year)[T.2019]"]

    print("300,000 unaggregated hauls, with standard errors")
    own, estimate = best_of(5, ours)
    print(f"  {'stockwright':34}{own:8.3f} s")
    print(f"  {'stockwright, with all diagnostics':34}{best_of(3, lambda: ours(True))[0]:8.3f} s")
    peers: dict[str, tuple[float, float] | None] = {"pyfixest": None}
    if importlib.util.find_spec("pyfixest"):
        peers["pyfixest"] = best_of(5, pyfixest)
    if dense:
        peers["statsmodels"] = best_of(1, statsmodels)
    hauls.to_csv(folder / "hauls.csv", index=False)
    for name, fit in list(R_FITS.items())[: 1 + dense]:
        peers[name] = None
        if shutil.which("Rscript"):
            script = R_SCRIPT.format(path=folder / "hauls.csv", fit=fit)
            said = subprocess.check_output(["Rscript", "-e", script], env=ONE_THREAD, text=True)
            seconds, value = said.split()[-2:]
            peers[name] = float(seconds), float(value)
    for name, peer in peers.items():
        if peer is None:
            print(f"  {name:34}not installed")
        else:
            agreement = f"estimates differ by {abs(peer[1] - estimate):.0e}"
            print(f"  {name:34}{peer[0]:8.3f} s  {peer[0] / own:6.1f} times ours; {agreement}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dense", action="store_true")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        model(Path(folder), parser.parse_args().dense)


if __name__ == "__main__":
    main()
