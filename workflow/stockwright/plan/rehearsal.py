"""A step's own script, run by `stockwright check` in a temporary folder.

A check that runs the run's code cannot say less than the run does.
"""

import json
import runpy
from functools import cache
from pathlib import Path
from typing import Any

from stockwright.config.step import Step
from stockwright.locations import SCRIPTS
from stockwright.plan.jobs import Job
from stockwright.plan.rule_files import _rule_of
from stockwright.plan.stock_plan import StockPlan
from stockwright.results.notes import Note
from stockwright.results.storage import write_json


class _Rehearsal(Job):
    """A job without Snakemake. Of its results it writes those that are `wanted`, or else all."""

    def __init__(self, plan: StockPlan, step: Step, root: Path, wanted: set[str] | None) -> None:
        self.wildcards = {"stock": plan.name, "name": step.folder.rpartition("/")[2]}
        self.params, self.threads = {}, 1
        self._step = {
            "folder": step.folder,
            "settings": json.loads(step.settings_json),
            "seed": 0 if step.random else None,
        }
        self._notes, self._root, self._wanted = [], root, wanted
        self._needs = {
            name: [root / plan.result(path) for path in ([need] if isinstance(need, str) else need)]
            for name, need in step.needs.items()
        }
        rule = _rule_of(step.folder)
        self._script = rule.script
        self._outputs = {n: plan.result(f"{step.folder}/{f}") for n, f in rule.outputs.items()}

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
        return self._root / self._outputs[name]

    def wants(self, name: str) -> bool:
        return self._wanted is None or self._outputs[name] in self._wanted

    def write(self, **results: Any) -> None:
        super().write(**{name: result for name, result in results.items() if self.wants(name)})

    def note(self, notes: Any) -> None:
        self._notes.extend(notes)

    def progress(self, message: str) -> None:
        pass

    def run(self) -> None:
        """A script whose work is slow has `rehearse` beside `main`, which stops short of it."""
        names = _loaded(self._script)
        self.output("record").parent.mkdir(parents=True, exist_ok=True)
        if self._wanted is not None:
            names.get("rehearse", names["main"])(self)
            return
        names["main"](self)
        notes = [note._stored() for note in self._notes]
        write_json(self._step | {"inputs": [], "notes": notes}, self.output("record"))


@cache
def _loaded(script: str) -> dict[str, Any]:
    return runpy.run_path(str(SCRIPTS / f"{script}.py"))
