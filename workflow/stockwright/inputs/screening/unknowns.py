"""Values that are no measurements: empty, impossible, a code for unknown, or a false zero."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.inputs.schema import ADDING, MEASURING, Role
from stockwright.inputs.screening.checks import SENTINELS, is_sentinel
from stockwright.results.notes import Note

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_NINES = (99, 99.9, 99.99, 999, *SENTINELS)
_CODES = (0, -1, -9, -9.9, -8, -88, -888, -8888, *_NINES, *(-code for code in _NINES))


def screen_measures(rows: "Rows") -> None:
    """Reject the rows that lack an essential measure, and blank the codes in any other."""
    for name in rows.with_role(*MEASURING):
        values, essential = rows.floats(name), rows.schema.columns[name].essential
        if essential and not (values.min() >= 0 and np.isfinite(values.max())):
            rows.reject(np.isnan(values), f"missing {name}")
            rows.reject(values < 0, f"negative {name}")
            rows.reject(np.isinf(values), f"impossible {name}")
        _screen_nines(rows, name, values)
        is_effort = essential and rows.schema.role(name) == "effort"
        zero = rows.reject(values == 0, f"zero {name}") if is_effort else 0
        # More than these are warned of with the table's other losses.
        if 0 < zero <= rows.grain.tolerated * (zero + np.count_nonzero(rows.usable)):
            message = (
                f"{name.capitalize()} is zero in {zero:,} of the rows. Such a row gives no catch "
                "rate, and is rejected."
            )
            rows.remarks.append(Note("warning", message, minor=zero <= 0.01 * len(values)))


def _screen_nines(rows: "Rows", name: str, values: NDArray[np.float64]) -> None:
    """9999 and its like are codes where they stand out from the values around them.

    A fleet that lands ten tonnes a haul will sometimes weigh 9999 kg. That is kept, and told.
    """
    scale = rows.scale(name)
    large = np.flatnonzero(values > 0.8 * min(SENTINELS) * scale)
    large = large[rows.ledger.codes[large] == 0]
    written = (values[large] / scale).round(4)
    nines = np.isin(written, SENTINELS)
    for code in np.unique(written[nines]):
        same, near = written == code, np.abs(written - code) < code / 2
        stands_out = is_sentinel(pd.Series(written[near]))[same[near]].any()
        at, setting = large[same], f"`missing: {{{name}: [{code:.10g}]}}`"
        found = f"The {name} is {code:.10g} in {len(at):,} of the rows, first at {rows.place(at)}."
        if stands_out and not rows.is_strict:
            if rows.schema.columns[name].essential:
                rows.ledger.reject(at, f"{name} is {code:.10g}, a code for missing")
                outcome = "those rows are rejected"
            else:
                rows.blank(name, at)
                outcome = f"their {name} is unknown"
            rows.note("warning", f"{found} It is taken as a code for missing, so {outcome}.")
        elif _is_private(rows, name) and code.is_integer():
            what = f"Rows whose {name} is all nines, among others as large"
            rows.warn(at, what, "They are used. If it is a code, list it under `missing`.")
        elif stands_out or code.is_integer():
            rows.note("warning", f"{found} It is used. If it is a code for missing, add {setting}.")


def _is_private(rows: "Rows", name: str) -> bool:
    """Whether a value that is kept may be one restricted haul's catch, which no note may print."""
    return rows.schema.is_restricted(rows.spec.access) and rows.schema.role(name) in ADDING


def settle_false_zeros(rows: "Rows") -> None:
    """A weight of 0 beside fish, or no fish beside a weight, often stands for "not measured"."""
    amounts, counts = rows.with_role("amount"), rows.with_role("count")
    if not (amounts and counts) or rows.grain.kind not in ("event", "part"):
        return
    weight, number = rows.floats(amounts[0]), rows.floats(counts[0])
    both = rows.usable & (weight > 0) & (number > 0)
    if not both.any():
        return  # The species is only weighed, or only counted.
    # A few small fish may rightly round to nothing.
    step = min(weight[both].min(), rows.scale(amounts[0]))
    unweighed = (weight == 0) & (number * np.median(weight[both] / number[both]) > 2 * step)
    for name, false, what in (
        (amounts[0], unweighed, "fish but a weight of 0"),
        (counts[0], (number == 0) & (weight > 0), "a weight but a number of 0"),
    ):
        at, what = np.flatnonzero(false & rows.usable), f"Rows of the {rows.name} with {what}"
        if rows.spec.false_zeros == "unknown" and len(at):
            rows.blank(name, at)
            rows.note("info", f"{what}: {len(at):,}. That 0 is taken as unknown.")
        elif rows.spec.false_zeros is None:
            rows.warn(at, what, "The 0 is used. If it means unknown, set `false_zeros: unknown`.")


def doubt_other_codes(rows: "Rows") -> None:
    """Warn of -9, 999 and their like in any number, where they lie apart from all other values."""
    columns = {
        **rows.table.deciding,
        **{name: rows.frame[name] for name in rows.table.headers if name in rows},
    }
    for name, column in columns.items():
        role = rows.schema.role(name)
        if role in ("time", "position") or name in rows.idle or column.dtype.kind not in "fi":
            continue
        values = (
            column.to_numpy() if column.dtype == float else column.to_numpy(float, na_value=np.nan)
        )
        kept, scale = rows.usable, rows.scale(name)
        codes = _codes_apart(values, kept, scale, role)
        if codes:
            listed = ", ".join(f"{code:.10g}" for code in codes)
            shown, listed = ("all nines", "CODE") if _is_private(rows, name) else (listed, listed)
            rows.warn(
                kept & np.isin((values / scale).round(4), codes),
                f"Rows whose {name} is {shown}, far from all its other values",
                f"They are used. If that means unknown, set `missing: {{{name}: [{listed}]}}`.",
            )


def _codes_apart(
    values: NDArray[np.float64], kept: NDArray[np.bool_], scale: float, role: Role | None
) -> list[float]:
    is_measure = role in MEASURING
    known = kept & ~np.isnan(values)
    ends = values.min(where=known, initial=np.inf), values.max(where=known, initial=-np.inf)
    # Negative measures and those from 9999 up have rules of their own.
    candidates = (99, 999) if is_measure else _CODES
    if not any(round(end / scale, 4) in candidates for end in ends):
        return []
    written = np.unique(values[known] / scale).round(4)
    is_code = np.isin(written, candidates) & ((written != 0) | (written[0] == 0))
    # An effort is often standard, so that one or two values are all that it rightly takes.
    is_standard = (
        role == "effort" and np.isin((values[known] / scale).round(4), _NINES).mean() < 0.5
    )
    if len(others := written[~is_code]) < (1 if is_standard else 3):
        return []
    low, high = others[0], others[-1]
    reach = (high - low) * (2 if is_measure else 1) if len(others) >= 3 else 4 * high
    return [
        float(code)
        for code in written[is_code]
        if code > max(high + reach, 2 * high)
        or (code < 0 and code < min(low - reach, 2 * low))
        or (code < -1 and low >= 0)
        or (code == -1 and low >= 2)
        or (code == 0 and len(others) >= 10 and low > reach / 2)
    ]
