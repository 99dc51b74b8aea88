"""What was understood of each table, for `stockwright check` to show on the user's own screen.

A receipt holds ranges and labels of the raw rows, so it is never stored with results.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.errors import in_words
from stockwright.inputs.unread import looks_like

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_OPENED: ContextVar[list["Rows"] | None] = ContextVar("opened", default=None)
_FIRST_LINES = 3


@contextmanager
def opened_tables() -> Iterator[list["Rows"]]:
    """Collects every table that is opened within, whichever stage opens it."""
    tables: list[Rows] = []
    token = _OPENED.set(tables)
    try:
        yield tables
    finally:
        _OPENED.reset(token)


def register(rows: "Rows") -> bool:
    """Whether a receipt will be made of this table."""
    if (tables := _OPENED.get()) is not None:
        tables.append(rows)
    return tables is not None


def receipt(rows: "Rows") -> str:
    key = [name for name in rows.grain.key if name in rows]
    is_complete = key and (rows.grain.kind == "summary" or key[-1] == rows.grain.key[-1])
    known_by = f", known by {', '.join(key)}" if is_complete else ""
    heading = f"{rows.name} ({rows.spec.file_names()}): a row is one {rows.grain.row}{known_by}"
    lines = [*_account(rows), *_columns(rows), *_unread(rows)]
    return "\n".join([heading, *(f"  {line}" for line in lines)])


def _account(rows: "Rows") -> Iterator[str]:
    counts = rows.ledger.counts()
    sums = (
        f"{sum(n for _, each, n in counts if each == outcome):,} {outcome}"
        for outcome in ("kept", "left out", "rejected")
    )
    yield f"{len(rows.frame):,} rows read: {', '.join(sums)}"
    several = len(rows.frame["file"].cat.categories) > 1
    for reason, outcome, count in counts:
        if outcome != "kept":
            first = rows.frame.iloc[np.flatnonzero(rows.ledger.having(reason))[:_FIRST_LINES]]
            first = first[first["file"] == first["file"].iloc[0]]
            file = f" of {first['file'].iloc[0].rpartition('/')[2]}" * several
            lines = ", ".join(map(str, first["line"].unique())) + ", ..." * (count > len(first))
            yield f"  {count:,} {outcome}: {reason} (line {lines}{file})"


def _columns(rows: "Rows") -> Iterator[str]:
    table, kept, cells = rows.table, rows.usable, []
    for name, header in table.headers.items():
        values = rows.frame[name] if name in rows else table.deciding.get(name)
        if values is None:
            continue
        unit = table.given_units.get(name)
        said = f" {unit} ({table.unit_origins[name]})" if unit else ""
        span = _span(values[kept], rows.scale(name), rows.schema.role(name) == "identity")
        source = name if header == name else f"{name} = {header}"
        cells.append((source, rows.schema.role(name) or "further", span + said))
    width = max((len(source) for source, _, _ in cells), default=0)
    for source, role, span in cells:
        yield f"{source:<{width}}  {role:<9}  {span}"


def _span(values: pd.Series, scale: float, is_identity: bool) -> str:
    """The range in the file's own unit, or the labels."""
    if not values.count():
        return "empty"
    if values.dtype.kind == "M":
        return f"{values.min():%Y-%m-%d} to {values.max():%Y-%m-%d}"
    if pd.api.types.is_numeric_dtype(values):
        return f"{values.min() / scale:.7g} to {values.max() / scale:.7g}"
    labels = sorted(str(label)[:40] for label in values.dropna().unique())
    return f"{len(labels):,} different" if is_identity else in_words(labels, 6)


def _unread(rows: "Rows") -> Iterator[str]:
    unread = rows.table.unread
    if unread:
        yield f"not read: {in_words((header[:40] for header in unread), 40)}"
    for header in () if rows.spec.format else unread:
        if kind := looks_like(header):
            labels = unread[header]
            shown = (
                "" if labels is None or kind == "an id" else in_words(labels.categories.str[:40], 6)
            )
            yield f"  {header} looks like {kind}{shown and f': {shown}'}"
