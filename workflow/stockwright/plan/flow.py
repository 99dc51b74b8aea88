"""What the rules ask of a project's plans: each job's inputs and parameters."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from stockwright.config.files import Download
from stockwright.config.project import Project
from stockwright.config.step import RECORD, Step
from stockwright.errors import InputError
from stockwright.plan.checksums import input_checksum
from stockwright.plan.code import code_digest
from stockwright.plan.folder_names import _UNPORTABLE, _is_case_blind, _unportable_names
from stockwright.plan.loading import YamlFile, read_yaml
from stockwright.plan.stock_plan import StockPlan, load_stock

PROJECT_FILE = Path("config/config.yaml")
Wildcards = Any
T = TypeVar("T")


@dataclass(frozen=True)
class _Writer:
    """A rule that writes a step's record."""

    folder: re.Pattern[str]
    outputs: list[str]
    code: Callable[[Wildcards], str] | None


class Flow:
    """The validated project. A method that takes a folder pattern, such as `cpue/{name}`,
    returns a function of a job's wildcards."""

    def __init__(self, config: Mapping[str, Any], scripts: Path, rules: Iterable[Any] = ()) -> None:
        self.project = _project(config)
        self.scripts = scripts
        self.substitutes: dict[str, str] = {}
        """Files to read in place of results that cannot be computed here."""
        self._prepare: Callable[..., list[str]] = lambda stock, output=None: []
        """`_Upkeep.prepare`, in the process that plans the run."""
        self._rules = rules
        self._writer_of: dict[str, _Writer | None] = {}
        self._addresses: dict[str, str] = {}
        self.plans: dict[str, StockPlan] = {}
        problems = []
        for name in dict.fromkeys(self.project.stocks):
            try:
                self.plans[name] = load_stock(name)
            except InputError as error:
                problems.append(str(error))
        if clashes := _unportable_names(self.plans.values()):
            if _is_case_blind():
                problems += clashes
            else:
                print(*(f"{_UNPORTABLE}{each}" for each in clashes), sep="\n", file=sys.stderr)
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
            result = partial(self._result, plan)
            named = {
                name: result(need) if isinstance(need, str) else [result(each) for each in need]
                for name, need in step.needs.items()
            }
            outdated = self._prepare(plan.name, f"results/{plan.name}/{step.folder}/{RECORD}")
            return {**named, "files": list(input_files(step)), "outdated": outdated}

        return inputs

    def settings(self, pattern: str) -> Callable[[Wildcards], str]:
        """All else that the step's result depends on, as JSON."""

        def settings(wildcards: Wildcards) -> str:
            step = self.step(pattern, wildcards)
            inputs = _input_records(step)
            acknowledged = self.plan(wildcards.stock).stock.documents.acknowledged
            return json.dumps(
                {
                    "folder": step.folder,
                    "settings": json.loads(step.settings_json),
                    "seed": self.project.seed if step.random else None,
                    "files": {each["path"]: each["access"] for each in inputs},
                    "checksums": [each["sha256"] for each in inputs],
                    # Only the terminal depends on these. A reason is free text, and stays out.
                    "acknowledged": [
                        each.model_dump() | {"reason": "See the stock file."}
                        for each in acknowledged
                    ],
                },
                ensure_ascii=False,
            )

        return _untracked(settings)

    def code(self, script: str) -> Callable[[Wildcards], str]:
        """The digest of scripts/<script>.py and of what it imports."""
        digest = cache(lambda: code_digest(self.scripts / f"{script}.py"))
        return _untracked(lambda wildcards: digest())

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
        """Every step's record. It stands for the step, since it goes if a result is missing."""
        plans = map(self.plan, self.project.stocks)
        return [plan.result(f"{folder}/{RECORD}") for plan in plans for folder in plan.folders()]

    def download(self, wildcards: Wildcards) -> str:
        """The address of the file with this checksum."""
        if wildcards.sha256 not in self._addresses:
            runs = (run for plan in self.plans.values() for run in (plan, *plan.variants.values()))
            steps = (step for run in runs for step in run.steps.values())
            self._addresses = {file.sha256: file.url for s in steps for file in _downloads(s)}
        if wildcards.sha256 not in self._addresses:
            raise InputError(f"No stock file names a download with checksum {wildcards.sha256}.")
        return self._addresses[wildcards.sha256]

    def _result(self, plan: StockPlan, path: str) -> str:
        result = plan.result(path)
        return self.substitutes.get(result, result)

    def _outputs(self, folder: str) -> list[str]:
        if (writer := self._writer(folder)) is None:
            raise InputError(f"No rule makes {folder}. Under `module`, use every rule.")
        return writer.outputs

    def _writer(self, folder: str) -> _Writer | None:
        if folder not in self._writer_of:
            matching = (each for each in self._writers if each.folder.fullmatch(folder))
            self._writer_of[folder] = next(matching, None)
        return self._writer_of[folder]

    @cached_property
    def _writers(self) -> list[_Writer]:
        writers = []
        for rule in self._rules:
            outputs = [str(output).rpartition("/") for output in rule.output]
            for place in (place for place, _, name in outputs if name == RECORD):
                pattern = re.sub(r"\{(?:[^{}]|\{[^{}]*\})*\}", "[^/]+", place)
                folder = re.compile(pattern.removeprefix("results/[^/]+/"))
                writers.append(_Writer(folder, [n for *_, n in outputs], rule.params.get("code")))
        return sorted(writers, key=lambda writer: writer.folder.pattern.count("[^/]+"))


def _untracked(parameter: Callable[[Wildcards], T]) -> Callable[..., T]:
    """A parameter that Snakemake does not compare with the last run's, as it may read `output`.

    The results folder tells what has changed. Snakemake would import pandas to compare, and
    print the old and the new settings, with any vessel's name, as its reason.
    """
    return lambda wildcards, output=None: parameter(wildcards)


def _project(config: Mapping[str, Any]) -> Project:
    """Snakemake has read the file, and laid --config over it. We read it again for its lines."""
    source = read_yaml(PROJECT_FILE) if PROJECT_FILE.is_file() else YamlFile(PROJECT_FILE, {}, {})
    return source.validate(Project, dict(config))


def _no_project() -> InputError:
    return InputError(
        f"{Path.cwd()} has no {PROJECT_FILE}. Name the project's folder with -d, "
        "or make a project with `stockwright init`."
    )


def _downloads(step: Step) -> list[Download]:
    return [file for spec in step.file_specs for file in spec.files if isinstance(file, Download)]


def _input_records(step: Step) -> list[dict[str, str]]:
    """The `inputs` of a current record. A download has the stock file's checksum."""
    fetched = {download.path.as_posix(): download.sha256 for download in _downloads(step)}
    return [
        {"path": path, "sha256": fetched.get(path) or input_checksum(Path(path)), "access": access}
        for path, access in input_files(step).items()
    ]


def input_files(step: Step) -> dict[str, str]:
    """The access class of each of the user's files. Restricted wins where a file is named twice."""
    access: dict[str, str] = {}
    for spec in step.file_specs:
        for path in map(Path.as_posix, spec.paths()):
            restricted = step.is_restricted(spec) or access.get(path) == "restricted"
            access[path] = "restricted" if restricted else "public"
    return access
