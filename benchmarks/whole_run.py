"""The whole default run beside a workflow of as many empty Python jobs, and how planning scales.

python benchmarks/whole_run.py [run] [planning]
"""

import os
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from stockwright.cli.projects import bundled_stocks, create_project

EMPTY_WORKFLOW = """
rule all:
    input: expand("out/{{n}}", n=range({jobs}))

rule empty:
    output: touch("out/{{n}}")
    script: "empty.py"
"""


def snakemake(folder: Path, *arguments: str) -> tuple[float, float, str]:
    """Wall seconds, CPU seconds with children, and what was printed."""
    before, start = os.times(), time.perf_counter()
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    return time.perf_counter() - start, cpu, done.stdout + done.stderr


def job_count(output: str) -> int:
    found = re.search(r"^total +(\d+)", output, re.MULTILINE)
    return int(found[1]) if found else 0


def whole_run(scratch: Path) -> None:
    ours, empty = scratch / "demos", scratch / "empty"
    create_project(ours, [stock for stock in bundled_stocks() if stock.startswith("demo-")])
    wall, cpu, output = snakemake(ours)
    jobs = job_count(output) - 1
    empty.mkdir()
    (empty / "Snakefile").write_text(EMPTY_WORKFLOW.format(jobs=jobs))
    (empty / "empty.py").write_text("")
    bare, bare_cpu, _ = snakemake(empty)
    print(f"The four demos, {jobs} jobs on two cores: {wall:.0f} s ({cpu:.0f} s of CPU)")
    print(f"As many empty jobs: {bare:.0f} s ({bare_cpu:.0f} s); ratio {wall / bare:.1f}")

    pairs = [(snakemake(ours), snakemake(empty)) for _ in range(7)]
    if any(job_count(run[2]) for pair in pairs for run in pair):
        sys.exit("A second run had something to do.")
    idle, empty_idle = (median(run[0] for run in runs) for runs in zip(*pairs, strict=True))
    print(f"Nothing to do: {idle:.2f} s against {empty_idle:.2f} s; ratio {idle / empty_idle:.2f}")


def planning(scratch: Path) -> None:
    """A dry run of copies of the starter stock, and of one stock with as many variants."""
    create_project(scratch)
    stocks = scratch / "config" / "stocks"
    starter = (stocks / "my-stock.yaml").read_text()
    for kind in ("stocks", "variants"):
        seconds = {}
        for count in (1, 100, 200, 400):
            names = [f"s{number}" for number in range(count if kind == "stocks" else 1)]
            limits = [{"catch": {"max": 10_000 + number}} for number in range(count)]
            grid = f"variant_grid: {{logbooks.fleet.keep: {limits}}}\n"
            for name in names:
                (stocks / f"{name}.yaml").write_text(starter + grid * (kind == "variants"))
            (scratch / "config" / "config.yaml").write_text(f"stocks: {names}\n")
            _, seconds[count], output = snakemake(scratch, "--dry-run", "--quiet", "rules")
            each = 1000 * (seconds[count] - seconds[1]) / (count - 1) if count > 1 else 0
            print(
                f"{count:4} {kind}: {job_count(output):5} jobs planned in {seconds[count]:5.1f} s "
                f"of CPU" + (f", {each:.0f} ms for each after the first" if each else "")
            )


if __name__ == "__main__":
    parts = {"run": whole_run, "planning": planning}
    for part in sys.argv[1:] or parts:
        with TemporaryDirectory() as folder:
            parts[part](Path(folder))
