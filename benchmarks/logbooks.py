"""From a large logbook to its index, beside what pyarrow needs just to read the file.

    python benchmarks/logbooks.py [HAULS ...]

Each time is the median wall time of five fresh processes, which take turns, on all cores. pyarrow's
is taken after its import, with its default threads. Ours include Python's start. It needs Unix.
"""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from stockwright.locations import SNAKEFILE

TURNS = 5
STOCK = """
logbooks: {all: {files: hauls.csv, units: {catch: kg, effort: h}}}
cpue: {all: {logbook: all, terms: [vessel, year, month, area], min_years: 3}}
"""
READ = """
import time, pyarrow.csv
start = time.perf_counter()
pyarrow.csv.read_csv("hauls.csv")
print("seconds", time.perf_counter() - start)
"""
LIBRARY = """
import sys
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import standardise
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook
hauls = clean_logbook(Logbook(files=sys.argv[1], units={"catch": "kg", "effort": "h"})).hauls
standardise(hauls, Cpue(logbook="x", terms=["vessel", "year", "month", "area"], min_years=3))
"""
# The least that any workflow of two steps could take.
BARE_WORKFLOW = """
rule fit:
    input: "results/read"
    output: touch("results/fit")
    script: "fit.py"

rule read:
    output: touch("results/read")
    threads: workflow.cores
    script: "read.py"
"""
SNAKEMAKE = ["-m", "snakemake", "--cores", "all", "--snakefile"]
ROUTES = {
    "pyarrow reads the file": ["-c", READ],
    "Snakemake: one job has pyarrow read it, one imports pandas": [*SNAKEMAKE, "bare.smk"],
    "Stockwright through Snakemake": [*SNAKEMAKE, str(SNAKEFILE), "results/big/cpue/all/index.csv"],
    "Stockwright in one process, without diagnostics": ["-c", LIBRARY, "hauls.csv"],
    "The same with decimal commas, a title, bad cells and a total": ["-c", LIBRARY, "untidy.csv"],
}


def write_project(folder: Path, hauls: int) -> None:
    import pyarrow as pa
    from cpue import simulate
    from pyarrow import csv

    (folder / "config/stocks").mkdir(parents=True)
    files = {
        "config/config.yaml": "stocks: [big]",
        "config/stocks/big.yaml": STOCK,
        "bare.smk": BARE_WORKFLOW,
        "read.py": READ,
        "fit.py": "import pandas",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    table = pa.Table.from_pandas(simulate(hauls).drop(columns=["year", "month"]))
    table = table.set_column(1, "date", table["date"].cast(pa.date32()))
    csv.write_csv(table, folder / "hauls.csv", csv.WriteOptions(quoting_style="none"))
    rows = (folder / "hauls.csv").read_bytes().replace(b",", b";").replace(b".", b",")
    untidy = b"Logbook\n\n" + rows + b"V001;2001-01-01;A1;?;-\nTotal;;;1\n"
    (folder / "untidy.csv").write_bytes(untidy.replace(b"\n", b"\r\n"))


def measure(folder: Path, arguments: list[str]) -> tuple[float, float]:
    """Wall seconds from nothing cached, and the peak memory of the largest process in GB."""
    for cached in ("results", ".snakemake"):
        shutil.rmtree(folder / cached, ignore_errors=True)
    start = time.perf_counter()
    command, pipe = [sys.executable, *arguments], subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, stdout=pipe, stderr=subprocess.STDOUT) as process:
        said = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(said)
    own = float(said.split()[1]) if said.startswith("seconds") else None
    return own or time.perf_counter() - start, usage.ru_maxrss / 1e6


def main(sizes: list[int]) -> None:
    for hauls in sizes:
        with TemporaryDirectory() as name:
            folder = Path(name)
            # A child inherits its parent's peak memory, so the file too is made in a child.
            subprocess.run([sys.executable, __file__, "write", name, str(hauls)], check=True)
            print(f"{hauls:,} hauls, {(folder / 'hauls.csv').stat().st_size / 1e6:.0f} MB")
            turns = [[measure(folder, each) for each in ROUTES.values()] for _ in range(TURNS)]
        read = median(turn[0][0] for turn in turns)
        for route, runs in zip(ROUTES, zip(*turns, strict=True), strict=True):
            seconds, memory = zip(*runs, strict=True)
            print(
                f"  {route:62}{median(seconds):6.2f} s ({min(seconds):.2f} to {max(seconds):.2f})"
                f"{median(seconds) / read:6.1f} times {max(memory):4.1f} GB"
            )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", folder, hauls]:
            write_project(Path(folder), int(hauls))
        case sizes:
            main([int(size) for size in sizes] or [1_000_000, 10_000_000])
