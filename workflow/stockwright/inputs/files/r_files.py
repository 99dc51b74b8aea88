"""The data frames of an .rds or .RData file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.files.r_objects import NUMERIC, RObject, r_object
from stockwright.inputs.files.source import refuse_if_too_wide

_SETTING = "Set `time_zone` to the zone of the computer that made the file, such as Europe/Oslo."
_NO_ZONE = "Etc/Universal"
"""Marks the times that R shows in the zone of whichever computer it runs on."""
_LONGEST_S = 9e9
"""Times further than this from 1970 do not fit a timestamp."""


def read_r_frame(path: Path, data: bytes, sheet: str | None, spec: TableSpec) -> pd.DataFrame:
    frames = r_frames(path, data, spec.encoding)
    chosen = [name for name in frames if name in ("", sheet)]
    chosen = chosen or [name for name in frames if sheet in (None, name.rpartition("$")[2])]
    if len(chosen) != 1:
        raise InputError(
            f"{path}: it holds {len(frames)} data frame(s). Name one with `sheet`. "
            + suggestion(sheet or "", frames)
        )
    refuse_if_too_wide(frames[chosen[0]].size, path)
    return _in_local_time(_frame(frames[chosen[0]]), spec.time_zone)


def r_frames(path: Path, data: bytes, encoding: str | None = None) -> dict[str, RObject]:
    """By name, as R would reach them: `survey$hauls`. A file of one frame names it ''."""
    return r_object(data, path, encoding).find("data.frame")


def _frame(table: RObject) -> pd.DataFrame:
    items = table.items()
    plain = {
        at: item
        for at, (_, item) in enumerate(items)
        if item.kind in (*NUMERIC, "character") and item.shape[0] == item.size
    }
    if len({item.size for item in plain.values()}) > 1:
        raise table.error("has columns of different lengths")
    columns = {at: _column(item) for at, item in plain.items()}
    frame = pd.DataFrame(columns).reindex(columns=range(len(items)))
    frame.columns = pd.Index([name for name, _ in items])
    frame.attrs["warnings"] = {
        name: f"{name} does not hold one number, date or text in each row, and is read as empty."
        for at, (name, _) in enumerate(items)
        if at not in plain
    }
    return frame


def _column(column: RObject) -> Any:
    classes = column.classes
    if column.kind == "character":
        return pd.array(column.strings(), dtype="string")
    if "factor" in classes:
        return pd.Categorical(pd.array(column.strings(), dtype="string"))
    if "integer64" in classes and column.stored().dtype.kind == "f":
        # The package bit64, which data.table uses for long numbers, keeps their bits in doubles.
        whole = column.stored().astype(float).view(np.int64)
        return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
    values = column.numbers().ravel()
    if "Date" in classes:
        return _instants(values, 86400)
    if "POSIXct" in classes:
        zone = next(iter(column.attribute("tzone").strings()), None) or ""
        times = _instants(values, 1).tz_localize("UTC")
        try:
            return times.tz_convert({"": _NO_ZONE, _NO_ZONE: "UTC"}.get(zone, zone))
        except (KeyError, ValueError, OSError):
            raise column.error(f"is in the time zone {zone[:40]!r}, which is not known") from None
    if column.kind == "double":
        return values
    missing = np.isnan(values)
    if column.kind == "logical":
        return pd.arrays.BooleanArray(values != 0, missing)
    return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), missing)


def _instants(values: np.ndarray, unit_s: int) -> pd.DatetimeIndex:
    seconds = np.where(np.abs(values) < _LONGEST_S / unit_s, values, np.nan) * unit_s
    return pd.to_datetime(seconds, unit="s")


def _in_local_time(frame: pd.DataFrame, zone: str | None) -> pd.DataFrame:
    doubts = frame.attrs["warnings"]
    for at, (name, times) in enumerate(list(frame.items())):
        if str(getattr(times.dtype, "tz", "")) != _NO_ZONE:
            continue
        shifts = (times - times.dt.round("D")).dropna().unique() / pd.Timedelta(hours=1)
        if zone or not shifts.any():
            frame.isetitem(at, times.dt.tz_convert(zone or "UTC").array)
        elif np.ptp(shifts) <= 1 and np.abs(shifts).max() < 11 and not (shifts % 0.25).any():
            frame.isetitem(at, times.dt.round("D").array)
            doubts[name] = (
                f"the times of {name} have no zone. They look like midnights of one zone, and are "
                f"read as plain dates there. {_SETTING}"
            )
        else:
            doubts[name] = (
                f"the times of {name} have no zone, and are read in UTC, which moves some to "
                f"another day. {_SETTING}"
            )
    return frame
