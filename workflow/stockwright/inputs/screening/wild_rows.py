"""Single rows that dwarf the rest: a slip of the unit or the pen, or a token for unknown."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.inputs.schema import ADDING
from stockwright.inputs.screening.magnitudes import Values, per_event, sample_of, series_labels

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

Positions = NDArray[np.intp]
Found = tuple[Positions, str, str, str]
"""The rows, the reason under which they are flagged, what they are, and advice."""

_TOKEN = 30
"""A token effort is so many times below the usual, and gives so many times the usual rate."""
_LONE_FOLD = 200
"""Short of kg for tonnes, and beyond what one year of a series is above all its others."""
_CHECK = "Check their unit, or leave them out with `keep`."
_OVER = "with over 20 times the 99th percentile of"


def doubt_wild_rows(rows: "Rows") -> None:
    """A row is told of once, for the first way in which it stands out."""
    at = sample_of(rows, rows.usable, None)
    kinds = {"summary": _of_a_series, "event": _of_events}
    finders = [_of_covariates, *([kinds[rows.grain.kind]] if rows.grain.kind in kinds else [])]
    told = np.array([], dtype=np.intp)
    with np.errstate(all="ignore"):
        for found, reason, what, advice in (each for find in finders for each in find(rows, at)):
            found = np.setdiff1d(found[rows.ledger.codes[found] == 0], told)
            told, rows.flags[reason] = np.union1d(told, found), found
            rows.warn(found, what, f"They are used. {advice}")


def _of_covariates(rows: "Rows", at: Positions) -> Iterator[Found]:
    for name in rows.with_role("covariate"):
        if fold := rows.schema.columns[name].fold:
            values = rows.floats(name)
            what = f"Rows whose {name} is several times that of nearly all others"
            yield np.flatnonzero(values > fold * _top(values[at])), f"extreme {name}", what, _CHECK


def _of_a_series(rows: "Rows", at: Positions) -> Iterator[Found]:
    """One row among several series. In a lone series it is the whole year, which is told apart."""
    groups = [rows.frame[label].iloc[at].to_numpy() for label in series_labels(rows)]
    for name in rows.with_role("amount") if groups else []:
        values = pd.Series(rows.floats(name)[at]).where(lambda each: each > 0)
        series = values.groupby(groups)
        rest = values.mask(values == series.transform("max")).groupby(groups)
        # A short series may be a nation's first years, so it is also set against all other rows.
        is_sure = (rest.transform("count") >= 3) | (values > _LONE_FOLD * values.nlargest(2).min())
        lone = (values > _LONE_FOLD * rest.transform("max")) & is_sure
        what = f"Rows whose {name} is over {_LONE_FOLD} times that of any other year"
        yield (
            at[(lone & (values > 20 * values.median())).to_numpy()],
            f"extreme {name}",
            what,
            _CHECK,
        )


def _of_events(rows: "Rows", at: Positions) -> Iterator[Found]:
    records, columns = f"{rows.grain.row.capitalize()}s", rows.schema.columns
    efforts = [name for name in rows.with_role("effort") if columns[name].essential]
    measures = {n: per_event(rows, n, slice(None)) for n in (*rows.with_role(*ADDING), *efforts)}
    for name, values in measures.items():
        is_amount = rows.schema.role(name) == "amount"
        for effort in efforts if is_amount else []:
            yield _tokens(rows, values, measures[effort], at, name, effort)
        if not columns[name].patchy:
            extreme = np.flatnonzero(values > _limit(values[at]))
            yield extreme, f"extreme {name}", f"{records} {_OVER} {name}", _CHECK
        for per in [*efforts, *rows.with_role("count")[:1]] if is_amount else []:
            ratio = f"{name} per {per}" if per in efforts else "weight per fish"
            yield (
                _high_ratios(values, measures[per], at),
                f"extreme {ratio}",
                f"{records} {_OVER} {ratio}",
                _CHECK,
            )
        if name not in efforts and not columns[name].steady:
            what = f"{records} that hold over 80% of their year's {name}, far above a usual year's"
            yield _carrying(rows, values, at), f"carries its year's {name}", what, _CHECK


def _tokens(
    rows: "Rows", values: Values, spent: Values, at: Positions, name: str, effort: str
) -> Found:
    short = np.flatnonzero(spent < _median(spent[at]) / _TOKEN)
    short = short[rows.ledger.codes[short] == 0]
    found = short[values[short] / spent[short] > _TOKEN * _median(values[at] / spent[at])]
    written = pd.Series(rows.floats(effort)[found] / rows.scale(effort)).round(6).mode()
    code = f"{written[0]:g}" if len(found) else ""
    return (
        found,
        f"token {effort}",
        f"{rows.grain.row.capitalize()}s whose {effort} is under a thirtieth of the usual, for a "
        f"full {name}",
        f"If {code} stands for unknown, set `missing: {{{effort}: [{code}]}}`.",
    )


def _high_ratios(above: Values, below: Values, at: Positions) -> Positions:
    sample = at[below[at] > 0]
    limit = _limit(above[sample] / below[sample])
    # In blocks, so that no second column of ten million values is made.
    blocks = (slice(start, start + 2**16) for start in range(0, len(above), 2**16))
    found = np.flatnonzero(np.concatenate([above[each] > limit * below[each] for each in blocks]))
    return found[below[found] > 0]


def _carrying(rows: "Rows", values: Values, at: Positions) -> Positions:
    usual = _median(values[at])
    large = np.flatnonzero(values > 20 * usual)
    large = large[rows.ledger.codes[large] == 0]
    years = rows.years() if len(large) else None
    if years is None:
        return large[:0]
    # The sample's sums are below the whole's, and so rule out nearly every row of a large table.
    least = np.bincount(years[at], np.fmax(values[at], 0), years.max() + 1)
    if not len(large := large[values[large] > 0.8 * least[years[large]]]):
        return large
    totals = np.bincount(years, np.where(rows.usable & (values > 0), values, 0)).astype(float)
    large = large[values[large] > 0.8 * totals[years[large]]]
    totals[years[large]] -= values[large]
    return large[values[large] > 3 * np.median(totals[totals > 0])] if totals.any() else large[:0]


def _median(values: Values) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) >= 6 else np.nan


def _top(values: Values) -> float:
    """The 99th percentile of the positive values, below the largest two where they are few."""
    positive = np.sort(values[values > 0])
    return float(positive[-1 - max(2, len(positive) // 100)]) if len(positive) >= 6 else np.nan


def _limit(sample: Values) -> float:
    """Few values say little of their tail, so a row must stand further out among them."""
    return (20 if np.count_nonzero(sample > 0) >= 50 else 40) * _top(sample)
