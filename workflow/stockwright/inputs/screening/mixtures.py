"""Tables that hold more than one thing: species, surveys, units, or valid and failed records."""

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.inputs.cells import units
from stockwright.inputs.schema import ADDING, MEASURING
from stockwright.inputs.screening.duplicates import row_digests
from stockwright.inputs.screening.grain import describing, unread_like
from stockwright.inputs.unread import looks_like

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_FAILED = re.compile(
    r"(?i)\b(torn|invalid|not valid|fail(ed|ure)|foul(ed)?|abort(ed)?|damaged?|unsatisfactory"
    r"|unsuccessful|void|off bottom|snagged|hung up|ugyldig)\b"
)
_FEW_VALUES = 12


def refuse_several_species(rows: "Rows") -> None:
    """A list under `keep` says that the species are meant to be taken together."""
    if not rows.grain.one_species or "species" not in rows or "species" in rows.spec.keep:
        return
    found = sorted(rows.frame["species"][~rows.left_out].dropna().unique())
    if len(found) > 1:
        raise InputError(
            f"{rows.files}: the {rows.name} must be of one species, and there are {len(found)} "
            f"({in_words(found)}). Choose, as in `keep: {{species: {found[0]}}}`."
        )


def doubt_unread_columns(rows: "Rows") -> None:
    """An unread column that varies among the kept rows may say that they are not all alike."""
    is_record = rows.grain.kind != "summary"
    for header, labels in rows.table.unread.items():
        if labels is None or looks_like(header) == "an id":
            continue
        counts = labels[rows.usable].value_counts()
        found, kind = (
            list(counts[counts > 0].sort_values(ascending=False).index),
            looks_like(header),
        )
        if not found or _doubt_units(rows, header, labels, found):
            continue
        varies = len(found) > 1 or counts.sum() < rows.usable.sum()
        failed = sorted({m[0].casefold() for each in found if (m := _FAILED.search(each))})
        if (
            kind == "a species"
            and len(found) > 1
            and "species" not in rows
            and "prey" not in header.casefold()
        ):
            setting = (
                f"columns: {{species: {header}}}"
                if "species" in rows.schema.columns
                else f"keep: {{{header}: {found[0]}}}"
            )
            rows.note(
                "warning",
                f"The unread column {header} of the {rows.name} looks like species "
                f"({in_words(found, 4)}), and all its rows are used alike. Set `{setting}`.",
            )
        elif (
            rows.grain.kind == "event"
            and is_record
            and varies
            and (failed or (kind == "a validity flag" and len(found) <= _FEW_VALUES))
        ):
            # Free text may name a vessel, so of restricted files only known words are quoted.
            secret = rows.schema.is_restricted(rows.spec.access) or len(found) > _FEW_VALUES
            shown = in_words(failed if secret else found)
            rows.note(
                "warning",
                f"The unread column {header} of the {rows.name} may say which rows are valid"
                f"{shown and f' ({shown})'}. All are used. Choose with `keep`, as in "
                f"`keep: {{{header}: {'VALUE' if secret else found[0]}}}`.",
            )


def _doubt_units(rows: "Rows", header: str, labels: pd.Categorical, found: list[str]) -> bool:
    """Whether this is a column of units. It is warned of if it contradicts the unit in use."""
    known = [each for each in found if units.dimension(each) and not each.isdigit()]
    masses = all(units.dimension(each) == "mass" and len(each) > 1 for each in found)
    if not known or not (masses or looks_like(header) == "a unit"):
        return False
    given, columns = rows.table.given_units, rows.schema.columns
    fitting = [
        name
        for name in rows.with_role(*MEASURING, "covariate")
        if any(units.same_dimension(each, unit) for each in known for unit in columns[name].units)
    ]
    odd = [
        each for each in known if not any(units.same_unit(each, given.get(n, "")) for n in fitting)
    ]
    if fitting and odd:
        name = fitting[0]
        rows.warn(
            rows.usable & labels.isin(odd),
            f"Rows in which the unread column {header} says {in_words(odd)}",
            f"Their {name} is read in {given.get(name)}. If that column gives its unit, set "
            f"`unit_columns: {{{name}: {header}}}`.",
        )
    return True


