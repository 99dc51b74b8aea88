"""The predation stage's annual.csv, as another stage reads it."""

from pathlib import Path

import numpy as np

from stockwright.results.quantities import Quantities
from stockwright.results.storage import read_result


def read_annual_consumption(path: Path, prey: str, months: float) -> Quantities:
    """`year, consumption` of one prey: by the assessed predator, or else by the surveyed one."""
    rows = read_result(path, text=["prey"])
    rows = rows[(rows["prey"] == prey) & np.isclose(rows["months"], months)]
    if (assessed := rows["trajectory"] == "assessment").any():
        rows = rows[assessed]
    eaten = rows[["year"]].assign(consumption=rows["consumption_t"], unit="t")
    return Quantities(eaten, ["consumption"], str(path))
