"""Rows that are totals of other rows of the same table."""

import re
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.inputs.screening.stray_rows import TOTALS, is_grand_total, is_total_label

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_PERIODS = {"month": 12, "quarter": 4}
_MOST_PARTS = 14
"""Among more labels than this, the parts of a subtotal are not sought."""


def leave_out_totals(rows: "Rows") -> None:
    """Leave out a label that reads as a total and equals the sum of its parts; warn of the rest.

    It may be called a total, be the stem of other labels (27.4 of 27.4.a), or be a 13th month.
    """
    amounts = [name for name in rows.with_role("amount") if name in rows.table.headers]
    if not (rows.grain.additive and amounts):
        return
    labels = rows.with_role("label", "species", "identity")
    for name in [
        *labels,
        *(period for period in _PERIODS if period in rows and rows.grain.kind == "summary"),
    ]:
        if rows.grain.kind == "summary" or any(
            map(is_total_label, rows.frame[name].cat.categories)
        ):
            _screen_column(rows, name, amounts[0])


def _screen_column(rows: "Rows", name: str, amount: str) -> None:
    is_summary = rows.grain.kind == "summary"
    used, years = rows.used, rows.years()
    keys = [used[key] for key in rows.grain.key if key in rows and key != name and is_summary]
    keys = keys or [np.zeros(len(used)) if years is None else years[rows.usable]]
    group = used.groupby(keys, observed=True, dropna=False).ngroup().to_numpy()
    label = used[name].astype("str").to_numpy()
    if not 1 < len(set(label)) <= 10**7 / (group.max(initial=0) + 1):
        return
    table = used[amount].groupby([group, label]).sum(min_count=1).unstack()
    # The stage itself sets the grand totals of a summary by year against their parts.
    own = [each for each in table if rows.grain.has_totals and is_grand_total(each)]
    table = table.drop(columns=own)
    for each in sorted(table, key=len, reverse=True):
        beyond = name in _PERIODS and not 1 <= float(each) <= _PERIODS[name]
        called = beyond or is_total_label(each)
        stem = re.compile(
            re.escape(each)
            + (r"[\W_].+|" + re.escape(each) + r"[^\W\d_]" if each[-1].isdigit() else r"[._].+")
        )
        children = (
            [other for other in table if stem.fullmatch(other)]
            if is_summary and len(table.columns) < 500
            else []
        )
        if not (called or is_summary):
            continue
        others = table.drop(columns=each)
        parts = others[children] if children and not called else others
        adds_up = _adds_up(table[each], parts)
        if called and is_summary and not adds_up.any():
            adds_up = _adds_up(table[each], _subset(table[each], others))
        mine = used.index[label == each]
        if called or children:
            rows.ledger.leave_out(
                mine[adds_up.reindex(group[label == each]).to_numpy()].to_numpy(), TOTALS
            )
            if adds_up.any():
                table = table.assign(**{each: table[each].mask(adds_up)})
            beside = parts.notna().any(axis=1).reindex(group[label == each]).to_numpy()
            left = mine[beside & rows.usable[mine]].to_numpy()
            if len(left):
                kind = "called Total or the like" if called else "the stem of other labels"
                shown = "" if rows.schema.is_secret(name, rows.spec.access) else f" ('{each}')"
                rows.note(
                    "warning",
                    f"In {len(left):,} of the rows the {name} is {kind}{shown}, first at "
                    f"{rows.place(left)}. They do not equal the sum of other rows, and are counted "
                    "beside them. If they are sums, leave them out with `keep`.",
                )
        elif _is_no_chance(table[each], others, adds_up):
            rows.warn(
                mine.to_numpy(),
                f"Rows whose {name} is {rows.quoted(name, each)}, and whose {amount} equals the "
                "sum of the other rows",
                f"They are counted beside them. If they are totals, set `keep: {{{name}: {{not: "
                f"[{rows.quoted(name, each)}]}}}}`.",
            )


def _adds_up(total: pd.Series, parts: pd.DataFrame) -> pd.Series:
    return pd.Series(np.isclose(total, parts.sum(axis=1, min_count=1), rtol=0.005), total.index)


def _subset(total: pd.Series, others: pd.DataFrame) -> pd.DataFrame:
    """The labels that add up to a subtotal in every group, if there are any."""
    values = others[total.notna()].fillna(0).to_numpy()[:50]
    wanted, width = total.dropna().to_numpy()[:50], len(others.columns)
    for size in range(2, width if width <= _MOST_PARTS and len(wanted) else 0):
        for chosen in map(list, combinations(range(width), size)):
            if np.allclose(values[:, chosen].sum(axis=1), wanted, rtol=0.001):
                return others.iloc[:, chosen]
    return others.iloc[:, :0]


def _is_no_chance(total: pd.Series, others: pd.DataFrame, adds_up: pd.Series) -> bool:
    """One stratum may well be as large as two others, but not in every year, or as four."""
    parts = (others > 0).sum(axis=1)[total > 0]
    return bool(adds_up[total > 0].all() and (parts[parts > 1].sum() >= 4))
