"""Amounts that one stage hands to another. They are given out only in a unit that is asked for."""

from collections.abc import Iterable
from typing import Self

import pandas as pd

from stockwright.config.units import convert, same_dimension
from stockwright.errors import InputError, in_words

RELATIVE = "relative"
"""The unit of a series whose level means nothing: only the ratios of its years do."""

_RATES = ("per year", "fraction")
"""They are written in one way only, so a consumer need not ask for them."""


def conversion_factor(unit: str, to: str) -> float | None:
    """What turns `unit` into `to`, or None if they do not measure the same thing."""
    if unit == to:
        return 1.0
    (given, size), (wanted, wanted_size) = _in_known_unit(unit), _in_known_unit(to)
    if not same_dimension(given, wanted):
        return None
    return float(convert(size / wanted_size, given, wanted))


def _in_known_unit(unit: str) -> tuple[str, int]:
    """An assessment may report Mt. No input may, because users write mt for metric tonnes."""
    return ("kt", 1000) if unit == "Mt" else (unit, 1)


class Quantities:
    """A table in which each row's `unit` is that of its `amounts`."""

    def __init__(self, rows: pd.DataFrame, amounts: Iterable[str], source: str) -> None:
        """`source` is what a message calls the table."""
        if "unit" not in rows or rows["unit"].isna().any():
            raise InputError(f"{source} does not state the unit of every row.")
        self._rows = rows
        self._amounts = [column for column in amounts if column in rows]
        self._source = source

    def of(self, column: str, *labels: str) -> Self:
        """The rows with these labels, as in `of("quantity", "ssb")`."""
        return type(self)(self._rows[self._rows[column].isin(labels)], self._amounts, self._source)

    def in_units(self, *units: str) -> pd.DataFrame:
        """Every row in that one of `units` which measures the same thing, as in ("t", "thousands").

        A row that fits none of them is an error.
        """
        given = self._rows["unit"]
        chosen = {unit: self._choose(unit, units) for unit in given.unique()}
        factors = given.map({unit: conversion_factor(unit, to) for unit, to in chosen.items()})
        amounts = {column: self._rows[column] * factors.astype(float) for column in self._amounts}
        return self._rows.assign(**amounts, unit=given.map(chosen))

    def _choose(self, unit: str, units: tuple[str, ...]) -> str:
        for wanted in (*units, *_RATES):
            if conversion_factor(unit, wanted):
                return wanted
        raise InputError(
            f"{self._source} is in '{unit}', which cannot be turned into {in_words(units)}."
        )
