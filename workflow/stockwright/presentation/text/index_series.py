"""What every section says of a relative index: its last value, its trend and its table."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockwright.presentation.text.numbers import interval, significant
from stockwright.presentation.text.wording import compared, trend
from stockwright.results.index_series import IndexSeries

RECENT_YEARS = 5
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
    def statement(self) -> str:
        """`1.23 in 2012 (95% interval ...), 23% higher than in 1987 and ... in 2011`."""
        last, count, others = self.last, len(self.rows), []
        if last.get("nothing_caught"):
            return f"too low to measure in {self.last_year}, when nothing was caught"
        if self.last_year != self.base_year:
            others.append(f"{compared(last['index'], last['se_log_vs_base'])} in {self.base_year}")
        before = self.rows.iloc[-2] if count > 1 else last
        if before["year"] not in (self.last_year, self.base_year) and not before.get(
            "nothing_caught"
        ):
            se = IndexSeries(self.rows).errors_against(before["year"]).iloc[-1]
            others.append(f"{compared(last['index'] / before['index'], se)} in {before['year']}")
        when = (
            f"part of {self.last_year}"
            if str(self.last_year) in self.part_years
            else self.last_year
        )
        value = f"{significant(last['index'])} in {when} (95% interval {self.interval})"
        return f"{value}, {' and '.join(others)}" if others else value

    @property
    def recent(self) -> pd.DataFrame:
        return self.rows.tail(RECENT_YEARS)

    @property
    def recent_trend(self) -> str:
        return trend(self.recent["year"], self.recent["index"], self.recent["se_log"])

    @property
    def quotes(self) -> dict[str, str]:
        values = {
            "last_year": str(self.last_year),
            "last_index": significant(self.last["index"]),
            "last_interval": self.interval,
            "base_year": str(self.base_year),
        }
        return {f"{self.name}.{key}": value for key, value in values.items()}
