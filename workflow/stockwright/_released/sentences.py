"""The filled-in sentences that findings have replaced."""

import pandas as pd

from stockwright.presentation.text import index_series
from stockwright.presentation.text.markdown import Markdown
from stockwright.presentation.text.numbers import significant
from stockwright.presentation.text.point_tables import _status_findings, with_subscripts
from stockwright.presentation.text.wording import compared, trend
from stockwright.results.index_series import IndexSeries

RECENT_YEARS = 5


class SeriesSummary(index_series.SeriesSummary):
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


def status_sentences(status: pd.DataFrame, points: pd.DataFrame) -> Markdown:
    """The latest SSB against MSY Btrigger and Blim, and the latest F against Fmsy and Flim."""
    found = _status_findings("reference_points", status, points, ())
    return with_subscripts(" ".join(finding.text for finding in found))
