"""Mistakes that have spoilt real analyses, and that any table can have."""

from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.units import likely_mix_up
from stockwright.errors import InputError
from stockwright.results.notes import Note

SENTINELS = (9999, 99999, 999999, 9999999, 99999999, 999.9, 999.99, 9999.9, 9999.99, 99999.9)


def limit_rejected(
    reasons: pd.Series,
    limit: float,
    what: str,
    setting: str = "max_rejected",
    examples: dict[str, str] | None = None,
) -> None:
    """Stop if more than the share `limit` of the rows has a reason. A kept row's reason is ''."""
    counts = reasons.value_counts().drop("", errors="ignore")
    counts = counts[counts > 0]
    if counts.sum() <= limit * len(reasons):
        return
    first = {reason: f" (first at {place})" for reason, place in (examples or {}).items()}
    main = "".join(f"\n  {n:,} {why}{first.get(why, '')}" for why, n in counts.head(5).items())
    raise InputError(
        f"{what}: {counts.sum():,} of {len(reasons):,} rows ({counts.sum() / len(reasons):.1%}) "
        f"are rejected, and the limit is {limit:.0%}. The main reasons:{main}\n"
        f"Correct the files, `columns` or `units`, or raise `{setting}` if this is expected."
    )


def is_sentinel(values: pd.Series, factor: float = 1.0) -> pd.Series:
    """Rows that hold 9999 or the like, where it is a code for "unknown" and not a measurement.

    It is a code if fewer than five other values lie within a fifth of it, or if it is far more
    frequent than any of those. `factor` is what the reader multiplied the file's values by.
    """
    written = values.to_numpy(dtype=float, na_value=np.nan) / factor
    large = np.flatnonzero(written > 0.8 * min(SENTINELS))
    mask = np.zeros(len(values), dtype=bool)
    candidates = written[large]
    for code in SENTINELS:
        same = np.abs(candidates - code) < 1e-9 * code
        if same.any():
            near = candidates[~same & (np.abs(candidates - code) < 0.2 * code)]
            usual = len(near) / max(len(np.unique(near)), 1)
            mask[large[same]] = len(near) < 5 or same.sum() >= max(3, 5 * usual)
    return pd.Series(mask, index=values.index)


def unit_jumps(
    values: pd.Series, groups: pd.Series, what: str, fold: float = 15, unit: str | None = "kg"
) -> list[Note]:
    """Warn of years or files whose median is `fold` times off the usual, as a change of unit is.

    A change from kg to lb (2.2 times) cannot be told from a change in the stock.
    """
    positive = (values > 0).fillna(False)
    summary = values[positive].groupby(groups[positive], observed=True).agg(["median", "size"])
    if len(summary) < 2:
        return []
    # With several rows a group, a lone small haul must not pass for a year's unit.
    summary = summary[summary["size"] >= min(5, summary["size"].median())]
    ordered = summary.sort_values("median")
    usual = ordered["median"].iloc[(len(ordered) - 1) // 2]
    if len(ordered) == 2:
        usual = ordered["median"].iloc[ordered["size"].to_numpy().argmax()]
    ratios = summary["median"] / usual
    # Of two groups, either may be the wrong one.
    elsewhere = f"in {_label((ratios - 1).abs().idxmin())}" if len(ratios) == 2 else "elsewhere"
    notes = []
    for odd, direction in (
        (ratios[ratios >= fold], "larger"),
        (1 / ratios[ratios <= 1 / fold], "smaller"),
    ):
        if len(odd):
            times = float(odd.median())
            cause = likely_mix_up(unit, times)
            where = ", ".join(_label(each) for each in odd.index[:10]) + ", ..." * (len(odd) > 10)
            message = (
                f"In {where}, {what} is typically {times:,.0f} times {direction} than {elsewhere}. "
                f"Its unit may change there{f' ({cause})' if cause else ''}."
            )
            notes.append(Note("warning", message))
    return notes


def minutes_as_hours(hours: pd.Series, what: str, longest_h: float = 24) -> list[Note]:
    """Warn if the typical haul lasts over `longest_h`, or under two minutes."""
    typical = hours[(hours > 0).fillna(False)].median()
    if pd.isna(typical) or 2 / 60 <= typical <= longest_h:
        return []
    if typical > longest_h:
        cause = f"{typical:,.0f} hours, so it may be in minutes. If so, set its unit to min"
    else:
        cause = f"{typical * 60:.2g} minutes, so it may be in hours. If so, set its unit to h"
    return [Note("warning", f"The median of {what} is {cause} under `units`.")]


def swapped_positions(lat: pd.Series, lon: pd.Series) -> pd.Series:
    """Rows whose position makes sense only with latitude and longitude exchanged.

    Either the latitude is beyond 90 degrees and the longitude is not, or the position is far
    from the others and lies among them once exchanged. If all are exchanged and none is beyond
    90 degrees, only a coastline can tell.
    """
    y, x = (each.to_numpy(dtype=float, na_value=np.nan) for each in (lat, lon))
    swapped = (np.abs(y) > 90) & (np.abs(y) <= 360) & (np.abs(x) <= 90)
    swapped &= ~np.isin(np.abs(y), (99, 99.9, 99.99, 99.999, 99.9999))
    possible = np.flatnonzero((np.abs(y) <= 90) & (np.abs(x) <= 180))
    if len(possible) >= 10:
        sample = possible[:: max(len(possible) // 100_000, 1)]
        middle = np.median(y[sample]), np.median(x[sample])
        as_given, exchanged = _degrees_from(y, x, *middle), _degrees_from(x, y, *middle)
        reach = max(4 * np.median(as_given[sample]), 3)
        swapped |= (as_given > 2 * reach) & (exchanged < reach) & (np.abs(x) <= 90)
    return pd.Series(swapped, index=lat.index)


def _degrees_from(lat: np.ndarray, lon: np.ndarray, lat0: float, lon0: float) -> np.ndarray:
    east = np.abs(lon - lon0)
    return np.maximum(np.abs(lat - lat0), np.minimum(east, np.abs(360 - east)))


def _label(group: Any) -> str:
    """A year, or a file's name without its folder."""
    return f"{group:g}" if isinstance(group, float) else str(group).rpartition("/")[2]
