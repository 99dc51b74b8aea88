"""Stopping, or warning, when cleaning rejects too much."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.inputs.reader import Table
from stockwright.inputs.screening.checks import limit_rejected
from stockwright.results.notes import Note
from stockwright.stages.logbooks.ledger import Ledger
from stockwright.stages.logbooks.settings import Logbook

_FEW_ROWS = 20
"""So few rejected rows can be read one by one. They stop the run only under a limit that is set."""


def stop_if_faulty(
    ledger: Ledger, table: Table, logbook: Logbook, source: str, notes: Sequence[Note]
) -> None:
    """Raise if no row is left, or if more than `max_rejected` of those wanted are faulty."""
    kept, faulty = np.count_nonzero(ledger.kept), np.count_nonzero(ledger.faulty)
    sound = kept + ledger.count("other species") + ledger.count("duplicate")
    is_default = logbook.max_rejected == Logbook.model_fields["max_rejected"].default
    tolerated = max(logbook.max_rejected * (sound + faulty), _FEW_ROWS if is_default else 0)
    if kept and faulty <= tolerated:
        return
    listed = ledger.listing(table.frame, only_faults=bool(kept))
    firsts = listed.drop_duplicates("reason").itertuples()
    examples = {row.reason: f"{row.file}, line {row.line}" for row in firsts} | table.examples
    causes = [note.message for note in notes if note.level != "info"]
    if "missing position" in examples:
        causes.append("`missing_position: keep` keeps hauls without a position.")
    if not kept:
        counts = listed["reason"].astype(str).value_counts().head(5).items()
        main = [f"  {count:,} {reason} (first at {examples[reason]})" for reason, count in counts]
        heading = f"{source}: no row is left after cleaning. The main reasons:"
        raise InputError("\n".join([heading, *main, *causes]))
    reasons = listed["reason"].cat.add_categories("").reindex(range(faulty + sound), fill_value="")
    try:
        limit_rejected(reasons, logbook.max_rejected, source, examples=examples)
    except InputError as error:
        raise InputError("\n".join([str(error), *causes])) from None


def many_rejected(account: pd.DataFrame) -> list[Note]:
    faults = account[account["outcome"] == "rejected"]
    share = faults["rows"].sum() / account["rows"].sum()
    if share <= 0.05:
        return []
    main = ", ".join(f"{each.reason} ({each.rows:,})" for each in faults.head(3).itertuples())
    return [Note("warning", f"{share:.0%} of the rows were rejected, mainly for: {main}.")]
