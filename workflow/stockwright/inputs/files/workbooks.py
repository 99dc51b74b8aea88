"""Spreadsheets: xlsx, xlsb, xls and ods."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from stockwright.errors import InputError, suggestion
from stockwright.inputs import limits
from stockwright.inputs.files.source import FOOTNOTE, Cells, Source, find_header, footnotes
from stockwright.inputs.files.text import refuse_if_too_large

Rows = list[list[Any]]


def open_workbook(
    path: Path, data: bytes, chosen: str | None, header_line: int | None, expected: Collection[str]
) -> Source:
    """The chosen sheet, or the only one that has the expected headers."""
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _refuse_if_too_many_cells(path, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = _named(path, book.sheet_names, chosen)
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        found = {
            name: _header(sheet.to_python(False, nrows=1000), header_line, expected)
            for name, sheet in sheets.items()
            if sheet.height
        }
        name = _best_sheet(path, {name: hits for name, (_, hits) in found.items()})
        rows = sheets[name].to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust library is no Exception.
        raise InputError(f"{path}: the workbook is damaged or has a password ({error}).") from None
    start = found[name][0]
    if start >= len(rows):
        raise InputError(f"{path}: sheet '{name}' ends above line {start + 1}, its `header_line`.")
    header = [_text(cell).strip() for cell in rows[start]]
    lines = [
        line
        for line, row in enumerate(rows[start + 1 :], start + 2)
        if any(not isinstance(cell, str) or cell.strip() for cell in row)
    ]
    body = [rows[line - 1] for line in lines]

    def read(wanted: Mapping[int, bool]) -> Cells:
        columns = {at: as_column([row[at] for row in body], wanted[at]) for at in wanted}
        notes = footnotes(lambda at: [_text(cell) for cell in body[at]], len(body))
        return Cells(columns, np.array(lines, dtype=int), {FOOTNOTE: notes & (len(header) > 1)})

    form = {"kind": "workbook", "sheet": name, "header_line": str(start + 1)}
    form["sheets"] = ", ".join(book.sheet_names)
    sample = [[cell if isinstance(cell, str) else "" for cell in row] for row in body[:1000]]
    return Source(path, header, read, form, sample)


def as_column(cells: list[Any], numeric: bool) -> pa.ChunkedArray:
    """Cells of mixed types as one column of numbers or of text."""
    if numeric and all(type(cell) in (float, int) or cell in ("", None) for cell in cells):
        return pa.chunked_array([[None if c == "" else c for c in cells]], pa.float64())
    # The exponent marks a true number, whose point no decimal-comma text beside it may change.
    text = [f"{c:.17e}" if numeric and type(c) is float else _text(c) or None for c in cells]
    return pa.chunked_array([text], pa.string())


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else str(cell)


def _named(path: Path, names: list[str], sheet: str | None) -> list[str]:
    if sheet is None:
        return names
    same = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
    if not same and sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        same = [names[int(sheet) - 1]]
    if not same:
        raise InputError(f"{path}: there is no sheet '{sheet}'. {suggestion(sheet, names)}")
    return same[:1]


def _header(rows: Rows, header_line: int | None, expected: Collection[str]) -> tuple[int, int]:
    text = [[_text(cell) for cell in row[: limits.COLUMNS]] for row in rows]
    if header_line:
        return header_line - 1, find_header(text[header_line - 1 : header_line], expected)[1]
    return find_header(text, expected)


def _best_sheet(path: Path, hits: dict[str, int]) -> str:
    if not hits:
        raise InputError(f"{path}: the sheet is empty.")
    most = max(hits.values())
    # A sheet for another year may lack an optional column, and must not be passed over for that.
    alike = [name for name, count in hits.items() if count == most or count > max(most / 2, 1)]
    if most and len(alike) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(repr, alike))} all look like this table. "
            "Name one with `sheet`, or list those to read."
        )
    return alike[0]


def _refuse_if_too_many_cells(path: Path, data: bytes) -> None:
    """A sheet is held as a full grid, so one stray cell in its far corner would fill the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        refuse_if_too_large(sum(each.file_size for each in archive.infolist()), path)
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            xml = archive.read(name)
            letters = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', xml)) or {b"Z"}
            last = max(letters, key=lambda each: (len(each), each))
            width = sum((letter - 64) * 26**power for power, letter in enumerate(last[::-1]))
            row = re.match(rb'<row r="(\d+)', xml[xml.rfind(b"<row ", 0, xml.rfind(b"</c>")) :])
            height = int(row[1]) if row else 1
            if width * height > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{path}: a sheet reaches column {last.decode()} and row {height:,}, and the "
                    f"limit is {limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save as CSV."
                )
