"""The MEDITS trawl surveys of the Mediterranean: hauls (TA), catches (TB) and lengths (TC).

Headers are those of the MEDITS handbook, and the short ones of the STECF database.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.cells.codes import recoded
from stockwright.inputs.file_rows import mark
from stockwright.inputs.files.opening import open_source
from stockwright.inputs.files.source import header_key
from stockwright.inputs.schema import Column, Format, Keep

_HAUL = ["COUNTRY", "AREA", "VESSEL", "HAUL_NUMBER"]
_OF_A_SPECIES = {"columns": {"tow": _HAUL, "species": ["GENUS", "SPECIES"]}}
_WEIGHT = ("TOTAL_WEIGHT_IN_THE_HAUL", "TOTAL_WEIGHT_IN_HAUL", "ptot")
_TELLING = {"TA": ("SHOOTING_LATITUDE",), "TB": _WEIGHT, "TC": ("LENGTH_CLASS",)}
_NARROWEST_M = 3
_OPTIONAL = Column("number", required=False)


def table_type(headers: list[str]) -> str | None:
    """TA, TB or TC."""
    keys = set(map(header_key, headers))
    found = (kind for kind, telling in _TELLING.items() if keys & set(map(header_key, telling)))
    return next(found, None) if header_key("HAUL_NUMBER") in keys else None


def file_type(path: Path, sheet: str | None, spec: TableSpec) -> str:
    if kind := table_type(open_source(path, sheet, spec, _HAUL).header):
        return kind
    raise InputError(
        f"{path}: this is not a MEDITS table of hauls (TA), catches (TB) or lengths (TC). Those "
        "have HAUL_NUMBER, and SHOOTING_LATITUDE, TOTAL_WEIGHT_IN_THE_HAUL or LENGTH_CLASS."
    )


def _finish_hauls(frame: pd.DataFrame) -> pd.DataFrame:
    if "quadrant" in frame:
        # 1 is north-east, 3 south-east, 5 south-west and 7 north-west.
        for name, negative in (("lat", (3, 5)), ("lon", (5, 7))):
            if name in frame:
                frame[name] = frame[name].mask(frame["quadrant"].isin(negative), -frame[name].abs())
    for name in ("depth", "temperature"):
        if name in frame and f"end_{name}" in frame:
            frame[name] = frame[[name, f"end_{name}"]].mean(axis=1)
    if "species_list" in frame:
        mark(frame, frame["species_list"] == 0, "standard species not recorded")
    if "net_width" in frame:
        narrow = frame["net_width"].between(0, _NARROWEST_M, inclusive="neither")
        mark(frame, narrow, f"wing opening under {_NARROWEST_M} m, so perhaps not in dm")
    return frame


def _finish_catches(frame: pd.DataFrame) -> pd.DataFrame:
    """A species is known by its genus and species codes as one word: MERLMER."""
    species = frame["species"].cat
    words = [code.replace(" ", "") for code in species.categories]
    return frame.assign(species=recoded(species.codes.to_numpy(), words))


def _finish_lengths(frame: pd.DataFrame) -> pd.DataFrame:
    """Each size fraction is sampled by itself, so its fish are raised by its own weights."""
    if "raising_factor" not in frame:
        sampled = frame["sample_weight"].where(frame["sample_weight"] > 0, np.nan)
        whole = frame["fraction_weight"] == frame["sample_weight"]
        frame["raising_factor"] = (frame["fraction_weight"] / sampled).mask(whole, 1.0)
    return _finish_catches(frame)


HAULS = Format(
    columns={
        "stratum": "NUMBER_OF_THE_STRATUM",
        "net_width": "WING_OPENING",
        "duration": "HAUL_DURATION",
        "lat": "SHOOTING_LATITUDE",
        "lon": "SHOOTING_LONGITUDE",
        "quadrant": "SHOOTING_QUADRANT",
        "depth": "SHOOTING_DEPTH",
        "end_depth": "HAULING_DEPTH",
        "temperature": "BOTTOM_TEMPERATURE_BEGINNING",
        "end_temperature": "BOTTOM_TEMPERATURE_END",
        "species_list": "RECORDED_SPECIES",
    },
    units={
        **dict.fromkeys(("distance", "depth", "end_depth"), "m"),
        **dict.fromkeys(("lat", "lon"), "ddmm"),
        **dict.fromkeys(("temperature", "end_temperature"), "degC"),
        "net_width": "dm",
        "duration": "min",
    },
    missing=("-1",),
    keep=(Keep("validity", ("V",), reason="haul not marked valid"),),
    extra={
        "validity": Column("text"),
        "quadrant": _OPTIONAL,
        "species_list": _OPTIONAL,
        "end_depth": Column("number", unit="m", required=False),
        "end_temperature": Column("number", unit="degC", required=False),
    },
    finish=_finish_hauls,
    settings={"columns": {"tow": _HAUL}},
)
CATCHES = Format(
    columns={
        "catch": _WEIGHT,
        "number": ("TOTAL_NUMBER_IN_THE_HAUL", "TOTAL_NUMBER_IN_HAUL", "nbtot"),
    },
    units={"catch": "g"},
    missing=("-1",),
    finish=_finish_catches,
    settings=_OF_A_SPECIES,
)
LENGTHS = Format(
    columns={
        "length": "LENGTH_CLASS",
        "frequency": ("NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE", "nblon"),
        "fraction_weight": ("WEIGHT_OF_THE_FRACTION", "pfrac"),
        "sample_weight": ("WEIGHT_OF_THE_SAMPLE_MEASURED", "pechan"),
    },
    units={"length": "mm"},
    missing=("-1",),
    extra=dict.fromkeys(("fraction_weight", "sample_weight"), Column("number")),
    finish=_finish_lengths,
    settings=_OF_A_SPECIES,
)
