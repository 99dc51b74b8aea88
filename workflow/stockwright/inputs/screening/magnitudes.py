"""Values that are each possible, but whose size points to a slip of the unit or the pen."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.units import same_dimension
from stockwright.errors import in_words
from stockwright.inputs.cells.file_units import ASSUMED
from stockwright.inputs.schema import MEASURING
from stockwright.inputs.screening.checks import unit_jumps
from stockwright.inputs.screening.ledger import Mask

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

Values = NDArray[np.float64]
ASSUMED_UNITS = "Units that are assumed"
_FOLD = {"amount": 100, "effort": 15}
_SAMPLE = 50_000


def announce_assumed_units(rows: "Rows") -> None:
    usual = []
    for name, unit in rows.table.given_units.items():
        silent = name in rows.idle or unit in ("number", "fraction")
        if silent or rows.table.unit_origins.get(name) != ASSUMED:
            continue
        column = rows.schema.columns.get(name)
        if column and column.rival and name in rows and rows.frame[name].count():
            rows.note(
                "warning",
                f"The unit of {name} is not stated, and is taken as {unit.replace('2', '²')}, not "
                f"{column.rival.replace('2', '²')}. State it: `units: {{{name}: {unit}}}`.",
            )
        else:
            usual.append(f"{name} in {unit}")
    if usual:
        rows.note("info", f"{ASSUMED_UNITS} for the {rows.name}: {', '.join(usual)}.")


def doubt_ranges(rows: "Rows") -> None:
    if "year" in rows and rows.frame["year"].dtype == "Int64":
        year = rows.floats("year")
        impossible = rows.usable & ((year < 1500) | (year > 2200))
        rows.warn(impossible, "Rows with an impossible year", "They are used: correct them.")
    for name in rows.with_role(*MEASURING, "covariate"):
        column = rows.schema.columns[name]
        if column.plausible and rows.units.get(name) == next(iter(column.units), None):
            (low, high), values = column.plausible, rows.floats(name)
            span = f"{low:g} to {high:g} {rows.units.get(name, '')}"
            rows.warn(
                rows.usable & ((values < low) | (values > high)) & (values != 0),
                f"Rows whose {name} is outside {span.strip()}",
                "They are used. Check its unit under `units`, or list a code under `missing`.",
            )


def doubt_unit_changes(rows: "Rows") -> None:
    """A year or a file whose typical value is many times off the others'."""
    years, files = rows.years(), rows.frame["file"].cat
    at = sample_of(rows, rows.usable, years)
    for name in rows.with_role(*MEASURING, "covariate"):
        fold = rows.schema.columns[name].fold or _FOLD.get(str(rows.schema.role(name)))
        if not fold:
            continue
        values = pd.Series(per_event(rows, name, at))
        unit = rows.units.get(name)
        by_file = unit_jumps(
            values, pd.Series(files.categories[files.codes.to_numpy()[at]]), name, fold, unit
        )
        if years is None:
            rows.remarks += by_file
            continue
        year = pd.Series(years[at])
        if labels := series_labels(rows):
            # Nations and fleets come and go, so each is compared with itself.
            groups = [rows.frame[label].iloc[at].reset_index(drop=True) for label in labels]
            values /= (
                values.where(values > 0)
                .groupby(groups, observed=True, dropna=False)
                .transform("median")
            )
        # A stock may fall a hundredfold over the years, but hardly from one to the next.
        steps = np.log(values[values > 0]).groupby(year).median().diff().abs()
        by_year = (
            unit_jumps(values, year, name, fold, unit) if steps.max() > np.log(fold / 2) else []
        )
        rows.remarks += by_year or by_file


def doubt_constants(rows: "Rows") -> None:
    """An amount that never varies, or counts the rows, is likely another thing under our header."""
    at = sample_of(rows, rows.usable, None)
    groups = [rows.frame[label].iloc[at] for label in series_labels(rows)]
    for name in rows.with_role("amount"):
        values = rows.frame[name].iloc[at]
        least = 3 if rows.grain.kind == "summary" else 6
        if rows.schema.columns[name].steady or values.count() < least or not values.max() > 0:
            continue
        alike = values.groupby(groups or np.zeros(len(at)), observed=True, dropna=False)
        is_constant = alike.nunique().max() == 1 and alike.count().max() >= least
        steps = np.diff(rows.floats(name)[:1000] / rows.scale(name))
        counts_rows = bool(rows.table.unread) and len(steps) >= 3 and np.allclose(steps, 1)
        written = (values.dropna() / rows.scale(name)).round(6)
        # Of a rare fish, one at most may rightly be counted, but not weighed.
        is_weight = same_dimension(rows.units.get(name, ""), "kg")
        is_flag = is_weight and len(written) >= 12 and set(written) == {0, 1}
        if is_constant or counts_rows or is_flag:
            how = "never varies" if is_constant else "counts the rows"
            how = "is only ever 0 or 1" if is_flag else how
            unread = in_words(rows.table.unread, 8)
            rows.note(
                "warning",
                f"The column {name} of the {rows.name} {how}, so it may mean something "
                "else. "
                + (f"These columns are not read: {unread}. " if unread else "")
                + f"If another holds the {name}, name it: `columns: {{{name}: HEADER}}`.",
            )


def sample_of(rows: "Rows", among: Mask, years: NDArray[np.int16] | None) -> NDArray[np.intp]:
    """Enough of these rows for a median. With `years`, short years and files are taken whole."""
    step = max(1, len(among) // _SAMPLE)
    if step == 1 or years is None:
        return np.flatnonzero(among[::step]) * step
    chosen = np.zeros(len(among), dtype=bool)
    chosen[::step] = True
    for group in (years, rows.frame["file"].cat.codes.to_numpy()):
        sizes = np.bincount(group[::step], minlength=int(group.max()) + 1)
        chosen |= (sizes < 200)[group] if (sizes[int(group.min()) :] < 200).any() else False
    return np.flatnonzero(chosen & among)


def per_event(rows: "Rows", name: str, at: NDArray[np.intp] | slice) -> Values:
    """A measure of one haul, in a table whose rows may each sum several."""
    values, events = rows.floats(name)[at], rows.grain.stands_for
    if events and events in rows.table.headers and events in rows:
        return values / rows.frame[events].to_numpy()[at]
    return values


def series_labels(rows: "Rows") -> list[str]:
    """In a summary, the labels that tell one series of years from another."""
    labels = rows.with_role("label") if rows.grain.kind == "summary" else []
    return [name for name in labels if name in rows.grain.key]
