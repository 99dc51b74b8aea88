"""A stock's figures, documents and exports: which there can be, and what each is made from."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

from stockwright.config.documents import KIND_NAMES
from stockwright.plan.documents import DocumentFlow, figure_module, sections
from stockwright.plan.flow import Wildcards, _untracked
from stockwright.results.disclosure.masks import _WITHHELD
from stockwright.results.findings import FINDINGS
from stockwright.stages import STAGES, all_stages

_FORMATS = ("html", "pdf", "docx")
_INDEX_PAGE = "results/index.html"
_SOURCE_PARTS = ("figures", "style", "references.bib", "contents.json")
_STAGE_MODULES = {"write_findings": ("findings",), "write_standard_graphs": ("findings", "sheet")}
"""What these rules import from each stage by name."""


@dataclass(frozen=True)
class _Product:
    """What one job makes."""

    rule: str
    receipt: str
    outputs: tuple[str, ...]
    wildcards: dict[str, str] = field(default_factory=dict)
    possible: bool = True
    """Whether the stock file still has what it shows."""
    planned: bool = True
    """Whether the default target leads to it. Others can be asked for by name."""


_INDEX = _Product("write_index_page", "results/index.receipt.json", (_INDEX_PAGE,))


@dataclass(frozen=True)
class _Products:
    documents: DocumentFlow
    _recipes: dict[tuple[Any, ...], dict[str, str]] = field(default_factory=dict)

    def of(self, stock: str) -> Iterator[_Product]:
        """Each after those that it is made from."""
        plan, root = self.documents.flow.plan(stock), f"results/{stock}"
        asked, present = self.documents.products(stock), sections(plan)

        def product(rule: str, name: str, *files: str, **facts: Any) -> _Product:
            flags = {key: facts.pop(key) for key in ("possible", "planned") if key in facts}
            outputs = tuple(f"{root}/{file}" for file in files or [name])
            receipt = f"{root}/receipts/{name}.json"
            return _Product(rule, receipt, outputs, {"stock": stock, **facts}, **flags)

        gated = bool(self.documents._gate_for(stock, plan.steps))
        yield product("withhold_figures", _WITHHELD, possible=gated, planned=gated)
        for section in filter(figure_module, STAGES):
            has = section in present
            names = f"figures-{section}", f"figures/{section}"
            yield product("draw_figures", *names, section=section, possible=has, planned=has)
        for kind in KIND_NAMES:
            files = (f"{kind}/{name}" for name in (f"{kind}.qmd", *_SOURCE_PARTS))
            planned = kind in plan.stock.documents.kinds
            yield product("assemble_document", f"{kind}.qmd", *files, kind=kind, planned=planned)
            for name in (f"{kind}.{suffix}" for suffix in _FORMATS):
                yield product("render_document", name, kind=kind, planned=name in asked)
        yield product("write_workbook", "tables.xlsx")
        yield product("write_findings", FINDINGS)
        for name in {name for stage in all_stages() for name in stage.exports}:
            rule = f"write_{name.partition('.')[0]}"
            yield product(rule, name, possible=name in asked, planned=name in asked)

    def recipe(self, product: _Product) -> dict[str, str]:
        return self._recipe(product.rule, SimpleNamespace(**product.wildcards))

    def parameter(self, rule: str) -> Callable[[Wildcards], str]:
        """For the rule's `recipe`, which its job copies into the receipt."""
        return _untracked(lambda wildcards: json.dumps(self._recipe(rule, wildcards)))

    def _recipe(self, rule: str, wildcards: Wildcards) -> dict[str, str]:
        key = (rule, *(getattr(wildcards, name, None) for name in ("stock", "section", "kind")))
        if key not in self._recipes:
            self._recipes[key] = {
                name: hashlib.sha256(json.dumps(part).encode()).hexdigest()[:16]
                for name, part in self._parts(rule, wildcards).items()
            }
        return self._recipes[key]

    def _steps(self, stock: str, folders: list[str]) -> list[Any]:
        """In their order, each with what may be shown of it."""
        plan = self.documents.flow.plan(stock)
        steps = ((folder, plan.step(folder)) for folder in self.documents._in_order(stock, folders))
        return [(folder, step.private, list(step.publishes)) for folder, step in steps]

    def _parts(self, rule: str, job: Wildcards) -> dict[str, Any]:
        documents, flow = self.documents, self.documents.flow
        if rule == "write_index_page":
            stocks = documents.index_files(job), documents._other_stocks()
            return {"stocks": stocks, "code": documents.index_code(job)}
        if rule == "withhold_figures":
            return {"tables": documents._gate(job), "code": documents._gate_code(job)}
        if rule == "draw_figures":
            steps = self._steps(job.stock, documents._drawn_from(job))
            labels = flow.plan(job.stock).stock._labels()
            return {"steps": steps, "labels": labels, "code": documents.figure_code(job)}
        if rule == "render_document":
            return {"renderer": documents.renderer(job), "code": flow.code(rule)(job)}
        steps = self._steps(job.stock, flow.plan(job.stock).folders())
        if rule == "assemble_document":
            return {
                "steps": steps,
                "settings": documents.stock(job),
                "prose": documents.prose_inputs(job),
                "seed": flow.project.seed,
                "code": documents.document_code(job),
            }
        settings = documents.heading(job) if rule == "write_workbook" else documents.stock(job)
        code = documents._stage_code(rule, job, *_STAGE_MODULES.get(rule, ()))
        return {"steps": steps, "settings": settings, "code": code}
