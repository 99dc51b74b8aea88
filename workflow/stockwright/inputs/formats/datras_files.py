"""The records of a DATRAS file: an exchange file, or its tables as R or a spreadsheet saves them.

An exchange file holds one or more record types, in any order, each under a header of its own.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.files.opening import open_source, tables_in
from stockwright.inputs.files.source import Source, header_key
from stockwright.inputs.files.text import decode, is_workbook, unpacked, zip_members

RECORD_TYPES = ("HH", "HL", "CA")
_NEVER_SENT = ("EDOM", "ReasonHaulDisruption")
"""ICES's download of HH names these in its header, and has no field for them (icesDatras 63)."""
_HEADERS = ("RECORDTYPE", "RECORDHEADER")
_AS_R_WRITES = re.compile(r'.*\WRECORD(TYPE|HEADER)\b|RECORD(TYPE|HEADER)"? "?\w')
"""A header after a column of row names, or one whose names spaces separate."""
_DELIMITERS = ",;\t"
_MAX_FIELDS = 500


@dataclass
class _Block:
    """The records of one type under one header."""

    names: list[str]
    delimiter: str
    header_line: int
    lines: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)


def records_of(path: Path) -> dict[str, pd.DataFrame]:
    """By type, under the file's own field names, with their `line`."""
    status = path.stat()
    return _parsed(path, path.resolve(), status.st_mtime_ns, status.st_size)


def forget_records() -> None:
    _parsed.cache_clear()


# The hauls, lengths and ages of a file are asked for one after the other.
@cache
def _parsed(path: Path, *_version: object) -> dict[str, pd.DataFrame]:
    frames: dict[str, list[pd.DataFrame]] = {}
    for kind, frame in _tables(path):
        frames.setdefault(kind, []).append(frame)
    if not frames:
        raise InputError(f"{path}: it holds no HH, HL or CA records of a DATRAS exchange file.")
    for kind, parts in frames.items():
        if any(list(part.columns) != list(parts[0].columns) for part in parts):
            raise InputError(
                f"{path}: its {kind} records come under different headers. "
                "Give each layout as a file of its own."
            )
    return {kind: pd.concat(parts, ignore_index=True) for kind, parts in frames.items()}


