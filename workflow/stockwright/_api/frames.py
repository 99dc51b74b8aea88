"""A DataFrame in the place of a table's files. It is saved, and then read as any file is."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stockwright.errors import InputError


@dataclass(frozen=True)
class _Frame:
    key: str
    """Where the caller gave it: `logbooks.a.files`."""
    index: pd.Index
    parquet: bytes

    @classmethod
    def of(cls, frame: pd.DataFrame, key: str) -> "_Frame":
        if isinstance(frame.columns, pd.MultiIndex):
            raise InputError(
                f"{key}: the DataFrame's columns have several levels. Give each one name."
            )
        # After groupby or set_index, columns of the table are in the index.
        levels = [name for name in frame.index.names if name is not None and name not in frame]
        table = frame.reset_index(levels) if levels else frame
        names = pd.Index([str(name).strip() for name in table.columns])
        if names.has_duplicates:
            raise InputError(
                f"{key}: the DataFrame has two columns '{names[names.duplicated()][0]}'."
            )
        columns = [_storable(table.iloc[:, at]) for at in range(len(names))]
        pq.write_table(pa.table(columns, names=list(names)), saved := io.BytesIO())
        return cls(key, frame.index, saved.getvalue())

    def row(self, line: int) -> str:
        """The reader counts from 1. The caller knows a row by its position and its label."""
        label = self.index[line - 1 : line].tolist()
        return (
            f"{line - 1} (index {label[0]!r})" if label and label != [line - 1] else str(line - 1)
        )


def _storable(values: pd.Series) -> pa.Array | pa.ChunkedArray:
    """A type that the reader knows, or else text, as a CSV file would have it."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return _storable(values.astype(object))
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):
        return pa.array(values.map(_as_text), pa.string(), from_pandas=True)
    if pa.types.is_decimal(array.type):
        return array.cast(pa.float64())
    is_plain = (pa.types.is_integer, pa.types.is_floating, pa.types.is_date, pa.types.is_timestamp)
    is_text = (pa.types.is_string, pa.types.is_large_string)
    if any(test(array.type) for test in (*is_plain, *is_text, pa.types.is_boolean)):
        return array
    return pa.array(values.map(_as_text), pa.string(), from_pandas=True)


def _as_text(value: Any) -> str | None:
    if pd.isna(value) is True:
        return None
    if isinstance(value, pd.Timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _with_rows(message: str, frames: Mapping[str, _Frame]) -> str:
    """A message about the saved files, by their paths, as one about the DataFrames."""
    by_name = {path.rpartition("/")[2]: frame for path, frame in frames.items()}
    if not by_name:
        return message
    ours = "|".join(map(re.escape, sorted(by_name, key=len, reverse=True)))
    mention = re.compile(
        rf"(?:\S*/)?(?P<frame>{ours})|\S+(?=, line \d)|\n"
        r"|\bline(?P<s>s?) (?P<lines>\d+(?:(?:,\d{3}\b)|(?:, | and | to |–)\d+\b)*)"
    )
    current: _Frame | None = None

    def reworded(found: re.Match[str]) -> str:
        nonlocal current
        if not found["lines"]:
            current = by_name.get(found["frame"])
            return f"the DataFrame at {current.key}" if current else found[0]
        if (frame := current) is None:
            return found[0]
        rows = re.sub(
            r"\d+(,\d{3})*", lambda n: frame.row(int(n[0].replace(",", ""))), found["lines"]
        )
        return f"row{found['s']} {rows}"

    return mention.sub(reworded, message)