def doubt_lost_zeros(rows: "Rows") -> None:
    """`keep` on a species drops the records that caught only others, which are its zeros."""
    if rows.grain.kind != "event" or not (amounts := rows.with_role(*ADDING)):
        return
    for name in (name for name in rows.spec.keep if looks_like(name) == "a species"):
        # A stage that can choose a species itself says how.
        if name == "species" and not rows.grain.one_species:
            continue
        record = row_digests(rows.frame, [each for each in describing(rows) if each != name])
        dropped = rows.ledger.having(f"left out by keep: {name}")
        lost = dropped & ~pd.Series(record).isin(record[~dropped]).to_numpy()
        if (
            lost.any()
            or (
                dropped.any()
                and name != "species"
                and rows.grain.key
                and rows.grain.key[-1] not in rows
            )
        ) and not (rows.floats(amounts[0])[rows.usable] == 0).any():
            advice = (
                "Give each a row of 0."
                if rows.grain.one_species
                else (
                    f"To have zeros filled in, set `columns: {{species: {name}}}` and choose the "
                    "species with `target` or `species`."
                )
            )
            rows.note(
                "warning",
                f"`keep` chooses a species by {name}, and none of its catches is zero. Any "
                f"{rows.grain.row} that caught only other species is missing, so the index may be "
                f"too high. {advice}",
            )


def doubt_seasons(rows: "Rows") -> None:
    """A survey keeps to its season. Another season in the same table is another survey."""
    years, kept = rows.years(), rows.usable
    if not rows.grain.seasonal or years is None:
        return
    for header in unread_like(rows, "a survey"):
        labels = pd.Series(rows.table.unread[header])[kept]
        pooled = labels.groupby(years[kept]).nunique() > 1
        if pooled.any() and ("month" not in rows or "quarter" not in header.casefold()):
            rows.note(
                "warning",
                f"The unread column {header} has several values in "
                f"{in_words(pooled.index[pooled])}, so the {rows.name} may be of several surveys. "
                "They are pooled. Choose with `keep`.",
            )
    if {"month", "quarter"} & {*rows.spec.keep} or not ("month" in rows or "date" in rows):
        return
    month = rows.floats("month") if "month" in rows else rows.frame["date"].dt.month.to_numpy(float)
    kept = kept & (month >= 1) & (month <= 12)
    counts = pd.crosstab(years[kept], month[kept]).reindex(columns=range(1, 13), fill_value=0)
    fished = (counts >= 0.05 * counts.sum(axis=1).to_numpy()[:, None]) & (counts > 0)
    # The season is the month that most years share, and all within reach of it without a gap.
    season = np.arange(12) == (fished.sum() + counts.sum() / (counts.to_numpy().sum() + 1)).argmax()
    common = (fished.mean() >= 0.25).to_numpy()
    for _ in range(6):
        season |= _widened(season) & common
    apart = counts.loc[:, ~_widened(season)].sum(axis=1)
    odd = apart.index[(apart >= 3) & (apart > 0.15 * counts.sum(axis=1))]
    if len(odd):
        usual = [int(each) for each in np.flatnonzero(season) + 1]
        rows.warn(
            kept & np.isin(years, odd) & ~np.isin(month, np.flatnonzero(_widened(season)) + 1),
            f"{rows.grain.row.capitalize()}s of {in_words(odd)} in months far from the survey's "
            "usual ones",
            f"They are used. If they are of another survey, set `keep: {{month: {usual}}}`.",
        )


def _widened(months: np.ndarray) -> np.ndarray:
    return np.any([np.roll(months, shift) for shift in range(-2, 3)], axis=0)
