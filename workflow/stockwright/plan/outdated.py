"""What in a results folder no longer follows from the stock file, the inputs and the code.

It is decided from the folder alone, by each step's record and each product's receipt.
"""

import json
import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from stockwright.config.step import RECORD, Step
from stockwright.plan.checksums import _checksum_if_there
from stockwright.plan.flow import _downloads, _input_records
from stockwright.plan.products import _Product, _Products
from stockwright.plan.receipts import _read_receipt
from stockwright.results.storage import RESULTS_FORMAT

_FOLLOWS = "a result that it reads has changed"
_WORKING = ("withhold_figures", "draw_figures", "assemble_document")
"""The rules whose products are only there for the documents."""
_UNRECORDED = "nothing records how it was made"


@dataclass(frozen=True)
class _Outdated:
    """The files of one job."""

    name: str
    cause: str
    record: str | None = None
    made: Mapping[str, str] = field(default_factory=dict)
    """The checksum of each file that its record lists."""
    outputs: tuple[str, ...] = ()
    """Files and folders that are the job's to overwrite."""
    doubtful: tuple[str, ...] = ()
    """What has a product's name, but may be the user's."""


class _Audit:
    """Of one stock. Unless `against_plan`, it only asks whether the results agree with each
    other, which is all that can change while a run lasts."""

    def __init__(self, products: _Products, stock: str, against_plan: bool = True) -> None:
        self._products, self._flow = products, products.documents.flow
        self._stock, self._plan, self._against_plan = stock, self._flow.plan(stock), against_plan
        self._gone: set[str] = set()
        self.found: list[_Outdated] = []
        """Each after those that it was made from."""
        self.partial: list[Path] = []
        """What killed jobs were writing."""
        recorded = self._walk()
        if against_plan:
            self._altered_downloads()
        planned = [*self._plan.folders(), *filter(self._is_planned, recorded)]
        graph = {folder: self._plan.needs(folder) for folder in planned}
        for folder in TopologicalSorter(graph).static_order():
            self._add(self._step(folder))
        for folder in sorted(recorded - set(graph)):
            self._add(self._former_step(folder))
        for product in products.of(stock):
            self._add(_outdated_product(products, product, self._gone, against_plan))

    def _add(self, outdated: _Outdated | None) -> None:
        if outdated:
            self.found.append(outdated)
            self._gone.update(outdated.made, outdated.outputs, [outdated.record or ""])

    def _walk(self) -> set[str]:
        root, recorded = f"results/{self._stock}", set()
        for folder, _, names in os.walk(root):
            if RECORD in names:
                recorded.add(Path(folder).relative_to(root).as_posix())
            self.partial += [Path(folder, name) for name in names if name.startswith(".partial-")]
        return recorded

    def _altered_downloads(self) -> None:
        runs = (self._plan, *self._plan.variants.values())
        files = (file for run in runs for step in run.steps.values() for file in _downloads(step))
        for path, sha256 in {file.path: file.sha256 for file in files}.items():
            if (found := _checksum_if_there(path)) is None:
                self.partial += path.parent.glob(".partial-*")
            elif found != sha256:
                cause = "it differs from the stock file's checksum"
                self._add(_Outdated(path.as_posix(), cause, made={path.as_posix(): sha256}))

    def _is_planned(self, folder: str) -> bool:
        """A variant's steps count even if nothing compares them, as they can be asked for."""
        try:
            plan, own = self._plan.locate(folder)
        except KeyError:
            return False
        return own in plan.steps and own not in plan.borrowed

    def _step(self, folder: str) -> _Outdated | None:
        place = f"results/{self._stock}/{folder}"
        if (record := _read_step(place)) is None:
            writer = self._flow._writer(self._plan.locate(folder)[1])
            if not (self._against_plan and writer):
                self._gone.add(f"{place}/{RECORD}")
                return None
            outputs = tuple(f"{place}/{name}" for name in writer.outputs)
            return _Outdated(folder, _UNRECORDED, outputs=outputs)
        made = {f"{place}/{name}": sha256 for name, sha256 in record["outputs"].items()}
        causes = [_broken_chain(record["needs"], made, self._gone)]
        if self._against_plan:
            causes[:0] = self._differences(folder, record)
        cause = next(filter(None, causes), None)
        return _Outdated(folder, cause, f"{place}/{RECORD}", made) if cause else None

    def _differences(self, folder: str, record: Mapping[str, Any]) -> Iterator[str]:
        flow, (plan, own) = self._flow, self._plan.locate(folder)
        step, writer = plan.steps[own], flow._writer(own)
        yield from _changes(step, record, self._gone)
        if record.get("seed") != (flow.project.seed if step.random else None):
            yield "the seed has changed"
        if writer and writer.code and record.get("code") != writer.code(None):
            yield "the installed code has changed"
        if list(record["needs"]) != [*dict.fromkeys(flow._result(plan, p) for p in step.needed)]:
            yield _FOLLOWS

    def _former_step(self, folder: str) -> _Outdated | None:
        """A folder that the user has copied or renamed does not match its record, and is theirs."""
        place = f"results/{self._stock}/{folder}"
        if (record := _read_step(place)) is None:
            return None
        own = record["step"]
        if folder.startswith("variants/"):
            own = f"variants/{record.get('variant', folder.split('/')[1])}/{own}"
        elif "variant" in record:
            return None
        if folder != own:
            return None
        made = {f"{place}/{name}": sha256 for name, sha256 in record["outputs"].items()}
        return _Outdated(folder, "the stock file no longer has it", f"{place}/{RECORD}", made)


