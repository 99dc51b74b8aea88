"""Cleaning a large logbook, beside what pyarrow needs just to read it.

python benchmarks/logbooks.py [ROWS ...]

Each measurement is the CPU time of a fresh process on one thread, after its imports.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
from pyarrow import csv

from stockwright.results.fleets import write_hauls
from stockwright.results.storage import write_table
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.layout import read_logbook
from stockwright.stages.logbooks.settings import Logbook


def write_logbook(path: Path, rows: int, positions: bool) -> None:
    """300 vessels, 30 years and 10 areas, with one row in a thousand faulty."""
    rng = np.random.default_rng(1)
    vessels, areas = pa.array([f"V{n:03d}" for n in range(300)]), pa.array(list("ABCDEFGHIJ"))
    effort = rng.gamma(12, 0.4, rows).round(2)
    columns = {
        "vessel": vessels.take(rng.integers(0, 300, rows)),
        "date": np.datetime64("1990-01-01") + rng.integers(0, 10_957, rows),
        "area": areas.take(rng.integers(0, 10, rows)),
        "catch": (effort * rng.lognormal(5, 0.7, rows)).round(1),
        "effort": np.where(rng.random(rows) < 0.001, 0, effort),
    }
    if positions:
        columns["lat"] = rng.uniform(62, 66, rows).round(3)
        columns["lon"] = rng.uniform(-36, -26, rows).round(3)
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))


def measure(task: str, path: Path) -> None:
    pa.set_cpu_count(1)
    start = time.process_time()
    if task == "read":
        csv.read_csv(path, csv.ReadOptions(use_threads=False))
    elif task == "parse":
        read_logbook(Logbook.model_validate({"files": str(path)}), {})
    else:
        cleaned = clean_logbook(Logbook.model_validate({"files": str(path)}))
        write_hauls(cleaned.hauls, path.with_name("hauls.parquet"))
        write_table(cleaned.rejected, path.with_name("rejected.csv"))
    print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)


def in_new_process(*arguments: object) -> list[float]:
    command = [sys.executable, __file__, *map(str, arguments)]
    return [float(word) for word in subprocess.check_output(command, text=True).split()]


def main(sizes: list[int]) -> None:
    print("rows, positions: pyarrow's read | our reader | cleaning and writing | all | peak memory")
    with TemporaryDirectory() as folder:
        path = Path(folder) / "logbook.csv"
        for rows, positions in ((rows, each) for each in (False, True) for rows in sizes):
            # A child inherits its parent's peak memory, so the file too is made in a child.
            in_new_process("write", path, rows, int(positions))
            bare, _ = in_new_process("read", path)
            reading, _ = in_new_process("parse", path)
            whole, peak_gb = in_new_process("clean", path)
            parts = [f"{s:.2f} s ({s / bare:.1f}×)" for s in (reading, whole - reading, whole)]
            label = f"{rows:,}, {'yes' if positions else 'no'}"
            print(f"{label}: {bare:.2f} s", *parts, f"{peak_gb:.1f} GB", sep=" | ", flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", path, rows, positions]:
            write_logbook(Path(path), int(rows), positions == "1")
        case ["read" | "parse" | "clean" as task, path]:
            measure(task, Path(path))
        case sizes:
            main([int(size) for size in sizes] or [1_000_000, 10_000_000])
