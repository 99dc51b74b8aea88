"""Which hauls the rows of by_area.csv sum up."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.inputs.official_catches import TOTAL
from stockwright.results.storage import read_json
from stockwright.stages.catches.effort import _UNKNOWN


def _area_rows(
    table: pd.DataFrame, hauls: pd.DataFrame, logbook: str, step: Path
) -> Iterator[np.ndarray]:
    """A haul counts in its area and in the total. The official table decides an area's case."""
    if logbook not in read_json(step / "summary.json")["logbooks"]:
        return
    exact = {key: at for at, key in enumerate(zip(table["year"], table["area"], strict=True))}
    folded = {(year, area.casefold()): at for (year, area), at in exact.items()}
    groups = hauls.groupby(list(hauls), observed=True, dropna=False, sort=False)
    keys, group = groups.head(1), groups.ngroup().to_numpy()
    areas = keys.reindex(columns=["area"])["area"].astype(object).fillna(_UNKNOWN)
    own = [
        exact.get((year, area), folded.get((year, area.casefold()), -1))
        for year, area in zip(keys["year"], areas, strict=True)
    ]
    totals = [exact.get((year, TOTAL), -1) for year in keys["year"]]
    yield np.where(np.equal(own, totals), -1, own)[group]
    yield np.array(totals)[group]