def _tables(path: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    members = zip_members(path)
    is_archive = bool(members) and not is_workbook(path)
    for member in members if is_archive else [None]:
        # ICES adds a disclaimer and more to its archives.
        if member and not member.lower().endswith((".csv", ".txt")):
            continue
        name, data = path.as_posix() + f" ({member})" * bool(member), unpacked(path, member)
        sheets = tables_in(path, data)
        text = "" if sheets else decode(data, path)
        first = text.lstrip('"\n ').partition("\n")[0].upper()
        if sheets or _AS_R_WRITES.match(first):
            for sheet in sheets or [member]:
                yield from _saved_table(open_source(path, sheet, TableSpec(files=["-"]), _HEADERS))
        elif (
            member is None
            or first.startswith((*_HEADERS, "HH,", "HL,", "CA,"))
            or (member.lower().endswith(".csv") and "disclaimer" not in member.lower())
        ):
            yield from ((kind, _frame(name, block)) for kind, block in _blocks(name, text))


def _saved_table(source: Source) -> Iterator[tuple[str, pd.DataFrame]]:
    """The records of an ordinary table. One without a column of record types holds none."""
    named = {at: name for at, name in enumerate(source.header) if name and name != "line"}
    kinds = [at for at, name in named.items() if header_key(name).upper() in _HEADERS]
    if not kinds:
        return
    cells = source.read(dict.fromkeys(named, False))
    for problem, rows in cells.problems.items():
        if rows.any():
            raise InputError(f"{source.path}, line {cells.lines[rows.argmax()]}: {problem}.")
    frame = pd.DataFrame({name: cells.columns[at].to_pandas() for at, name in named.items()})
    kind = frame[named[kinds[0]]].astype("string").fillna("").str.strip().str.upper()
    if (other := ~kind.isin(RECORD_TYPES).to_numpy()).any():
        raise InputError(
            f"{source.path}, line {cells.lines[other.argmax()]}: the record type is "
            f"{kind[other].iloc[0][:20]!r}, not HH, HL or CA."
        )
    for each, rows in frame.assign(line=cells.lines).groupby(kind):
        yield str(each), rows


def _blocks(name: str, text: str) -> list[tuple[str, _Block]]:
    blocks: list[tuple[str, _Block]] = []
    header: _Block | None = None
    current: dict[str, _Block] = {}
    for number, line in enumerate(text.split("\n"), 1):
        start = line[:20].lstrip('" ').upper()
        kind = start[:2]
        if start.startswith(_HEADERS):
            header = _header(name, number, line)
        elif kind in RECORD_TYPES and start[2:3] in (*_DELIMITERS, '"', " "):
            if header is not None:
                current[kind], header = header, None
                blocks.append((kind, current[kind]))
            if kind not in current:
                raise InputError(
                    f"{name}, line {number}: this {kind} record has no header line "
                    "(RecordType,...) above it. Use the exchange file as DATRAS delivers it."
                )
            current[kind].lines.append(line)
            current[kind].numbers.append(number)
        elif line.strip(f"{_DELIMITERS} \x1a"):
            raise InputError(
                f"{name}, line {number}: expected a header line or an HH, HL or CA record of a "
                f"DATRAS exchange file, but it begins {line[:30]!r}."
            )
    return blocks


def _header(name: str, number: int, line: str) -> _Block:
    delimiter = max(_DELIMITERS, key=line.count)
    names = [each.strip('" ') for each in line.split(delimiter)]
    if len(names) > _MAX_FIELDS:
        raise InputError(f"{name}, line {number}: the header has over {_MAX_FIELDS} fields.")
    seen = [each.casefold() for each in names if each]
    repeated = [each for each in names if seen.count(each.casefold()) > 1 or each == "line"]
    if repeated:
        raise InputError(f"{name}, line {number}: the header names {repeated[0]!r} twice.")
    return _Block(names, delimiter, number)


def _frame(name: str, block: _Block) -> pd.DataFrame:
    """A record with a field too few would shift every later field, so none is guessed at."""
    sent = [each for each in block.names if each not in _NEVER_SENT]
    is_short = len(sent) < len(block.names) and all(
        line.count(block.delimiter) + 1 == len(sent) for line in block.lines
    )
    if is_short:
        frame = _frame(name, replace(block, names=sent))
        surplus = " and ".join(each for each in block.names if each in _NEVER_SENT)
        warning = (
            f"the header on line {block.header_line} has {len(block.names)} names, and every "
            f"record {len(sent)} fields. As in ICES's downloads, {surplus} are taken to be absent."
        )
        frame.attrs["warnings"] = dict.fromkeys(sent, warning)
        return frame
    for number, line in zip(block.numbers, block.lines, strict=True):
        fields = line.count(block.delimiter) + 1
        if '"' in line:
            fields = _quoted_fields(name, number, line, block.delimiter)
        if fields != len(block.names):
            raise InputError(
                f"{name}, line {number}: the record has {fields} fields, but its header on line "
                f"{block.header_line} has {len(block.names)}. The file may be cut short or edited."
            )
    places = [str(place) for place in range(len(block.names))]
    try:
        table = arrow_csv.read_csv(
            io.BytesIO("\n".join([*block.lines, ""]).encode(errors="replace")),
            arrow_csv.ReadOptions(column_names=places, use_threads=False),
            arrow_csv.ParseOptions(delimiter=block.delimiter),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(places, pa.string())),
        )
    except pa.ArrowInvalid as error:
        raise InputError(
            f"{name}: the records under line {block.header_line} cannot be read ({error!s:.200})."
        ) from None
    named = [place for place, each in enumerate(block.names) if each]
    table = table.select(named).rename_columns([block.names[place] for place in named])
    return table.to_pandas().assign(line=block.numbers)


def _quoted_fields(name: str, number: int, line: str, delimiter: str) -> int:
    try:
        return len(next(csv.reader([line], delimiter=delimiter, strict=True)))
    except csv.Error:
        raise InputError(f"{name}, line {number}: its quotation marks do not pair up.") from None
