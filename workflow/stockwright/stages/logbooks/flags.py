"""Kept rows that deserve a look."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.inputs.screening.duplicates import repeated_rows
from stockwright.results.notes import Note

_SAMPLE = 50_000
_UNIT_FOLD = {"effort": 25, "catch": 300}
"""Beyond what vessels differ by, and short of minutes for hours, or kg for tonnes."""


def flag_hauls(
    hauls: pd.DataFrame,
    rows: pd.DataFrame,
    repeats: NDArray[np.intp],
    others: Mapping[str, NDArray[np.intp]] | None = None,
) -> tuple[pd.DataFrame, list[Note]]:
    """`file, line, reason`. The index of `hauls` and the flags hold positions in `rows`."""
    row, notes = hauls.index.to_numpy(), []
    flags = {"repeats an earlier row": repeats}
    if "on_land" in hauls:
        flags["position on land"] = row[hauls["on_land"].to_numpy()]
    if (timed := _has_times(hauls)).any():
        again = np.setdiff1d(row[repeated_rows(hauls, timed, ["vessel", "date"])], repeats)
        flags["same vessel and time as an earlier haul"] = again
        if len(again):
            text = (
                f"Hauls with the same vessel and starting time as an earlier one: {len(again):,}. "
                "They may be duplicates. They were kept, and are listed in flagged.csv."
            )
            notes.append(Note("warning", text))
    flags |= others or {}
    for name in ("effort", "catch"):
        odd, count = _vessels_in_another_unit(hauls, name)
        flags[f"the vessel's {name} may be in another unit"] = row[odd]
        if count:
            text = (
                f"For {count} of the {hauls['vessel'].nunique()} vessels, {name} is typically over "
                f"{_UNIT_FOLD[name]} times larger or smaller than for the rest. Its unit may "
                "differ. Their rows were kept, and are listed in flagged.csv."
            )
            notes.append(Note("warning", text))
    at = np.concatenate(list(flags.values()))
    codes = np.repeat(np.arange(len(flags)), [len(each) for each in flags.values()])
    listed = rows[["file", "line"]].iloc[at].assign(reason=pd.Categorical.from_codes(codes, flags))
    return listed.sort_index(kind="stable").reset_index(drop=True), notes


def _vessels_in_another_unit(hauls: pd.DataFrame, name: str) -> tuple[NDArray[np.intp], int]:
    """The hauls of vessels whose median is far from the median vessel's, and how many vessels."""
    sample = hauls[["vessel", name, "hauls"]].iloc[:: max(1, len(hauls) // _SAMPLE)]
    sample = sample[sample[name] > 0]
    groups = (sample[name] / sample["hauls"]).groupby(sample["vessel"], observed=True)
    medians = groups.median()[groups.size() >= 5]
    odd = medians.index[np.abs(np.log(medians / medians.median())) > np.log(_UNIT_FOLD[name])]
    return np.flatnonzero(hauls["vessel"].isin(odd) if len(odd) else []), len(odd)


def _has_times(hauls: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether each haul has a time of day. A column that holds only a few has none to trust."""
    if "date" not in hauls:
        return np.zeros(len(hauls), dtype=bool)
    date = hauls["date"].to_numpy(dtype="datetime64[s]")
    if len(np.unique(date[:: max(1, len(date) // 1000)].view(np.int64) % 86_400)) < 5:
        return np.zeros(len(hauls), dtype=bool)
    return (date.view(np.int64) % 86_400 > 0) & ~np.isnat(date)
