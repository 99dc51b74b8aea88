"""The data frames of an .rds or .RData file. Nothing in the file is evaluated."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, suggestion

_MAX_NESTING = 4
_SETTING = "Set `time_zone` to the zone of the computer that made the file, such as Europe/Oslo."


def read_r_frame(path: Path, data: bytes, sheet: str | None, spec: TableSpec) -> pd.DataFrame:
    frames = r_frames(path, data, spec.encoding)
    chosen = [name for name in frames if name in ("", sheet)]
    chosen = chosen or [name for name in frames if sheet in (None, name.rpartition("$")[2])]
    if len(chosen) != 1:
        raise InputError(
            f"{path}: it holds {len(frames)} data frame(s). Name one with `sheet`. "
            + suggestion(sheet or "", frames)
        )
    return _in_local_time(frames[chosen[0]], spec.time_zone)


def r_frames(path: Path, data: bytes, encoding: str | None = None) -> dict[str, pd.DataFrame]:
    """By name, as R would reach them: `survey$hauls`. A file of one frame names it ''."""
    import rdata

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: pd.to_datetime(_floats(days), unit="D"),
        "POSIXct": _times,
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = rdata.parser.parse_data(data, extension=".rda" if data[:1] == b"R" else ".rds")
            content = rdata.conversion.convert(
                parsed, classes, default_encoding=encoding or "utf-8"
            )
    except Exception as error:  # The library has no error class of its own.
        raise InputError(f"{path}: the R file cannot be read ({error}).") from None
    return dict(_frames(content, ()))


def _frames(content: Any, names: tuple[str, ...]) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(content, pd.DataFrame):
        yield "$".join(names), content
    elif isinstance(content, dict | list) and len(names) < _MAX_NESTING:
        for name, item in content.items() if isinstance(content, dict) else enumerate(content, 1):
            yield from _frames(item, (*names, str(name)))


_NO_ZONE = "Etc/Universal"
"""Marks the times that R shows in the zone of whichever computer it runs on."""


def _times(seconds: Any, attributes: Mapping[str, Any]) -> pd.DatetimeIndex:
    zone = str(next(iter(attributes.get("tzone", [])), ""))
    zone = {"": _NO_ZONE, _NO_ZONE: "UTC"}.get(zone, zone)
    return pd.to_datetime(_floats(seconds), unit="s", utc=True).tz_convert(zone)


def _in_local_time(frame: pd.DataFrame, zone: str | None) -> pd.DataFrame:
    doubts = {}
    for name in [
        name for name, kind in frame.dtypes.items() if str(getattr(kind, "tz", "")) == _NO_ZONE
    ]:
        times = frame[name]
        shifts = (times - times.dt.round("D")).dropna().unique() / pd.Timedelta(hours=1)
        if zone or not shifts.any():
            frame[name] = times.dt.tz_convert(zone or "UTC")
        elif np.ptp(shifts) <= 1 and np.abs(shifts).max() < 11 and not (shifts % 0.25).any():
            frame[name] = times.dt.round("D")
            doubts[name] = (
                f"the times of {name} have no zone. They look like midnights of one zone, and are "
                f"read as plain dates there. {_SETTING}"
            )
        else:
            doubts[name] = (
                f"the times of {name} have no zone, and are read in UTC, which moves some to "
                f"another day. {_SETTING}"
            )
    frame.attrs["warnings"] = doubts
    return frame


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
