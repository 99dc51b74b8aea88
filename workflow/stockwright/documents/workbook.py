"""One workbook with every table of a stock, at full precision. No text becomes a formula."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from stockwright.config.documents import Acknowledgement
from stockwright.documents.provenance import Provenance
from stockwright.documents.quotes import flattened
from stockwright.presentation.text.numbers import is_missing
from stockwright.results import Results
from stockwright.results.storage import replacing

MAX_ROWS = 200_000
"""A longer table is listed in the contents, and left in its own file."""
_MAX_COLUMNS, _MAX_SHEET_NAME, _MAX_TEXT = 16_384, 31, 32_767


def write_workbook(
    results: Results,
    title: str,
    simulated: bool,
    path: Path,
    acknowledged: Sequence[Acknowledgement] = (),
) -> None:
    """The variants' own tables stay in their folders. Their comparison is in the workbook."""
    provenance = Provenance(results, acknowledged)
    base = {name: step for name, step in results.steps.items() if not name.startswith("variants/")}
    results = replace(results, steps=base)
    with replacing(path) as partial, Workbook(partial, {"constant_memory": True}) as book:
        # A fixed date makes the same results give the same file.
        book.set_properties({"title": title, "created": datetime.datetime(2000, 1, 1)})
        sheets = _Sheets(book)
        contents = sheets.add("Contents")
        listing = [_add_table(sheets, results, file) for file in _tables(results)]
        values = [
            (file, key, value)
            for file in results.publishable()
            if file.endswith(".json")
            for key, value in flattened(results.json(file))
        ]
        notes = [(note.level, note.folder, note.message) for note in provenance.notes]
        inputs = [(file.name, file.access, file.sha256) for file in provenance.inputs]
        for name, header, rows, about in (
            ("Statistics", ("file", "name", "value"), values, "The entries of the JSON results"),
            ("Notes", ("level", "step", "message"), notes, "Failed checks, warnings and remarks"),
            ("Inputs", ("file", "access", "sha256"), inputs, "The files that were read"),
        ):
            sheet = sheets.add(name)
            sheets.fill(sheet, header, rows)
            listing.append((sheet.name, None, len(rows), about))
        contents.write_string(0, 0, title + (" (simulated data)" if simulated else ""), sheets.bold)
        sheets.fill(contents, ("sheet", "file", "rows", "remark"), listing, top=2, links=True)


def _tables(results: Results) -> list[str]:
    files = (f"{folder}/{name}" for folder, step in results.steps.items() for name in step.files)
    return [file for file in files if file.endswith((".csv", ".parquet"))]


def _add_table(sheets: "_Sheets", results: Results, file: str) -> tuple[Any, ...]:
    """Give a table its sheet, and return its row of the contents."""
    folder, _, name = file.rpartition("/")
    if file not in results.publishable():
        return None, file, None, "Left out: it holds restricted records"
    if name.endswith(".parquet") and name in results.steps[folder].private:
        return None, file, None, "Left out: it repeats the input, record by record"
    try:
        frame = results.table(file)
    except pd.errors.EmptyDataError:
        frame = pd.DataFrame()
    if frame.empty:
        return None, file, 0, "Empty"
    if len(frame) > MAX_ROWS or frame.shape[1] > _MAX_COLUMNS:
        return None, file, len(frame), "Left out: too large for a sheet"
    sheet = sheets.add(file.rpartition(".")[0])
    sheets.fill(sheet, list(frame.columns), list(frame.itertuples(index=False, name=None)))
    return sheet.name, file, len(frame), None


class _Sheets:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.bold = book.add_format({"bold": True})
        self.heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8F1F7"})

    def add(self, path: str) -> Any:
        """A sheet named for its file, shortened from the front and numbered if that is taken."""
        words = re.sub(r"[^\w/-]", "_", path).split("/")
        while len(" ".join(words)) > _MAX_SHEET_NAME:
            longest = max(range(len(words)), key=lambda at: len(words[at]) * (1 + (at == 0)))
            words[longest] = words[longest][:-1]
        taken = {sheet.name.casefold() for sheet in self.book.worksheets()} | {"history"}
        name = stem = " ".join(words)
        for number in range(2, len(taken) + 3):
            if name.casefold() not in taken:
                break
            name = f"{stem[: _MAX_SHEET_NAME - len(str(number)) - 1]}~{number}"
        return self.book.add_worksheet(name)

    def fill(
        self,
        sheet: Any,
        header: Sequence[str],
        rows: Sequence[Sequence[Any]],
        top: int = 0,
        links: bool = False,
    ) -> None:
        for column, name in enumerate(header):
            sheet.set_column(column, column, _width(name, (row[column] for row in rows[:200])))
            sheet.write_string(top, column, str(name), self.heading)
        sheet.freeze_panes(top + 1, 0)
        for row, values in enumerate(rows, start=top + 1):
            for column, value in enumerate(values):
                if links and column == 0 and value:
                    sheet.write_url(row, 0, f"internal:'{value}'!A1", string=value)
                else:
                    _write_cell(sheet, row, column, value)


def _width(name: str, values: Iterable[Any]) -> int:
    texts = (len(value) for value in values if isinstance(value, str))
    return min(70, max(10, len(str(name)), *texts) + 2)


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif not is_missing(value):
        text = str(value)[:_MAX_TEXT]
        # XlsxWriter would copy text of this shape into the file as markup.
        is_markup = text.startswith("<r>") and text.endswith("</r>")
        sheet.write_string(row, column, f"{text} " if is_markup else text)
