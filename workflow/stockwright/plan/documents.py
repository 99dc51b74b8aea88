"""The inputs and parameters of the jobs that draw figures and make documents.

A stock has a section when it has steps whose folder begins with the section's name.
"""

import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stockwright.config.files import locate
from stockwright.config.step import RECORD
from stockwright.errors import InputError, suggestion
from stockwright.plan.code import code_digest, module_file
from stockwright.plan.flow import Flow, Wildcards
from stockwright.plan.publishing import _declarations, _sums, _unpublished
from stockwright.plan.stock_plan import StockPlan, folder_of
from stockwright.results.disclosure.masks import _WITHHELD
from stockwright.results.findings import FINDINGS
from stockwright.stages import STAGES, stage_of

_PROSE_SUFFIXES = (".md", ".qmd", ".bib", ".png", ".jpg", ".jpeg")
_INCLUDE = re.compile(r'\{%-?\s*(?:include|import|from)\s+"([^"]+)"')
_SHARED_FILES = ("style/*", "word/*", "**/*.bib")
_RENDERERS = ("quarto", "embedded")


def section_of(folder: str) -> str:
    return folder.partition("/")[0]


def sections(plan: StockPlan) -> list[str]:
    """A stock's sections, in the order in which the data flow."""
    present = set(map(section_of, plan.steps))
    return [name for name in STAGES if name in present]


def figure_module(section: str) -> Path | None:
    return module_file(f"stockwright.stages.{section}.figures")


def _drawn_steps(plan: StockPlan, section: str) -> list[str]:
    """The section's steps, and those of the sections that its figures also read."""
    read = {section}
    if stage := stage_of(section):
        read.update(stage.figures_read)
    return [folder for folder in plan.steps if section_of(folder) in read]


def _product_names(plan: StockPlan, formats: Sequence[str]) -> list[str]:
    names = [f"{kind}.{suffix}" for kind in plan.stock.documents.kinds for suffix in formats]
    exports = [name for each in plan.stock.stages() for name in each.exports]
    return list(dict.fromkeys([*names, "tables.xlsx", *exports, FINDINGS]))


def prose_folder(plan: StockPlan) -> Path:
    return locate(plan.stock.documents.prose or f"prose/{plan.name}")


def prose_files(plan: StockPlan) -> list[Path]:
    """The authors' text, images and references. Editors' hidden files are not among them."""
    files = sorted(prose_folder(plan).rglob("[!.~#]*"))
    return [file for file in files if file.suffix.lower() in _PROSE_SUFFIXES and file.is_file()]


def renderer() -> str:
    """Quarto if it is on the PATH, unless STOCKWRIGHT_RENDERER chooses."""
    chosen = os.environ.get("STOCKWRIGHT_RENDERER")
    if chosen and chosen not in _RENDERERS:
        raise InputError(f"STOCKWRIGHT_RENDERER is '{chosen}'. {suggestion(chosen, _RENDERERS)}")
    return chosen or ("quarto" if shutil.which("quarto") else "embedded")


