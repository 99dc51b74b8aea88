"""A column of vessels that is really a column of haul numbers."""

import pandas as pd

from stockwright.errors import InputError
from stockwright.results.notes import Note

MAX_VESSELS = 200_000
_HAUL = "The column looks like a haul number. Check `vessel` under `columns`."


def too_many_vessels(rows: pd.DataFrame, source: str) -> None:
    if (count := len(rows["vessel"].cat.categories)) > MAX_VESSELS:
        raise InputError(
            f"{source}: {count:,} vessels are over the limit of {MAX_VESSELS:,}. {_HAUL}"
        )


def hauls_as_vessels(hauls: pd.DataFrame) -> list[Note]:
    if not 50 < len(hauls) < 2 * len(hauls["vessel"].cat.categories):
        return []
    count = hauls["vessel"].nunique()
    if count <= 0.8 * len(hauls):
        return []
    return [Note("warning", f"There are {count:,} vessels in {len(hauls):,} records. {_HAUL}")]
