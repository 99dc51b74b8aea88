"""What an unknown table holds: each column's kind and range, and a guess at our name for it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from stockwright.config.tables import TableSpec
from stockwright.inputs.cells.codes import read_codes
from stockwright.inputs.cells.dates import read_dates
from stockwright.inputs.cells.numbers import (
    NO_VALUE,
    AmbiguousError,
    Decimal,
    clock_hours,
    degrees,
    read_numbers,
)
from stockwright.inputs.cells.parsing import file_decimal
from stockwright.inputs.cells.units import unit_in_header
from stockwright.inputs.files.opening import open_source
from stockwright.inputs.files.source import Source, header_key

# Our name: the kind of column it must be, and words in its header, the surest first.
_CLUES = {
    "vessel": (
        "any",
        "vessel radiokallesignal callsign cfr ship boat fartøy fartøj skip baad navire buque",
    ),
    "date": ("date", "date dato datum fecha dags start time"),
    "year": ("number", "year år ár jahr année año anno"),
    "month": ("any", "month måned mánuður monat mois mes"),
    "catch": (
        "number",
        "catch rundvekt weight fangst afli vekt vægt gewicht poids captura landings",
    ),
    "effort": ("number", "effort duration varighet fishtime hours togtími innsats durée dauer"),
    "stratum_area": ("number", "stratumarea"),
    "stratum": ("any", "stratum strata"),
    "area": ("any", "area division område svæði zone region"),
    "lat": ("number", "lat latitude bredde breidd breite"),
    "lon": ("number", "lon longitude long lengde lengd"),
    "gear": ("any", "gear redskap redskab veiðarfæri engin"),
    "hauls": ("number", "hauls tows"),
    "index": ("number", "index"),
    "se_log": ("number", "selog logse"),
}
UNIT_CHOICES = {"catch": ("kg",), "effort": ("h", "km2"), "stratum_area": ("km2",)}
_AT_ONCE = 32


@dataclass(frozen=True)
class ColumnProfile:
    header: str
    kind: str
    """`number`, `date`, `text` or `empty`."""
    empty: int = 0
    summary: str = ""
    setting: str = ""
    """What the stock file must state before the column can be read."""


@dataclass(frozen=True)
class Profile:
    form: dict[str, str]
    rows: int
    columns: list[ColumnProfile]
    problems: list[str]


def profile_file(path: Path, spec: TableSpec) -> Profile:
    source = open_source(path, next(iter(spec.sheet), None), spec)
    decimal = file_decimal(source, spec, None, [])
    if decimal.mark is None:
        decimal = file_decimal(source, spec, None, list(range(len(source.header))))
    columns, rows, problems = [], 0, []
    for start in range(0, len(source.header), _AT_ONCE):
        positions = range(start, min(start + _AT_ONCE, len(source.header)))
        cells = source.read(dict.fromkeys(positions, False))
        columns += [_profile(source, at, cells.columns[at], decimal, spec) for at in positions]
        rows = len(cells.lines)
        problems = [
            f"{mask.sum():,} row(s): {reason}, first on line {cells.lines[mask.argmax()]}"
            for reason, mask in cells.problems.items()
            if mask.any()
        ]
    form = source.form | ({"decimal": decimal.mark} if decimal.mark else {})
    return Profile(form, rows, columns, problems)


def proposed_columns(columns: list[ColumnProfile]) -> dict[str, ColumnProfile]:
    """The likeliest column for each of our names. It is a guess, for the user to confirm."""
    chosen: dict[str, ColumnProfile] = {}
    for name, (kind, words) in _CLUES.items():
        free = [c for c in columns if c not in chosen.values() and c.kind != "empty"]
        scores = [
            (score, at)
            for at, column in enumerate(free)
            if (kind in ("any", column.kind) or header_key(column.header) == name)
            and (name != "year" or re.match(r"(18|19|20|21)\d\d ", column.summary))
            and (score := _score(column.header, words.split()))
        ]
        if not scores and name == "catch":
            scores = [((0,), at) for at, each in enumerate(free) if proposed_unit(name, each)]
        if not scores and name == "date":
            scores = [((0,), at) for at, each in enumerate(free) if _is_numeric_date(each)]
        if scores:
            chosen[name] = free[min(scores)[1]]
    return chosen


def proposed_unit(name: str, column: ColumnProfile) -> str | None:
    return unit_in_header(column.header, UNIT_CHOICES.get(name, ()))


def _is_numeric_date(column: ColumnProfile) -> bool:
    return column.kind == "number" and bool(re.search(r"(?i)date|time_?(year|day)", column.header))


def _score(header: str, clues: list[str]) -> tuple[int, ...] | None:
    """Lower is better: an early clue, in a header with few other words."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())
    for rank, clue in enumerate(clues):
        if clue in (*words, header_key(header)) or (len(clue) > 4 and clue in header_key(header)):
            return "name" in words or header_key(header).endswith("navn"), rank, len(words)
    return None


def _profile(
    source: Source, at: int, cells: pa.ChunkedArray, decimal: Decimal, spec: TableSpec
) -> ColumnProfile:
    header = source.header[at]
    if pa.types.is_nested(cells.type) or pa.types.is_binary(cells.type):
        return ColumnProfile(header, "text", 0, "lists or binary values, which cannot be read")
    codes = read_codes(cells)
    shown = [code for code in codes.categories[:1000] if code.casefold() not in NO_VALUE]
    empty = int(pd.isna(codes).sum())
    if not shown:
        return ColumnProfile(header, "empty", len(codes))
    is_padded = any(re.fullmatch(r"0\d+", code) for code in shown)
    is_dated = any(re.search(r"\w[-/. ]\w+[-/. ]+\d\d|\d[A-Za-z]{3}\d", code) for code in shown)
    for kind in ["number"] * (not is_padded) + ["date"] * is_dated:
        try:
            if kind == "number":
                values, bad = read_numbers(cells, decimal, otherwise=_clock_or_angle)
            else:
                dates = read_dates(cells, spec.date_order)
                values, bad = dates.values, dates.unreadable
        except AmbiguousError as error:
            setting = "decimal" if kind == "number" else "date_order"
            return ColumnProfile(header, kind, empty, str(error), setting)
        good = values[~pd.isna(values)]
        if len(good) > 4 * bad.sum():
            ends = good.min(), good.max()
            span = [
                f"{v:.10g}" if kind == "number" else np.datetime_as_string(v, "D") for v in ends
            ]
            summary = " to ".join(span)
            summary += f" ({dates.order})" if kind == "date" and dates.order else ""
            if bad.any():
                summary += f"; {bad.sum():,} unreadable, such as '{codes[bad.argmax()][:20]}'"
            return ColumnProfile(header, kind, len(values) - len(good) - int(bad.sum()), summary)
    examples = ", ".join(code[:20] for code in shown[:4]) + ", ..." * (len(shown) > 4)
    return ColumnProfile(header, "text", empty, f"{len(codes.categories):,} distinct: {examples}")


def _clock_or_angle(text: str) -> float | None:
    if not re.search(r"[ :°]", text):
        return None
    readings = (clock_hours(text), degrees(text, "NS"), degrees(text, "EW"))
    return next((each for each in readings if each is not None), None)
