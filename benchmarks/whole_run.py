"""The workflow's own time: the demos against empty jobs, one edit, and how planning scales.

    python benchmarks/whole_run.py [run] [edit] [planning]

The demos' stock files are those of the first release, so that the work stays the same. `edit` is
compared with that release if RELEASED_CHECKOUT names a checkout of it with its own .venv.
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
from stockwright.locations import ROOT

RELEASE, RELEASED_JOBS = "64dcab1", 69
EMPTY_WORKFLOW = """
rule all:
    input: expand("out/{{n}}", n=range({jobs}))

rule empty:
    output: touch("out/{{n}}")
    script: "empty.py"
"""


def snakemake(
    folder: Path, *arguments: str, python: str = sys.executable
) -> tuple[float, float, str]:
    """Wall seconds, CPU seconds with children, and what was printed."""
    before, start = os.times(), time.perf_counter()
    command = [python, "-m", "snakemake", "--cores", "2", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    return time.perf_counter() - start, cpu, done.stdout + done.stderr


def job_count(output: str) -> int:
    found = re.search(r"^total +(\d+)", output, re.MULTILINE)
    return int(found[1]) if found else 0


def released_demos(folder: Path, stocks: list[str]) -> None:
    create_project(folder, stocks)
    for name in (f"config/stocks/{stock}.yaml" for stock in stocks):
        text = subprocess.check_output(["git", "-C", ROOT, "show", f"{RELEASE}:{name}"])
        (folder / name).write_bytes(text)


def whole_run(scratch: Path) -> None:
    ours, empty = scratch / "demos", scratch / "empty"
    released_demos(ours, [stock for stock in bundled_stocks() if stock.startswith("demo-")])
    wall, cpu, output = snakemake(ours)
    jobs = job_count(output) - 1
    empty.mkdir()
    (empty / "Snakefile").write_text(EMPTY_WORKFLOW.format(jobs=RELEASED_JOBS))
    (empty / "empty.py").write_text("")
    bare, bare_cpu, _ = snakemake(empty)
    print(f"The four demos, {jobs} jobs on two cores: {wall:.0f} s ({cpu:.0f} s of CPU)")
    print(f"{RELEASED_JOBS} empty jobs: {bare:.0f} s ({bare_cpu:.0f} s); ratio {wall / bare:.1f}")

    pairs = [(snakemake(ours), snakemake(empty)) for _ in range(7)]
    if any(job_count(run[2]) for pair in pairs for run in pair):
        sys.exit("A second run had something to do.")
    idle, empty_idle = (median(run[0] for run in runs) for runs in zip(*pairs, strict=True))
    print(f"Nothing to do: {idle:.2f} s against {empty_idle:.2f} s; ratio {idle / empty_idle:.2f}")


def edit(scratch: Path) -> None:
    """From a change of one GLM's terms to the new HTML, seven times back and forth."""
    pythons = {"now": sys.executable}
    if checkout := os.environ.get("RELEASED_CHECKOUT"):
        pythons[RELEASE] = str(Path(checkout, ".venv/bin/python"))
    else:
        print(f"RELEASED_CHECKOUT is not set, so there is no comparison with {RELEASE}.")
    seconds: dict[str, list[float]] = {name: [] for name in pythons}
    for turn in range(8):
        for name, python in pythons.items():
            if not turn:
                released_demos(scratch / name, ["demo-shrimp"])
            file = scratch / name / "config/stocks/demo-shrimp.yaml"
            text = file.read_text(encoding="utf-8")
            old, new = ("month, area, gear]", "month, area]")[:: 1 if turn % 2 else -1]
            if turn:
                file.write_text(text.replace(f"year, {old}", f"year, {new}", 1), encoding="utf-8")
            wall, _, output = snakemake(
                scratch / name, "results/demo-shrimp/report.html", python=python
            )
            if not job_count(output):
                sys.exit("The edit changed nothing.")
            seconds[name] += [wall] * bool(turn)
    times = {name: median(each) for name, each in seconds.items()}
    print("One GLM's terms:", ", ".join(f"{each:.1f} s {name}" for name, each in times.items()))
    if checkout:
        print(f"Ratio {times['now'] / times[RELEASE]:.2f}")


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
    parts = {"run": whole_run, "edit": edit, "planning": planning}
    for part in sys.argv[1:] or parts:
        with TemporaryDirectory() as folder:
            parts[part](Path(folder))
