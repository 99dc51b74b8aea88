"""The entries of SAM's configuration, as a model.cfg or a saved fit holds them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stockwright.errors import InputError
from stockwright.results.notes import Note
from stockwright.stages.assessment.lowestoft import Line, place, read_lines
from stockwright.stages.assessment.structure import Keys

LARGEST_KEY = 999
_NOT_NUMBERS = {
    "NA": -1.0,
    "NaN": -1.0,
    "Inf": math.inf,
    "-Inf": -math.inf,
    "inf": math.inf,
    "-inf": -math.inf,
    "TRUE": 1.0,
    "FALSE": 0.0,
}


@dataclass(frozen=True)
class Entry:
    name: str
    heading: Line
    rows: list[Line] = field(default_factory=list)

    def error(self, cause: str, line: Line | None = None) -> InputError:
        return (line or self.heading).error(f"{self.name} {cause}")

    def values(self, line: Line | None = None) -> list[Any]:
        """Texts and numbers, with NA as -1."""
        values: list[Any] = []
        for row in [line] if line else self.rows:
            for text in row.fields:
                if text[0] in "\"'" or text in ("ID", "AR", "US", "LN", "ALN"):
                    values.append(text.strip("\"'"))
                else:
                    number = _NOT_NUMBERS[text] if text in _NOT_NUMBERS else row.value(text)
                    values.append(int(number) if number.is_integer() else number)
        return values

    def integers(self, count: int, largest: int, line: Line | None = None) -> list[int]:
        values = self.values(line)
        if len(values) != count:
            raise self.error(f"needs {count} value(s) here, but has {len(values)}.", line)
        if not all(isinstance(value, int) and value <= largest for value in values):
            raise self.error(f"takes whole numbers up to {largest}.", line)
        return [max(value, -1) for value in values]

    def matrix(self, rows: int, columns: int, each: str, notes: list[Note]) -> list[Keys]:
        """As in SAM, columns beyond the last age are unused, provided that no key is lost."""
        if len(self.rows) != rows:
            raise self.error(f"has {len(self.rows)} row(s), but needs {rows}: {each}.")
        width = max(columns, min(len(row.fields) for row in self.rows))
        keys = [self.integers(width, LARGEST_KEY, row) for row in self.rows]
        for row, line in zip(keys, self.rows, strict=True):
            if not set(row) <= {-1, *row[:columns]}:
                raise self.error(f"needs {columns} value(s) here, but has {width}.", line)
        if width > columns:
            where = place(Path(self.heading.path.name), self.heading.number)
            message = f"{self.name} has {width} columns, and only the first {columns} are used."
            notes.append(Note("warning", f"{where}: {message}"))
        return [tuple(row[:columns]) for row in keys]

    def shares(self, count: int) -> list[float]:
        """One number from 0 to 1 for all, or `count` of them."""
        values = self.values()
        if any(isinstance(value, str) or not 0 <= value <= 1 for value in values):
            raise self.error("takes numbers from 0 to 1.")
        if any(values) and len(values) not in (1, count):
            raise self.error(f"needs 1 or {count} value(s), but has {len(values)}.")
        return [float(value) for value in (values * count)[:count]]

    def choices(self, codes: Mapping[Any, Any], *counts: int) -> list[Any]:
        values = self.values()
        if len(values) not in counts:
            needed = " or ".join(map(str, sorted(set(counts))))
            raise self.error(f"needs {needed} value(s), but has {len(values)}.")
        for value in values:
            if value not in codes:
                known = ", ".join(map(str, codes))
                raise self.error(f"{str(value)[:20]} is not supported. Choose from: {known}.")
        return [codes[value] for value in values]


def read_entries(path: Path) -> list[Entry]:
    """A name ends at the first blank, and the rest of its line is a remark."""
    entries: list[Entry] = []
    for line in (line for line in read_lines(path) if line.fields):
        if line.fields[0].startswith("$"):
            entries.append(Entry(line.fields[0][1:60], line))
            if line.fields[1:] and re.match(r"[-+.\"']?[0-9\"']|NA$|-?Inf$", line.fields[1]):
                raise entries[-1].error("needs its value on the next line, where SAM reads it.")
        elif entries:
            entries[-1].rows.append(line)
        else:
            raise line.error("expected an entry such as $minAge. Is this a model.cfg?")
    if not entries:
        raise InputError(f"{path}, line 1: there is no entry such as $minAge in the file.")
    return entries
