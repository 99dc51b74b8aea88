"""Every problem of a stock file and its inputs that can be found short of the slow models."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from pydantic import ValidationError

from stockwright.config.documents import Acknowledgement
from stockwright.config.files import Download
from stockwright.config.step import Step
from stockwright.errors import InputError, ModelError, StockwrightError
from stockwright.inputs.files.downloads import _fetch_unless_kept
from stockwright.inputs.receipts import opened_tables, receipt
from stockwright.plan.folder_names import _unportable_names
from stockwright.plan.loading import read_yaml
from stockwright.plan.rehearsal import _Rehearsal
from stockwright.plan.stock import Stock
from stockwright.plan.stock_plan import STOCK_FOLDER, StockPlan, load_stock
from stockwright.results.notes import Note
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
    steps: list[tuple[StockPlan | None, Step]]
    try:
        plan = load_stock(name)
        steps, acknowledged = list(_steps_that_run(plan)), plan.stock.documents.acknowledged
        findings += [Finding("error", problem) for problem in _unportable_names([plan])]
        if not steps:
            cause = "it has no section, so there is nothing to compute."
            findings.append(Finding("error", f"{STOCK_FOLDER / name}.yaml: {cause}"))
    except InputError as error:
        findings += _errors(str(error))
        steps = [(None, step) for step in _sound_steps(name)]
    reported = "\n".join(finding.message for finding in findings)
    wanted = {
        run.result(path) for run, step in steps if run and step.rehearsed for path in step.needed
    }
    said: set[Finding] = set()
    with TemporaryDirectory(prefix="stockwright-check-") as folder:
        for run, step in steps:
            job = _Rehearsal(run, step, Path(folder), wanted) if run and step.rehearsed else None
            variant = run.name.partition("/variants/")[2] if run else ""
            with opened_tables() as tables:
                found = _check_step(step, job, reported, acknowledged, bool(variant))
            prefix = f"variant {variant}, " if variant else ""
            findings += [Finding(f.level, prefix + f.message) for f in found if f not in said]
            said.update(found)
            if receipts is not None:
                texts = (f"{step.folder.replace('/', '.')}: {receipt(rows)}" for rows in tables)
                receipts += [text for text in dict.fromkeys(texts) if text not in receipts]
    return list(dict.fromkeys(findings))


def _steps_that_run(plan: StockPlan) -> Iterator[tuple[StockPlan, Step]]:
    """Each after those that it needs."""
    yield from ((plan, step) for step in plan.steps.values())
    running = set(plan.folders())
    for name, run in plan.variants.items():
        own = (step for folder, step in run.steps.items() if f"variants/{name}/{folder}" in running)
        yield from ((run, step) for step in own)


def _check_step(
    step: Step,
    job: _Rehearsal | None,
    reported: str,
    acknowledged: Sequence[Acknowledgement],
    of_variant: bool,
) -> list[Finding]:
    where = step.folder.replace("/", ".") + ": "
    if absent := list(_absent_files(step)):
        return [Finding("error", where + cause) for cause in absent if cause not in reported]
    notes: list[Note] = job.notes if job else []
    failure: list[Finding] = []
    try:
        if job and job.can_run:
            job.run()
        elif step.check:
            module, _, function = step.check.partition(":")
            notes += getattr(import_module(module), function)(**step.settings)
    except ModelError as error:
        # A run goes on without a variant that cannot be fitted.
        failure = [Finding("warning" if of_variant else "error", where + str(error))]
    except (StockwrightError, OSError) as error:
        failure = _errors(str(error), where)
    except MemoryError:
        failure = [Finding("error", f"{where}its files do not fit in this computer's memory.")]
    except Exception as error:  # The other steps must still be checked.
        fault = f"a fault in Stockwright ({type(error).__name__}: {error}). Please report it."
        failure = [Finding("error", where + fault)]
    findings = []
    for note in notes:
        about = (each for each in acknowledged if each.covers(step.folder, note.message))
        if note.level == "warning" and (known := next(about, None)):
            findings.append(Finding("info", where + known.noted(note.message)))
        else:
            findings.append(
                Finding("info" if note.level == "info" else "warning", where + note.message)
            )
    return findings + failure


def _absent_files(step: Step) -> Iterator[str]:
    for spec in step.file_specs:
        try:
            spec.paths()
            for file in spec.files:
                if isinstance(file, Download):
                    _fetch_unless_kept(file.url, file.sha256, file.path)
        except (InputError, OSError) as error:
            yield str(error)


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
