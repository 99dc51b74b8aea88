"""Files of another shape than a stage takes: wide tables, and columns that a file leaves out."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from stockwright.config.tables import TableSpec, Wide
from stockwright.config.units import same_unit, unit_in_header
from stockwright.errors import InputError, in_words, suggestion
from stockwright.inputs import limits
from stockwright.inputs.cells.codes import as_text
from stockwright.inputs.cells.file_units import unit_row
from stockwright.inputs.cells.numbers import NO_VALUE
from stockwright.inputs.files.source import Cells, Source, header_key
from stockwright.inputs.layout import Field, position_of
from stockwright.inputs.screening.stray_rows import UNITS_ROW


def reshaped(source: Source, spec: TableSpec, fields: Mapping[str, Field]) -> Source:
    if spec.wide:
        source = _lengthened(source, spec.wide, fields)
    present = set(map(header_key, source.header))
    lacking = {
        fields[name].headers[0]: value
        for name, value in spec.constants.items()
        if name in fields and not present & set(map(header_key, fields[name].headers))
    }
    return _with_constants(source, lacking) if lacking else source


def _with_constants(source: Source, constants: Mapping[str, str]) -> Source:
    width, values = len(source.header), list(constants.values())

    def read(wanted: Mapping[int, bool]) -> Cells:
        cells = source.read({at: wanted[at] for at in wanted if at < width} or {0: False})
        added = {
            at: pa.chunked_array([pa.repeat(values[at - width], len(cells.lines))])
            for at in wanted
            if at >= width
        }
        return replace(cells, columns=cells.columns | added)

    return replace(source, header=[*source.header, *constants], read=read)


def _lengthened(source: Source, wide: Wide, fields: Mapping[str, Field]) -> Source:
    """A row for each cell of the wide columns, with the line of the row that it came from."""
    names = _wide_columns(source, wide, fields)
    others = [at for at in range(len(source.header)) if at not in names]
    below = unit_row(source, list(names))
    headers = [
        f"{source.header[at]} ({below[at]})" if at in below else source.header[at] for at in names
    ]

    def read(wanted: Mapping[int, bool]) -> Cells:
        own = {others[at]: wanted[at] for at in wanted if at < len(others)}
        cells = source.read(own | dict.fromkeys(names, True))
        count = len(cells.lines)
        if count * len(names) > limits.ROWS:
            raise InputError(f"{source.path}: `wide` makes over {limits.ROWS:,} rows, the limit.")
        row, which = np.divmod(np.arange(count * len(names)), len(names))
        columns = {at: cells.columns[others[at]].take(row) for at in wanted if at < len(others)}
        parts = [cells.columns[at] for at in names]
        if len({part.type for part in parts}) > 1:
            parts = [as_text(part) for part in parts]
        stacked = pa.chunked_array([c for part in parts for c in part.chunks], parts[0].type)
        columns[len(others)] = pa.chunked_array([list(names.values())]).take(which)
        columns[len(others) + 1] = stacked.take(which * count + row)
        problems = {reason: mask[row] for reason, mask in cells.problems.items()}
        problems |= {UNITS_ROW: row == 0} if below else {}
        return Cells(columns, cells.lines[row], problems)

    header = [source.header[at] for at in others]
    header += [wide.names, _values_header(source, headers, fields[wide.values])]
    sample = [
        [*(row[other] for other in others), name, row[at]]
        for row in source.sample[bool(below) : 2 + 5000 // len(names)]
        if len(row) >= len(source.header)
        for at, name in names.items()
    ]
    return replace(source, header=header, read=read, sample=sample)


def _wide_columns(source: Source, wide: Wide, fields: Mapping[str, Field]) -> dict[int, str]:
    """The name that each wide column stands for, by position."""
    names: dict[int, str] = {}
    if not wide.headers:
        read = {header_key(header) for each in fields.values() for header in each.headers}
        names = {at: h for at, h in enumerate(source.header) if h and header_key(h) not in read}
        names = {at: name for at, name in names.items() if not _holds_words(source, at)}
    for header in wide.headers:
        if "*" in header and header not in source.header:
            before, _, after = map(re.escape, header.partition("*"))
            matches = (re.fullmatch(f"{before}(.+){after}", h, re.I) for h in source.header)
            found = {at: match[1] for at, match in enumerate(matches) if match}
        else:
            found = {} if (at := position_of(header, source)) is None else {at: source.header[at]}
        if not found:
            raise InputError(
                f"{source.path}: there is no column '{header}' (for `wide`). "
                + suggestion(header, source.header)
            )
        names |= found
    if not names:
        raise InputError(f"{source.path}: no column is left for `wide`. List its `headers`.")
    return names


def _holds_words(source: Source, at: int) -> bool:
    """Whether a column has text and no number, as one of remarks does."""
    cells = {row[at].strip().casefold() for row in source.sample if at < len(row)} - NO_VALUE
    return bool(cells) and not any(re.fullmatch(r"[-+\d., '’e%]+", cell) for cell in cells)


def _values_header(source: Source, headers: list[str], values: Field) -> str:
    """Our name for the cells, with the unit that their headers share."""
    found = (unit_in_header(header, values.column.units) for header in headers)
    named = sorted({unit for unit in found if unit})
    if not all(same_unit(unit, named[0]) for unit in named):
        raise InputError(
            f"{source.path}: the columns of `wide` are in different units ({in_words(named)}). "
            "List those of one measure under its `headers`."
        )
    return f"{values.name} ({named[0]})" if named else values.name
