"""The logbook's own checks of 64dcab1, as calls to the screening that all tables now share."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.units import dimension, same_unit
from stockwright.inputs.rows import Rows
from stockwright.inputs.screening.checks import minutes_as_hours
from stockwright.inputs.screening.ledger import Ledger
from stockwright.inputs.screening.magnitudes import doubt_unit_changes
from stockwright.inputs.screening.subtotals import leave_out_totals
from stockwright.inputs.screening.unknowns import screen_measures
from stockwright.inputs.table import Table
from stockwright.results.notes import Note
from stockwright.stages.logbooks.amounts import count_hauls, limit_hauls
from stockwright.stages.logbooks.layout import LOGBOOK
from stockwright.stages.logbooks.settings import Logbook


class _ScaledRows(Rows):
    """Rows whose factors of conversion are given, and not their units."""

    scales: Mapping[str, float] = {}

    def scale(self, column: str) -> float:
        return self.scales.get(column, 1.0)


def as_rows(
    frame: pd.DataFrame, ledger: Ledger, logbook: Logbook | None = None, effort_unit: str = "h"
) -> _ScaledRows:
    """The caller's own frame and ledger, which the checks change in place."""
    for name, empty in (("file", ""), ("problem", "")):
        if name not in frame:
            frame[name] = pd.Categorical([empty]).repeat(len(frame))
    if "line" not in frame:
        frame["line"] = np.arange(2, len(frame) + 2)
    units = {"catch": "kg", "effort": effort_unit}
    table = Table(frame, units, given_units=units, headers={name: name for name in frame})
    rows = _ScaledRows(logbook or Logbook(files=["logbook"]), LOGBOOK, table)
    rows.ledger = ledger
    return rows


def screen_amounts(
    rows: pd.DataFrame, ledger: Ledger, logbook: Logbook, effort_unit: str, scales: dict[str, float]
) -> list[Note]:
    screened = as_rows(rows, ledger, logbook, effort_unit)
    screened.scales = scales
    count_hauls(screened)
    screen_measures(screened)
    notes = list(screened.remarks)
    limit_hauls(screened, logbook)
    return notes


def unit_mistakes(
    rows: pd.DataFrame, among: NDArray[np.bool_], logbook: Logbook, effort_unit: str
) -> list[Note]:
    ledger = Ledger(len(rows))
    ledger.leave_out(~among, "not among those given")
    screened = as_rows(rows, ledger, logbook, effort_unit)
    if dimension(effort_unit) == "time" and not (logbook.max_effort or same_unit(effort_unit, "d")):
        screened.remarks += minutes_as_hours((rows["effort"] / rows["hauls"])[among], "effort")
    doubt_unit_changes(screened)
    return screened.remarks


def leave_out_subtotals(rows: pd.DataFrame, ledger: Ledger) -> list[Note]:
    screened = as_rows(rows, ledger)
    leave_out_totals(screened)
    return screened.remarks
