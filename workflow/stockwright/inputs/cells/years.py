"""Years as tables write them: without a century, as a season, or marked as provisional."""

import re

import numpy as np

from stockwright.inputs.cells.dates import LAST_TWO_DIGIT_YEAR
from stockwright.results.notes import Level

_YEAR = re.compile(
    r"X?(\d{4})(?: ?[-/–_] ?(\d{4}|\d\d))?(?: ?[*†‡¹²³]+| ?\(?(?:p|prov|prel)[a-z]*\.?\)?)?", re.I
)


class WrittenYears:
    """Reads one column of years, and remembers what the reader should be told of it."""

    def __init__(self, season_named_by: str | None) -> None:
        self._by_end = season_named_by == "end"
        self._season: str | None = None
        self.remarks: list[tuple[Level, str]] = []

    def read(self, text: str) -> float | None:
        """2020 for `2020/21`, `2020*` or R's header `X2020`."""
        year = _YEAR.fullmatch(text)
        if not year or not year[2]:
            return float(year[1]) if year else None
        if not str(int(year[1]) + 1).endswith(year[2]):
            return None
        self._season = min(self._season or text, text)
        return float(year[1]) + self._by_end

    def in_full(self, years: np.ndarray) -> np.ndarray:
        """1998 for 98, and 2005 for 05 or 105. A stray 5 among full years stays a fault."""
        if self._season:
            which, other = ("ends", "start") if self._by_end else ("starts", "end")
            message = (
                f"a season is named by the year in which it {which}, so {self._season} is "
                f"{self.read(self._season):.0f}. `season_named_by: {other}` chooses the other."
            )
            self.remarks.append(("info", message))
        short = (years >= 0) & (years < 150)
        full = years[years >= 150] if short.any() else years[:0]
        if len(full):
            short &= (years >= 50) & (years < 100) & (full.min() >= 2000)
        if not (years[short] > 0).any():
            return years
        century = np.where(years > LAST_TWO_DIGIT_YEAR % 100, 1900, 2000)
        years = np.where(short, years + century, years)
        span = f"{years[short].min():.0f} to {years[short].max():.0f}"
        self.remarks.append(("warning", f"years without a century are read as {span}."))
        return years
