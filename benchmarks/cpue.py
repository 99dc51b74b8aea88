"""The speed of standardisation, beside its peers, in process CPU time with one thread.

python benchmarks/cpue.py            the model on 300,000 hauls, and the whole chain
python benchmarks/cpue.py model      or `chain`: one of the two
python benchmarks/cpue.py model --dense    also statsmodels and R's lm, which take minutes
"""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from threadpoolctl import threadpool_limits

from stockwright.stages.cpue.coefficients import coefficients
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import standardise
from stockwright.stages.cpue.tables import result_tables

SNAKEFILE = Path(__file__).resolve().parent.parent / "workflow" / "Snakefile"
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
READ = """
import sys, time, pyarrow, pyarrow.csv as csv
pyarrow.set_cpu_count(1)
start = time.process_time()
csv.read_csv(sys.argv[1], csv.ReadOptions(use_threads=False))
print(time.process_time() - start)
"""
LIBRARY = """
import sys
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.cpue.standardise import standardise
from stockwright.stages.logbooks.cleaning import clean_logbook
hauls = clean_logbook(Logbook(files=sys.argv[1], units={"catch": "kg", "effort": "h"})).hauls
standardise(hauls, Cpue(logbook="x", terms=["vessel", "year", "month", "area"], min_years=3))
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
            seconds, value = measured(["Rscript", "-e", script])[2].split()[-2:]
            peers[name] = float(seconds), float(value)
    for name, peer in peers.items():
        if peer is None:
            print(f"  {name:34}not installed")
        else:
            agreement = f"estimates differ by {abs(peer[1] - estimate):.0e}"
            print(f"  {name:34}{peer[0]:8.3f} s  {peer[0] / own:6.1f} times ours; {agreement}")


def measured(command: list[str]) -> tuple[float, float, str]:
    """A command's CPU seconds and peak memory in GB, with its children's, and its output."""
    with subprocess.Popen(
        command, env=ONE_THREAD, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(output)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6, output


def write_project(folder: Path, hauls: int) -> None:
    (folder / "config/stocks").mkdir(parents=True)
    (folder / "config/config.yaml").write_text("stocks: [big]\n")
    (folder / "config/stocks/big.yaml").write_text(
        "logbooks: {all: {files: hauls.csv, units: {catch: kg, effort: h}}}\n"
        f"cpue: {{all: {{logbook: all, terms: {TERMS}, min_years: 3}}}}\n"
    )
    table = pa.Table.from_pandas(simulate(hauls).drop(columns=["year", "month"]))
    table = table.set_column(1, "date", table["date"].cast(pa.date32()))
    pyarrow.csv.write_csv(
        table, folder / "hauls.csv", pyarrow.csv.WriteOptions(quoting_style="none")
    )


def chain(folder: Path) -> None:
    print("From a CSV to the index, with cleaning and the start of every process")
    totals: dict[str, list[float]] = {}
    for hauls in (1_000_000, 10_000_000):
        project = folder / str(hauls)
        # In a process of its own, or the jobs would start with this one's memory on their account.
        measured([sys.executable, __file__, "--write", str(project), str(hauls)])
        file = str(project / "hauls.csv")
        read = np.median([float(measured([sys.executable, "-c", READ, file])[2]) for _ in range(3)])
        print(f"  {hauls:,} hauls, which pyarrow reads in {read:.2f} s")
        snakemake = ["-m", "snakemake", "-s", str(SNAKEFILE), "-d", str(project), "-c1"]
        routes = {
            "in one Python process": ["-c", LIBRARY, file],
            "through Snakemake, with diagnostics": [*snakemake, "results/big/cpue/all/index.csv"],
        }
        for route, arguments in routes.items():
            seconds, memory, _ = measured([sys.executable, *arguments])
            totals.setdefault(route, []).append(seconds)
            print(
                f"    {route:38}{seconds:5.1f} s {memory:4.1f} GB {seconds / read:5.1f} times that"
            )
    for route, (small, large) in totals.items():
        print(f"  Ten times the hauls take {large / small:.1f} times as long {route}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["model", "chain"])
    parser.add_argument("--dense", action="store_true")
    parser.add_argument("--write", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        write_project(Path(arguments.write[0]), int(arguments.write[1]))
        return
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        if arguments.part != "model":
            chain(Path(folder))
        if arguments.part != "chain":
            model(Path(folder), arguments.dense)


if __name__ == "__main__":
    main()
