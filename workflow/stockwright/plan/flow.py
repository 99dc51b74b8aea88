"""What the rules ask of a project's plans: each job's inputs and parameters."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from stockwright.config.files import Download
from stockwright.config.project import Project
from stockwright.config.step import RECORD, Step
from stockwright.errors import InputError
from stockwright.plan.checksums import input_checksum
from stockwright.plan.code import code_digest
from stockwright.plan.loading import YamlFile, read_yaml
from stockwright.plan.stock_plan import StockPlan, load_stock

PROJECT_FILE = Path("config/config.yaml")
Wildcards = Any


class Flow:
    """The validated project. A method that takes a folder pattern, such as `cpue/{name}`,
    returns a function of a job's wildcards."""

    def __init__(self, config: Mapping[str, Any], scripts: Path, rules: Iterable[Any] = ()) -> None:
        self.project = _project(config)
        self.scripts = scripts
        self.substitutes: dict[str, str] = {}
        """Files to read in place of results that cannot be computed here."""
        self._rules = rules
        self._addresses: dict[str, str] = {}
        self.plans: dict[str, StockPlan] = {}
        problems = []
        for name in dict.fromkeys(self.project.stocks):
            try:
                self.plans[name] = load_stock(name)
            except InputError as error:
                problems.append(str(error))
        if problems:
            raise InputError("\n".join(problems))

    def plan(self, stock: str) -> StockPlan:
        """A stock's plan. A target on the command line may name a stock outside `stocks`."""
        name, _, variant = stock.partition("/variants/")
        if name not in self.plans:
            self.plans[name] = load_stock(name)
        plan = self.plans[name]
        if variant and variant not in plan.variants:
            raise InputError(f"{plan.source.path}: there is no variant '{variant}'.")
        return plan.variants[variant] if variant else plan

    def step(self, pattern: str, wildcards: Wildcards) -> Step:
        plan, folder = self.plan(wildcards.stock), pattern.format(**dict(wildcards.items()))
        if folder not in plan.steps:
            raise InputError(f"{plan.source.path}: nothing in it makes {folder}.")
        return plan.steps[folder]

    def inputs(self, pattern: str) -> Callable[[Wildcards], dict[str, str | list[str]]]:
        """The step's `needs` by name, and the user's files as `files`."""

        def inputs(wildcards: Wildcards) -> dict[str, str | list[str]]:
            step, plan = self.step(pattern, wildcards), self.plan(wildcards.stock)

            def result(path: str) -> str:
                return self.substitutes.get(plan.result(path), plan.result(path))

            named = {
                name: result(need) if isinstance(need, str) else [result(each) for each in need]
                for name, need in step.needs.items()
            }
            return {**named, "files": list(input_files(step))}

        return inputs

    def settings(self, pattern: str) -> Callable[[Wildcards], str]:
        """All else that the step's result depends on, as JSON."""

        def settings(wildcards: Wildcards) -> str:
            step = self.step(pattern, wildcards)
            files = input_files(step)
            # A download has its checksum in its settings, and may not be there yet.
            fetched = {str(download.path) for download in _downloads(step)}
            local = [path for path in files if path not in fetched]
            return json.dumps(
                {
                    "folder": step.folder,
                    "settings": json.loads(step.settings_json),
                    "seed": self.project.seed if step.random else None,
                    "files": files,
                    "checksums": [input_checksum(Path(path)) for path in local],
                },
                ensure_ascii=False,
            )

        return settings

    def code(self, script: str) -> Callable[[Wildcards], str]:
        """The digest of scripts/<script>.py and of what it imports."""
        return lambda wildcards: code_digest(self.scripts / f"{script}.py")

    def results(self, stock: str, folders: Iterable[str] | None = None) -> list[str]:
        """Every file that these steps of a stock write, or that all of its steps do."""
        plan = self.plan(stock)
        chosen = plan.steps if folders is None else folders
        return [
            plan.result(f"{folder}/{name}")
            for folder in chosen
            for name in self._outputs(plan.locate(folder)[1])
        ]

    def records(self, stock: str, folders: Iterable[str]) -> list[str]:
        """What stands for these steps' results as the input of a figure or a document.

        A record is written anew with its results, and Snakemake plans much faster with one file
        for each step. The Parquet files are there because a job's memory scales with them.
        """
        return [
            path for path in self.results(stock, folders) if path.endswith((RECORD, ".parquet"))
        ]

    def targets(self, wildcards: Wildcards) -> list[str]:
        """Every step's record, and any result that has gone missing."""
        runs = ((stock, self.plan(stock).folders()) for stock in self.project.stocks)
        paths = (path for run in runs for path in self.results(*run))
        return [path for path in paths if path.endswith(RECORD) or not Path(path).exists()]

    def download(self, wildcards: Wildcards) -> str:
        """The address of the file with this checksum."""
        if wildcards.sha256 not in self._addresses:
            runs = (run for plan in self.plans.values() for run in (plan, *plan.variants.values()))
            steps = (step for run in runs for step in run.steps.values())
            self._addresses = {file.sha256: file.url for s in steps for file in _downloads(s)}
        if wildcards.sha256 not in self._addresses:
            raise InputError(f"No stock file names a download with checksum {wildcards.sha256}.")
        return self._addresses[wildcards.sha256]

    def _outputs(self, folder: str) -> list[str]:
        return next(names for pattern, names in self._writers if pattern.fullmatch(folder))

    @cached_property
    def _writers(self) -> list[tuple[re.Pattern[str], list[str]]]:
        """The folder pattern and the file names of each rule that writes a step's record."""
        writers = []
        for rule in self._rules:
            outputs = [Path(str(output)) for output in rule.output]
            for record in (output for output in outputs if output.name == RECORD):
                pattern = re.sub(r"\{(?:[^{}]|\{[^{}]*\})*\}", "[^/]+", record.parent.as_posix())
                folder = pattern.removeprefix("results/[^/]+/")
                writers.append((re.compile(folder), [output.name for output in outputs]))
        return sorted(writers, key=lambda writer: writer[0].pattern.count("[^/]+"))


def _project(config: Mapping[str, Any]) -> Project:
    """Snakemake has read the file, and laid --config over it. We read it again for its lines."""
    source = read_yaml(PROJECT_FILE) if PROJECT_FILE.is_file() else YamlFile(PROJECT_FILE, {}, {})
    return source.validate(Project, dict(config))


def _downloads(step: Step) -> list[Download]:
    return [file for spec in step.file_specs for file in spec.files if isinstance(file, Download)]


def input_files(step: Step) -> dict[str, str]:
    """The access class of each of the user's files. Restricted wins where a file is named twice."""
    access: dict[str, str] = {}
    for spec in step.file_specs:
        for path in map(str, spec.paths()):
            restricted = step.is_restricted(spec) or access.get(path) == "restricted"
            access[path] = "restricted" if restricted else "public"
    return access
