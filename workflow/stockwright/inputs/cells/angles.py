"""Latitudes and longitudes as signed degrees, and limits in the convention of their file."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.errors import InputError
from stockwright.inputs.cells.codes import as_text
from stockwright.inputs.cells.numbers import AmbiguousError, Decimal, degrees, read_numbers
from stockwright.inputs.layout import Field

UNSIGNED, FULL_CIRCLE = "unsigned", "0 to 360"
_ANGLE_UNITS = ("degrees", "degrees west", "degrees south", "ddmm", "ddmm west", "ddmm south")


def read_angles(
    cells: pa.ChunkedArray, each: Field, decimal: Decimal
) -> tuple[np.ndarray, np.ndarray, str | None]:
    """The degrees, the mask of cells that cannot be read, and the file's own convention."""
    unit = (each.unit or each.preset_unit or "degrees").casefold()
    unit = "degrees" if unit in ("deg", "degree", "decimal degrees") else unit
    if unit not in _ANGLE_UNITS:
        raise InputError(f"units.{each.name}: choose from: {', '.join(_ANGLE_UNITS)}.")
    is_longitude = each.column.kind == "longitude"
    otherwise = partial(_angle_in, unit=unit, hemispheres="EW" if is_longitude else "NS")
    try:
        values, unreadable = read_numbers(cells, decimal, each.missing, otherwise)
    except AmbiguousError:
        # No position is in the thousands, so the mark in 58,333 is a decimal mark.
        cells = pc.replace_substring(as_text(cells), ",", ".")
        values, unreadable = read_numbers(cells, Decimal(".", True), each.missing, otherwise)
    if unit.startswith("ddmm"):
        whole, minutes = np.divmod(np.abs(values), 100)
        unreadable = unreadable | (minutes >= 60)
        values = np.where(minutes >= 60, np.nan, np.sign(values) * (whole + minutes / 60))
    convention = UNSIGNED if unit.endswith(("west", "south")) else None
    if convention:
        values = -values
    if is_longitude and ((values > 180).any() or (values < -180).any()):
        beyond = (values > 180) & (values <= 360)
        values = np.where(beyond, values - 360, values)
        values = np.where((values < -180) & unit.endswith("west"), values + 360, values)
        # Around Greenwich, 355 is meant to lie west of 5 however the file writes it.
        if not convention and beyond.any() and np.nanmedian(np.abs(values)) > 90:
            convention = FULL_CIRCLE
    return values, unreadable, convention


def as_limits_mean(
    angles: np.ndarray, limits: Sequence[float], convention: str | None, is_longitude: bool
) -> np.ndarray:
    """Signed degrees in the limits' convention, which is the file's unless one is negative."""
    if min(limits, default=-1) < 0:
        return angles
    if convention == UNSIGNED:
        return -angles % 360 if is_longitude and max(limits) >= 90 else -angles
    circular = is_longitude and (convention == FULL_CIRCLE or max(limits) > 180)
    return angles % 360 if circular else angles


def _angle_in(text: str, unit: str, hemispheres: str) -> float | None:
    """A written angle as a number in the column's unit. Its own N, S, E or W wins over the unit."""
    angle = degrees(text, hemispheres)
    if angle is None:
        return None
    if unit.endswith(("west", "south")) and set(text.upper()) & set(hemispheres):
        angle = -angle
    if unit.startswith("ddmm"):
        whole, fraction = divmod(abs(angle), 1)
        return float(np.copysign(100 * whole + 60 * fraction, angle))
    return angle
