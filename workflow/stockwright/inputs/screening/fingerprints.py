"""Telling look-alike rows apart by the columns that were not read, such as a haul's number."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.inputs.cells.codes import distinct
from stockwright.inputs.file_rows import open_file, pieces
from stockwright.inputs.files.source import header_key
from stockwright.inputs.layout import locate, plan_fields, preset_of, unread_positions
from stockwright.inputs.schema import Schema

_AT_ONCE = 16


def row_fingerprints(spec: TableSpec, schema: Schema, factors: Iterable[str] = ()) -> np.ndarray:
    """For each row of `read_table`, a 64-bit hash of the cells that it does not return.

    The order of the columns, empty cells and a column of row numbers do not count.
    """
    preset, fields = preset_of(spec, schema), plan_fields(spec, schema, factors)
    hashes = []
    for path, sheet in pieces(spec):
        source = open_file(path, sheet, spec, preset, fields)
        others = unread_positions(source, fields, locate(fields, source, schema.name))
        total = np.zeros(1, dtype=np.uint64)
        for start in range(0, max(len(others), 1), _AT_ONCE):
            cells = source.read(dict.fromkeys(others[start : start + _AT_ONCE] or [0], False))
            total = total + np.zeros(len(cells.lines), dtype=np.uint64)
            for at in others[start : start + _AT_ONCE]:
                texts, positions = distinct(cells.columns[at])
                salt = pd.util.hash_array(np.array([header_key(source.header[at])], dtype=object))
                values = pd.util.hash_array(texts.to_numpy(zero_copy_only=False), categorize=False)
                total += np.append(pd.util.hash_array(values ^ salt), np.uint64(0))[positions]
        hashes.append(total)
    return np.concatenate(hashes)
