"""Rules for catch, effort and the number of hauls."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.inputs.screening.checks import SENTINELS, is_sentinel
from stockwright.results.notes import Note
from stockwright.stages.logbooks.ledger import Ledger
from stockwright.stages.logbooks.settings import Logbook

HOURS_IN = {"month": 31 * 24, "quarter": 92 * 24, "year": 366 * 24}


def screen_amounts(
    rows: pd.DataFrame,
    ledger: Ledger,
    logbook: Logbook,
    effort_unit: str,
    scales: dict[str, float],
) -> list[Note]:
    """Reject missing and impossible amounts, and set `hauls`. A catch of zero is a real catch.

    `scales` are the factors by which the file's own numbers were converted.
    """
    catch, effort = rows["catch"].to_numpy(), rows["effort"].to_numpy()
    hauls: NDArray[np.float64] | float = 1.0
    if "hauls" in rows:
        hauls = rows["hauls"].to_numpy()
        ledger.reject(np.isnan(hauls), "missing number of hauls")
        whole = (hauls >= 1) & (hauls < 1e9) & (hauls == np.floor(hauls))
        ledger.reject(np.logical_not(whole), "impossible number of hauls")
        hauls = np.where(whole, hauls, 1)
    rows["hauls"] = np.broadcast_to(hauls, len(rows)).astype(np.int32)

    notes = []
    for name, values in (("catch", catch), ("effort", effort)):
        ledger.reject(np.isnan(values), f"missing {name}")
        ledger.reject(values < 0, f"negative {name}")
        ledger.reject(np.isinf(values), f"impossible {name}")
        notes += _reject_codes(name, values, scales[name], ledger)
    if zero := ledger.reject(effort == 0, "zero effort"):
        text = f"Effort is zero in {zero:,} of the rows, which give no catch rate and are rejected."
        notes.append(Note("warning", text))

    if logbook.max_catch:
        ledger.reject(catch > logbook.max_catch * hauls, "catch above max_catch")
    if logbook.max_effort:
        ledger.reject(effort > logbook.max_effort * hauls, "effort above max_effort")
    elif effort_unit == "h":
        period = next(name for name in HOURS_IN if name in rows)
        reason = f"impossible effort: more hours than a {period} has"
        ledger.reject(effort > HOURS_IN[period] * hauls, reason)
    return notes


def _reject_codes(
    name: str, values: NDArray[np.float64], scale: float, ledger: Ledger
) -> list[Note]:
    """Reject 9999 and its like where they stand out from the amounts around them.

    A fleet that lands ten tonnes a haul will sometimes weigh 9999 kg. That is kept, and told.
    """
    large = np.flatnonzero(values > 0.8 * min(SENTINELS) * scale)
    large = large[ledger.codes[large] == 0]
    written, notes = (values[large] / scale).round(4), []
    for code in sorted(set(map(float, SENTINELS)) & set(pd.unique(written))):
        same = written == code
        near = np.abs(written - code) < code / 2
        stands_out = is_sentinel(pd.Series(written[near]))[same[near]].any()
        found = f"The {name} is {code:.10g} in {np.count_nonzero(same):,} of the rows"
        if ledger.reject(large[same & stands_out], f"{name} is {code:.10g}, a code for missing"):
            notes.append(Note("warning", f"{found}. It is taken as a code for missing: rejected."))
        elif code.is_integer():
            advice = f"If it is a code for missing, add `missing: [{code:.10g}]`."
            notes.append(Note("warning", f"{found}, kept since others are as large. {advice}"))
    return notes
