"""Cell means: the input of the model of Hvingel et al. (2000)."""

import numpy as np
import pandas as pd

from stockwright.stages.cpue.factors import cross, totals
from stockwright.stages.cpue.settings import Cpue


def cell_totals(records: pd.DataFrame, settings: Cpue) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each combination of the factors, and the row that each record went to.

    A cell's CPUE is its total catch over its total effort. The mean of its hauls' rates would
    give short hauls too much weight. A covariate is averaged over the cell's hauls.
    """
    codes, cells = cross(records, settings.factors)
    for name in ("catch", "effort", "hauls"):
        cells[name] = totals(codes, len(cells), records[name])
    for name in settings.covariates:
        cells[name] = np.bincount(codes, records[name] * records["hauls"]) / cells["hauls"]
    return cells.astype({"hauls": "int64"}), codes
