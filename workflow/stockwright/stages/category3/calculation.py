"""A calculation that keeps its lines: each component, and where it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from stockwright.errors import SettingError, year_runs
from stockwright.results.notes import Note
from stockwright.stages.category3.reading import RuleData
from stockwright.stages.category3.settings import Category3


@dataclass(frozen=True)
class Line:
    value: float
    unit: str
    given: bool
    years: tuple[int, ...]
    """Those of the data that it comes from, or of the advice."""


@dataclass
class Calculation:
    rule: Category3
    data: RuleData
    lines: dict[str, Line] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    lengths: pd.DataFrame | None = None
    """By year, the lengths' indicators, if the rule has used them."""

    def enter(
        self,
        name: str,
        value: float,
        unit: str = "",
        years: Iterable[int] = (),
        given: bool = False,
    ) -> float:
        self.lines[name] = Line(float(value), unit, given, tuple(map(int, years)))
        return float(value)

    def given(self, name: str, unit: str = "") -> float | None:
        """The component's number in the stock file, if it has one."""
        value = getattr(self.rule.given, name)
        return None if value is None else self.enter(name, value, unit, given=True)

    def mean(
        self, name: str, values: pd.Series, years: Iterable[int], what: str, unit: str
    ) -> float:
        """Over calendar years, of which a missing one is left out."""
        years = list(years)
        known = values.reindex(years).dropna()
        if known.empty:
            raise SettingError(
                ("category3",),
                f"{name} needs the {what} of {', '.join(year_runs(years))}, and there is none.",
            )
        if missing := [year for year in years if year not in known.index]:
            self.warn(
                f"There is no {what} for {', '.join(year_runs(missing))}, so the mean of "
                f"{', '.join(year_runs(years))} is that of the other years.",
                minor=set(missing) <= set(self.rule.without),
            )
        return self.enter(name, known.mean(), unit, known.index)

    def warn(self, message: str, minor: bool = False) -> None:
        self.notes.append(Note("warning", message, minor))

    def table(self) -> pd.DataFrame:
        rows = [
            (
                name,
                line.value,
                line.unit,
                line.given,
                *(f(line.years, default=None) for f in (min, max)),
            )
            for name, line in self.lines.items()
        ]
        columns = ["component", "value", "unit", "given", "first_year", "last_year"]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[-2:], "Int64"))


def needed(key: str, component: str, instead: str) -> SettingError:
    cause = f"it is needed for {component}. Give it, or else {instead}."
    return SettingError(("category3", key), cause)
