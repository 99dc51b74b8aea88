"""Rows that are totals of other rows of the same table."""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.inputs.cells.codes import recoded
from stockwright.inputs.screening.duplicates import row_digests
from stockwright.inputs.screening.stray_rows import (
    TOTALS,
    is_grand_total,
    is_total_label,
    without_total,
)

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_PERIODS = {"month": 12, "quarter": 4}
_MOST_PARTS = 14
"""Among more labels than this, the parts of a subtotal are not sought."""
_MOST_LABELS = 1000
_MOST_CELLS = 20_000_000


@dataclass
class _Sums:
    """One column's labels against the groups that the other keys make."""

    rows: "Rows"
    name: str
    at: NDArray[np.intp]
    group: NDArray[np.intp]
    label: pd.Categorical
    table: pd.DataFrame

    def positions(self, label: str, groups: pd.Series) -> NDArray[np.intp]:
        return self.at[(self.label == label) & groups.to_numpy()[self.group]]


def leave_out_totals(rows: "Rows") -> None:
    """Leave out a label that reads as a total and equals the sum of its parts; warn of the rest.

    It may be called a total, be the stem of other labels (27.4 of 27.4.a), or be a 13th month.
    """
    amounts = [name for name in rows.with_role("amount") if name in rows.table.headers]
    if not (rows.grain.additive and amounts):
        return
    names = rows.with_role("label", "species", "identity")
    if rows.grain.kind == "summary":
        names += [period for period in _PERIODS if period in rows]
    else:
        names = [n for n in names if any(map(is_total_label, rows.frame[n].cat.categories))]
    for name in names:
        if sums := _summed(rows, name, amounts[0]):
            for label in sorted(sums.table, key=len, reverse=True):
                _screen_label(sums, label)


def _summed(rows: "Rows", name: str, amount: str) -> _Sums | None:
    at = np.flatnonzero(rows.usable & rows.frame[name].notna().to_numpy())
    if rows.grain.kind == "summary":
        keys = row_digests(rows.frame, [k for k in rows.grain.key if k in rows and k != name])
    else:
        years = rows.years()
        keys = np.zeros(len(rows.frame), np.uint64) if years is None else years.astype(np.uint64)
    group = pd.factorize(keys[at])[0]
    column = rows.frame[name].astype("category").array[at]
    label = column.rename_categories(str)
    if not 1 < len(label.categories) <= _MOST_CELLS / (group.max(initial=0) + 1):
        return None
    values = pd.Series(rows.floats(amount)[at])
    table = values.groupby([group, label], observed=True).sum(min_count=1).unstack()
    table.columns = list(table.columns)
    # The stage itself sets grand totals against their parts.
    own = [each for each in table if rows.grain.has_totals and is_grand_total(each)]
    return _Sums(rows, name, at, group, label, table.drop(columns=own))


def _screen_label(sums: _Sums, label: str) -> None:
    rows, name = sums.rows, sums.name
    is_summary = rows.grain.kind == "summary"
    called = is_total_label(label) or (name in _PERIODS and not 1 <= int(label) <= _PERIODS[name])
    if not (called or (is_summary and len(sums.table.columns) <= _MOST_LABELS)):
        return
    total, others = sums.table[label], sums.table.drop(columns=label)
    stem = re.compile(
        re.escape(label) + (r"([._].+|[^\W\d_].*)" if label[-1].isdigit() else r"\..+")
    )
    children = [] if called else [other for other in others if stem.fullmatch(other)]
    parts = others[children] if len(children) > 1 else others
    adds_up = _adds_up(total, parts)
    if not called and len(children) < 2:
        # One stratum may well be as large as two others, but not in every year, or as four.
        counted = (others > 0).sum(axis=1)[total > 0]
        if adds_up[total > 0].all() and counted[counted > 1].sum() >= 4:
            rows.warn(
                sums.positions(label, adds_up),
                f"Rows whose {name} is '{label}', and which equal the sum of the other rows",
                f"They count beside them. If they are totals, set `keep: {{{name}: {{not: "
                f"['{label}']}}}}`.",
            )
        return
    if called and is_summary and not adds_up.any():
        adds_up = _adds_up(total, _subset(total, others))
    rows.ledger.leave_out(sums.positions(label, adds_up), TOTALS)
    sums.table[label] = total.mask(adds_up)
    beside = parts.notna().any(axis=1) & ~adds_up
    if rows.grain.has_totals and is_total_label(label):
        size = (total / parts.sum(axis=1))[beside].median()
        if not (size < 0.8 or (size > 1.25 and label.casefold().endswith(" total"))):
            return  # It is the grand total under a longer name.
        _take_as_a_part(rows, name, label)
    if len(left := sums.positions(label, beside)):
        kind = "called Total or the like" if called else "the stem of other labels"
        shown = "" if rows.schema.is_secret(name, rows.spec.access) else f" ('{label}')"
        rows.note(
            "warning",
            f"In {len(left):,} of the rows the {name} is {kind}{shown}, first at "
            f"{rows.place(left)}. They do not equal the sum of other rows, and count beside them. "
            "If they are sums, leave them out with `keep`.",
        )


def _take_as_a_part(rows: "Rows", name: str, label: str) -> None:
    """`Total EU`, whose parts the table lacks, is one more nation."""
    column, plain = rows.frame[name].array, without_total(label)
    plain = f"{plain} (together)" if plain in column.categories else plain
    rows.frame[name] = recoded(
        column.codes, [plain if c == label else c for c in column.categories]
    )


def _adds_up(total: pd.Series, parts: pd.DataFrame) -> pd.Series:
    return pd.Series(np.isclose(total, parts.sum(axis=1, min_count=1), rtol=0.005), total.index)


def _subset(total: pd.Series, others: pd.DataFrame) -> pd.DataFrame:
    """The labels that add up to a subtotal in every group, if there are any."""
    values = others[total.notna()].fillna(0).to_numpy()[:50]
    wanted, width = total.dropna().to_numpy()[:50], len(others.columns)
    sizes = range(2, width) if width <= _MOST_PARTS and len(wanted) else ()
    for chosen in (list(each) for size in sizes for each in combinations(range(width), size)):
        if (np.abs(values[:, chosen].sum(axis=1) - wanted) <= 0.001 * wanted).all():
            return others.iloc[:, chosen]
    return others.iloc[:, :0]
