"""The index table, which joins the stages: whatever makes one, any consumer can take it.

`se_log` is the standard error of the log index. A series with a base year adds `base_year`,
`se_log_vs_base` and `error_of`, and a series at age adds `age`. Other stages read it through
index_series.py.

A series has the name of the stock file's entry that makes it (`greenland`). Where one entry
makes several, each is `entry.part` (`greenland.north`).
"""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

COLUMNS = ("series", "year", "index", "se_log", "lower", "upper", "unit")
Z_95 = 1.959963984540054
ErrorOf = Literal["value", "ratio_to_mean"]
"""The year's value by itself, as in a survey; or its ratio to the series' geometric mean, which is
all that a model with a free level can tell, and which gives the base year an error too."""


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


def with_base_year(
    table: pd.DataFrame,
    base_year: int | None,
    se_log_vs_base: ArrayLike,
    error_of: ErrorOf = "ratio_to_mean",
) -> pd.DataFrame:
    """The table of a series that is 1 in `base_year`, and what its `se_log` is the error of."""
    errors = np.asarray(se_log_vs_base, dtype=float)
    return table.assign(se_log_vs_base=errors, base_year=base_year, error_of=error_of)
