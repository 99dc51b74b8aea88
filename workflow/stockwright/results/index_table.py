"""The index table, which joins the stages: whatever makes one, any consumer can take it.

`se_log` is the standard error of the log index about the series' own mean, so every year has
one. Relative series add `se_log_vs_base`, and a series at age adds `age`.

A series has the name of the stock file's entry that makes it (`greenland`). Where one entry
makes several, each is `entry.part` (`greenland.north`).
"""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockwright.errors import InputError, suggestion
from stockwright.results.storage import read_result

COLUMNS = ("series", "year", "index", "se_log", "lower", "upper", "unit")
Z_95 = 1.959963984540054


def index_table(
    series: str, year: ArrayLike, index: ArrayLike, se_log: ArrayLike, unit: str
) -> pd.DataFrame:
    """One series, with the lognormal 95% interval index · exp(± 1.96 se_log)."""
    values, errors = np.asarray(index, dtype=float), np.asarray(se_log, dtype=float)
    return pd.DataFrame(
        {
            "series": series,
            "year": np.asarray(year, dtype=int),
            "index": values,
            "se_log": errors,
            "lower": values * np.exp(-Z_95 * errors),
            "upper": values * np.exp(Z_95 * errors),
            "unit": unit,
        }
    )


def read_index_table(path: Path) -> pd.DataFrame:
    return read_result(path, text=("series", "unit"))


def read_series(path: Path, series: str) -> pd.DataFrame:
    """The rows of one series of an index table."""
    table = read_index_table(path)
    rows = table[table["series"] == series]
    if rows.empty:
        hint = suggestion(series, table["series"].unique())
        raise InputError(f"{path}: there is no series '{series}'. {hint}")
    return rows.reset_index(drop=True)
