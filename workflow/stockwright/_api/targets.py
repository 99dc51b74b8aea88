"""What `only` asks for, as the workflow's targets."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from stockwright.config.step import RECORD
from stockwright.errors import InputError, suggestion
from stockwright.plan.documents import (
    _drawn_steps,
    _product_names,
    figure_module,
    sections,
)
from stockwright.plan.products import _FORMATS
from stockwright.plan.stock_plan import StockPlan, folder_of
from stockwright.provenance.records import read_record


@dataclass
class _Wanted:
    plan: StockPlan
    steps: set[str] = field(default_factory=set)
    """With all that they derive from."""
    tables: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    """Sections."""
    documents: list[str] = field(default_factory=list)

    def add(self, name: str) -> None:
        plan, folders = self.plan, self.plan.folders()
        drawn = {f"figures/{each}": each for each in sections(plan) if figure_module(each)}
        documents = _product_names(plan, _FORMATS)
        if name in documents:
            self.documents.append(name)
            self._add_steps(folders)
        elif name in drawn:
            self.figures.append(drawn[name])
            self._add_steps(_drawn_steps(plan, drawn[name]))
        elif name in folders:
            self._add_steps([name])
        elif under := [folder for folder in folders if folder.startswith(f"{name}/")]:
            self._add_steps(under)
        elif folder_of(name) in folders:
            self.tables.append(name)
            self._add_steps([folder_of(name)])
        else:
            hint = suggestion(name, [*folders, *drawn, *documents])
            raise InputError(f"only: this stock makes no '{name}'. {hint}")

    def targets(self) -> list[str]:
        """Each step's record, and any of its results that has gone missing."""
        names = [*(f"figures/{section}" for section in self.figures), *self.documents]
        for folder in sorted(self.steps):
            names.append(f"{folder}/{RECORD}")
            if (record := Path(self.plan.result(names[-1]))).is_file():
                outputs = read_record(record).outputs
                names += [f"{folder}/{n}" for n in outputs if not record.with_name(n).exists()]
        return list(map(self.plan.result, names))

    def _add_steps(self, folders: Iterable[str]) -> None:
        self.steps.update(*map(self.plan.upstream, folders))
