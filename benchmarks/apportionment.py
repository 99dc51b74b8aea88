"""All of halibut-iphc's computing against reading its files, and its growth with the stations.

Usage: python benchmarks/apportionment.py FOLDER, where FOLDER holds the stock's two files at any
depth. The default is STOCKWRIGHT_MIRROR, or else downloads/. Times are CPU seconds in one process.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from threadpoolctl import threadpool_limits

from stockwright.inputs.reader import Table
from stockwright.stages.apportionment.apportion import apportion
from stockwright.stages.apportionment.density import SurveyResults
from stockwright.stages.apportionment.given import read_inputs
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.setline.sets import read_survey, usable_sets
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.survey import estimate_survey

STOCK = Path(__file__).resolve().parent.parent / "config/stocks/halibut-iphc.yaml"
TARGET_RATIO = 3


def cpu_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def load(folder: Path) -> tuple[Setline, Apportionment]:
    stock = yaml.safe_load(STOCK.read_text(encoding="utf-8"))
    for table in (stock["setline"]["sets"], stock["setline"]["hooks"]):
        name = table["files"]["url"].rpartition("/")[2]
        found = next(folder.rglob(name), None)
        if found is None:
            sys.exit(f"{name} is not under {folder}. Run the stock halibut-iphc once to fetch it.")
        table["files"] = str(found)
    return Setline(**stock["setline"]), Apportionment(**stock["apportionment"])


def compute(sets: Table, hooks: Table, setline: Setline, section: Apportionment) -> None:
    tables = estimate_survey(usable_sets(sets, hooks, setline), setline, seed=1).tables
    survey = SurveyResults(tables["wpue"], tables["coast"], tables["resamples"])
    apportion(survey, section, read_inputs(section), seed=2)


def multiplied(table: Table, times: int) -> Table:
    """Each station several times over, as new stations a little apart in the same areas."""
    frame = pd.concat([table.frame] * times, ignore_index=True)
    copy = np.repeat(np.arange(times), len(table.frame))
    for key in {"set", "station"} & set(frame):
        frame[key] = (frame[key].astype(str) + "-" + copy.astype(str)).astype("category")
    if "lat" in frame:
        frame["lat"] += copy / times / 6
    return replace(table, frame=frame)


def main() -> None:
    folder = sys.argv[1] if sys.argv[1:] else os.environ.get("STOCKWRIGHT_MIRROR", "downloads")
    setline, section = load(Path(folder))
    sets, hooks = read_survey(setline)
    assert hooks is not None
    assert setline.hooks is not None
    csv, workbook = setline.sets.paths()[0], setline.hooks.paths()[0]
    readers = {
        "Stockwright's reader": lambda: read_survey(setline),
        "pandas with calamine": lambda: (
            pd.read_csv(csv, thousands=","),
            pd.read_excel(workbook, engine="calamine"),
        ),
    }
    computing = cpu_seconds(lambda: compute(sets, hooks, setline, section))
    print(f"Computing, with {setline.resamples} resamples: {computing:.2f} s")
    for name, read in readers.items():
        reading = cpu_seconds(read)
        ratio = f"ratio {computing / reading:.2f} (target: at most {TARGET_RATIO})"
        print(f"Reading with {name}: {reading:.2f} s, {ratio}")
    for times in (1, 2, 4, 8, 16):
        more = (multiplied(sets, times), multiplied(hooks, times))
        seconds = cpu_seconds(partial(compute, *more, setline, section), 2)
        stations = more[0].frame["station"].nunique()
        print(f"{stations:>7,} stations: {seconds:5.2f} s, {1000 * seconds / stations:.2f} ms each")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
