"""The columns of a logbook, and reading one."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.offers import ColumnKind
from stockwright.inputs.cells.dates import MONTH_NUMBERS
from stockwright.inputs.formats.eflalo import EFLALO
from stockwright.inputs.formats.ers import ERS
from stockwright.inputs.reader import Table, read_table
from stockwright.inputs.rows import Rows
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.fingerprints import row_fingerprints
from stockwright.stages.logbooks.settings import Logbook

EFFORT_UNITS = ("h", "km2", "km", "hooks", "skates", "pots", "sets", "hauls")

LOGBOOK = Schema(
    "logbook",
    {
        "vessel": Column("text", required=False),
        "date": Column("date", required=False),
        "year": Column("integer", required=False),
        "month": Column("integer", required=False),
        "quarter": Column("integer", required=False),
        "catch": Column("number", unit=("kg", "number"), essential=True, fold=15),
        "effort": Column(
            "number", unit=EFFORT_UNITS, other_units=True, role="effort", essential=True
        ),
        "hauls": Column("number", required=False),
        "area": Column("text", required=False),
        "gear": Column("text", required=False),
        "species": Column("text", required=False),
        "lat": Column("latitude", required=False, aliases=("latitude",)),
        "lon": Column("longitude", required=False, aliases=("longitude", "long")),
    },
    formats={"ers": ERS, "eflalo": EFLALO},
    grain=Grain("haul", "event", additive=True, stands_for="hauls", tolerated=0.05),
    confidential=True,
)


def open_logbook(logbook: Logbook, further: Mapping[str, ColumnKind]) -> Rows:
    return Rows(logbook, _layout(logbook, further)[0], read_logbook(logbook, further))


def read_logbook(logbook: Logbook, further: Mapping[str, ColumnKind]) -> Table:
    """Every row of the logbook's files, with the further columns that models and settings name."""
    schema, factors = _layout(logbook, further)
    table = read_table(logbook, schema, factors)
    # Months and quarters are nearly always numbers, so only a file with Jan or Q1 is read twice.
    worded = [name for name in ("month", "quarter") if f"unreadable {name}" in table.examples]
    if not worded:
        return table
    as_text = dict.fromkeys(worded, Column("text", required=False))
    table = read_table(logbook, schema.adding(as_text), factors)
    for name in worded:
        labels = table.frame[name].cat
        numbers = pd.array([*map(_period, labels.categories), None], dtype="Int64")
        table.frame[name] = numbers[labels.codes.to_numpy()]
    return table


def _period(label: str) -> int | None:
    """3 for `3`, `March`, `mar.`, `Q3` or `2011-Q3`; 0, which is no period, for anything else."""
    text = label.casefold()
    if number := re.fullmatch(r"(?:(?:\d{4}\W?)?[qkt])?(\d\d?)(?:[.,]0*)?", text):
        return int(number[1])
    if text in ("na", "nan", "-", "."):
        return None
    return MONTH_NUMBERS.get(text.removesuffix("."), 0)


def unread_cells(logbook: Logbook, further: Mapping[str, ColumnKind]) -> NDArray[np.uint64]:
    """A digest of each row's other cells. It costs a second reading."""
    return row_fingerprints(logbook, *_layout(logbook, further))


def _layout(logbook: Logbook, further: Mapping[str, ColumnKind]) -> tuple[Schema, list[str]]:
    named = [*(logbook.haul_key or []), *(logbook.coded or [])]
    named += [column for correction in logbook.corrections for column in correction.where]
    kinds = {**dict.fromkeys(named, "factor"), **further}
    kinds = {name: kind for name, kind in kinds.items() if name not in LOGBOOK.columns}
    added = {name: Column("number") for name, kind in kinds.items() if kind == "number"}
    if kinds.pop("rectangle", None):
        # Cleaning works it out from the position unless the file has it.
        added["rectangle"] = Column("text", required=False)
    return LOGBOOK.adding(added), [name for name, kind in kinds.items() if kind == "factor"]
