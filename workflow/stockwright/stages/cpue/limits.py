"""A model's `keep` and `leave_out` in the units of the cleaned hauls.

Their limits are typed in the logbook file's own unit, as those of the logbook's `keep` are.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.units import convert
from stockwright.errors import InputError
from stockwright.inputs.cells.angles import as_limits_mean
from stockwright.results.notes import Note
from stockwright.stages.cpue.settings import Choice, Cpue, Range


def in_units_of_hauls(
    settings: Cpue, hauls: pd.DataFrame, logbook: Mapping[str, Any]
) -> tuple[Cpue, list[Note]]:
    """`logbook` is the content of the logbook's summary.json."""
    notes: list[Note] = []

    def converted(name: str, choice: Choice) -> Choice:
        if not isinstance(choice, Range):
            return choice
        limits = [limit for limit in (choice.min, choice.max) if limit is not None]
        if name in ("lat", "lon"):
            convention = logbook.get("conventions", {}).get(name)
            return _as_angles(choice, limits, hauls[name].to_numpy(), convention, name == "lon")
        own = logbook.get(f"{name}_unit")
        given, ours = logbook.get("file_units", {}).get(name, (own, own))
        unit = choice.unit or given
        if choice.unit and not ours:
            raise InputError(f"keep.{name}: leave `unit` out. The limits are in the file's own.")
        if unit == ours:
            return choice
        if not choice.unit:
            unit = _meant_unit(name, limits, hauls[name], given, ours, notes)
        low, high = (
            None if at is None else convert(at, unit, ours) for at in (choice.min, choice.max)
        )
        return Range(min=low, max=high)

    def each(choices: Mapping[str, Choice]) -> dict[str, Choice]:
        return {name: converted(name, choice) for name, choice in choices.items()}

    changed = {"keep": each(settings.keep), "leave_out": [each(c) for c in settings.leave_out]}
    return settings.model_copy(update=changed), notes


def _meant_unit(
    name: str, limits: list[float], values: pd.Series, given: str, ours: str, notes: list[Note]
) -> str:
    """The file's unit, unless the limits are of the size of the converted values.

    Stock files exist whose limits are in the converted unit, and they must keep their results.
    """
    sizes, usual = np.abs([limit for limit in limits if limit]), values[values > 0].median()
    if not len(sizes):
        return given
    distance = {
        unit: np.abs(np.log(convert(sizes, unit, ours) / usual)).mean() for unit in (given, ours)
    }
    unit = ours if distance[ours] < distance[given] else given
    as_converted = (sizes >= values.min()) & (sizes <= values.max())
    message = (
        f"The model's limits on {name} are taken to be in {unit}. The logbook's files are in "
        f"{given}, and its hauls in {ours}. Confirm it with `unit: {unit}` beside the limits."
    )
    notes.append(Note("warning" if unit == ours or as_converted.any() else "info", message))
    return unit


def _as_angles(
    choice: Range,
    limits: list[float],
    signed: np.ndarray,
    convention: str | None,
    is_longitude: bool,
) -> Range:
    """The same choice in signed degrees. Across 180° its `min` is above its `max`."""
    written = as_limits_mean(signed, limits, convention, is_longitude)
    if written is signed:
        return choice
    low = -np.inf if choice.min is None else choice.min
    inside = (written >= low) & (written <= (np.inf if choice.max is None else choice.max))
    chosen, others = signed[inside], signed[~inside & ~np.isnan(signed)]
    if not len(chosen):
        return Range(min=360)
    if ((others > chosen.min()) & (others < chosen.max())).any():
        return Range(min=chosen[chosen > 0].min(), max=chosen[chosen <= 0].max())
    return Range(min=chosen.min(), max=chosen.max())
