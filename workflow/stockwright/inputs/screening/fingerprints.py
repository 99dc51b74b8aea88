"""Telling look-alike rows apart by the columns that were not read, such as a haul's number."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.inputs.cells.codes import distinct
from stockwright.inputs.file_rows import open_file, pieces
from stockwright.inputs.files.source import header_key
from stockwright.inputs.layout import locate, plan_fields, preset_of, unread_positions, with_preset
from stockwright.inputs.schema import Schema

_AT_ONCE = 16


def row_fingerprints(
    spec: TableSpec, schema: Schema, factors: Iterable[str] = (), but: Collection[str] = ()
) -> np.ndarray:
    """For each row of `read_table`, a 64-bit hash of the cells that it does not return.

    The order of the columns, empty cells, row numbers and the headers in `but` do not count.
    """
    preset = preset_of(spec, schema)
    spec = with_preset(spec, preset)
    fields = plan_fields(spec, schema, factors)
    hashes = []
    for path, sheet in pieces(spec):
        source = open_file(path, sheet, spec, preset, fields)
        others = unread_positions(source, fields, locate(fields, source, schema.name))
        others = [at for at in others if source.header[at] not in but]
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
