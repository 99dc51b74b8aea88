"""Every problem of a stock file and its inputs that can be found without fitting."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from pydantic import ValidationError

from stockwright.config.documents import Acknowledgement
from stockwright.config.files import Download
from stockwright.config.step import Step
from stockwright.errors import InputError, StockwrightError
from stockwright.inputs.files.downloads import _fetch_unless_kept
from stockwright.inputs.receipts import opened_tables, receipt
from stockwright.plan.loading import read_yaml
from stockwright.plan.stock import Stock
from stockwright.plan.stock_plan import STOCK_FOLDER, folder_of, load_stock
from stockwright.results.rehearsal import Rehearsal
from stockwright.stages import all_stages


@dataclass(frozen=True)
class Finding:
    level: Literal["error", "warning", "info"]
    message: str


def check_stock(name: str, receipts: list[str] | None = None) -> list[Finding]:
    """Where the stock file has mistakes, the inputs of its sound sections are still read.

    `receipts` gains a text for each table, which says what was understood of it.
    """
    findings: list[Finding] = []
    acknowledged: list[Acknowledgement] = []
    base: dict[str, Step] = {}
    try:
        plan = load_stock(name)
        steps = [step for run in (plan, *plan.variants.values()) for step in run.steps.values()]
        acknowledged, base = plan.stock.documents.acknowledged, plan.steps
        if not steps:
            cause = "it has no section, so there is nothing to compute."
            findings.append(Finding("error", f"{STOCK_FOLDER / name}.yaml: {cause}"))
    except InputError as error:
        findings += _errors(str(error))
        steps = _sound_steps(name)
    reported = "\n".join(finding.message for finding in findings)
    distinct: dict[tuple[str, str], Step] = {}
    for step in steps:
        distinct.setdefault((step.folder, step.settings_json), step)
    with TemporaryDirectory(prefix="stockwright-check-") as folder:
        for step in distinct.values():
            rehearsal = _rehearsal(step, base, Path(folder))
            with opened_tables() as tables:
                findings += _check_step(step, rehearsal, reported, acknowledged)
            if receipts is not None:
                texts = (f"{step.folder.replace('/', '.')}: {receipt(rows)}" for rows in tables)
                receipts += [text for text in dict.fromkeys(texts) if text not in receipts]
    return list(dict.fromkeys(findings))


def _rehearsal(step: Step, base: Mapping[str, Step], root: Path) -> Rehearsal | None:
    """None for a variant's own step, and for one whose earlier steps have failed."""
    if not step.rehearsal or base.get(step.folder) is not step:
        return None
    rehearsed = {folder: each for folder, each in base.items() if each.rehearsal}
    listed = {name: [need] if isinstance(need, str) else need for name, need in step.needs.items()}
    needs = {
        name: [root / path for path in paths if folder_of(path) in rehearsed]
        for name, paths in listed.items()
    }
    if not all(path.is_file() for paths in needs.values() for path in paths):
        return None
    read = {folder_of(path) for each in rehearsed.values() for path in each.needed}
    (root / step.folder).mkdir(parents=True, exist_ok=True)
    return Rehearsal(needs, root / step.folder if step.folder in read else None)


def _check_step(
    step: Step, rehearsal: Rehearsal | None, reported: str, acknowledged: Sequence[Acknowledgement]
) -> list[Finding]:
    where = step.folder.replace("/", ".") + ": "
    absent = []
    for spec in step.file_specs:
        try:
            spec.paths()
            for file in spec.files:
                if isinstance(file, Download):
                    _fetch_unless_kept(file.url, file.sha256, file.path)
        except (InputError, OSError) as error:
            absent.append(str(error))
    check, files = (step.rehearsal, [rehearsal]) if rehearsal else (step.check, [])
    if absent or check is None:
        return [Finding("error", where + cause) for cause in absent if cause not in reported]
    module, _, function = check.partition(":")
    try:
        notes = list(getattr(import_module(module), function)(*files, **step.settings))
    except (StockwrightError, OSError) as error:
        return _errors(str(error), where)
    except MemoryError:
        return [Finding("error", f"{where}its files do not fit in this computer's memory.")]
    except Exception as error:  # The other steps must still be checked.
        fault = f"a fault in Stockwright ({type(error).__name__}: {error}). Please report it."
        return [Finding("error", where + fault)]
    findings = []
    for note in notes:
        about = (each for each in acknowledged if each.covers(step.folder, note.message))
        if note.level == "warning" and (known := next(about, None)):
            findings.append(Finding("info", where + known.noted(note.message)))
        else:
            findings.append(
                Finding("info" if note.level == "info" else "warning", where + note.message)
            )
    return findings


def _errors(message: str, where: str = "") -> list[Finding]:
    """A message has one problem a line. Indented lines, and the one after them, continue it."""
    problems = re.findall(r".+(?:(?:\n[ \t].*)+(?:\n(?!\S+(?:, line \d+)?: ).+)?)?", message)
    return [Finding("error", where + problem) for problem in problems]


def _sound_steps(name: str) -> list[Step]:
    try:
        content = read_yaml(STOCK_FOLDER / f"{name}.yaml").content
    except InputError:
        return []
    stock = Stock.model_validate(dict(_sound_sections(content)))
    steps, offers = [], stock.offers()
    for stage in stock.stages():
        try:
            for step in stage.steps(getattr(stock, stage.key), offers):
                steps.append(step)
        except StockwrightError:
            continue  # It is reported already, or it follows from a section that is left out.
    return steps


def _sound_sections(content: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for stage in all_stages():
        section, block = stage.key, content.get(stage.key)
        if isinstance(block, dict) and stage.named:
            block = {key: item for key, item in block.items() if _is_valid(section, {key: item})}
        if block is not None and _is_valid(section, block):
            yield section, block


def _is_valid(section: str, block: Any) -> bool:
    try:
        Stock.model_validate({section: block})
    except ValidationError:
        return False
    return True
