"""What is found in any yearly series: its course, its last years, and how well it is known."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import pandas as pd

from stockwright.presentation.findings.turning_points import _Contrasts, _Story, _story
from stockwright.presentation.text.numbers import interval, number, percent, significant
from stockwright.presentation.text.wording import _NO_TREND, _sentence, trend
from stockwright.results.findings import Bearing, Finding
from stockwright.results.index_series import IndexSeries

_RECENT_YEARS = 5
_WIDE = 3
"""The ratio of the ends of an interval from which it is called wide."""
_ADVERSE_FALL = 0.5


@dataclass(frozen=True, kw_only=True)
class YearlySeries:
    step: str
    subject: str
    name: str
    """As a sentence has it: `the combined index`."""
    rows: pd.DataFrame
    """`year`, `value` and `se_log`, which is 0 if exact. Where they apply: `lower`, `upper`,
    `se_log_vs_base`, and `part_year`."""
    table: str
    """The table that prints these values and intervals, in this `style`. Only a series of low
    bearing can do without."""
    style: Callable[[Any], str] = significant
    unit: str = ""
    figure: str = ""
    base_year: int | None = None
    bearing: Bearing = Bearing.HIGH
    """Below HIGH, an abstract tells its course only from the peak on."""
    is_abundance: bool = True
    """Whether a fall is bad news."""
    inputs: Mapping[str, float] = field(default_factory=dict)
    sequel: str = ""
    """A sentence about the last year, to follow that of the course."""

    def findings(self) -> Iterator[Finding]:
        if len(self._rows):
            yield self._course()
            yield from self._recent()
            yield from self._precision()

    @cached_property
    def _rows(self) -> pd.DataFrame:
        return self.rows.dropna(subset="value").sort_values("year").reset_index(drop=True)

    @cached_property
    def _told(self) -> _Story:
        return _story(self._rows)

    @property
    def _last(self) -> int:
        return len(self._rows) - 1

    def _finding(self, kind: Any, text: str, **more: Any) -> Finding:
        about: dict[str, Any] = {"step": self.step, "subject": self.subject}
        return Finding(
            kind=kind, text=_sentence(text), tables=(self.table,) * bool(self.table), **about | more
        )

    def _course(self) -> Finding:
        turns, values = self._told.turns, self._rows["value"]
        marks = {"first": 0, "peak": values.idxmax(), "trough": values.idxmin(), "last": self._last}
        numbers = {name: values[at] for name, at in marks.items()}
        numbers |= {f"{name}_year": self._rows["year"][at] for name, at in marks.items()}
        numbers |= self._rows.iloc[-1].filter(["lower", "upper"]).to_dict()
        if turns and values[turns[-2]] > 0:
            numbers["change"] = values[turns[-1]] / values[turns[-2]] - 1
            numbers["change_since"] = self._rows["year"][turns[-2]]
        heights = [values[at] for at in turns]
        highest = max(heights, default=0)
        text = self._legs(turns) if turns else self._calm()
        # A small recovery must not be told without the fall before it.
        since = min(heights.index(highest), len(turns) - 2) if turns else 0
        shortened = since > 0 and self.bearing < Bearing.HIGH
        course = self._finding(
            "change" if self._last else "level",
            text,
            brief=_sentence(self._legs(turns[since:])) if shortened else "",
            bearing=self.bearing,
            numbers=numbers,
            adverse=self.is_abundance and bool(values.iloc[-1] < _ADVERSE_FALL * highest),
            figure=self.figure,
            inputs=self.inputs,
        )
        text, brief = (
            each and f"{each} {self.sequel}".strip() for each in (course.text, course.brief)
        )
        return replace(course, text=text, brief=brief)

    def _legs(self, turns: tuple[int, ...]) -> str:
        values, clauses = self._rows["value"], list[str]()
        for start, end in pairwise(turns):
            verb = "rose" if values[end] > values[start] else "fell"
            if self._told.shape == "drift":
                verb = f"tended to {'rise' if verb == 'rose' else 'fall'},"
            elif end == turns[-1] and values[start] > 0 and values[end] > 0:
                verb += f" {_size(values[end] / values[start])},"
            origin = "" if clauses else f" from {self._turn(start)}"
            target = self._latest(turns) if end == self._last else self._turn(end)
            clauses.append(f"{verb}{origin} to {target}")
        if turns[-1] != self._last:
            clauses.append(f"was {self._latest(turns)}")
        elif len(clauses) > 1:
            clauses[-1] = f"then {clauses[-1]}"
        *earlier, final = clauses
        return f"{self.name} {', '.join([*earlier, f'and {final}']) if earlier else final}"

    def _calm(self) -> str:
        values, years, latest = self._rows["value"], self._rows["year"], self._latest(())
        if self._last == 0:
            return f"{self.name} was {latest}"
        if values.nunique() == 1:
            return f"{self.name} was {latest}, unchanged since {years[0]}"
        if self._last == 1:
            return f"{self.name} was {latest}, not clearly different from {self._value(0)}"
        low, high = (self._value(at) for at in (values.idxmin(), values.idxmax()))
        if self._told.shape == "uncertain":
            return (
                f"{self.name} was {latest}. The estimates range from {low} to {high}, "
                "but are too uncertain to show a trend"
            )
        return (
            f"{self.name} varied without a clear trend, between {low} and {high}, and was {latest}"
        )

    def _value(self, at: int, marked: bool = True) -> str:
        row = self._rows.iloc[at]
        incomplete = " (an incomplete year)" if row.get("part_year") and marked else ""
        amount = f"{self.style(row['value'])} {self.unit}".strip() if row["value"] else "zero"
        return f"{amount} in {int(row['year'])}{incomplete}"

    def _extreme(self, at: int) -> int:
        """1 for the highest year of a series that is long enough to have one, −1 for the lowest."""
        values = self._rows["value"]
        return (int(at == values.idxmax()) - int(at == values.idxmin())) * (len(values) > 4)

    def _turn(self, at: int) -> str:
        inner = at > 0 and self._rows["value"][at] > 0
        return ("", "a peak of ", "a low of ")[self._extreme(at) * inner] + self._value(at)

    def _latest(self, turns: tuple[int, ...]) -> str:
        row, text = self._rows.iloc[-1], self._value(self._last, marked=False)
        remarks = ["an incomplete year"] if row.get("part_year") else []
        if self._last in turns and (side := self._extreme(self._last)):
            text += f", the {'highest' if side > 0 else 'lowest'} of the series"
        if row.get("upper", 0) > row.get("lower", 0):
            remarks.append(f"95% interval {interval(row['lower'], row['upper'], self.style)}")
        if self.base_year and self.base_year not in {self._rows["year"][at] for at in turns}:
            remarks.append(f"{self.base_year} = 1")
        return f"{text} ({'; '.join(remarks)})" if remarks else text

    def _recent(self) -> Iterator[Finding]:
        """A clear change in the last years, which a longer rise or fall would hide."""
        turns, start = self._told.turns, self._last - _RECENT_YEARS + 1
        if start < 3 or (turns and turns[-1] == self._last and turns[-2] >= start - 2):
            return
        series, recent = _Contrasts(self._rows), self._rows.iloc[start:]
        slope = trend(recent["year"], recent["value"], series.se[start:])
        before, now = recent["value"].iloc[[0, -1]]
        if slope == _NO_TREND or not before * now:
            return
        name = re.sub(r" \([A-Z]+\)$", "", self.name)
        told = turns and turns[-1] == self._last and (now > before) == self._rose(turns)
        yield self._finding(
            "trend",
            f"in the last years of the series, {name} {'rose' if now > before else 'fell'} "
            f"{_size(now / before)}, from {self._value(start)} to {self._value(self._last)}",
            bearing=Bearing.LOW if told else Bearing(max(self.bearing - 1, 1)),
            numbers={"change": now / before - 1, "change_since": recent["year"].iloc[0]},
        )

    def _rose(self, turns: tuple[int, ...]) -> bool:
        return bool(self._rows["value"][turns[-1]] > self._rows["value"][turns[-2]])

    def _precision(self) -> Iterator[Finding]:
        row = self._rows.iloc[-1]
        if row.get("lower", 0) > 0 and (factor := row["upper"] / row["lower"]) >= _WIDE:
            limits = f"{interval(row['lower'], row['upper'], self.style)} {self.unit}".strip()
            yield self._finding(
                "wide_interval",
                f"{self.name} is poorly known in {int(row['year'])}: its 95% interval, {limits}, "
                f"spans a factor of {significant(factor, 2)}",
                bearing=Bearing(max(self.bearing - (factor < 2 * _WIDE), 1)),
                numbers={"lower": row["lower"], "upper": row["upper"], "factor": factor},
            )


def _size(ratio: float) -> str:
    """`by 53%`, `by more than 99%`, `14-fold`."""
    if ratio >= 3:
        return f"{number(ratio) if ratio >= 10 else significant(ratio, 2)}-fold"
    if ratio >= 1.99:
        return f"by {number(100 * (ratio - 1))}%"
    return "by " + percent(abs(ratio - 1)).replace(">", "more than ").replace("<", "less than ")


def index_rows(table: pd.DataFrame, part_years: Collection[str] = ()) -> pd.DataFrame:
    """One series of an index table, as `YearlySeries` takes it."""
    rows = IndexSeries(table).up_to_scale().rename(columns={"index": "value"})
    rows["part_year"] = rows["year"].astype(str).isin(part_years)
    if "se_log_vs_base" in table:
        rows["se_log_vs_base"] = table["se_log_vs_base"].to_numpy()
    return rows
