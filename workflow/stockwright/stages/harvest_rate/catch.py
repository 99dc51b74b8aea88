"""The catch that belongs to a series."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stockwright.errors import InputError, suggestion
from stockwright.results.catch_by_area import read_catch_by_area
from stockwright.results.notes import Note
from stockwright.stages.harvest_rate.settings import HarvestRate

TOTAL = "total"


def read_catch(entry: HarvestRate, by_area: Sequence[Path]) -> tuple[pd.DataFrame, list[Note]]:
    """`year, area, catch_t`, from the entry's own table or the catches section."""
    if entry.catch is None:
        return read_catch_by_area(by_area[0]).in_units("t"), []
    from stockwright.inputs.official_catches import read_official_catches

    official = read_official_catches(entry.catch)
    return official.table[official.table["nation"] == TOTAL], list(official.notes)


def check_catch(harvest_rate: HarvestRate) -> list[Note]:
    return read_catch(harvest_rate, [])[1]


def choose_area(catch: pd.DataFrame, entry: HarvestRate, name: str) -> tuple[str, list[Note]]:
    """The stated area; else the one named as the series or the entry is; else the total."""
    areas = {area.casefold(): area for area in catch["area"].unique()}
    if entry.area is not None:
        if entry.area.casefold() not in areas:
            raise InputError(
                f"harvest_rate.{name}.area: the catches have no area '{entry.area}'. "
                f"{suggestion(entry.area, areas.values())}"
            )
        return areas[entry.area.casefold()], []
    series, _, part = (entry.series or name).partition(".")
    for candidate in (part or series, name):
        if candidate.casefold() in areas:
            return areas[candidate.casefold()], []
    text = (
        f"The series is for '{part}' alone, but the catches have no such area, so the total catch "
        "was divided by it. Set `area` to choose, or to confirm."
    )
    return TOTAL, [Note("warning", text)] if part else []
