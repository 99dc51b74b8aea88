"""stockwright.logbooks.faults, which the limit that all tables share has replaced."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from stockwright._released.screening import as_rows
from stockwright.inputs.screening.ledger import Ledger
from stockwright.inputs.screening.losses import stop_if_too_many
from stockwright.inputs.table import Table
from stockwright.results.notes import Note
from stockwright.stages.logbooks.layout import LOGBOOK
from stockwright.stages.logbooks.settings import Logbook


def stop_if_faulty(
    ledger: Ledger, table: Table, logbook: Logbook, source: str, notes: Sequence[Note]
) -> None:
    rows = as_rows(table.frame, ledger, logbook)
    rows.table, rows.remarks = replace(rows.table, examples=table.examples), list(notes)
    stop_if_too_many(rows, *logbook.rejection_limits)


def many_rejected(account: pd.DataFrame) -> list[Note]:
    faults = account[account["outcome"] == "rejected"]
    share = faults["rows"].sum() / account["rows"].sum()
    main = ", ".join(f"{each.reason} ({each.rows:,})" for each in faults.head(3).itertuples())
    note = Note("warning", f"{share:.0%} of the rows were rejected, mainly for: {main}.")
    return [note] if share > LOGBOOK.grain.tolerated else []
