"""Values that are each possible, but whose size points to a slip of the unit or the pen."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import in_words
from stockwright.inputs.cells import units
from stockwright.inputs.cells.file_units import ASSUMED
from stockwright.inputs.schema import ADDING, MEASURING
from stockwright.inputs.screening.checks import unit_jumps
from stockwright.inputs.screening.ledger import Mask

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

Values = NDArray[np.float64]
_FOLD = {"amount": 100, "effort": 15}
_SAMPLE = 50_000
_TOKEN = 30
"""A token effort is so many times below the usual, and gives so many times the usual rate."""


def announce_assumed_units(rows: "Rows") -> None:
    usual = []
    for name, unit in rows.table.given_units.items():
        silent = name in rows.idle or units.dimension(unit) in ("count", "fraction", "temperature")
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
        rows.note("info", f"Units that are assumed for the {rows.name}: {', '.join(usual)}.")


def doubt_ranges(rows: "Rows") -> None:
    for name in rows.with_role(*MEASURING, "covariate"):
        column = rows.schema.columns[name]
        if column.plausible and rows.units.get(name) == next(iter(column.units), None):
            (low, high), values = column.plausible, rows.floats(name)
            span = f"{low:g} to {high:g} {rows.units.get(name, '')}"
            rows.warn(
                rows.usable & ((values < low) | (values > high)) & (values != 0),
                f"Rows whose {name} is outside {span.strip()}",
                "They are used: check its unit under `units`, or list a code under `missing`.",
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
        if labels := _series_of(rows):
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
    """An amount that never varies is likely a number that names something, under our header."""
    at = sample_of(rows, rows.usable, None)
    groups = [rows.frame[label].iloc[at] for label in _series_of(rows)]
    for name in rows.with_role("amount"):
        values = rows.frame[name].iloc[at]
        least = 3 if rows.grain.kind == "summary" else 6
        if rows.schema.columns[name].steady or values.count() < least or not values.max() > 0:
            continue
        alike = values.groupby(groups or np.zeros(len(at)), observed=True, dropna=False)
        if alike.nunique().max() == 1 and alike.count().max() >= least:
            unread = in_words(rows.table.unread, 8)
            rows.note(
                "warning",
                f"The column {name} of the {rows.name} never varies, so it may mean something "
                "else. "
                + (f"These columns are not read: {unread}. " if unread else "")
                + f"If another holds the {name}, name it: `columns: {{{name}: HEADER}}`.",
            )


def doubt_wild_rows(rows: "Rows") -> None:
    """Rows that dwarf the rest: by an amount, by its catch rate, or by its weight per fish."""
    if rows.grain.kind == "summary":
        return
    told = ~rows.usable
    at = sample_of(rows, rows.usable, None)

    def warn(wild: Mask, reason: str, what: str, advice: str) -> None:
        found = np.flatnonzero(wild & ~told)
        told[found], rows.flags[reason] = True, found
        rows.warn(found, what, f"They are used. {advice}")

    for name in rows.with_role("covariate"):
        if fold := rows.schema.columns[name].fold:
            values = rows.floats(name)
            advice = "Check them for a change of unit."
            what = f"Rows whose {name} is several times that of nearly all others"
            warn(values > fold * _top(values[at]), f"extreme {name}", what, advice)
    if rows.grain.kind != "event":
        return
    records = f"{rows.grain.row.capitalize()}s"
    check = "Check their unit, or leave them out with `keep`."
    efforts = [name for name in rows.with_role("effort") if rows.schema.columns[name].essential]
    for name in rows.with_role(*ADDING):
        values = per_event(rows, name, slice(None))
        for effort in efforts if rows.schema.role(name) == "amount" else []:
            spent = per_event(rows, effort, slice(None))
            with np.errstate(all="ignore"):
                rate = values / spent
            token = (spent < _median(spent[at]) / _TOKEN) & (rate > _TOKEN * _median(rate[at]))
            if (token := token & ~told).any():
                code = pd.Series(rows.floats(effort)[token] / rows.scale(effort)).round(6).mode()[0]
                advice = f"If {code:g} stands for unknown, set `missing: {{{effort}: [{code:g}]}}`."
                what = (
                    f"{records} whose {effort} is under a thirtieth of the usual, for a full {name}"
                )
                warn(token, f"token {effort}", what, advice)
            what = f"{records} with over 20 times the 99th percentile of {name}"
            warn(_extreme(values, at), f"extreme {name}", what, check)
            warn(_extreme(rate, at), f"extreme {name} rate", f"{what} per {effort}", check)
        for count in rows.with_role("count")[:1] if rows.schema.role(name) == "amount" else []:
            fish = rows.floats(count)
            what = f"{records} with over 20 times the 99th percentile of weight per fish"
            each = values / np.where(fish > 0, fish, np.nan)
            warn(_extreme(each, at), "extreme weight per fish", what, check)
        if not efforts and not rows.schema.columns[name].patchy:
            what = f"{records} with over 20 times the 99th percentile of {name}"
            warn(_extreme(values, at), f"extreme {name}", what, check)
        if not rows.schema.columns[name].steady:
            what = (
                f"{records} that hold over 80% of their year's {name}, and far more than a usual "
                "year"
            )
            warn(_carrying(rows, values, at), f"carries its year's {name}", what, check)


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


def _series_of(rows: "Rows") -> list[str]:
    """In a summary, the labels that tell one series of years from another."""
    labels = rows.with_role("label") if rows.grain.kind == "summary" else []
    return [name for name in labels if name in rows.grain.key]


def _median(values: Values) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) >= 6 else np.nan


def _top(values: Values) -> float:
    """The 99th percentile of the positive values, below the largest two where they are few."""
    positive = np.sort(values[values > 0])
    return float(positive[-1 - max(2, len(positive) // 100)]) if len(positive) >= 6 else np.nan


def _extreme(values: Values, at: NDArray[np.intp]) -> Mask:
    """Few values say little of their tail, so a row must stand further out among them."""
    sample = values[at]
    return values > (20 if np.count_nonzero(sample > 0) >= 50 else 50) * _top(sample)


def _carrying(rows: "Rows", values: Values, at: NDArray[np.intp]) -> Mask:
    large = values > 20 * _median(values[at])
    years = rows.years() if (large := large & rows.usable).any() else None
    if years is not None:
        totals = np.bincount(years, np.where(rows.usable & (values > 0), values, 0)).astype(float)
        found = np.flatnonzero(large)
        found = found[values[found] > 0.8 * totals[years[found]]]
        totals[years[found]] -= values[found]
        large[:] = False
        large[found] = values[found] > 3 * np.median(totals[totals > 0]) if totals.any() else False
    return large & (years is not None)
