"""A step's own script, run by `stockwright check` in a temporary folder.

A check that runs the run's code cannot say less than the run does.
"""

import json
import runpy
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from stockwright.config.step import Step
from stockwright.locations import SCRIPTS
from stockwright.plan.jobs import Job
from stockwright.plan.stock_plan import StockPlan
from stockwright.results.notes import Note


class _Rehearsal(Job):
    """A job without Snakemake. Of its results it writes those that a later rehearsal reads.

    An output is the file of its name, whatever the suffix; `index_table` is `index.csv`.
    """

    def __init__(self, plan: StockPlan, step: Step, root: Path, wanted: set[str]) -> None:
        self.wildcards = {"stock": plan.name, "name": step.folder.rpartition("/")[2]}
        self.params, self.threads = {}, 1
        self._step = {
            "folder": step.folder,
            "settings": json.loads(step.settings_json),
            "seed": 0 if step.random else None,
        }
        self._notes = []
        self._needs = {
            name: [root / plan.result(path) for path in ([need] if isinstance(need, str) else need)]
            for name, need in step.needs.items()
        }
        self._folder = root / plan.result(f"{step.folder}/")
        paths = (root / path for path in wanted)
        self._wanted = {path.stem: path for path in paths if path.parent == self._folder}

    @property
    def can_run(self) -> bool:
        return all(path.is_file() for paths in self._needs.values() for path in paths)

    @property
    def notes(self) -> list[Note]:
        return self._notes

    def input(self, name: str) -> Path:
        return self._needs[name][0]

    def inputs(self, name: str) -> list[Path]:
        return self._needs.get(name, [])

    def output(self, name: str) -> Path:
        return self._wanted.get(name.removesuffix("_table"), self._folder / name)

    def wants(self, name: str) -> bool:
        return name.removesuffix("_table") in self._wanted

    def write(self, **results: Any) -> None:
        super().write(**{name: result for name, result in results.items() if self.wants(name)})

    def note(self, notes: Any) -> None:
        self._notes.extend(notes)

    def progress(self, message: str) -> None:
        pass

    def run(self, script: str) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        _entry(script)(self)


@cache
def _entry(script: str) -> Callable[[Job], None]:
    """A script whose work is slow has `rehearse` beside `main`, which stops short of it."""
    names = runpy.run_path(str(SCRIPTS / f"{script}.py"))
    return names.get("rehearse", names["main"])
