"""Reading the results of a logbook's cleaning."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from stockwright.errors import InputError, suggestion
from stockwright.results.storage import read_json, read_result
from stockwright.stages.cpue.selection import needed_columns
from stockwright.stages.cpue.settings import Cpue


def read_hauls(path: Path, settings: Cpue) -> pd.DataFrame:
    """Only the columns that the model needs."""
    present = pq.read_schema(path).names
    for name in settings.logbook_columns():
        if name not in present:
            raise InputError(
                f"logbook '{settings.logbook}' has no column '{name}'. {suggestion(name, present)}"
            )
    summary = path.with_name("summary.json")
    by_vessel = "vessel" in settings.factors or settings.min_years > 1
    if by_vessel and summary.is_file() and read_json(summary).get("without_vessels"):
        raise InputError(
            f"logbook '{settings.logbook}' has no column 'vessel'. Name its header, as in "
            "`columns: {vessel: HEADER}`, or leave vessel and min_years out of the model."
        )
    columns = [name for name in needed_columns(settings) if name in present]
    with pq.ParquetFile(path, memory_map=True) as file:
        table = file.read(columns, use_threads=False)
    return table.to_pandas(split_blocks=True, self_destruct=True, use_threads=False)


def under_codes(settings: Cpue, path: Path) -> Cpue:
    """The settings with the codes of a restricted logbook in place of the names that were typed."""
    table = read_result(path, text=("column", "name", "code"))
    codes = {(column, name.casefold()): code for column, name, code in table.to_numpy()}

    def coded(column: str, value: Any) -> Any:
        if isinstance(value, list):
            return [codes.get((column, name.casefold()), name) for name in value]
        if isinstance(value, dict):
            return {group: coded(column, members) for group, members in value.items()}
        return value

    def each(choices: dict[str, Any]) -> dict[str, Any]:
        return {column: coded(column, value) for column, value in choices.items()}

    leave_out = [each(choices) for choices in settings.leave_out]
    changed = {"keep": each(settings.keep), "leave_out": leave_out, "groups": each(settings.groups)}
    identifiers = sorted({*settings.identifiers, *table["column"]} - {"vessel"})
    if settings.split in identifiers:
        raise InputError(f"split_by: a series for each {settings.split} would identify vessels.")
    return settings.model_copy(update={**changed, "identifiers": identifiers})
