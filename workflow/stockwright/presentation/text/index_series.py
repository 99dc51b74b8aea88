"""What every section has of a relative index: its table, and the values that authors quote."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockwright.presentation.text.numbers import interval, significant

INDEX_COLUMNS: dict[str, Any] = {
    "year": "Year",
    "index": ("Index", significant),
    "lower": ("Lower 95%", significant),
    "upper": ("Upper 95%", significant),
    "se_log": ("SE of log", 3),
    "se_log_vs_base": ("SE against base", 3),
}


@dataclass(frozen=True)
class SeriesSummary:
    name: str
    rows: pd.DataFrame
    base_year: int
    part_years: Collection[str] = ()

    @property
    def last(self) -> pd.Series:
        return self.rows.iloc[-1]

    @property
    def last_year(self) -> int:
        return int(self.last["year"])

    @property
    def interval(self) -> str:
        return interval(self.last["lower"], self.last["upper"], significant)

    @property
    def quotes(self) -> dict[str, str]:
        values = {
            "last_year": str(self.last_year),
            "last_index": significant(self.last["index"]),
            "last_interval": self.interval,
            "base_year": str(self.base_year),
        }
        return {f"{self.name}.{key}": value for key, value in values.items()}
