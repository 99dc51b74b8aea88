"""ICES DATRAS exchange files: hauls (HH), lengths (HL) and ages (CA).

A file holds one or more record types, in any order, each under a header line of its own. The
field names of 2010, of 2018 and of the renamed layout (RecordHeader, Platform, ...) are all read.
"""

import csv
import io
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from stockwright.errors import InputError
from stockwright.inputs.files.text import decode, unpacked, zip_members
from stockwright.inputs.schema import Format, Keep

RECORD_TYPES = ("HH", "HL", "CA")
NOT_VALID = "haul not marked valid"
_HEADERS = ("RECORDTYPE", "RECORDHEADER")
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


def record_types(path: Path) -> set[str]:
    return set(_records(path))


def read_records(kind: str, path: Path) -> pd.DataFrame:
    """A file's records of one type as text, under their own field names, with their `line`."""
    return _records(path)[kind].copy()


def forget_files() -> None:
    """Free the memory of the files read so far."""
    _parsed.cache_clear()


def _records(path: Path) -> dict[str, pd.DataFrame]:
    status = path.stat()
    return _parsed(path, path.resolve(), status.st_mtime_ns, status.st_size)


# The hauls, lengths and ages of a file are asked for one after the other.
@cache
def _parsed(path: Path, *_version: object) -> dict[str, pd.DataFrame]:
    frames: dict[str, list[pd.DataFrame]] = {}
    for name, text in _texts(path):
        for kind, block in _blocks(name, text):
            frames.setdefault(kind, []).append(_frame(name, block))
    if not frames:
        raise InputError(f"{path}: it holds no HH, HL or CA records of a DATRAS exchange file.")
    for kind, parts in frames.items():
        if any(list(part.columns) != list(parts[0].columns) for part in parts):
            raise InputError(
                f"{path}: its {kind} records come under different headers. "
                "Give each layout as a file of its own."
            )
    return {kind: pd.concat(parts, ignore_index=True) for kind, parts in frames.items()}


def _texts(path: Path) -> list[tuple[str, str]]:
    """The file's text, or that of each exchange file in a zip. ICES adds a disclaimer and more."""
    members = zip_members(path)
    if not members:
        return [(str(path), decode(unpacked(path), path))]
    texts = []
    for member in members:
        if member.lower().endswith((".csv", ".txt")):
            text = decode(unpacked(path, member), path)
            is_data = text.lstrip('"\n ').upper().startswith((*_HEADERS, "HH,", "HL,", "CA,"))
            if is_data or (member.lower().endswith(".csv") and "disclaimer" not in member.lower()):
                texts.append((f"{path} ({member})", text))
    return texts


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


_MISSING = ("-9", "-9.0", "-9.00", "-9.000", "-9.0000", "NA", "NULL")
_HAUL: dict[str, str | tuple[str, ...]] = {
    "survey": "Survey",
    "year": "Year",
    "quarter": "Quarter",
    "country": "Country",
    "vessel": ("Ship", "Platform"),
    "gear": "Gear",
    "station": ("StNo", "StationName"),
    "haul": ("HaulNo", "HaulNumber"),
}
_FISH: dict[str, str | tuple[str, ...]] = {
    **_HAUL,
    "species": ("SpecCode", "SpeciesCode"),
    "code_type": ("SpecCodeType", "SpeciesCodeType"),
    "aphia": ("ValidAphiaID", "Valid_Aphia", "AphiaID"),
    "length_code": ("LngtCode", "LengthCode"),
    "length_class": ("LngtClass", "LngtClas", "LengthClass"),
}

HAULS = Format(
    columns={
        **_HAUL,
        "month": "Month",
        "day": "Day",
        "duration": ("HaulDur", "HaulDuration"),
        "lat": ("ShootLat", "ShootLatitude"),
        "lon": ("ShootLong", "ShootLongitude"),
        "rectangle": ("StatRec", "StatisticalRectangle"),
        "stratum": ("Stratum", "DepthStratum"),
        "depth": ("Depth", "BottomDepth"),
        "validity": ("HaulVal", "HaulValidity"),
        "species_list": ("StdSpecRecCode", "StandardSpeciesCode"),
        "data_type": "DataType",
        "distance": "Distance",
        "net_width": "WingSpread",
        "temperature": ("BotTemp", "BottomTemperature"),
    },
    units={"duration": "min", "distance": "m", "net_width": "m", "depth": "m"},
    missing=_MISSING,
    keep=(Keep("validity", ("V",), reason=NOT_VALID),),
    parse=partial(read_records, "HH"),
)
LENGTHS = Format(
    columns={
        **_FISH,
        "species_validity": ("SpecVal", "SpeciesValidity"),
        "sex": ("Sex", "SpeciesSex"),
        "category": ("CatIdentifier", "SpeciesCategory"),
        "total": ("TotalNo", "TotalNumber"),
        "raising_factor": ("SubFactor", "SubsamplingFactor"),
        "category_weight": ("CatCatchWgt", "SpeciesCategoryWeight"),
        "frequency": ("HLNoAtLngt", "NumberAtLength"),
    },
    missing=_MISSING,
    parse=partial(read_records, "HL"),
)
AGES = Format(
    columns={
        **_FISH,
        "age": ("Age", "AgeRings", "IndividualAge"),
        "plus_group": ("PlusGr", "AgePlusGroup"),
        "frequency": ("NoAtALK", "CANoAtLngt", "NumberAtLength"),
        "weight": ("IndWgt", "IndividualWeight"),
    },
    missing=_MISSING,
    parse=partial(read_records, "CA"),
)
