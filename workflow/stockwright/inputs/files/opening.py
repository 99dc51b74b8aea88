"""Opening a file by what it holds, whatever its name says."""

import io
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs import limits
from stockwright.inputs.files.delimited import open_delimited
from stockwright.inputs.files.r_files import r_frames, read_r_frame
from stockwright.inputs.files.r_parser import R_HEADER
from stockwright.inputs.files.source import Cells, Source
from stockwright.inputs.files.text import unpacked, zip_members
from stockwright.inputs.files.workbooks import as_column, open_workbook

_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cf")
_SAS_TRANSPORT = b"HEADER RECORD*******LIB"
_OLD_EXCEL = bytes.fromhex("d0cf11e0")


def open_source(
    path: Path, sheet: str | None, spec: TableSpec, expected: Collection[str] = ()
) -> Source:
    """`expected` are headers that help to find the header line, the delimiter and the sheet."""
    data = unpacked(path, sheet)
    if data.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        is_member = any(sheet in (name, name.rpartition("/")[2]) for name in zip_members(path))
        return open_workbook(path, data, None if is_member else sheet, spec.header_line, expected)
    if data.startswith(b"PAR1"):
        return _open_parquet(path, data)
    if data.startswith((_SAS, _SAS_TRANSPORT)):
        return frame_source(path, _read_sas(path, data, spec.encoding), "SAS")
    if R_HEADER.match(data):
        return frame_source(path, read_r_frame(path, data, sheet, spec), "R")
    if data.startswith(b"version https://git-lfs"):
        raise InputError(f"{path}: this is a Git LFS pointer, not the data. Run `git lfs pull`.")
    return open_delimited(path, data, spec, expected)


def tables_in(path: Path, data: bytes) -> list[str | None]:
    """The `sheet` of each table in a workbook, an R, SAS or Parquet file. Text has none."""
    if data.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except CalamineError:
            return [None]  # Opening it says what is wrong.
        return list(book.sheet_names)
    if R_HEADER.match(data):
        return [name or None for name in r_frames(path, data)]
    return [None] if data.startswith((b"PAR1", _SAS, _SAS_TRANSPORT)) else []


def frame_source(path: Path, frame: pd.DataFrame, kind: str, numbered: bool = False) -> Source:
    """A table in memory. If `numbered`, it has the columns `line` and perhaps `problem`.

    Its `attrs["warnings"]` may give, by header, a warning for whoever reads that column.
    """
    doubts = frame.attrs.get("warnings", {})
    lines, problems = np.arange(1, len(frame) + 1), {}
    if numbered:
        lines = frame["line"].to_numpy(dtype=int)
        if "problem" in frame:
            reasons = frame["problem"].astype(object).fillna("")
            problems = {each: (reasons == each).to_numpy() for each in reasons.unique() if each}
        frame = frame.drop(columns=["line", "problem"], errors="ignore")

    def column(at: int, numeric: bool) -> pa.ChunkedArray:
        values = frame.iloc[:, at]
        try:
            array = pa.array(values, from_pandas=True)
        except (pa.ArrowInvalid, pa.ArrowTypeError):
            return as_column([None if pd.isna(each) else each for each in values], numeric)
        return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])

    def read(wanted: Mapping[int, bool]) -> Cells:
        warned = dict.fromkeys(
            doubts[name] for name in frame.columns[list(wanted)] if name in doubts
        )
        return Cells({at: column(at, wanted[at]) for at in wanted}, lines, problems, tuple(warned))

    return Source(path, [str(name).strip() for name in frame.columns], read, {"kind": kind})


def _open_parquet(path: Path, data: bytes) -> Source:
    import pyarrow.parquet as pq

    damaged = f"{path}: the Parquet file is cut short or damaged."
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        names = file.schema_arrow.names
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(damaged) from None
    if file.metadata.num_rows > limits.ROWS:
        raise InputError(f"{path}: it has over {limits.ROWS:,} rows, which is the limit.")

    def read(wanted: Mapping[int, bool]) -> Cells:
        try:
            table = file.read([names[at] for at in wanted], use_threads=False)
            return Cells({at: table[names[at]] for at in wanted}, np.arange(1, len(table) + 1))
        except (pa.ArrowException, OSError, KeyError):
            raise InputError(damaged) from None

    return Source(path, [name.strip() for name in names], read, {"kind": "Parquet"})


def _read_sas(path: Path, data: bytes, encoding: str | None) -> pd.DataFrame:
    import pyreadstat

    read = pyreadstat.read_sas7bdat if data.startswith(_SAS) else pyreadstat.read_xport
    try:
        try:
            return read(io.BytesIO(data), encoding=encoding)[0]
        except UnicodeDecodeError:
            return read(io.BytesIO(data), encoding="cp1252")[0]
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
        raise InputError(f"{path}: the SAS file cannot be read ({error}).") from None
