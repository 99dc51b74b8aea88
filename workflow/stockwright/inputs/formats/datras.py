"""ICES DATRAS exchange files: hauls (HH), lengths (HL) and ages (CA).

The field names of 2010, of 2018 and of the renamed layout (RecordHeader, Platform, ...) are read.
"""

from functools import partial
from pathlib import Path

import pandas as pd

from stockwright.inputs.formats import datras_files
from stockwright.inputs.schema import Format, Keep

RECORD_TYPES = datras_files.RECORD_TYPES
NOT_VALID = "haul not marked valid"


def record_types(path: Path) -> set[str]:
    return set(datras_files.records_of(path))


def read_records(kind: str, path: Path) -> pd.DataFrame:
    """A file's records of one type, under their own field names, with their `line`."""
    return datras_files.records_of(path)[kind].copy()


def forget_files() -> None:
    """Free the memory of the files read so far."""
    datras_files.forget_records()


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
