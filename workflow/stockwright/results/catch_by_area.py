"""The catch tables' by_area.csv, as another stage reads it."""

from pathlib import Path

from stockwright.results.measured_columns import MeasuredColumns
from stockwright.results.storage import read_result


def read_catch_by_area(path: Path) -> MeasuredColumns:
    """`year, area, catch_t, withheld, part_year`. Effort is in a unit that the table lacks."""
    rows = read_result(path, text=["area"])[["year", "area", "catch_t", "withheld", "part_year"]]
    return MeasuredColumns(rows, (("catch_{}", "t"),), str(path))
