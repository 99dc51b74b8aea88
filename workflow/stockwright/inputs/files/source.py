"""What every kind of file offers the reader: a header, and the cells of chosen columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa

from stockwright.errors import InputError
from stockwright.inputs import limits

WRONG_WIDTH = "wrong number of fields"
FOOTNOTE = "note below the table"


@dataclass(frozen=True)
class Cells:
    """Columns of a file by position, as text or in the file's own types. Empty cells are null."""

    columns: dict[int, pa.ChunkedArray]
    lines: np.ndarray
    problems: dict[str, np.ndarray] = field(default_factory=dict)
    """A mask of rows for each problem that the file's structure shows."""
    warnings: tuple[str, ...] = ()
    """What had to be assumed to read these columns."""


@dataclass(frozen=True)
class Source:
    """An opened file."""

    path: Path
    header: list[str]
    read: Callable[[Mapping[int, bool]], Cells]
    """Reads the columns at these positions. True marks one that is wanted as numbers."""
    form: dict[str, str]
    """How the file is read, for `stockwright inspect`."""
    sample: Sequence[Sequence[str]] = ()
    """The text of the first rows, which shows the decimal mark."""

    def __post_init__(self) -> None:
        refuse_if_too_wide(len(self.header), self.path)


def refuse_if_too_wide(width: int, path: Path) -> None:
    if width > limits.COLUMNS:
        raise InputError(f"{path}: it has {width:,} columns, and the limit is {limits.COLUMNS:,}.")


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """A header without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold()) or header.strip()


def find_header(rows: Sequence[Sequence[str]], expected: Collection[str]) -> tuple[int, int]:
    """The position of the header among the first rows, and how many expected headers it has.

    Where none is recognised, it is the first row that is about as full as the rows of data.
    """
    rows = rows[: limits.LINES_ABOVE_HEADER + 1]
    keys = {header_key(each) for each in expected}
    filled = [[cell for cell in row if cell.strip()] for row in rows]
    usual = Counter(len(row) for row in filled if row).most_common(1)
    hits = [
        len(keys.intersection(header_key(cell[:200]) for cell in row[: limits.COLUMNS]))
        for row in filled
    ]
    if max(hits, default=0) > 0:
        best = max(range(len(rows)), key=lambda row: (hits[row], len(filled[row]) > 1, -row))
        return best, hits[best]
    return next((n for n, row in enumerate(filled) if usual and len(row) >= usual[0][0]), 0), 0


def is_footnote(row: Sequence[str]) -> bool:
    """Whether a row holds only words in its first cell, as `Source: ...` does."""
    return bool(row and re.search(r"^#|[^\W\d]{2}.*[\s:]\S", row[0][:200])) and not any(
        cell.strip() for cell in row[1:]
    )


def footnotes(row_at: Callable[[int], Sequence[str]], count: int) -> np.ndarray:
    """The mask of the notes that follow the last row of data."""
    mask = np.zeros(count, dtype=bool)
    for position in range(count - 1, max(count - 50, 0), -1):
        if not is_footnote(row_at(position)):
            break
        mask[position] = True
    return mask
