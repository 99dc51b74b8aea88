"""Reading the step.json files of a results folder, and telling whether they are current."""

import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from stockwright.config.step import RECORD
from stockwright.errors import InputError
from stockwright.locations import SCRIPTS
from stockwright.plan.checksums import _checksum_if_there
from stockwright.plan.code import code_digest
from stockwright.plan.flow import _downloads
from stockwright.plan.outdated import _broken_chain, _changes
from stockwright.plan.stock_plan import StockPlan
from stockwright.results.storage import RESULTS_FORMAT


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
    failure: str | None = None
    """Why a variant's step could not be computed. Its result files are then empty."""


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
    installed = {code_digest(script) for script in SCRIPTS.glob("*.py")}
    records, stale = {}, []
    for folder in plan.folders():
        path = Path(plan.result(f"{folder}/{RECORD}"))
        if not path.is_file():
            stale.append(f"{folder} has not been run")
            continue
        record = records[folder] = read_record(path)
        made = {path.with_name(name).as_posix(): sha for name, sha in record.outputs.items()}
        causes = [
            *_changes(plan.step(folder), record.model_dump()),
            _broken_chain(record.needs, made),
            None if record.code in installed else "the installed code has changed",
        ]
        stale += [f"{folder}: {cause}" for cause in causes if cause]
        stale += [
            f"{file.path} is missing or altered: `snakemake --cores 1 {file.path}` fetches it"
            for file in _downloads(plan.step(folder))
            if _checksum_if_there(file.path) != file.sha256
        ]
    if len({record.seed for record in records.values()} - {None}) > 1:
        stale.append("its steps ran with different seeds")
    if stale:
        more = [f"and {len(stale) - 10} more"] if len(stale) > 10 else []
        raise InputError(
            "\n  ".join([f"the results of {plan.name} are not current:", *stale[:10], *more])
            + f"\nRun `stockwright run {plan.name}` first."
        )
    return records
