"""Unread columns which say that the rows are not all alike: in species, validity or unit."""

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.config import units
from stockwright.errors import in_words
from stockwright.inputs.schema import MEASURING
from stockwright.inputs.unread import looks_like

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_FAILED = re.compile(
    r"(?i)\b(torn|invalid|not valid|fail(ed|ure)|foul(ed)?|abort(ed)?|damaged?|unsatisfactory"
    r"|unsuccessful|void|off bottom|snagged|hung up|ugyldig)\b"
)
_FEW_VALUES = 12


def doubt_unread_columns(rows: "Rows") -> None:
    for header, labels in rows.table.unread.items():
        if labels is None or looks_like(header) == "an id":
            continue
        counts = labels[rows.usable].value_counts().sort_values(ascending=False, kind="stable")
        found = list(counts.index[counts > 0])
        if not found or _doubt_units(rows, header, labels, found):
            continue
        if looks_like(header) == "a species":
            _doubt_species(rows, header, found)
        elif rows.grain.kind == "event" and counts.max() < np.count_nonzero(rows.usable):
            _doubt_validity(rows, header, found)


def _doubt_species(rows: "Rows", header: str, found: list[str]) -> None:
    if len(found) < 2 or "species" in rows or "prey" in header.casefold():
        return
    is_declared = "species" in rows.schema.columns
    setting = (
        f"columns: {{species: {header}}}" if is_declared else f"keep: {{{header}: {found[0]}}}"
    )
    rows.note(
        "warning",
        f"The unread column {header} of the {rows.name} looks like species "
        f"({in_words(found, 4)}), and all its rows are used alike. Set `{setting}`.",
    )


def _doubt_validity(rows: "Rows", header: str, found: list[str]) -> None:
    failed = sorted({match[0].casefold() for each in found if (match := _FAILED.search(each))})
    is_flag = len(found) <= _FEW_VALUES
    if not (failed or (is_flag and looks_like(header) == "a validity flag")):
        return
    # Free text may name a vessel, so of restricted files only known words are quoted.
    is_quoted = is_flag and not rows.schema.is_restricted(rows.spec.access)
    shown = in_words(found if is_quoted else failed)
    rows.note(
        "warning",
        f"The unread column {header} of the {rows.name} may say which rows are valid"
        f"{shown and f' ({shown})'}. All are used. Choose with `keep`, as in "
        f"`keep: {{{header}: {found[0] if is_quoted else 'VALUE'}}}`.",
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
