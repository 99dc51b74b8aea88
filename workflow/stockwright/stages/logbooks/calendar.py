"""The year, month and quarter of each record, and years that are not complete."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError
from stockwright.inputs.screening.ledger import Ledger
from stockwright.results.notes import Note

FIRST_YEAR, LAST_YEAR = 1901, 2098
"""Outside these are the dates that programs write for none: 1899-12-30, 1900-01-01, 2099, 9999."""
_MISSING, _ABSURD = -32768, 32767
_LATE_SHARE = 0.1


def add_calendar(
    rows: pd.DataFrame, ledger: Ledger, source: str, year_starts: int = 1
) -> list[Note]:
    """Set `year`, `month` and `quarter`, and reject rows whose time is missing or impossible.

    A file's own year and month columns come before its date, since a fishing year may differ
    from the calendar's. The date fills their gaps.
    """
    if "date" not in rows and "year" not in rows:
        raise InputError(
            f"{source}: there is neither a 'date' nor a 'year' column. "
            "Name the header in the stock file, as in `columns: {date: Start}`."
        )
    notes = []
    parts = {name: _whole(rows[name]) for name in ("year", "month", "quarter") if name in rows}
    if "year" in parts:
        notes += _add_century(parts["year"])
    if "date" in rows:
        for name, dated in _year_and_month(rows["date"]).items():
            if name == "year" and year_starts > 1:
                continue
            if name in parts:
                notes += _disagreement(name, parts[name], dated, ledger)
                dated = np.where(parts[name] == _MISSING, dated, parts[name])
            parts[name] = dated
    if "month" in parts:
        parts.pop("quarter", None)
    limits = {"year": (FIRST_YEAR, LAST_YEAR), "month": (1, 12), "quarter": (1, 4)}
    for name, values in parts.items():
        ledger.reject(values == _MISSING, "missing date")
        ledger.reject((values < limits[name][0]) | (values > limits[name][1]), "impossible date")
        rows[name] = values if name == "year" else values.clip(0, 13).astype(np.int8)
    if "month" in parts:
        rows["quarter"] = (rows["month"].to_numpy() + 2) // 3
    return notes


def part_years(hauls: pd.DataFrame, year_starts: int = 1) -> dict[int, int]:
    """The last year and its last month, if earlier years spent over 10% of their effort later."""
    if "month" not in hauls:
        return {}
    year = hauls["year"].to_numpy()
    first, last = int(year.min()), int(year.max())
    month = (np.arange(13, dtype=np.int8) - year_starts) % 12
    cell = (year - first) * 12 + month[hauls["month"].to_numpy()]
    effort = np.bincount(cell, hauls["effort"], (last - first + 1) * 12).reshape(-1, 12)
    # A few misdated hauls in December do not make a year whole.
    last_month = int(np.searchsorted(effort[-1].cumsum(), 0.995 * effort[-1].sum())) + 1
    earlier = effort[:-1].sum(axis=0)
    is_cut_short = earlier[last_month:].sum() > _LATE_SHARE * earlier.sum()
    return {last: (last_month + year_starts - 2) % 12 + 1} if is_cut_short else {}


def stray_years(records: pd.Series) -> list[Note]:
    """Warn of a year, of `records` by year, that holds few and lies far from every other."""
    gaps = np.diff(records.index.to_numpy(dtype=float), prepend=-np.inf, append=np.inf)
    alone = (np.minimum(gaps[:-1], gaps[1:]) > 5) & (records < 0.05 * records.median())
    return [
        Note(
            "warning",
            f"The year {year} has only {count} of the records and lies far from the other years. "
            "If the date is mistyped, correct it or leave the year out with `keep`.",
        )
        for year, count in records[alone].items()
    ]


def _whole(values: pd.Series) -> NDArray[np.int16]:
    numbers = values.to_numpy(dtype=np.int64, na_value=_MISSING)
    return numbers.clip(_MISSING, _ABSURD).astype(np.int16)


def _add_century(year: NDArray[np.int16]) -> list[Note]:
    """Read 87 as 1987 and 12 or 112 as 2012, where the file writes most of its years that way."""
    short = (year >= 0) & (year < 200)
    if np.count_nonzero(short) <= np.count_nonzero(year >= 200):
        return []
    year[short] += np.where(year[short] < 50, 2000, 1900).astype(np.int16)
    span = f"{year[short].min()} to {year[short].max()}"
    return [Note("info", f"Years are written without their century, and were read as {span}.")]


def _year_and_month(date: pd.Series) -> dict[str, NDArray[np.int16]]:
    """By looking each day up in a calendar, which is five times as fast as asking each date."""
    days = np.arange(f"{FIRST_YEAR - 1}-12-31", f"{LAST_YEAR + 1}-01-02", dtype="datetime64[D]")
    months = days.astype("datetime64[M]").astype(np.int64)
    seconds = date.to_numpy(dtype="datetime64[s]")
    day = (seconds.view(np.int64) // 86_400 - days[0].astype(np.int64)).clip(0, len(days) - 1)
    day[np.isnat(seconds)] = len(days)
    return {
        name: np.append(values, _MISSING).astype(np.int16)[day]
        for name, values in (("year", months // 12 + 1970), ("month", months % 12 + 1))
    }


def _disagreement(
    name: str, stated: NDArray[np.int16], dated: NDArray[np.int16], ledger: Ledger
) -> list[Note]:
    compared = ledger.kept & (stated != _MISSING) & (dated != _MISSING)
    count = np.count_nonzero(compared & (stated != dated))
    if not count:
        return []
    text = f"In {count:,} of the rows the {name} column differs from the date. The column was used."
    return [Note("warning" if count > 0.02 * np.count_nonzero(compared) else "info", text)]
