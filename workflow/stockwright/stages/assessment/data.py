"""The data of an assessment: fleets' observations, and biology by year and age."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np

from stockwright.laplace.terms import Floats, Integers

Kind = Literal["catch", "index", "biomass", "larvae", "sum", "tags"]
KIND_NAMES = {
    "catch": "catch at age",
    "index": "index at age",
    "biomass": "index without ages",
    "larvae": "partial larval index",
    "sum": "summed catches",
    "tags": "tag returns",
}
NO_AGE = -1
"""The one age of an index without ages."""
FISHERY_TABLES = ("pf", "catch_weight", "landing_weight", "discard_weight", "landed_fraction")
"""The tables of which each fishing fleet may have its own."""


@dataclass(frozen=True)
class TagReturns:
    """A row per year class, year of release and year of scanning."""

    release_year: Integers
    recapture_year: Integers
    year_class: Integers
    scanned: Floats
    released: Floats
    found: Floats
    tag_type: Integers
    """Counted from 0."""
    types: int
    """How many kinds of tag the full data have, which a peel keeps."""

    def rows(self, keep: np.ndarray) -> "TagReturns":
        columns = {name: own[keep] for name, own in vars(self).items() if name != "types"}
        return replace(self, **columns)


@dataclass(frozen=True)
class Fleet:
    """One source of observations, over consecutive years.

    The `ages` of a larval index are its survey periods. Tags have the years and ages of release,
    and their `values` count the rows of `tags`.
    """

    name: str
    kind: Kind
    years: Integers
    ages: Integers
    values: Floats
    """Year by age. NaN, zero and negative values are all missing to the model."""
    weights: Floats
    """Year by age. NaN where an observation has no weight."""
    timing: float = 0.0
    sum_of: tuple[int, ...] = ()
    """Of summed catches: the fishing fleets, counted from 0."""
    tags: TagReturns | None = None
    correlations: Floats | None = None
    """Year by age by age: given correlations of the errors. NaN in a year that has none."""

    @property
    def present(self) -> np.ndarray:
        return self.values > 0

    @property
    def has_ages(self) -> bool:
        return self.kind not in ("biomass", "larvae")

    @property
    def is_catch(self) -> bool:
        return self.kind in ("catch", "sum")

    def in_years(self, keep: np.ndarray) -> "Fleet":
        years, tags, given = self.years[keep], self.tags, self.correlations
        return replace(
            self,
            years=years,
            values=self.values[keep],
            weights=self.weights[keep],
            tags=tags and tags.rows(np.isin(tags.release_year, years)),
            correlations=None if given is None else given[keep],
        )

    def at_ages(self, keep: np.ndarray) -> "Fleet":
        given = self.correlations
        return replace(
            self,
            ages=self.ages[keep],
            values=self.values[:, keep],
            weights=self.weights[:, keep],
            correlations=None if given is None else given[:, keep][:, :, keep],
        )


@dataclass(frozen=True)
class BiologyTables:
    """Year by age. The last four are NaN in years without catches. A modelled table has gaps."""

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
    fleet_biology: dict[str, Floats] = field(default_factory=dict)
    """Fishing fleet by year by age, for each of FISHERY_TABLES that differs between the fleets.
    `biology` then has only the first fleet's: read these tables through `by_fleet`."""
    table_ends: dict[str, int] = field(default_factory=dict)
    """The last year of each modelled table that ends before the model does: the catch weights."""

    @property
    def catch_fleets(self) -> tuple[Fleet, ...]:
        return tuple(fleet for fleet in self.fleets if fleet.kind == "catch")

    @property
    def catch_years(self) -> np.ndarray:
        """Whether each model year lies between the first and the last observed catch."""
        caught = np.concatenate([f.years[f.present.any(axis=1)] for f in self.fleets if f.is_catch])
        return (self.years >= caught.min()) & (self.years <= caught.max())

    def by_fleet(self, name: str) -> Floats:
        """A table of `biology` by fishing fleet, year and age."""
        table = self.fleet_biology.get(name, getattr(self.biology, name))
        return np.broadcast_to(table, (len(self.catch_fleets), len(self.years), len(self.ages)))

    def catches(self) -> Floats:
        """Observed numbers by fishing fleet, year and age: NaN if unknown, 0 at unfished ages."""
        return np.array([self.on_grid(fleet) for fleet in self.catch_fleets])

    def on_grid(self, fleet: Fleet) -> Floats:
        """A fleet's catches over all model years and ages."""
        table = np.full((len(self.years), len(self.ages)), np.nan)
        rows, columns = fleet.years - self.years[0], fleet.ages - self.ages[0]
        # A year that the fleet did not report is unknown at its unfished ages too.
        table[rows[(fleet.values >= 0).any(axis=1)]] = 0
        table[np.ix_(rows, columns)] = np.where(fleet.values >= 0, fleet.values, np.nan)
        return table

    def shared_catches(self, f: Floats | None = None) -> Floats:
        """As `catches`, with each summed catch shared out among its fleets in proportion to `f`.

        The default is their share of the catches that they reported themselves.
        """
        catches = self.catches()
        if f is None:
            f = np.broadcast_to(np.nansum(catches, axis=1, keepdims=True), catches.shape)
        for fleet in (fleet for fleet in self.fleets if fleet.kind == "sum"):
            members, total = list(fleet.sum_of), self.on_grid(fleet)
            shares = f[members] / np.maximum(f[members].sum(axis=0), 1e-300)
            known = (total > 0) | (np.isnan(catches[members]) & (total == 0))
            catches[members] = np.where(known, shares * total, catches[members])
        return catches

    def with_fleets(self, fleets: list[Fleet]) -> "StockData":
        """The same stock with other observations, over the years that they span."""
        years = spanned_years(fleets)
        rows = years - self.years[0]
        biology = {name: table[rows] for name, table in self.biology.as_dict().items()}
        return StockData(
            years,
            self.ages,
            tuple(fleets),
            BiologyTables(**biology),
            {name: tables[:, rows] for name, tables in self.fleet_biology.items()},
            {name: year for name, year in self.table_ends.items() if year < years[-1]},
        )

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "StockData":
        """The inverse of `dataclasses.asdict`, after a passage through JSON."""
        return cls(
            np.array(stored["years"]),
            np.array(stored["ages"]),
            tuple(map(_stored_fleet, stored["fleets"])),
            BiologyTables(**_arrays(stored["biology"])),
            _arrays(stored.get("fleet_biology", {})),
            stored.get("table_ends", {}),
        )


_WHOLE = ("years", "ages", "release_year", "recapture_year", "year_class", "tag_type")


def _arrays(stored: dict[str, Any]) -> dict[str, Any]:
    return {
        key: np.array(value, int if key in _WHOLE else float) if isinstance(value, list) else value
        for key, value in stored.items()
    }


def _stored_fleet(stored: dict[str, Any]) -> Fleet:
    tags = TagReturns(**_arrays(stored["tags"])) if stored.get("tags") else None
    return replace(Fleet(**_arrays(stored)), sum_of=tuple(stored.get("sum_of", ())), tags=tags)


def spanned_years(fleets: list[Fleet]) -> Integers:
    years = np.concatenate([fleet.years for fleet in fleets])
    return np.arange(years.min(), years.max() + 1)
