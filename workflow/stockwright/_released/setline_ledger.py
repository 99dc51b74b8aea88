"""stockwright.setline.ledger, which the ledger and checks that all tables share have replaced."""

from collections.abc import Iterator

import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.inputs.rows import Rows
from stockwright.inputs.screening.losses import loss_notes
from stockwright.inputs.screening.magnitudes import doubt_unit_changes
from stockwright.inputs.screening.wild_rows import doubt_wild_rows
from stockwright.inputs.table import Table, read_table
from stockwright.results.notes import Note
from stockwright.stages.setline.sets import SETS, account_of, area_years, lost_cells

__all__ = ["area_years", "ledger_of", "losses", "suspicious", "unstated_units"]

UNKNOWN_CODE = "9999 or a like code for unknown"


def _as_rows(sets: pd.DataFrame, reason: pd.Series | str = "") -> Rows:
    frame = sets.assign(file=sets.get("file", ""), line=sets.get("line", 0), problem=reason)
    frame = frame.astype({"file": "category", "problem": "category"}).reset_index(drop=True)
    return Rows(TableSpec(files=["sets"]), SETS, Table(frame))


def ledger_of(sets: pd.DataFrame, reason: pd.Series) -> pd.DataFrame:
    return account_of(_as_rows(sets, reason))


def losses(sets: pd.DataFrame, kept: pd.Series, faulty: pd.Series) -> Iterator[Note]:
    rows = _as_rows(sets, sets["reason"].where(faulty, ""))
    rows.leave_out(~kept, "left out")
    yield from (*loss_notes(rows), *lost_cells(rows, rows.frame))


def suspicious(sets: pd.DataFrame) -> Iterator[Note]:
    rows = _as_rows(sets if "effort" in sets else sets.assign(catch=sets["wpue"], effort=1.0))
    doubt_unit_changes(rows)
    doubt_wild_rows(rows)
    yield from rows.remarks


def unstated_units(spec: TableSpec) -> Iterator[Note]:
    yield from (note for note in read_table(spec, SETS).notes if "the header" in note.message)
