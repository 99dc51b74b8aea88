"""Opening delimited text: its delimiter and its header."""

import csv
import io
import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.files.delimited_rows import _HEAD_BYTES, Record, _Body, _records
from stockwright.inputs.files.source import (
    Source,
    find_header,
    is_footnote,
    refuse_if_too_wide,
)
from stockwright.inputs.files.text import as_utf8

DELIMITERS = {",": ",", ";": ";", "tab": "\t", "|": "|", "space": " "}
_HEAD_ROWS = 1200


def open_delimited(path: Path, data: bytes, spec: TableSpec, expected: Collection[str]) -> Source:
    data, encoding = as_utf8(data, path, spec.encoding)
    if b"\r\r\n" in data[:_HEAD_BYTES]:
        data = data.replace(b"\r\r\n", b"\n")
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if not head.strip():
        raise InputError(f"{path}: the file is empty.")
    if re.match(r"(?i)\s*<(!doctype|html|\?xml)", head):
        raise InputError(f"{path}: this is a web page or XML, not a table. Save it as CSV or xlsx.")
    names = [spec.delimiter] if spec.delimiter else list(DELIMITERS)
    trials = {name: _trial(head, DELIMITERS[name], spec.header_line, expected) for name in names}
    name = max(trials, key=lambda each: trials[each][0])
    records = trials[name][1]
    if not records:
        raise InputError(f"{path}: no header is found. Check `header_line` and the quotes.")
    line, header = records[0]
    refuse_if_too_wide(len(header), path)
    body = records[1:-1] if len(data) > _HEAD_BYTES else records[1:]
    sample = [(at, row) for at, row in body if any(cell.strip() for cell in row)]
    header = _fitted_header(path, line, [cell.strip() for cell in header], sample)
    first_line = records[1][0] if len(records) > 1 else line + 1 + "".join(header).count("\n")
    rows = [row for _, row in sample]
    reader = _Body(path, data, DELIMITERS[name], header, first_line, rows)
    form = {"kind": "text", "encoding": encoding, "delimiter": name, "header_line": str(line)}
    return Source(path, header, reader.read, form, rows)


def _trial(
    head: str, delimiter: str, header_line: int | None, expected: Collection[str]
) -> tuple[tuple[float, ...], list[Record]]:
    """How well a delimiter suits the file, and the records from the header on."""
    records: list[Record] = []
    try:
        records.extend(islice(_records(io.StringIO(head, newline=""), delimiter), _HEAD_ROWS))
    except csv.Error:
        records.append((len(records) + 1, []))
    if header_line:
        records = [record for record in records if record[0] >= header_line]
    start, hits = find_header([row for _, row in records[: 1 if header_line else None]], expected)
    records = records[start:]
    width = len(records[0][1]) if records else 0
    regular = sum(len(row) == width for _, row in records) / max(len(records), 1)
    # Titles and headers hold spaces, so a space must do clearly better than a real delimiter.
    if delimiter == " ":
        # R's write.table numbers the rows, under no header.
        numbered = (
            len(row) == width + 1 and row[0] == str(n) for n, (_, row) in enumerate(records)
        )
        regular += sum(numbered) / max(len(records), 1)
        return (hits - 0.5 if regular > 0.9 else -1, width > 1 and regular > 0.9, -1), records
    return (hits - (width < 2), width > 1, regular, width), records if width else []


def _fitted_header(path: Path, line: int, header: list[str], sample: list[Record]) -> list[str]:
    """The header without unnamed columns at its end. It must suit the rows below."""
    while header and not header[-1]:
        header.pop()
    rows = [row for _, row in sample if not is_footnote(row)]
    if rows and all(len(row) < len(header) for row in rows):
        raise InputError(
            f"{path}, line {line}: the header is longer than its rows: it has {len(header)} "
            f"names, and line {sample[0][0]} has {len(sample[0][1])} fields. Values would land "
            "under the wrong names. Correct the header, or export the file again."
        )
    if rows and all(any(cell.strip() for cell in row[len(header) :]) for row in rows):
        numbered = all(len(row) == len(header) + 1 and row[0].isdigit() for row in rows)
        if numbered and [int(row[0][:18]) for row in rows] == list(range(1, len(rows) + 1)):
            return ["", *header]  # R's write.table gives row names no header.
        raise InputError(
            f"{path}, line {line}: the header has {len(header)} names, but line {sample[0][0]} "
            f"has {len(sample[0][1])} fields. A name is missing, or the values hold the "
            "delimiter, as unquoted decimal commas do. If the header is elsewhere, set "
            "`header_line`."
        )
    return header