@dataclass(frozen=True)
class DocumentFlow:
    """Each method that takes wildcards is an input or a parameter of a rule."""

    flow: Flow
    reports: Path

    def __post_init__(self) -> None:
        """Refuse a wrong setting before any job."""
        renderer()
        for plan in self.flow.plans.values():
            if plan.stock.documents.prose and not prose_folder(plan).is_dir():
                cause = f"there is no folder '{plan.stock.documents.prose}'."
                raise InputError(plan.source.problem(("documents", "prose"), cause))

    def targets(self, wildcards: Wildcards) -> list[str]:
        return [*self.index_inputs(wildcards), "results/index.html"]

    def products(self, stock: str) -> list[str]:
        """The names of a stock's documents and exports, under results/<stock>/."""
        return _product_names(self.flow.plan(stock), self.flow.project.formats)

    def figure_inputs(self, wildcards: Wildcards) -> list[str]:
        records = self.flow.records(wildcards.stock, self._drawn_from(wildcards))
        return records + self._gate_for(wildcards.stock, self._drawn(wildcards))

    def figure_results(self, wildcards: Wildcards) -> str:
        gate = self._gate_for(wildcards.stock, self._drawn(wildcards))
        return json.dumps(self._results(wildcards.stock, self._drawn_from(wildcards), gate))

    def figure_code(self, wildcards: Wildcards) -> str:
        modules = filter(None, [figure_module(wildcards.section)])
        return code_digest(self.flow.scripts / "draw_figures.py", *modules)

    def result_inputs(self, wildcards: Wildcards) -> list[str]:
        plan = self.flow.plan(wildcards.stock)
        return self.flow.records(plan.name, plan.folders()) + self._gate_for(plan.name, plan.steps)

    def results(self, wildcards: Wildcards) -> str:
        plan = self.flow.plan(wildcards.stock)
        gate = self._gate_for(plan.name, plan.steps)
        return json.dumps(self._results(plan.name, plan.folders(), gate))

    def heading(self, wildcards: Wildcards) -> str:
        stock = self.flow.plan(wildcards.stock).stock
        heading = {
            "title": stock.title or wildcards.stock,
            "simulated": stock.simulated,
            "acknowledged": [each.model_dump() for each in stock.documents.acknowledged],
        }
        # `snakemake --report` copies this parameter into a script, which </script> would end.
        return json.dumps(heading).replace("<", r"\u003c")

    def stock(self, wildcards: Wildcards) -> str:
        """The stock file, as JSON. Which other documents are made changes none of them."""
        stock = self.flow.plan(wildcards.stock).stock
        content = stock.model_dump(mode="json", exclude_defaults=True, by_alias=True)
        front = content.pop("documents", {})
        front.pop("kinds", None)
        if "category" in stock.documents.model_fields_set:
            front["category"] = stock.documents.category
        return json.dumps({**content, "documents": front}, ensure_ascii=False)

    def figure_folders(self, wildcards: Wildcards) -> list[str]:
        plan = self.flow.plan(wildcards.stock)
        return [plan.result(f"figures/{name}") for name in sections(plan) if figure_module(name)]

    def prose_inputs(self, wildcards: Wildcards) -> list[str]:
        return [file.as_posix() for file in prose_files(self.flow.plan(wildcards.stock))]

    def prose_folder(self, wildcards: Wildcards) -> str:
        return prose_folder(self.flow.plan(wildcards.stock)).as_posix()

    def document_code(self, wildcards: Wildcards) -> str:
        """The digest of the frame, the style, and the modules and templates of these sections."""
        names = sections(self.flow.plan(wildcards.stock))
        modules = [f"stages.{name}.{part}" for name in names for part in ("section", "findings")]
        templates = [f"{wildcards.kind}.qmd", *(f"sections/{name}.qmd" for name in names)]
        if wildcards.kind != "report":
            modules += [f"stages.{name}.sheet" for name in names]
            templates += [f"advice/{name}.qmd" for name in names]
        if wildcards.kind == "advice":
            modules.append("documents.advice_sheet")
            templates.append("advice_sheet.qmd")
        return code_digest(
            self.flow.scripts / "assemble_document.py",
            *filter(None, (module_file(f"stockwright.{name}") for name in modules)),
            *(file for name in templates for file in self._with_includes(name)),
            *(file for pattern in _SHARED_FILES for file in self.reports.glob(pattern)),
        )

    def _stage_code(self, rule: str, wildcards: Wildcards, *parts: str) -> str:
        """The digest of a rule's script, and of these modules of each of the stock's stages."""
        names = sections(self.flow.plan(wildcards.stock))
        modules = (module_file(f"stockwright.stages.{n}.{part}") for n in names for part in parts)
        return code_digest(self.flow.scripts / f"{rule}.py", *filter(None, modules))

    def renderer(self, wildcards: Wildcards) -> str:
        return renderer()

    def index_inputs(self, wildcards: Wildcards) -> list[str]:
        files = self.index_files(wildcards).items()
        return [self.flow.plan(stock).result(name) for stock, names in files for name in names]

    def index_files(self, wildcards: Wildcards) -> dict[str, list[str]]:
        return {stock: self.products(stock) for stock in self.flow.project.stocks}

    def index_code(self, wildcards: Wildcards) -> str:
        templates = (self.reports / "index.qmd", *self.reports.glob("style/*"))
        return code_digest(self.flow.scripts / "write_index_page.py", *templates)

    def _with_includes(self, template: str) -> list[Path]:
        file = self.reports / template
        if not file.is_file():
            return []
        included = _INCLUDE.findall(file.read_text(encoding="utf-8"))
        return [file, *(each for name in included for each in self._with_includes(name))]

    def _drawn(self, wildcards: Wildcards) -> list[str]:
        return _drawn_steps(self.flow.plan(wildcards.stock), wildcards.section)

    def _drawn_from(self, wildcards: Wildcards) -> list[str]:
        """With all that they derive from."""
        plan = self.flow.plan(wildcards.stock)
        return sorted({each for folder in self._drawn(wildcards) for each in plan.upstream(folder)})

    def _gate_for(self, stock: str, folders: Iterable[str]) -> list[str]:
        """The gate's decision, as an input of whatever shows these steps' sums."""
        plan = self.flow.plan(stock)
        return [f"results/{stock}/{_WITHHELD}"] * any(_sums(plan, each) for each in folders)

    def _gate_inputs(self, wildcards: Wildcards) -> list[str]:
        tables = _declarations(self.flow.plan(wildcards.stock))
        folders = (at for each in tables for at in (*each["sources"], folder_of(each["file"])))
        return self.flow.records(wildcards.stock, dict.fromkeys(folders))

    def _gate(self, wildcards: Wildcards) -> str:
        plan = self.flow.plan(wildcards.stock)
        return json.dumps({"tables": _declarations(plan), "variants": list(plan.stock.variants)})

    def _gate_code(self, wildcards: Wildcards) -> str:
        named = (each["sums"]["rows"] for each in _declarations(self.flow.plan(wildcards.stock)))
        modules = filter(None, (module_file(name.partition(":")[0]) for name in named if name))
        return code_digest(self.flow.scripts / "withhold_figures.py", *modules)

    def _outdated(self, output: str) -> Callable[[Wildcards], list[str]]:
        """An input of each of these rules, given its first output. See plan/upkeep.py."""

        def inputs(wildcards: Wildcards) -> list[str]:
            names = dict(wildcards.items())
            return self.flow._prepare(names.get("stock"), output.format(**names))

        return inputs

    def _other_stocks(self) -> list[str]:
        """Those outside this run that the index page may show."""
        found = {path.parent.name for path in Path("results").glob("*/receipts")}
        return sorted(found - set(self.flow.project.stocks))

    def _in_order(self, stock: str, folders: Iterable[str]) -> list[str]:
        """The order of the stock file."""
        plan = self.flow.plan(stock)
        order = [*sections(plan), "variants"]

        def place(folder: str) -> tuple[int, int, str]:
            section, name, *_ = *folder.split("/"), ""
            entries = getattr(plan.stock, section, None)
            names = list(entries) if isinstance(entries, dict) else []
            return order.index(section), names.index(name) if name in names else -1, folder

        return sorted(folders, key=place)

    def _results(self, stock: str, folders: Iterable[str], gate: list[str]) -> dict[str, Any]:
        """What stockwright.results.Results.planned reads."""
        plan = self.flow.plan(stock)
        steps: dict[str, dict[str, Any]] = {
            folder: {
                "path": folder_of(plan.result(f"{folder}/{RECORD}")),
                "files": self.flow._outputs(plan.locate(folder)[1]),
                "restricted": plan.is_restricted(folder),
                "private": plan.step(folder).private,
            }
            for folder in self._in_order(stock, folders)
        }
        for folder, step in steps.items():
            ungated = () if gate else _sums(plan, folder)
            step["unpublished"] = [*_unpublished(plan, folder, step["files"]), *ungated]
        gated = {"gate": gate[0]} if gate else {}
        return {"stock": stock, "steps": steps, "labels": plan.stock._labels(), **gated}
