"""A stock file, validated and turned into its steps."""

import hashlib
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from stockwright.config.offers import Series
from stockwright.config.step import Step
from stockwright.config.variant import Variant
from stockwright.errors import InputError, SettingError, suggestion
from stockwright.plan.loading import YamlFile, read_yaml
from stockwright.plan.publishing import _typed_vessels
from stockwright.plan.stock import Stock
from stockwright.plan.variants import overridden, variants_of
from stockwright.results.vessel_names import _refuse_named_variants, blanked
from stockwright.stages import all_stages

STOCK_FOLDER = Path("config/stocks")


@dataclass(frozen=True)
class StockPlan:
    """The steps of one stock, by folder, each after those that it needs."""

    name: str
    source: YamlFile
    stock: Stock
    steps: dict[str, Step]
    borrowed: dict[str, str] = field(default_factory=dict)
    """For each step that another run computes, that run's folder of results."""
    variants: dict[str, "StockPlan"] = field(default_factory=dict)
    """Each is named <stock>/variants/<variant>, and borrows the steps that it does not change."""
    _needs: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False)

    def result(self, path: str) -> str:
        """Where a result such as `cpue/greenland/index.csv` is, from the working directory."""
        plan, folder = self.locate(folder_of(path))
        root = plan.borrowed.get(folder, f"results/{plan.name}")
        return "/".join(filter(None, (root, folder, path.rpartition("/")[2])))

    def locate(self, folder: str) -> tuple["StockPlan", str]:
        """The plan and the step behind a folder, which may be variants/<variant>/<step>."""
        top, _, rest = folder.partition("/")
        variant, _, step = rest.partition("/")
        return (self.variants[variant], step) if top == "variants" and step else (self, folder)

    def step(self, folder: str) -> Step:
        plan, own = self.locate(folder)
        return plan.steps[own]

    def needs(self, folder: str) -> list[str]:
        """The folders that a step reads, each where it is really computed."""
        if folder not in self._needs:
            plan, own = self.locate(folder)
            results = (folder_of(plan.result(path)) for path in plan.steps[own].needed)
            root = f"results/{self.name.partition('/')[0]}/"
            self._needs[folder] = list(dict.fromkeys(each.removeprefix(root) for each in results))
        return self._needs[folder]

    def folders(self) -> list[str]:
        """The folders of all steps that run, those that the variants add included."""
        found = dict.fromkeys(self.steps)
        waiting = list(found)
        while waiting:
            new = [each for each in self.needs(waiting.pop()) if each not in found]
            found |= dict.fromkeys(new)
            waiting += new
        return list(found)

    def upstream(self, folder: str) -> set[str]:
        """The folders of a step and of all that it derives from."""
        return {folder}.union(*map(self.upstream, self.needs(folder)))

    def is_restricted(self, folder: str) -> bool:
        """Whether a step reads a restricted file, or derives from a step that does."""
        steps = (self.step(each) for each in self.upstream(folder))
        return any(step.is_restricted(spec) for step in steps for spec in step.file_specs)


def folder_of(path: str) -> str:
    return path.rpartition("/")[0]


def load_stock(name: str) -> StockPlan:
    """Read config/stocks/<name>.yaml. An InputError lists every problem found."""
    path = STOCK_FOLDER / f"{name}.yaml"
    if not path.is_file():
        hint = suggestion(name, sorted(each.stem for each in STOCK_FOLDER.glob("*.yaml")))
        raise InputError(f"{path}: there is no such stock file. {hint}")
    source = read_yaml(path)
    stock = source.validate(Stock)
    plan = StockPlan(name, source, stock, plan_steps(stock, source))
    try:
        variants = variants_of(stock.variants, stock.variant_grid)
    except SettingError as error:
        raise InputError(source.problem(error.key, error.cause)) from None
    if variants:
        _add_variants(plan, variants)
    return plan


def _add_variants(plan: StockPlan, variants: list[Variant]) -> None:
    owners = dict.fromkeys(_signatures(plan.steps).values(), plan.name)
    problems: dict[str, str] = {}
    for variant in variants:
        try:
            stock = plan.source.validate(Stock, overridden(plan.source.content, variant.overrides))
            steps = plan_steps(stock, plan.source)
        except (InputError, SettingError) as error:
            cause = str(error).replace(f"{plan.source.path}, ", "").replace("\n", "\n  ")
            problem = plan.source.problem(variant.key, f"with these settings, {cause}")
            problems.setdefault(cause, problem)
            continue
        name = f"{plan.name}/variants/{variant.name}"
        borrowed = {
            folder: f"results/{owner}"
            for folder, signature in _signatures(steps).items()
            if (owner := owners.setdefault(signature, name)) != name
        }
        plan.variants[variant.name] = StockPlan(name, plan.source, stock, steps, borrowed)
    if problems:
        raise InputError("\n".join(problems.values()))
    vessels = _typed_vessels(plan)
    try:
        _refuse_named_variants(plan.stock.variants, vessels)
    except SettingError as error:
        raise InputError(plan.source.problem(error.key, error.cause)) from None
    if vessels:
        variants = [replace(each, overrides=blanked(each.overrides, vessels)) for each in variants]
    steps_by_variant = {name: each.steps for name, each in plan.variants.items()}
    base = list(plan.steps)
    for stage in all_stages():
        if stage.compares:
            comparison = stage.compares(base, steps_by_variant, variants)
            plan.steps[comparison.folder] = comparison


def _signatures(steps: dict[str, Step]) -> dict[str, str]:
    """For each step, a digest of its settings and of all upstream. Equal digests, equal results."""
    signatures: dict[str, str] = {}
    for folder, step in steps.items():
        upstream = [signatures[folder_of(path)] for path in step.needed]
        described = repr((folder, step.settings_json, step.needs, upstream))
        signatures[folder] = hashlib.sha256(described.encode()).hexdigest()
    return signatures


def plan_steps(stock: Stock, source: YamlFile) -> dict[str, Step]:
    steps: dict[str, Step] = {}
    problems: list[str] = []
    offers = stock.offers()
    for stage in stock.stages():
        try:
            offers.named(Series)
            for step in stage.steps(getattr(stock, stage.key), offers):
                steps[step.folder] = step
                problems += _missing_files(step, source)
        except SettingError as error:
            problems.append(source.problem(error.key, error.cause))
        except InputError as error:
            problems.append(source.problem((stage.key,), str(error)))
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    return _in_order(steps, source)


def _missing_files(step: Step, source: YamlFile) -> list[str]:
    problems = []
    for spec in step.file_specs:
        try:
            spec.paths()
        except InputError as error:
            problems.append(source.problem(tuple(step.folder.split("/")), str(error)))
    return problems


def _in_order(steps: dict[str, Step], source: YamlFile) -> dict[str, Step]:
    graph = {folder: [folder_of(path) for path in step.needed] for folder, step in steps.items()}
    for folder, needed in graph.items():
        for other in needed:
            if other not in steps:
                cause = f"it needs {other.replace('/', '.')}, which the stock file does not have."
                raise InputError(source.problem(tuple(folder.split("/")), cause))
    try:
        return {folder: steps[folder] for folder in TopologicalSorter(graph).static_order()}
    except CycleError as error:
        circle = error.args[1]
        cause = f"it depends on itself: {' -> '.join(circle)}."
        raise InputError(source.problem(tuple(circle[0].split("/")), cause)) from None
