"""Records that are given twice: within a file, or in two extracts that overlap."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.inputs.schema import ADDING
from stockwright.inputs.screening.duplicates import repeated_rows, row_digests
from stockwright.inputs.screening.grain import has_id

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

Positions = NDArray[np.intp]
_RUN = 6
"""So many different amounts in a row do not recur by chance."""


def drop_duplicates(rows: "Rows") -> None:
    """Find the rows that repeat earlier ones, and drop or flag them as `duplicates` says."""
    if (rows.grain.kind == "summary" or has_id(rows)) and rows.spec.duplicates != "drop":
        return  # A repeated key is told of in its own right.
    columns = [name for name in rows.table.headers if name in rows]
    alike = repeated_rows(rows.frame, rows.usable, columns) if columns else np.array([], int)
    if not len(alike):
        return
    exact = _exact(rows, columns, alike)
    found = np.union1d(exact, _in_two_extracts(rows, columns, alike))
    what = f"Rows of the {rows.name} that are exact duplicates of an earlier row"
    if rows.spec.duplicates != "drop":
        rows.flags["repeats an earlier row"] = found
        advice = "They were kept. If the same records are given twice, set `duplicates: drop`."
        rows.warn(found, what, advice)
    elif rows.ledger.leave_out(found, "duplicate"):
        others = len(found) - len(exact)
        which = f" Of these, {others:,} are known by the overlap of two files." if others else ""
        rows.note("info", f"{what}: {len(found):,}. They were dropped.{which}")


def _exact(rows: "Rows", columns: Sequence[str], alike: Positions) -> Positions:
    """Those of the rows that no unread column tells apart either, and that are no chance."""
    kind, frame = rows.grain.kind, rows.frame
    if kind == "sample" or (rows.spec.finer_rows and rows.spec.duplicates != "drop"):
        return alike[:0]
    if rows.table.has_unread_columns:
        frame = frame[list(columns)].assign(_unread=rows.fingerprints())
        alike = repeated_rows(frame, rows.usable, list(frame))
    if kind == "summary" or not rows.grain.key:
        return alike
    if has_id(rows):
        return alike[frame[rows.grain.key[-1]].notna().to_numpy()[alike]]
    # Without ids, equal rows are common by chance. Equal places, or a run of them, are not.
    amount = pd.Series(_first_amount(rows)[alike]).where(lambda each: each > 0)
    run = np.cumsum(np.diff(alike, prepend=-2) > 1)
    placed = rows.frame[[*rows.with_role("position", "identity")]].iloc[alike].notna().any(axis=1)
    in_a_run = amount.groupby(run).transform("nunique") >= _RUN
    return alike[in_a_run.to_numpy() | (placed.to_numpy() & amount.notna().to_numpy())]


def _in_two_extracts(rows: "Rows", columns: Sequence[str], alike: Positions) -> Positions:
    """Rows that an earlier file has too, where two files share most of some period's records.

    Unread columns do not count here, since a row's number or the day of extraction differs.
    """
    file = rows.frame["file"].cat.codes.to_numpy()
    if file.max() == 0:
        return alike[:0]
    digests, years = row_digests(rows.frame, columns), rows.years()
    at = np.flatnonzero(rows.usable & pd.Series(digests).isin(digests[alike]).to_numpy())
    found = pd.DataFrame({"digest": digests[at], "file": file[at]})
    found["copy"] = found.groupby(["digest", "file"]).cumcount()
    later = at[found.duplicated(["digest", "copy"]).to_numpy()]
    period = np.zeros(len(file), dtype=np.int32) if years is None else years.astype(np.int32) * 14
    if "month" in rows:
        period += np.nan_to_num(rows.floats("month")).clip(0, 13).astype(np.int32)
    period = pd.factorize(period)[0]
    cell, width = period * (int(file.max()) + 1) + file, int(file.max()) + 1
    own = np.bincount(cell, rows.usable, (period.max() + 1) * width)
    others = np.repeat(own.reshape(-1, width).sum(axis=1), width) - own
    shared = np.bincount(cell[later], minlength=len(own))
    later = later[(shared >= 0.6 * np.minimum(own, others))[cell[later]]]
    amounts = _first_amount(rows)[later]
    is_telling = len(np.unique(digests[later][amounts > 0])) >= 3
    return later if is_telling else later[:0]


def _first_amount(rows: "Rows") -> NDArray[np.float64]:
    read = [name for name in rows.with_role(*ADDING) if name in rows.table.headers]
    return rows.floats(read[0]) if read else np.ones(len(rows.frame))
