"""The bare rows of an index table, which stages now read as an IndexSeries."""

from pathlib import Path

import pandas as pd

from stockwright.results.index_series import read_index
from stockwright.results.storage import read_result


def read_index_table(path: Path) -> pd.DataFrame:
    return read_result(path, text=("series", "unit"))


def read_series(path: Path, series: str) -> pd.DataFrame:
    read_index(path, series)  # It explains a series that is not there.
    table = read_index_table(path)
    return table[table["series"] == series].reset_index(drop=True)
