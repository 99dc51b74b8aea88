"""The data of an assessment: fleets' observations, and biology by year and age."""

from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from stockwright.laplace.terms import Floats, Integers

Kind = Literal["catch", "index", "biomass"]
NO_AGE = -1
"""The one age of an index without ages."""


@dataclass(frozen=True)
class Fleet:
    """Catch at age, an index at age, or an index without ages, over consecutive years."""

    name: str
    kind: Kind
    years: Integers
    ages: Integers
    values: Floats
    """Year by age. NaN, zero and negative values are all missing to the model."""
    weights: Floats
    """Year by age. NaN where an observation has no weight."""
    timing: float = 0.0

    @property
    def present(self) -> np.ndarray:
        return self.values > 0

    def in_years(self, keep: np.ndarray) -> "Fleet":
        return replace(
            self, years=self.years[keep], values=self.values[keep], weights=self.weights[keep]
        )

    def at_ages(self, keep: np.ndarray) -> "Fleet":
        return replace(
            self, ages=self.ages[keep], values=self.values[:, keep], weights=self.weights[:, keep]
        )


@dataclass(frozen=True)
class BiologyTables:
    """Year by age. The last four are NaN in years without catches."""

    m: Floats
    stock_weight: Floats
    maturity: Floats
    pf: Floats
    pm: Floats
    catch_weight: Floats
    landing_weight: Floats
    discard_weight: Floats
    landed_fraction: Floats

    def as_dict(self) -> dict[str, Floats]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True)
class StockData:
    """The fishing fleets come first. A fleet that is left out stays, with no years."""

    years: Integers
    ages: Integers
    fleets: tuple[Fleet, ...]
    biology: BiologyTables

    @property
    def catch_fleets(self) -> tuple[Fleet, ...]:
        return tuple(fleet for fleet in self.fleets if fleet.kind == "catch")

    @property
    def catch_years(self) -> np.ndarray:
        """Whether each model year lies between the first and the last observed catch."""
        caught = self.years[(self.catches() > 0).any(axis=(0, 2))]
        return (self.years >= caught[0]) & (self.years <= caught[-1])

    def catches(self) -> Floats:
        """Observed numbers by fishing fleet, year and age: NaN if unknown, 0 at unfished ages."""
        catches = np.full((len(self.catch_fleets), len(self.years), len(self.ages)), np.nan)
        for table, fleet in zip(catches, self.catch_fleets, strict=True):
            rows, columns = fleet.years - self.years[0], fleet.ages - self.ages[0]
            # A year that the fleet did not report is unknown at its unfished ages too.
            table[rows[(fleet.values >= 0).any(axis=1)]] = 0
            table[np.ix_(rows, columns)] = np.where(fleet.values >= 0, fleet.values, np.nan)
        return catches

    def with_fleets(self, fleets: list[Fleet]) -> "StockData":
        """The same stock with other observations, over the years that they span."""
        years = spanned_years(fleets)
        rows = years - self.years[0]
        biology = {name: table[rows] for name, table in self.biology.as_dict().items()}
        return StockData(years, self.ages, tuple(fleets), BiologyTables(**biology))

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "StockData":
        """The inverse of `dataclasses.asdict`, after a passage through JSON."""
        fleets = (
            Fleet(
                **fleet
                | {key: np.array(fleet[key], dtype=int) for key in ("years", "ages")}
                | {key: np.array(fleet[key], dtype=float) for key in ("values", "weights")}
            )
            for fleet in stored["fleets"]
        )
        biology = {name: np.array(rows, dtype=float) for name, rows in stored["biology"].items()}
        years, ages = np.array(stored["years"]), np.array(stored["ages"])
        return cls(years, ages, tuple(fleets), BiologyTables(**biology))


def spanned_years(fleets: list[Fleet]) -> Integers:
    years = np.concatenate([fleet.years for fleet in fleets])
    return np.arange(years.min(), years.max() + 1)
