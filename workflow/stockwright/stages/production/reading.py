"""The production section's own tables: catches, indices and a predator's consumption."""

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.config.units import convert, usual_spelling
from stockwright.errors import InputError
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.results.notes import Note
from stockwright.stages.production.settings import IndexTable

_WHEN = {
    "time": Column("number", required=False, role="time"),
    "year": Column("number", required=False),
}
_SD_FACTOR = Column("number", required=False)
_PARTS = {"quarter": 4, "month": 12}
_INDICES = Schema(
    "indices of the production model",
    {
        "series": Column("text", required=False),
        **_WHEN,
        "index": Column("number", role="amount"),
        "sd_factor": _SD_FACTOR,
    },
    grain=Grain("index value", "summary", key=("series", "year", "time")),
)


def read_catches(spec: TableSpec, unit: str | None) -> tuple[pd.DataFrame, str, list[Note]]:
    """`time, length, catch, sd_factor, place`, in `unit` or else the table's own, and that unit."""
    schema = Schema(
        "catches of the production model",
        {
            **_WHEN,
            **dict.fromkeys(_PARTS, Column("integer", required=False)),
            "length": Column("number", required=False),
            "catch": Column("number", unit="t", assumed=unit, steady=True),
            "sd_factor": _SD_FACTOR,
        },
        grain=Grain("period's catch", "summary", key=("year", "time", *_PARTS)),
    )
    table = read_strict(spec, schema, may_be_empty=["catch"])
    rows, unit = _placed(table.frame), usual_spelling(unit or table.given_units.get("catch", "t"))
    time, length = _times(rows), pd.Series(1.0, rows.index)
    for name, count in _PARTS.items():
        if name in rows and "time" not in rows:
            part = rows[name].astype(float)
            _refuse(rows, ~part.between(1, count) & part.notna(), f"there is no such {name}")
            time = time.where(part.isna(), _times(rows) + (part - 1) / count)
            length = length.where(part.isna(), 1 / count)
    if "length" in rows:
        length = rows["length"].astype(float)
        _refuse(
            rows, ~(length > 0), "length must be above zero. It is in years: 0.25 for a quarter"
        )
    notes = list(table.notes)
    catches = pd.DataFrame(
        {
            "time": time,
            "length": length,
            "catch": convert(rows["catch"].astype(float), "t", unit),
            "sd_factor": _sd_factors(rows, "catch", np.zeros(len(rows)), notes),
            "place": rows["place"],
        }
    )
    return catches, unit, notes


def read_index_table(spec: IndexTable) -> tuple[pd.DataFrame, list[Note]]:
    """`series, time, index, sd_factor, place`."""
    table = read_strict(spec, _INDICES, may_be_empty=["index"])
    rows, notes = _placed(table.frame), list(table.notes)
    series = rows.get("series", pd.Series("index", rows.index))
    _refuse(rows, series.isna(), "series is empty")
    time = _times(rows)
    is_whole = (time % 1 == 0).groupby(series).transform("all")
    if spec.time is not None:
        _refuse(rows, time % 1 != 0, "this is no whole year, so `time` cannot be added to it")
        time = time + spec.time
    elif "time" not in rows and is_whole.any():
        time = time + 0.5 * is_whole
        message = (
            f"{spec.file_names()}: an index that is given by year is taken at mid-year. "
            "Set `time` under `indices` for another time of the year."
        )
        notes.append(Note("info", message))
    indices = pd.DataFrame(
        {
            "series": series.astype(str),
            "time": time,
            "index": rows["index"].astype(float),
            "sd_factor": _sd_factors(rows, "index", series.to_numpy(), notes),
            "place": rows["place"],
        }
    )
    return indices, notes


def read_consumption(
    spec: TableSpec, stated: str | None, unit: str
) -> tuple[pd.Series, list[Note]]:
    """By year, in `unit`. `stated` is the section's own unit, if it has one."""
    schema = Schema(
        "consumption",
        {
            "year": Column("integer"),
            "consumption": Column("number", unit="t", assumed=stated, steady=True),
        },
        grain=Grain("year's consumption", "summary", key=("year",)),
    )
    table = read_strict(spec, schema, may_be_empty=["consumption"])
    rows = _placed(table.frame)
    _times(rows)
    return convert(rows.set_index("year")["consumption"].astype(float), "t", unit), [*table.notes]


def _placed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(place=rows["file"].astype(str) + ", line " + rows["line"].astype(str))


def _times(rows: pd.DataFrame) -> pd.Series:
    """Beside a `year`, a `time` from 0 to 1 is a fraction of that year."""
    given = [name for name in _WHEN if name in rows]
    if not given:
        raise InputError(
            f"{rows['file'].iloc[0]}: there is no column time or year. Name its header, as in "
            "`columns: {year: Yr}`."
        )
    time = rows[given[0]].astype(float)
    if len(given) == 2 and time.dropna().between(0, 1).all():
        time = time + rows["year"].astype(float)
    _refuse(rows, time.isna(), f"{' or '.join(given)} is empty")
    _refuse(rows, ~time.between(1500, 2300), f"{given[0]} is not in years, as 2010 or 2010.5 is")
    return time


def _sd_factors(rows: pd.DataFrame, value: str, series: np.ndarray, notes: list[Note]) -> pd.Series:
    if "sd_factor" not in rows:
        return pd.Series(1.0, rows.index)
    factor, used = rows["sd_factor"].astype(float), rows[value] > 0
    wrong = used & ((factor < 1e-6) | (factor > 1e6))
    _refuse(rows, wrong, "sd_factor must be above zero, and within a million times of 1")
    lacking = used & factor.isna() & factor.notna().groupby(series).transform("any")
    if lacking.any():
        first = rows.loc[lacking, "place"].iloc[0]
        message = f"{lacking.sum()} row(s) have no sd_factor, and get 1 (first in {first})."
        notes.append(Note("warning", message))
    return factor.fillna(1.0)


def _refuse(rows: pd.DataFrame, wrong: pd.Series, cause: str) -> None:
    if wrong.any():
        more = f" So it is in {wrong.sum() - 1:,} more row(s)." if wrong.sum() > 1 else ""
        raise InputError(f"{rows.loc[wrong, 'place'].iloc[0]}: {cause}.{more}")
