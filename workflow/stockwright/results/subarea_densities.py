"""A spatial model's mean density by subarea and year, as another stage reads it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.results.quantities import conversion_factor
from stockwright.results.storage import read_result


@dataclass(frozen=True)
class SubareaDensities:
    rows: pd.DataFrame
    """`subarea, year, density`."""
    unit: str
    log_covariance: NDArray[np.float64]
    """Of the rows' log densities."""

    @classmethod
    def read(cls, subareas: Path, covariance: Path) -> Self:
        """Each year has one correction for bias, so the densities keep the model's own shares."""
        table = read_result(subareas, text=("series", "subarea", "density_unit"))
        sums = table.dropna(subset="index").groupby("year")[["index", "index_uncorrected"]].sum()
        correction = table["year"].map(sums["index"] / sums["index_uncorrected"]).fillna(1)
        rows = table[["subarea", "year"]].assign(density=table["density_uncorrected"] * correction)
        matrix = read_result(covariance).set_index(["series", "year"])
        at = matrix.index.get_indexer(pd.MultiIndex.from_frame(table[["series", "year"]]))
        unit = next(iter(table["density_unit"]), "")
        return cls(rows, unit, np.nan_to_num(matrix.to_numpy(float)[np.ix_(at, at)]))

    def in_unit(self, unit: str) -> Self | None:
        """None if the two do not measure the same thing."""
        if (factor := conversion_factor(self.unit, unit)) is None:
            return None
        rows = self.rows.assign(density=self.rows["density"] * factor)
        return type(self)(rows, unit, self.log_covariance)