def _read_step(place: str) -> dict[str, Any] | None:
    """None if the record is absent, damaged, or of a later release."""
    try:
        record = json.loads(Path(place, RECORD).read_bytes())
        kinds = {"step": str, "settings": dict, "inputs": list, "needs": dict, "outputs": dict}
        whole = all(isinstance(record[key], kind) for key, kind in kinds.items())
        beside = all(Path(name).name == name for name in record["outputs"])
        return record if whole and beside and record["format"] <= RESULTS_FORMAT else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _changes(step: Step, record: Mapping[str, Any], gone: Collection[str] = ()) -> Iterator[str]:
    """How the step that ran with this record differs from what the stock file now says."""
    # A record holds null for an infinity. The order of keys counts: it is that of a result's rows.
    settings = json.loads(step.settings_json, parse_constant=lambda _: None)
    if json.dumps(record["settings"]) != json.dumps(settings):
        yield "its settings have changed"
    inputs = _input_records(step)
    if record["inputs"] != inputs or any(each["path"] in gone for each in inputs):
        yield "an input file has changed"


def _broken_chain(
    needs: Mapping[str, str], made: Mapping[str, str], gone: Collection[str] = ()
) -> str | None:
    for path, sha256 in needs.items():
        if path.startswith("results/") and (path in gone or _checksum_if_there(path) != sha256):
            return _FOLLOWS
    if any(_checksum_if_there(path) != sha256 for path, sha256 in made.items()):
        return "one of its results has changed or is missing"
    return None


def _outdated_product(
    products: _Products,
    product: _Product,
    gone: Collection[str] = (),
    against_plan: bool = True,
    ignored: Collection[str] = (),
) -> _Outdated | None:
    """`ignored` names parts of its recipe."""
    name = product.outputs[0].split("/", 2)[-1]
    if (receipt := _read_receipt(product.receipt)) is None:
        return _unrecorded(product, name, gone) if against_plan else None
    cause = _broken_chain(receipt.needs, receipt.outputs, gone)
    if against_plan and not product.possible:
        cause = "the stock file no longer has it"
    elif against_plan and not cause:
        # A format that is no longer asked for stays for as long as its source does.
        kept = product.rule == "render_document" and not product.planned
        recipe = {} if kept else products.recipe(product)
        changed = [k for k in recipe if k not in ignored and receipt.recipe.get(k) != recipe[k]]
        if any(_checksum_if_there(path) != sha256 for path, sha256 in receipt.needs.items()):
            changed.append("prose")
        cause = f"there is a change in its {changed[0]}" if changed else None
    if not cause:
        return None
    return _Outdated(name, cause, product.receipt, receipt.outputs, doubtful=product.outputs)


def _unrecorded(product: _Product, name: str, gone: Collection[str]) -> _Outdated | None:
    """A killed job or an earlier release left it, or else the user put it there."""
    if product.planned and product.rule in _WORKING:
        return _Outdated(name, _UNRECORDED, outputs=(*product.outputs, product.receipt))
    if not product.planned and product.rule == "render_document":
        # It is taken for ours only beside a source of ours, and stays while it may follow from it.
        file = Path(product.outputs[0])
        source = file.with_suffix("") / f"{file.stem}.qmd"
        if not (file.is_file() and source.is_file()):
            return None
        if source.as_posix() not in gone and file.stat().st_mtime >= source.stat().st_mtime:
            return None
    if not any(map(os.path.lexists, product.outputs)):
        return None
    if product.rule == "assemble_document":
        if not Path(product.outputs[-1]).is_file():
            return None
        return _Outdated(name, _UNRECORDED, outputs=(*product.outputs, product.receipt))
    return _Outdated(name, _UNRECORDED, outputs=(product.receipt,), doubtful=product.outputs)
