"""The rows of delimited text. Arrow reads regular files, and Python's csv module the rest."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from stockwright.errors import InputError
from stockwright.inputs import limits
from stockwright.inputs.files.source import (
    FOOTNOTE,
    WRONG_WIDTH,
    Cells,
    is_footnote,
)

_HEAD_BYTES = 2**20
_BLOCK_BYTES = 2**22
_ODD_ROWS = 20_000
_BATCH = 50_000
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n|$)")

Record = tuple[int, list[str]]
"""The line on which a row starts, and its fields."""


def _records(lines: Any, delimiter: str, first_line: int = 1) -> Iterator[Record]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = first_line
    for row in reader:
        yield line, row
        line = first_line + reader.line_num


@dataclass(frozen=True)
class _Body:
    """The rows below the header."""

    path: Path
    data: bytes
    delimiter: str
    header: list[str]
    first_line: int
    sample: list[list[str]]

    def read(self, wanted: Mapping[int, bool]) -> Cells:
        start = sum(len(line[0]) for line in islice(_LINE.finditer(self.data), self.first_line - 1))
        end = len(self.data)
        while end > start and self.data[end - 1] in b"\r\n":
            end -= 1
        count = _line_feeds(self.data, start, end) + (end > start)
        if count > limits.ROWS:
            raise InputError(f"{self.path}: it has over {limits.ROWS:,} lines, which is the limit.")
        body = pa.py_buffer(self.data).slice(start, end - start)
        positions = list(wanted)
        cells = self._by_arrow(body, count, positions) or self._from_records(
            self._checked_records(body), positions
        )
        return self._with_footnotes(cells, end)

    def _by_arrow(self, body: pa.Buffer, count: int, positions: list[int]) -> Cells | None:
        """The cells, or None unless each row is one line and nearly all have the same width."""
        widths = Counter(len(row) for row in self.sample if len(row) >= len(self.header))
        padded = any(cell.startswith('"') for row in self.sample[:50] for cell in row)
        if self.delimiter == " " or not widths or padded or self._quotes_follow_spaces():
            return None
        names = [str(position) for position in range(widths.most_common(1)[0][0])]
        spare = list(range(len(self.header), len(names)))
        odd: dict[int, str] = {}

        def set_aside(row: Any) -> str:
            odd[row.number] = row.text
            return "skip" if len(odd) <= _ODD_ROWS else "error"

        def parse(threaded: bool) -> pa.Table | None:
            try:
                return arrow_csv.read_csv(
                    pa.BufferReader(body),
                    arrow_csv.ReadOptions(
                        column_names=names, use_threads=threaded, block_size=_BLOCK_BYTES
                    ),
                    arrow_csv.ParseOptions(
                        delimiter=self.delimiter,
                        ignore_empty_lines=False,
                        invalid_row_handler=None if threaded else set_aside,
                    ),
                    arrow_csv.ConvertOptions(
                        include_columns=[names[position] for position in positions + spare],
                        column_types=dict.fromkeys(names, pa.string()),
                        null_values=[""],
                        strings_can_be_null=True,
                        check_utf8=False,
                    ),
                )
            except pa.ArrowInvalid:
                return None

        # Threads cannot tell the number of an odd row, so a file with any is read again on one.
        # The last line is the likeliest.
        threaded = len(body) > _BLOCK_BYTES and pa.cpu_count() > 1
        threaded = threaded and len(self._last_fields(body)) == len(names)
        table = parse(True) if threaded else None
        if table is None and (table := parse(False)) is None:
            return None
        overflows = any(table[str(each)].null_count < len(table) for each in spare)
        if len(table) + len(odd) != count or overflows:
            return None
        if any("\n" in text or "\r" in text for text in odd.values()):
            return None
        regular = np.ones(count, dtype=bool)
        regular[np.array(list(odd), dtype=int) - 1] = False
        rows = np.flatnonzero(regular)
        columns = {position: table[str(position)] for position in positions}
        if (blank := self._blank_rows(body, columns, rows)) is not None:
            columns = {position: column.filter(~blank) for position, column in columns.items()}
            rows = rows[~blank]
        cells = Cells(columns, rows + self.first_line)
        if not odd:
            return cells
        records = (
            (row - 1 + self.first_line, self._fields(text)) for row, text in sorted(odd.items())
        )
        return _merged(cells, self._from_records(records, positions))

    def _quotes_follow_spaces(self) -> bool:
        return f'{self.delimiter} "'.encode() in self.data[:_HEAD_BYTES]

    def _fields(self, line: str) -> list[str]:
        try:
            return next(_records([line], self.delimiter))[1]
        except csv.Error:
            return [line[:200]]

    def _last_fields(self, body: pa.Buffer) -> list[str]:
        tail = body.slice(max(len(body) - _HEAD_BYTES, 0)).to_pybytes()
        return self._fields(tail.rpartition(b"\n")[2].decode(errors="ignore"))

    def _blank_rows(
        self, body: pa.Buffer, columns: Mapping[int, pa.ChunkedArray], rows: np.ndarray
    ) -> np.ndarray | None:
        """The mask of rows that are empty in every column, the unread ones too."""
        blank = np.ones(len(rows), dtype=bool)
        for column in sorted(columns.values(), key=lambda each: each.null_count):
            empty = pc.or_kleene(column.is_null(), pc.utf8_is_space(column))
            blank &= empty.to_numpy()
            if not blank.any():
                return None
        octets = np.frombuffer(body, dtype=np.uint8)
        edges = np.concatenate([[-1], np.flatnonzero(octets == ord("\n")), [len(octets)]])
        filler = b' \t\r"' + self.delimiter.encode()
        is_long = np.diff(edges)[rows] > 2
        for position in np.flatnonzero(blank & is_long):
            row = rows[position]
            blank[position] = not octets[edges[row] + 1 : edges[row + 1]].tobytes().strip(filler)
        return blank

    def _checked_records(self, body: pa.Buffer) -> Iterator[Record]:
        """The records, but for one in which a stray quote has swallowed other rows."""
        lines = io.TextIOWrapper(pa.BufferReader(body), encoding="utf-8", newline="")
        line = self.first_line
        try:
            for line, row in _records(lines, self.delimiter, self.first_line):
                for at, cell in enumerate(row):
                    if ("\n" in cell or "\r" in cell) and self._holds_rows(row, at):
                        raise csv.Error
                yield line, row
        except csv.Error:
            raise InputError(
                f'{self.path}, line {line}: a quote (") opens here or on the next line and is '
                "not closed, so the rows below would be read as one value. Remove or close it. "
                f"No value may be longer than {csv.field_size_limit():,} characters."
            ) from None

    def _holds_rows(self, row: list[str], at: int) -> bool:
        """Whether two or more of the lines that a value spans would be whole rows."""
        marks = [line.count(self.delimiter) for line in re.split(r"[\r\n]+", row[at])]
        marks[0] += at
        marks[-1] += len(row) - 1 - at
        return sum(count >= len(self.header) - 1 for count in marks) > 1

    def _from_records(self, records: Iterator[Record], positions: list[int]) -> Cells:
        width, shortest = len(self.header), self._shortest_row(positions)
        chunks: dict[int, list[pa.Array]] = {position: [] for position in positions}
        lines, wrong = [np.zeros(0, dtype=int)], [np.zeros(0, dtype=bool)]
        filled = (record for record in records if "".join(record[1]).strip())
        while batch := list(islice(filled, _BATCH)):
            lines.append(np.array([line for line, _ in batch]))
            wrong.append(
                np.array([len(r) < shortest or bool("".join(r[width:]).strip()) for _, r in batch])
            )
            for at in positions:
                values = [(row[at] or None) if at < len(row) else None for _, row in batch]
                chunks[at].append(pa.array(values, pa.string()))
        columns = {at: pa.chunked_array(parts, pa.string()) for at, parts in chunks.items()}
        return Cells(columns, np.concatenate(lines), {WRONG_WIDTH: np.concatenate(wrong)})

    def _shortest_row(self, positions: list[int]) -> int:
        """A row may leave off remarks at its end. Any other gap may have shifted its values."""
        width = len(self.header)
        while width - 1 > max(positions, default=0):
            cells = [row[width - 1].strip() for row in self.sample if len(row) >= width]
            if any(re.fullmatch(r"[-+\d.,:/ ]+", cell) for cell in cells):
                break
            width -= 1
        return width

    def _with_footnotes(self, cells: Cells, end: int) -> Cells:
        tail = self.data[max(end - 20_000, 0) : end].decode(errors="ignore")
        rows = [self._fields(line) for line in re.split(r"[\r\n]+", tail)[1:]]
        rows = [row for row in rows if "".join(row).strip()]
        notes = next((n for n, row in enumerate(reversed(rows)) if not is_footnote(row)), 0)
        if not notes or notes >= len(cells.lines) or len(self.header) < 2:
            return cells
        mask = np.arange(len(cells.lines)) >= len(cells.lines) - notes
        return Cells(cells.columns, cells.lines, {FOOTNOTE: mask, **cells.problems})


def _merged(regular: Cells, odd: Cells) -> Cells:
    lines = np.concatenate([regular.lines, odd.lines])
    order = np.argsort(lines, kind="stable")
    columns = {
        at: pa.chunked_array([*column.chunks, *odd.columns[at].chunks], pa.string()).take(order)
        for at, column in regular.columns.items()
    }
    wrong = np.concatenate([np.zeros(len(regular.lines), dtype=bool), odd.problems[WRONG_WIDTH]])
    return Cells(columns, lines[order], {WRONG_WIDTH: wrong[order]})


def _line_feeds(data: bytes, start: int, end: int) -> int:
    """Five times as fast as `bytes.count`."""
    octets = np.frombuffer(data, np.uint8)[start:end]
    lots = (octets[at : at + 2**18] for at in range(0, len(octets), 2**18))
    return sum(int(np.count_nonzero(lot == ord("\n"))) for lot in lots)
