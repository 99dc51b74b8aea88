"""Tables that one stage hands to another, in which each amount has one unit for its column."""

from pathlib import Path

import pandas as pd

from stockwright.errors import InputError
from stockwright.results.quantities import conversion_factor
from stockwright.results.storage import read_result

Units = tuple[tuple[str, str], ...]
"""Columns and their units. In a column's name, `{}` stands for the unit, as in `catch_{}`."""


class MeasuredColumns:
    """A table whose amounts are given out only in a unit that is asked for."""

    def __init__(self, rows: pd.DataFrame, units: Units, source: str) -> None:
        """`source` is what a message calls the table."""
        self._rows = rows
        self._units = [(name, unit) for name, unit in units if _named(name, unit) in rows]
        self._source = source

    def in_units(self, *units: str) -> pd.DataFrame:
        """The labels, and each amount that one of `units` measures. The others are left out.

        A name that holds the unit follows it: in kg, `catch_t` is `catch_kg`.
        """
        table = self._rows.drop(columns=[_named(name, unit) for name, unit in self._units])
        for wanted in units:
            fitting = {
                _named(name, wanted): self._rows[_named(name, unit)] * factor
                for name, unit in self._units
                if (factor := conversion_factor(unit, wanted))
            }
            if not fitting:
                raise InputError(f"{self._source} has nothing that can be turned into {wanted}.")
            table = table.assign(**fitting)
        return table


def read_measured(path: Path, units: Units, text: tuple[str, ...] = ()) -> MeasuredColumns:
    return MeasuredColumns(read_result(path, text=text), units, str(path))


def _named(name: str, unit: str) -> str:
    return name.format(unit.replace("/", "_"))
