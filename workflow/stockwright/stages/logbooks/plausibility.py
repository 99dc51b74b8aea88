"""Warnings about hauls that are each possible, but together point to a mistake."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError
from stockwright.inputs.cells.units import dimension, same_unit
from stockwright.inputs.screening.checks import minutes_as_hours, unit_jumps
from stockwright.inputs.screening.stray_rows import TOTAL_LABEL, TOTALS
from stockwright.results.notes import Note
from stockwright.stages.logbooks.ledger import Ledger
from stockwright.stages.logbooks.settings import Logbook

MAX_VESSELS = 200_000
_HAUL = "The column looks like a haul number: check `vessel` under `columns`."
_SAMPLE = 50_000


def unit_mistakes(
    rows: pd.DataFrame, among: NDArray[np.bool_], logbook: Logbook, effort_unit: str
) -> list[Note]:
    """Minutes declared as hours, and a unit that changes in one year or file.

    `effort_unit` is the file's own.
    """
    # Medians hardly need more rows than this. Short years and files are still taken whole.
    chosen = np.zeros(len(rows), dtype=bool)
    chosen[:: max(1, len(rows) // _SAMPLE)] = True
    if not chosen.all():
        for group in (rows["year"].to_numpy().clip(0), rows["file"].cat.codes.to_numpy()):
            sizes = np.bincount(group[chosen], minlength=int(group.max()) + 1)
            chosen |= (sizes < 200)[group]
    sample = rows[["year", "file", "catch", "effort", "hauls"]].iloc[np.flatnonzero(chosen & among)]
    notes = []
    # Effort that is stated in days is of whole trips, and is long by right.
    if dimension(effort_unit) == "time" and not (logbook.max_effort or same_unit(effort_unit, "d")):
        notes += minutes_as_hours(sample["effort"] / sample["hauls"], "effort")
    for name in ("effort", "catch"):
        per_haul = (sample[name] / sample["hauls"]).where(sample[name] > 0)
        by_file = unit_jumps(per_haul, sample["file"], name)
        notes += unit_jumps(per_haul, sample["year"], name) or by_file
    return notes


def leave_out_subtotals(rows: pd.DataFrame, ledger: Ledger) -> list[Note]:
    """Leave out rows labelled as totals, if they hold as much as the year's other rows.

    The reader cannot tell a subtotal that has its year filled in from a vessel named Total.
    """
    notes = []
    for name in (name for name in ("vessel", "area", "gear", "species") if name in rows):
        labels = [each for each in rows[name].cat.categories if TOTAL_LABEL.match(each)]
        if len(labels) in (0, len(rows[name].cat.categories)):
            continue
        labelled = rows[name].isin(labels).to_numpy()
        catch = rows["catch"].where(ledger.kept, 0)
        totals, others = (
            catch.where(part, 0).groupby(rows["year"]).transform("sum")
            for part in (labelled, ~labelled)
        )
        ledger.leave_out(labelled & np.isclose(totals, others, rtol=0.005), TOTALS)
        if count := np.count_nonzero(labelled & ledger.kept):
            text = (
                f"In {count:,} of the rows the {name} is called Total or the like. They were kept. "
                "If they are sums of other rows, leave them out with `keep`."
            )
            notes.append(Note("warning", text))
    return notes


def too_many_vessels(rows: pd.DataFrame, source: str) -> None:
    if (count := len(rows["vessel"].cat.categories)) > MAX_VESSELS:
        raise InputError(
            f"{source}: {count:,} vessels are over the limit of {MAX_VESSELS:,}. {_HAUL}"
        )


def hauls_as_vessels(hauls: pd.DataFrame) -> list[Note]:
    if not 50 < len(hauls) < 2 * len(hauls["vessel"].cat.categories):
        return []
    count = hauls["vessel"].nunique()
    if count <= 0.8 * len(hauls):
        return []
    return [Note("warning", f"There are {count:,} vessels in {len(hauls):,} records. {_HAUL}")]
