"""Weights, maturity and M in each forecast year: given, averaged, or drawn from their model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stockwright.results.assessed_stock import BIOLOGY, CATCH_SIDE, AssessedStock, FinalState
from stockwright.results.modelled_tables import ModelledTable

Tables = dict[str, np.ndarray]
"""Each by age, or by age and replicate."""
_KEY = ("forecast", "biology_years")


class BiologyAhead:
    def __init__(
        self, stock: AssessedStock, state: FinalState, averaged_years: Sequence[int]
    ) -> None:
        parts = [replace(stock, at_age={**stock.at_age, **each.at_age}) for each in state.fleets]
        self._stocks = parts or [stock]
        self._averages = [
            {name: each.window(name, averaged_years, _KEY).mean(axis=0) for name in BIOLOGY}
            for each in self._stocks
        ]
        self._fleets = [fleet.name for fleet in state.fleets]
        self._drawn: list[dict[str, Mapping[int, np.ndarray]]] = [{} for _ in self._stocks]

    def draw(self, table: ModelledTable, years: range, seed: int, replicates: int | None) -> None:
        """Each replicate takes a whole table, apart from its numbers, its F and other tables."""
        owners = (
            [self._fleets.index(table.fleet)]
            if table.fleet in self._fleets
            else range(len(self._stocks))
        )
        stream = np.random.default_rng([seed, 1 + BIOLOGY.index(table.table), owners[0]])
        drawn = table.draw(years, replicates or 1, stream if replicates else None)
        by_year = dict(zip(years, drawn.transpose(1, 2, 0).copy(), strict=True))
        for owner in owners:
            self._drawn[owner][table.table] = by_year

    def in_year(self, year: int, f_by_fleet: Sequence[np.ndarray]) -> Tables:
        """`f_by_fleet` is ages by replicates, on any scale, for fleets with their own biology."""
        fleets = [self._of_fleet(number, year) for number in range(len(self._stocks))]
        return _of_all_fleets(fleets, f_by_fleet) if len(fleets) > 1 else fleets[0]

    def _of_fleet(self, number: int, year: int) -> Tables:
        """The year's own inputs where it has them, and otherwise the averages."""
        stock, tables = self._stocks[number], dict(self._averages[number])
        for name in BIOLOGY if year in stock.years else ():
            own = stock.at_age[name].loc[year].to_numpy()
            tables[name] = np.where(np.isnan(own), tables[name], own)
        return tables | {name: drawn[year] for name, drawn in self._drawn[number].items()}


def by_replicate(table: np.ndarray) -> np.ndarray:
    """A table that broadcasts over ages by replicates."""
    return table.reshape(len(table), -1)


def _of_all_fleets(fleets: list[Tables], f_by_fleet: Sequence[np.ndarray]) -> Tables:
    """Means by each fleet's share of F. A target scales all fleets alike, so the shares hold."""
    tables = dict(fleets[0])
    landed = [
        f * by_replicate(own["landed_fraction"]) for f, own in zip(f_by_fleet, fleets, strict=True)
    ]
    for name in ("pf", *CATCH_SIDE):
        shares = landed if name == "landing_weight" else f_by_fleet
        summed = sum(f * by_replicate(own[name]) for f, own in zip(shares, fleets, strict=True))
        tables[name] = summed / np.maximum(sum(shares), 1e-300)
    return tables
