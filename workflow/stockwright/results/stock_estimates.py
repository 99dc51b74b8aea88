"""The assessment's summary, the forecast's, and the reference points, as others read them."""

from pathlib import Path

import pandas as pd

from stockwright.results import Results
from stockwright.results.quantities import Quantities
from stockwright.results.stock_status import point_values
from stockwright.results.storage import read_result

_AMOUNTS = ("estimate", "median", "lower", "upper")


def read_summary(path: Path) -> Quantities:
    """The summary.csv of the assessment or of the forecast: a row for each quantity and year."""
    rows = read_result(path, text=("quantity", "scenario", "unit"))
    if "estimate" not in rows and "median" in rows:
        # A released forecast has medians only.
        rows["estimate"] = rows["median"]
    return Quantities(rows, _AMOUNTS, str(path))


def as_summary(summary: Quantities | pd.DataFrame) -> Quantities:
    """A table that was made by hand and names no unit is of biomass in tonnes."""
    if isinstance(summary, Quantities):
        return summary
    rows = summary if "unit" in summary else summary.assign(unit="t")
    return Quantities(rows, _AMOUNTS, "The assessment's summary")


def read_reference_points(path: Path, biomass_unit: str) -> dict[str, float]:
    """The points by name, without those that could not be determined. F is per year."""
    rows = read_result(path, text=("name", "unit"))
    return point_values(Quantities(rows, ["value"], str(path)).in_units(biomass_unit))


def stock_points(results: Results, biomass_unit: str) -> dict[str, float]:
    """The same, for a figure or a document. A stock may have none."""
    if not results.has("reference_points"):
        return {}
    path = results.path("reference_points/reference_points.csv")
    return read_reference_points(path, biomass_unit)
