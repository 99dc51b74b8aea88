"""Columns of text. The work is done on the distinct values, which are few."""

import re
import unicodedata
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.cores import _spread

_PLAIN_LETTERS = {
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff")),  # invisible
    **{0xFEE0 + letter: letter for letter in range(0x21, 0x7F)},  # full-width
}


def as_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Any column as text. The number 7.0 becomes `7`."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.is_nan(cells), None, cells)
        whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**53))
        integers = pc.if_else(whole, cells, 0).cast(pa.int64()).cast(pa.string())
        return pc.if_else(whole, integers, cells.cast(pa.string()))
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        cells = pc.local_timestamp(cells)
    if pa.types.is_duration(cells.type):
        seconds = cells.cast(pa.duration("s"), safe=False).cast(pa.int64()).to_pylist()
        clock = [s if s is None else f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in seconds]
        return pa.chunked_array([clock], pa.string())
    return cells.cast(pa.string())


def _converted(cells: pa.ChunkedArray, kind: pa.DataType, dtype: str) -> np.ndarray:
    """The cells as an array of that kind, on all the job's cores. Raises `ArrowInvalid`."""
    values, chunks = np.empty(len(cells), dtype), cells.chunks
    ends = np.cumsum([len(chunk) for chunk in chunks])

    def convert(number: int) -> None:
        chunk = chunks[number].cast(kind, safe=False)
        values[ends[number] - len(chunk) : ends[number]] = chunk.to_numpy(zero_copy_only=False)

    list(_spread(convert, range(len(chunks))))
    return values


def distinct(cells: pa.ChunkedArray) -> tuple[pa.Array, np.ndarray]:
    """The distinct texts, and each row's position among them. An empty cell has -1."""
    encoded = as_text(cells).dictionary_encode()
    if not encoded.num_chunks:
        return pa.array([], pa.string()), np.zeros(0, dtype=np.int32)
    positions = pa.chunked_array([chunk.indices for chunk in encoded.chunks])
    return encoded.chunks[-1].dictionary, positions.fill_null(-1).to_numpy()


def tidy(code: str) -> str:
    """A code without stray spaces, and without the ="007" that guards it in a spreadsheet."""
    if not code.isascii():
        code = unicodedata.normalize("NFC", code.translate(_PLAIN_LETTERS))
    code = " ".join(code.replace("\0", " ").split())
    return code[2:-1] if code.startswith('="') and code.endswith('"') else code


def read_codes(cells: pa.ChunkedArray, missing: Collection[str] = ()) -> pd.Categorical:
    texts, positions = distinct(cells)
    absent = {"", *(code.casefold() for code in missing)}
    tidied = [tidy(text) for text in texts.to_pylist()]
    return recoded(positions, [None if code.casefold() in absent else code for code in tidied])


def recoded(positions: np.ndarray, codes: Sequence[str | None]) -> pd.Categorical:
    """The rows `codes[positions]`, with sorted categories. Equal codes become one."""
    categories = sorted({code for code in codes if code is not None})
    number = {code: at for at, code in enumerate(categories)}
    lookup = np.array([-1 if code is None else number[code] for code in [*codes, None]])
    lookup = lookup.astype(np.min_scalar_type(-len(categories) - 2))
    dtype = pd.CategoricalDtype(pd.Index(categories, dtype=str))
    return pd.Categorical.from_codes(lookup[positions], dtype=dtype, validate=False)


def in_one_case(column: pd.Categorical) -> tuple[pd.Categorical, int]:
    """Codes that differ only in case under their commonest spelling, and how many were changed."""
    codes = column.categories.tolist()
    if len({code.casefold() for code in codes}) == len(codes):
        return column, 0
    counts = np.bincount(column.codes[column.codes >= 0], minlength=len(codes))
    usual: dict[str, str] = {}
    for at in np.argsort(-counts, kind="stable"):
        usual.setdefault(codes[at].casefold(), codes[at])
    return recoded(column.codes, [usual[c.casefold()] for c in codes]), len(codes) - len(usual)


def without_padding(code: str) -> str:
    """`7` for `007` and `7.0`, the forms that one code takes on its way through a spreadsheet."""
    number = re.fullmatch(r"0*(\d+?)(?:\.0+)?", code[:40])
    return number[1] if number else code
