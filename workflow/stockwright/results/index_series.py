"""One series of an index table, as another stage reads it: with its unit, its base year, and what
its error is an error of."""

from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from stockwright.errors import InputError, suggestion
from stockwright.results.index_table import ErrorOf
from stockwright.results.quantities import RELATIVE, Quantities, conversion_factor
from stockwright.results.storage import read_result

_AMOUNTS = ("index", "lower", "upper")
_LABELS = ("series", "year", "age", "plus_group", "timing")


class IndexSeries:
    """The values come with `se_log`, the error of each year by itself, and the table's interval.

    A year in which nothing was caught has a token index in the table. Here it is zero.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        rows = rows.reset_index(drop=True)
        if "nothing_caught" in rows:
            token = rows["nothing_caught"].eq(True)
            rows.loc[token, "index"] = 0.0
            rows.loc[token, ["se_log", "se_log_vs_base", "lower", "upper"]] = np.nan
        self._rows = rows if "unit" in rows else rows.assign(unit=RELATIVE)

    @classmethod
    def of(cls, series: "Self | pd.DataFrame") -> Self:
        return cls(series) if isinstance(series, pd.DataFrame) else series

    @property
    def unit(self) -> str:
        return str(self._rows["unit"].iloc[0])

    @property
    def base_year(self) -> int | None:
        """The year in which the index is 1 by definition, if there is one."""
        stated = self._column("base_year").dropna()
        # A table without that column shows it as the year with no error against the base.
        exact = self._rows.loc[self._column("se_log_vs_base").abs() < 1e-12, "year"]
        years = (stated if len(stated) else exact).unique()
        return int(years[0]) if len(years) == 1 else None

    @property
    def error_of(self) -> ErrorOf:
        """What the table's `se_log` is the error of."""
        if "error_of" in self._rows:
            return "ratio_to_mean" if self._rows["error_of"].eq("ratio_to_mean").any() else "value"
        return "ratio_to_mean" if self._column("se_log_vs_base").notna().any() else "value"

    def can_be_in(self, unit: str) -> bool:
        return conversion_factor(self.unit, unit) is not None

    def in_unit(self, unit: str) -> pd.DataFrame:
        kept = [column for column in (*_LABELS, *_AMOUNTS, "unit") if column in self._rows]
        rows = self._rows[kept].assign(se_log=self._independent_errors())
        name = f"The series {rows['series'].iloc[0]}" if "series" in rows else "The series"
        return Quantities(rows, _AMOUNTS, name).in_units(unit)

    def up_to_scale(self) -> pd.DataFrame:
        """For a consumer that estimates a catchability or takes ratios, so that no unit matters."""
        return self.in_unit(self.unit)

    def stated_errors(self) -> pd.Series:
        """By year, the error of the log of what `error_of` names."""
        return self._rows.set_index("year")["se_log"]

    def errors_against(self, year: int) -> pd.Series:
        """By year, the error of the log of the ratio to `year`."""
        years = pd.Index(self._rows["year"])
        if year == self.base_year:
            # The series' own contrast allows for the covariance of the two years.
            return self._column("se_log_vs_base").set_axis(years)
        own = self._independent_errors().set_axis(years)
        return np.hypot(own, own[year]).where(years != year, 0.0)

    def _independent_errors(self) -> pd.Series:
        """Independent errors of σ in n years are σ √(1 − 1/n) about their mean."""
        errors = self._rows["se_log"]
        count = int(errors.notna().sum())
        if self.error_of == "value" or count < 2:
            return errors
        return errors * np.sqrt(count / (count - 1))

    def _column(self, name: str) -> pd.Series:
        return self._rows.get(name, pd.Series(np.nan, self._rows.index))


def read_indices(path: Path) -> dict[str, IndexSeries]:
    """Every series of an index table, by name. A year that a model filled in is no observation."""
    table = read_result(path, text=("series", "unit"))
    if "interpolated" in table:
        table = table[~table["interpolated"].eq(True)]
    return {str(name): IndexSeries(rows) for name, rows in table.groupby("series", sort=False)}


def read_index(path: Path, series: str) -> IndexSeries:
    known = read_indices(path)
    if series not in known:
        raise InputError(f"{path}: there is no series '{series}'. {suggestion(series, known)}")
    return known[series]
