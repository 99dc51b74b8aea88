"""A logbook's own rules for the number of hauls, and for the most that one haul can be."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.units import dimension, same_unit
from stockwright.inputs.cells.file_units import BY_ROW
from stockwright.inputs.rows import Rows
from stockwright.inputs.screening.checks import minutes_as_hours
from stockwright.inputs.screening.magnitudes import per_event, sample_of
from stockwright.stages.logbooks.settings import Logbook

HOURS_IN = {"month": 31 * 24, "quarter": 92 * 24, "year": 366 * 24}


def count_hauls(rows: Rows) -> None:
    """Set `hauls`, the number that each row stands for."""
    frame = rows.frame
    hauls: NDArray[np.float64] | float = 1.0
    if "hauls" in frame:
        hauls = frame["hauls"].to_numpy()
        rows.reject(np.isnan(hauls), "missing number of hauls")
        whole = (hauls >= 1) & (hauls < 1e9) & (hauls == np.floor(hauls))
        rows.reject(np.logical_not(whole), "impossible number of hauls")
        hauls = np.where(whole, hauls, 1)
    frame["hauls"] = np.broadcast_to(hauls, len(frame)).astype(np.int32)


def limit_hauls(rows: Rows, logbook: Logbook, is_summed: bool = False) -> None:
    """Reject what no haul can be. Rows that sum a fleet's hauls, uncounted, have no usual limit."""
    given = rows.table.given_units["effort"]
    # Effort that is stated in days is of whole trips, and is long by right.
    is_long = logbook.max_effort or same_unit(given, "d") or is_summed
    # Where each row names its unit, `units` is not what decides.
    is_named = rows.table.unit_origins.get("effort") == BY_ROW
    if dimension(given) == "time" and not (is_long or is_named):
        hours = per_event(rows, "effort", sample_of(rows, rows.usable, None))
        rows.remarks += minutes_as_hours(pd.Series(hours), "effort")
    effort = per_event(rows, "effort", slice(None))
    if logbook.max_catch:
        rows.reject(
            per_event(rows, "catch", slice(None)) > logbook.max_catch, "catch above max_catch"
        )
    if logbook.max_effort:
        rows.reject(effort > logbook.max_effort, "effort above max_effort")
    elif rows.units["effort"] == "h" and not is_summed:
        period = next(name for name in HOURS_IN if name in rows)
        reason = f"impossible effort: more hours than a {period} has"
        rows.reject(effort > HOURS_IN[period], reason)
        rows.advice[reason] = (
            "If a row sums many hauls, name their number as `hauls`, or set `max_effort`."
        )
