"""The results and documents of a stock, as they may leave in an archive."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stockwright.config.project import Project
from stockwright.config.step import RECORD
from stockwright.errors import InputError
from stockwright.locations import ROOT, SCRIPTS
from stockwright.plan.documents import DocumentFlow
from stockwright.plan.flow import Flow
from stockwright.plan.outdated import _outdated_product
from stockwright.plan.products import _Products
from stockwright.plan.publishing import _unpublished
from stockwright.plan.receipts import _read_receipt
from stockwright.plan.stock_plan import StockPlan
from stockwright.provenance.records import Record
from stockwright.results.disclosure.masks import _WITHHELD, _read_masks
from stockwright.results.storage import read_json
from stockwright.results.vessel_names import blanked

Members = dict[str, Path | bytes]


def _results(
    plan: StockPlan, records: Mapping[str, Record], restricted: set[str]
) -> tuple[Members, dict[str, str]]:
    """The steps' files that go in, and the checksums of those that stay out."""
    kept: Members = {}
    withheld = {}
    for folder, record in records.items():
        read = {file.sha256 for each in plan.upstream(folder) for file in records[each].inputs}
        private = plan.step(folder).private if read & restricted else ()
        inside = {*private, *_unpublished(plan, folder, record.outputs)}
        for name in (*record.outputs, RECORD):
            path = plan.result(f"{folder}/{name}")
            if name in inside:
                withheld[path] = record.outputs[name]
            else:
                kept[path] = Path(path)
    return kept, withheld


def _through_the_gate(stock: str, members: Members, vessels: set[str]) -> Members:
    """The members that differ from the files: tables with figures withheld, and records.

    A record takes the checksums of the tables as they leave. That of a whole table would let a
    reader try values for a blank until it matches.
    """
    root = f"results/{stock}"
    masks = _read_masks(Path(root, _WITHHELD)) if f"{root}/{_WITHHELD}" in members else {}
    tables = {f"{root}/{file}": mask.of_file(Path(root, file)) for file, mask in masks.items()}
    checksums = {path: hashlib.sha256(content).hexdigest() for path, content in tables.items()}
    changed: Members = {**tables}
    for member in (name for name in members if name.endswith(f"/{RECORD}")):
        record, folder = read_json(Path(member)), member.removesuffix(RECORD)
        public: dict[str, Any] = record | {
            "settings": blanked(record["settings"], vessels),
            "needs": {path: checksums.get(path, s) for path, s in record["needs"].items()},
            "outputs": {n: checksums.get(folder + n, s) for n, s in record["outputs"].items()},
        }
        if public != record:
            changed[member] = json.dumps(public, indent=2).encode()
    return changed


def _documents(plan: StockPlan, project: Project) -> tuple[Members, list[str]]:
    """The figures, documents and exports whose receipts show them to be current, and what the
    stock should have but lacks. No other file of the results folder is taken."""
    flow = Flow(project.model_dump(), SCRIPTS)
    flow.plans[plan.name] = plan
    products = _Products(DocumentFlow(flow, ROOT / "reports"))
    files: list[str] = []
    gone: set[str] = set()
    kinds, rendered, lacking = plan.stock.documents.kinds, set(), []
    for product in products.of(plan.name):
        if not product.possible or product.wildcards.get("kind") not in (None, *kinds):
            continue
        receipt = _read_receipt(product.receipt)
        # The run may have had its own seed and renderer, on the command line.
        outdated = _outdated_product(products, product, gone, ignored=("seed", "renderer"))
        if receipt and not outdated:
            files += receipt.outputs
            if product.rule == "render_document":
                rendered.add(product.wildcards["kind"])
            continue
        gone.update(receipt.outputs if receipt else ())
        if product.rule != "render_document":
            cause = outdated.cause if outdated and receipt else "it has not been made"
            lacking.append(f"{product.outputs[0]}: {cause}")
    unrendered = (kind for kind in kinds if kind not in rendered)
    lacking += [f"results/{plan.name}/{kind}.html is missing or outdated" for kind in unrendered]
    return {file: Path(file) for file in files}, lacking


def _refuse_copies(members: Members, restricted: set[str]) -> None:
    for name, content in members.items():
        data = content if isinstance(content, bytes) else content.read_bytes()
        if hashlib.sha256(data).hexdigest() in restricted:
            raise InputError(f"{name} is a copy of a restricted input, so no archive was written.")
