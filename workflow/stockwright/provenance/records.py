"""Reading the step.json files of a results folder, and telling whether they are current."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from stockwright.config.step import RECORD
from stockwright.errors import InputError
from stockwright.locations import SCRIPTS
from stockwright.plan.code import code_digest
from stockwright.plan.flow import input_files
from stockwright.plan.stock_plan import StockPlan
from stockwright.results.storage import RESULTS_FORMAT, checksum


class RecordedInput(BaseModel):
    path: str
    sha256: str
    access: str


class Record(BaseModel):
    """What one step ran with."""

    format: int
    step: str
    settings: dict[str, Any]
    seed: int | None
    code: str
    inputs: list[RecordedInput]
    needs: dict[str, str]
    outputs: dict[str, str]
    versions: dict[str, str]


def read_record(path: Path) -> Record:
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > RESULTS_FORMAT:
            raise InputError(
                f"{path} has results format {content['format']}, and this Stockwright reads up "
                f"to {RESULTS_FORMAT}. Install a later release."
            )
        return Record.model_validate(content)
    except (ValueError, LookupError, TypeError, ValidationError):
        raise InputError(f"{path} is damaged: it is not the record of a step.") from None


def current_records(plan: StockPlan) -> dict[str, Record]:
    """The record of every step, provided that each still follows from what is on disk."""
    sha256 = cache(lambda path: checksum(Path(path)) if Path(path).is_file() else None)
    installed = {code_digest(script) for script in SCRIPTS.glob("*.py")}
    records, stale = {}, []
    for folder in plan.folders():
        path, step = Path(plan.result(f"{folder}/{RECORD}")), plan.step(folder)
        if not path.is_file():
            stale.append(f"{folder} has not been run")
            continue
        record = records[folder] = read_record(path)
        recorded = {each.path: (each.sha256, each.access) for each in record.inputs}
        now = {file: (sha256(file), access) for file, access in input_files(step).items()}
        changed = {
            "its settings have": record.settings != json.loads(step.settings_json),
            "an input file has": recorded != now,
            "a result that it reads has": any(sha256(f) != s for f, s in record.needs.items()),
            "one of its results has": any(
                sha256(str(path.with_name(name))) != s for name, s in record.outputs.items()
            ),
            "the installed code has": record.code not in installed,
        }
        stale += [f"{folder}: {what} changed since it ran" for what, yes in changed.items() if yes]
    if len({record.seed for record in records.values()} - {None}) > 1:
        stale.append("its steps ran with different seeds")
    if stale:
        more = [f"and {len(stale) - 10} more"] if len(stale) > 10 else []
        raise InputError(
            "\n  ".join([f"the results of {plan.name} are not current:", *stale[:10], *more])
            + f"\nRun `snakemake --cores 2 --config stocks={plan.name}` first. "
            "If a result was edited by hand, add --forceall."
        )
    return records
