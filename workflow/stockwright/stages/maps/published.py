"""Which hauls the cells of a map sum up."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.geo.cells import Grid
from stockwright.results.storage import read_json


def _cell_rows(
    cells: pd.DataFrame, hauls: pd.DataFrame, logbook: str, step: Path
) -> Iterator[np.ndarray]:
    grid = Grid(**read_json(step / "summary.json")["cell"])
    middles = (cells["west"] + cells["east"]) / 2, (cells["south"] + cells["north"]) / 2
    shown = pd.MultiIndex.from_arrays([cells["year"], *grid.cells(*middles)])
    placed = (hauls["lat"].notna() & hauls["lon"].notna()).to_numpy()
    if "on_land" in hauls:
        placed = placed & ~hauls["on_land"].to_numpy(bool)
    at_sea, rows = hauls[placed], np.full(len(hauls), -1)
    fished = [at_sea["year"], *grid.cells(at_sea["lon"], at_sea["lat"])]
    rows[placed] = shown.get_indexer(pd.MultiIndex.from_arrays(fished))
    yield rows
