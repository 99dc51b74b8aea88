"""Rows that are not data: totals, units, and the headers of files that were pasted together."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.inputs.cells.codes import distinct
from stockwright.inputs.cells.parsing import FileParser, ParsedFile
from stockwright.inputs.files.source import header_key

TOTALS = "totals row"
REPEATED_HEADER = "repeated header"
UNITS_ROW = "row of units"

_TOTAL = (
    "totals?|totalt|totale|totaal|sum|summe|summa|suma|somme|i alt|ialt|samtals|alls|gesamt"
    "|insgesamt|yhteensä|razem|итого|всего"
)
TOTAL_LABEL = re.compile(rf"(?i)\W*(grand |sub-?)?({_TOTAL})\b|.* total$")
_GRAND_TOTAL = re.compile(
    rf"(?i)\W*((grand |sub-?)?({_TOTAL})\b\W*)?"
    r"((all|alle|tous|todos)\b\W*)?"
    r"(areas?|nations?|countries|strata|gears?|fleets?|catch(es)?|landings|stock|t|tonnes)?\W*"
)


def is_grand_total(label: str) -> bool:
    """`Total`, `I alt` or `All areas`; but not `Total EU`, which may be a total of some."""
    found = _GRAND_TOTAL.fullmatch(label[:200])
    return bool(found and (found[1] or found[4]))


def is_total_label(label: str) -> bool:
    return bool(TOTAL_LABEL.match(label)) or is_grand_total(label)


def without_total(label: str) -> str:
    """`EU` for `Total EU`."""
    return re.sub(rf"(?i)\b(grand |sub-?)?({_TOTAL})\b", "", label).strip(" ,:-()") or label


def stray_rows(parser: FileParser, parsed: ParsedFile) -> dict[str, np.ndarray]:
    """The mask of each kind of stray row that the file has."""
    masks = {REPEATED_HEADER: _repeated_headers(parser, parsed), TOTALS: _totals(parser, parsed)}
    first = "".join(next(iter(parser.source.sample), []))
    if parser.unit_row or re.fullmatch(r"[\s()\[\]]*[-–—][-–—\s()\[\]]*", first[:2000]):
        masks[UNITS_ROW] = np.arange(len(parser.cells.lines)) == 0
    return {reason: mask for reason, mask in masks.items() if mask is not None and mask.any()}


def _repeated_headers(parser: FileParser, parsed: ParsedFile) -> np.ndarray | None:
    """Rows that repeat the header. One that has its columns in another order is an error."""
    keys, found = set(map(header_key, parser.source.header)) - {""}, None
    for name, unreadable in parsed.unreadable.items():
        own = header_key(parser.header(parser.fields[name]))
        same = _where(parser, name, unreadable, lambda text, own=own: header_key(text) == own)
        found = same if found is None else found | same
        others = {key for key in keys - {own} if len(key) > 2}
        moved = _where(parser, name, unreadable, lambda text, o=others: header_key(text) in o)
        if moved.any():
            raise InputError(
                f"{parser.source.path}, line {parser.cells.lines[moved.argmax()]}: a second header "
                "starts here, with its columns in another order. Give the parts as separate files."
            )
    return found


def _totals(parser: FileParser, parsed: ParsedFile) -> np.ndarray | None:
    """Rows labelled as a total, unless they are filled in like any other; and a last row,
    without labels or with the only such label, that holds the sum of the others.

    So a vessel named Total stays, and so does the area `total` of a table by year and area.
    """
    count = len(parser.cells.lines)
    labelled = np.zeros(count, dtype=bool)
    for name, unreadable in parsed.unreadable.items():
        labelled |= _where(parser, name, unreadable, TOTAL_LABEL.match)
    keys = {
        name: values
        for name, values in parsed.values.items()
        if parser.fields[name].column.kind in ("text", "date") or name == "year"
    }
    last_may_be_sum = not any(_is_filled(values[-1:]).any() for values in keys.values())
    for name, values in keys.items():
        if not isinstance(values, pd.Categorical):
            continue
        totals = [
            at for at, code in enumerate(values.categories.tolist()) if TOTAL_LABEL.match(code)
        ]
        if totals:
            rows = np.flatnonzero(np.isin(values.codes, totals))
            others = [_is_filled(keys[other][rows]) for other in keys if other != name]
            labelled[rows] |= ~np.any(others, axis=0) if others else True
            last_may_be_sum |= rows.tolist() == [count - 1]
    if count > 2 and keys and last_may_be_sum:
        labelled[-1] |= any(
            values[-1] > 0 and np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-3)
            for name, values in parsed.values.items()
            if name not in keys
        )
    return labelled


def _is_filled(values: np.ndarray | pd.Categorical) -> np.ndarray:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return values <= 2200  # A spreadsheet's totals row sums the years too.
    return ~pd.isna(values)


def _where(
    parser: FileParser, name: str, among: np.ndarray, test: Callable[..., object]
) -> np.ndarray:
    texts, positions = distinct(parser.written(name).filter(among))
    passed = np.array([bool(test(text[:200])) for text in texts.to_pylist()] + [False])
    mask = among.copy()
    mask[among] = passed[positions]
    return mask
