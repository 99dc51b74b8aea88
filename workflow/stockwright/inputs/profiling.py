"""What an unknown table holds: each column's kind and range, and a guess at our name for it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from stockwright.config.tables import TableSpec
from stockwright.config.units import unit_in_header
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
from stockwright.inputs.files.opening import open_source
from stockwright.inputs.files.source import Source
from stockwright.inputs.header_words import HEADER_WORDS, header_rank

UNIT_CHOICES = {"catch": ("kg",), "effort": ("h", "km2"), "stratum_area": ("km2",)}
_SPANS = {
    **dict.fromkeys(("catch", "effort", "stratum_area", "hauls", "index", "se_log"), (0, np.inf)),
    "year": (1800, 2200),
    "lat": (-90, 90),
    "lon": (-180, 360),
}
"""Our names for numbers, and where the largest of them lies."""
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
    span: tuple[float, float] | None = None
    """The smallest and the largest of its numbers."""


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
    """For each of our names, the column that plainly has it. A tie proposes none."""
    return {name: found[0] for name, found in candidates(columns).items() if len(found) == 1}


def candidates(columns: list[ColumnProfile]) -> dict[str, list[ColumnProfile]]:
    """For each of our names, the columns whose headers name it best, and whose values fit."""
    found: dict[str, list[ColumnProfile]] = {}
    for name in HEADER_WORDS:
        taken = [each[0] for each in found.values() if len(each) == 1]
        free = [each for each in columns if each not in taken and _values_fit(name, each)]
        ranks = [header_rank(name, each.header, UNIT_CHOICES.get(name, ())) for each in free]
        if best := min(filter(None, ranks), default=None):
            found[name] = [each for each, rank in zip(free, ranks, strict=True) if rank == best]
    return found


def _values_fit(name: str, column: ColumnProfile) -> bool:
    if column.kind == "empty" or name not in (*_SPANS, "date"):
        return column.kind != "empty"
    if name == "date":
        return column.kind == "date" or bool(
            re.search(r"(?i)dat[eou]|time_?(year|day)", column.header)
        )
    (low, high), span = _SPANS[name], column.span
    return column.kind == "number" and (span is None or (low <= span[1] <= high))


def proposed_unit(name: str, column: ColumnProfile) -> str | None:
    return unit_in_header(column.header, UNIT_CHOICES.get(name, ()))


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
            empty = len(values) - len(good) - int(bad.sum())
            return ColumnProfile(
                header, kind, empty, summary, span=ends if kind == "number" else None
            )
    examples = ", ".join(code[:20] for code in shown[:4]) + ", ..." * (len(shown) > 4)
    return ColumnProfile(header, "text", empty, f"{len(codes.categories):,} distinct: {examples}")


def _clock_or_angle(text: str) -> float | None:
    if not re.search(r"[ :°]", text):
        return None
    readings = (clock_hours(text), degrees(text, "NS"), degrees(text, "EW"))
    return next((each for each in readings if each is not None), None)
