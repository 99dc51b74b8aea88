"""Unread columns which say that the rows are not all alike: in species, validity or unit."""

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.config import units
from stockwright.errors import in_words
from stockwright.inputs.files.source import header_key
from stockwright.inputs.schema import MEASURING
from stockwright.inputs.screening.magnitudes import series_labels
from stockwright.inputs.unread import looks_like

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_FAILED = re.compile(
    r"(?i)\b(torn|invalid|not valid|fail(ed|ure)|foul(ed)?|abort(ed)?|damaged?|unsatisfactory"
    r"|unsuccessful|void|off bottom|snagged|hung up|ugyldig|ripped|tear|zerrissen|ungültig"
    r"|ogiltig|ongeldig|revet|déchirée?|invalide|inválido|nulo|rot[oa])\b"
)
_YES = re.compile(r"(?i)y|yes|true|t|1|j|ja|já|oui|s[ií]|sim")
_NO = re.compile(r"(?i)n|no|false|f|0|nein?|nej|nee|non|não")
_OF_THE_CATCH = re.compile(r"(?i)pres|posit|occur|caught|catch|sampl|measur|target|encounter")
"""Headers of columns that say no because nothing was caught."""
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
            _doubt_validity(rows, header, found, _marks_poor_catches(rows, header, labels, found))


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


def _marks_poor_catches(
    rows: "Rows", header: str, labels: pd.Categorical, found: list[str]
) -> bool:
    """Whether a column says yes or no, and the rows of its rare answer caught next to nothing."""
    amounts = rows.with_role("amount")
    if len(found) != 2 or not amounts or _OF_THE_CATCH.search(header):
        return False
    if not all(any(map(answer.fullmatch, found)) for answer in (_YES, _NO)):
        return False
    values = pd.Series(rows.floats(amounts[0]))
    usual, marked = (values[rows.usable & (labels == each)] for each in found)
    return 2 <= len(marked) <= len(usual) / 3 and bool(marked.mean() < usual.median() / 4)


def _doubt_validity(rows: "Rows", header: str, found: list[str], is_telling: bool) -> None:
    failed = sorted({match[0].casefold() for each in found if (match := _FAILED.search(each))})
    is_flag = len(found) <= _FEW_VALUES
    if not (failed or is_telling or (is_flag and looks_like(header) == "a validity flag")):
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
    measures = rows.with_role(*MEASURING, "covariate")
    own = [name for name in measures if _is_unit_of(rows, header, name)]
    if not own and not (known and (masses or looks_like(header) == "a unit")):
        return False
    given, columns = rows.table.given_units, rows.schema.columns
    fitting = own or [
        name
        for name in measures
        if any(units.same_dimension(each, unit) for each in known for unit in columns[name].units)
    ]
    odd = [
        each
        for each in (found if own else known)
        if not any(_is_same(each, given.get(name, "")) for name in fitting)
    ]
    if fitting and odd:
        name = fitting[0]
        rows.warn(
            rows.usable & labels.isin(odd),
            f"Rows in which the unread column {header} says {in_words(odd)}",
            f"Their {name} is read in {given.get(name)}. If that column gives its unit, set "
            f"`unit_columns: {{{name}: {header}}}`.",
        )
    elif not fitting and rows.grain.kind == "summary":
        _doubt_changing_unit(rows, header, labels)
    return True


def _is_unit_of(rows: "Rows", header: str, name: str) -> bool:
    stems = {header_key(name), header_key(rows.table.headers.get(name, name))}
    return name in rows.table.given_units and header_key(header) in {
        stem + end for stem in stems for end in ("unit", "units")
    }


def _is_same(label: str, unit: str) -> bool:
    return header_key(label) == header_key(unit) or units.same_unit(label.rstrip("."), unit)


def _doubt_changing_unit(rows: "Rows", header: str, labels: pd.Categorical) -> None:
    """An index may be in any unit, but each series must keep to one."""
    written = pd.Series(labels, rows.frame.index).astype(object)[rows.usable].dropna()
    series = [rows.frame[name] for name in series_labels(rows)] or np.zeros(len(written))
    first = written.groupby(series, observed=True, dropna=False).transform("first")
    differs = [not _is_same(*pair) for pair in zip(written, first, strict=True)]
    rows.warn(
        rows.frame.index.isin(written.index[differs]),
        f"Rows in which the unread column {header} gives another unit than earlier in the series",
        "They are used as they stand. Restate them in one unit, or choose with `keep`.",
    )
