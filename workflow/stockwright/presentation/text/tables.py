"""Tables for documents: choosing and rounding columns, and laying them out to fit a page."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any

import pandas as pd

from stockwright.presentation.text.markdown import Markdown, escape, sheltered
from stockwright.presentation.text.numbers import MISSING, amount, is_missing, number, year

Style = int | Callable[[Any], str]
"""A number of decimals, or a function such as `ices` or `percent`."""

PAGE_CHARACTERS = 104
"""How many characters of a table's type fit across a page."""
_PADDING = 2
_WRAPPED = 22
"""A column of running text may be squeezed to this width."""


@dataclass(frozen=True)
class Table:
    """Cells are plain text, unless they are `Markdown`."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = ""
    """`l` or `r` for each column. The default is left."""
    keys: int = 1
    """The leading columns that are repeated when a table is too wide for one page."""
    stressed: Collection[int] = ()
    """The rows that are set in bold, counted from 0."""


def table_of(
    frame: pd.DataFrame, columns: Mapping[Any, str | tuple[str, Style]], keys: int = 1
) -> Table:
    """Chosen columns, each with its heading and perhaps its rounding.

    `table_of(index, {"year": "Year", "index": ("Index", 2), "share": ("Share", percent)})`
    """
    header, cells, align = [], [], ""
    for column, layout in columns.items():
        heading, style = (layout, None) if isinstance(layout, str) else layout
        is_year = str(column).split("_")[-1] == "year" and frame[column].dtype.kind in "iuf"
        if style is None:
            style = year if is_year else cell
        show = partial(number, decimals=style) if isinstance(style, int) else style
        header.append(heading)
        cells.append([show(value) for value in frame[column]])
        is_number = frame[column].dtype.kind in "iuf" or not isinstance(layout, str)
        align += "r" if is_number and not (is_year and not align) else "l"
    return Table(header, list(zip(*cells, strict=True)), align, keys)


def pairs(rows: Iterable[tuple[str, Any]], header: Sequence[str] = ("Setting", "Value")) -> Table:
    """Two columns, such as settings and their values."""
    return Table(header, [(name, cell(value)) for name, value in rows])


def cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if is_missing(value):
        return MISSING
    if type(value).__name__ == "bool":
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return number(value)
    return amount(value) if isinstance(value, Real) else str(value)


def table_markdown(table: Table, caption: str, label: str | None) -> Markdown:
    """Pipe tables. A table too wide for the page continues in further parts."""
    rows = [[cell(value) for value in row] for row in table.rows]
    rows = rows or [["None", *[""] * (len(table.header) - 1)]]
    columns = list(zip(map(cell, table.header), *rows, strict=True))
    align = table.align.ljust(len(columns), "l")
    least = [_least_width(column, side) for column, side in zip(columns, align, strict=True)]
    blocks: list[str] = []
    for part in _parts(least, table.keys):
        own = [[each[i] for i in part] for each in (columns, align, least)]
        text = _pipe_table(own[0], own[1], own[2], table.stressed)
        if label and not blocks:
            text += f"\n\n: {sheltered(caption)} {{#{label}}}"
        elif label:
            text = f"@{label}, continued.\n\n{text}"
        blocks.append(text)
    return Markdown("\n\n" + "\n\n".join(blocks) + "\n\n")


def _fits_page(table: Table) -> bool:
    columns = zip(
        table.header, *([cell(value) for value in row] for row in table.rows), strict=True
    )
    sides = table.align.ljust(len(table.header), "l")
    return sum(map(_least_width, columns, sides)) <= PAGE_CHARACTERS


def _least_width(column: Sequence[str], side: str) -> int:
    """Headings and text may wrap between words. Numbers may not."""
    heading, *cells = column
    word = max((len(word) for text in cells for word in text.split()), default=1)
    longest = max(map(len, cells))
    body = longest if side == "r" else max(min(word, 36), min(longest, _WRAPPED))
    bold = max((len(word) + 1 for word in heading.split()), default=1)
    return max(body, min(bold, 36)) + _PADDING


def _parts(least: Sequence[int], keys: int) -> list[list[int]]:
    """The columns of each part, spread evenly over as few parts as fit."""
    repeated = list(range(min(keys, len(least))))
    room = PAGE_CHARACTERS - sum(least[i] for i in repeated)

    def filled(limit: int) -> list[list[int]]:
        parts: list[list[int]] = [[]]
        for column in range(len(repeated), len(least)):
            if parts[-1] and sum(least[i] for i in (*parts[-1], column)) > limit:
                parts.append([])
            parts[-1].append(column)
        return parts

    fewest = len(filled(room))
    limit = next((n for n in range(1, room) if len(filled(n)) == fewest), room)
    return [repeated + part for part in filled(limit)]


def _pipe_table(
    columns: Sequence[Any], align: Sequence[Any], least: Sequence[Any], stressed: Collection[int]
) -> str:
    """The dashes under the heading set the columns' shares of the page."""
    full = [max(map(len, column)) + _PADDING for column in columns]
    wanted = [max(0, min(most, 80) - width) for most, width in zip(full, least, strict=True)]
    share = min(1.0, max(0, PAGE_CHARACTERS - sum(least)) / max(1, sum(wanted)))
    needed = [width + share * more for width, more in zip(least, wanted, strict=True)]
    spare = max(0, PAGE_CHARACTERS - sum(needed)) / len(needed)
    # The page indents a column of text from the one before it.
    indents = [2 * (side == "l" and at > 0) for at, side in enumerate(align)]
    widths = [round(width + spare + more) for width, more in zip(needed, indents, strict=True)]
    rule = [
        f"{'-' * width}:" if side == "r" else f":{'-' * width}"
        for width, side in zip(widths, align, strict=True)
    ]
    heading, *body = ([escape(text) for text in row] for row in zip(*columns, strict=True))
    for at in stressed:
        body[at] = [Markdown(f"**{text.strip()}**" if text.strip() else "") for text in body[at]]
    lines: list[Sequence[str]] = [heading, rule, *body]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
