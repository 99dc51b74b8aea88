"""Baits returned on each set, from a row a set or from a row for each set and hook status."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.formats import iphc
from stockwright.inputs.reader import Table, read_table
from stockwright.inputs.rows import Rows
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.results.notes import Note
from stockwright.stages.setline.competition import per_set_factor, with_area_means

HOOKS = Schema(
    "hook table",
    {
        "set": Column("text", role="identity"),
        "hooks_observed": Column("number", role="count"),
        "baits": Column("number", required=False, role="count"),
        "status": Column("text", required=False, role="species"),
        "number": Column("number", required=False, role="count"),
        "year": Column("integer", required=False),
        "area": Column("text", required=False),
        "effective": Column("text", required=False),
        "purpose": Column("text", required=False),
        "effort": Column("number", required=False),
    },
    formats={"iphc": iphc.HOOKS},
    grain=Grain("count of a set's hooks"),
)
BAITED = (
    *(
        "hook with bait",
        "hooks with bait",
        "bait",
        "baits",
        "baited",
        "baited hook",
        "baited hooks",
    ),
    *("bait returned", "bait remaining", "bait present"),
)
"""A hook with only skin on it does not fish, so it is not among these."""
_NOT_BAITED = r"\b(no|not|without|missing|lost|skin|empty)\b|unbaited|baitless"
YES, NO = ("y", "yes", "true", "t", "1"), ("n", "no", "false", "f", "0")

_LONGER_KEY = (
    "If the numbers start again, make the key of several headers in both tables, as in "
    "`columns: {set: [year, area, set]}`."
)
_TEXT = ("set", "status", "area", "effective", "purpose")
_NUMBERS = ("year", "baits", "hooks_observed", "number", "effort", "published_factor")


@dataclass(frozen=True)
class Hooks:
    frame: pd.DataFrame
    """By set key: baits, hooks_observed, hook_factor_per_set, and what else the file tells."""
    notes: tuple[Note, ...]


def read_hooks(spec: TableSpec) -> Table:
    table = read_table(spec, HOOKS)
    if "baits" not in table.frame and not {"status", "number"} <= set(table.frame):
        raise InputError(
            f"{spec.paths()[0]}: it needs a column of baits returned (`baits`), or of hook status "
            "and its count (`status`, `number`). Name them under `columns`, or set `format: iphc`."
        )
    return table


def count_hooks(table: Table, spec: TableSpec | None = None) -> Hooks:
    """A row for each set. Counts that are unreadable or impossible become unknown, never zero."""
    spec = spec or TableSpec(files=list(table.frame["file"].cat.categories))
    screened = Rows(spec, HOOKS, replace(table, frame=table.frame.copy()))
    screened.reject(screened.frame["set"].isna(), "missing set")
    screened.screen()
    _doubt_statuses(screened)
    rows = plain_columns(screened.frame, _TEXT, _NUMBERS)[~screened.left_out]
    faulty = pd.Series(screened.ledger.faulty)[rows.index]
    has_status = rows["status"].notna()
    parts = [rows[~has_status], _from_status(rows[has_status], faulty[has_status])]
    sets = pd.concat([part for part in parts if len(part)] or parts[:1]).dropna(subset="set")
    sets = _without_repeats(sets, ["set"], ["baits", "hooks_observed"])
    impossible = impossible_counts(sets)
    unknown = impossible | sets["set"].isin(rows.loc[faulty, "set"])
    sets.loc[unknown, ["baits", "hooks_observed"]] = np.nan
    sets["hook_factor_per_set"] = per_set_factor(sets["baits"], sets["hooks_observed"])
    effective = sets[folded(sets["effective"]).isin(YES)]
    filled = with_area_means(effective["hook_factor_per_set"], effective)
    sets["hook_factor_per_set"] = sets["hook_factor_per_set"].fillna(filled)
    screened.reject(screened.frame.index.isin(sets.index[impossible]), "impossible count")
    notes = screened.notes()
    return Hooks(sets.set_index("set"), (*notes, *_against_published(sets)))


def refuse_shared_keys(sets: pd.DataFrame) -> None:
    """Two usable sets with one key would both take the same row of the hook table."""
    if (again := sets.duplicated("set")).any():
        second = sets[again].iloc[0]
        first = sets[sets["set"] == second["set"]].iloc[0]
        raise InputError(
            f"{place(second)}: set {second['set']} is also the key of another set, at "
            f"{place(first)}, so their hooks cannot be told apart. {_LONGER_KEY}"
        )


def impossible_counts(sets: pd.DataFrame) -> pd.Series:
    return (sets["baits"] < 0) | (sets["baits"] > sets["hooks_observed"])


def plain_columns(
    frame: pd.DataFrame, text: tuple[str, ...], numbers: tuple[str, ...]
) -> pd.DataFrame:
    """These columns as plain text and floats, empty where the file lacks them."""
    types = dict.fromkeys((*text, "problem"), object) | dict.fromkeys(numbers, float)
    return frame.reindex(columns=["file", "line", *types]).astype(types)


def folded(labels: pd.Series) -> pd.Series:
    return labels.map({label: label.casefold() for label in labels.dropna().unique()})


def place(row: pd.Series) -> str:
    return f"{row['file']}, line {row['line']}"


def _doubt_statuses(rows: Rows) -> None:
    statuses = rows.frame["status"].cat.categories if "status" in rows else []
    for status in (each for each in statuses if each.casefold() in BAITED[1:]):
        rows.note("info", f"Hooks with the status '{status}' count as baits.")
    for status in (each for each in statuses if each.casefold() not in BAITED):
        if re.search(r"(?i)\bbait", status) and not re.search(_NOT_BAITED, status, re.I):
            rows.warn(
                rows.usable & (rows.frame["status"] == status).to_numpy(),
                f"Rows of the hook table with the status '{status}'",
                "They do not count as baits. If they should, set `rename: {status: "
                f"{{'{status}': bait}}}}`.",
            )


def _from_status(rows: pd.DataFrame, faulty: pd.Series) -> pd.DataFrame:
    """The download has no row for a count of zero, so a set without a bait row returned none."""
    if rows.empty:
        return rows
    baited = rows[folded(rows["status"]).isin(BAITED) & ~faulty]
    if baited.empty:
        raise InputError(
            f"{rows['file'].iloc[0]}: no row has the status 'Hook with Bait', so baits cannot be "
            "counted. Download the table with all species and hook statuses."
        )
    baits = _without_repeats(baited, ["set"], ["number"]).set_index("set")["number"]
    sound = _without_repeats(rows[~faulty], ["set"], ["hooks_observed"])
    return sound.assign(baits=baits.reindex(sound["set"], fill_value=0).to_numpy())


def _without_repeats(rows: pd.DataFrame, key: list[str], values: list[str]) -> pd.DataFrame:
    """Overlapping downloads may repeat a set, but they must agree on it."""
    distinct = rows.drop_duplicates([*key, *values])
    if (again := distinct.duplicated(key)).any():
        second = distinct[again].iloc[0]
        first = distinct[distinct["set"] == second["set"]].iloc[0]
        raise InputError(
            f"{place(second)}: set {second['set']} has other hook counts than at {place(first)}. "
            f"If it is one set, keep one of them. {_LONGER_KEY}"
        )
    return distinct


def _against_published(sets: pd.DataFrame) -> list[Note]:
    gap = (sets["hook_factor_per_set"] - sets["published_factor"]).abs().dropna()
    if gap.empty:
        return []
    if differing := int((gap > 1e-3).sum()):
        message = f"The per-set hook factor differs from the file's own on {differing:,} sets."
        return [Note("warning", message)]
    return [
        Note("info", f"The per-set hook factor equals the file's own on all {len(gap):,} sets.")
    ]
