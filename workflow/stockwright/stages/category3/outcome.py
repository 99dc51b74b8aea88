"""A rule's results, as the documents read and print them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from stockwright.presentation.text.names import label
from stockwright.presentation.text.numbers import amount, number, significant, weight
from stockwright.presentation.text.wording import listed, years
from stockwright.results import Results
from stockwright.results.quantities import RELATIVE
from stockwright.stages.category3.settings import Category3

STEP = "category3"
APPROACHES = {"rfb": "MSY approach", "chr": "MSY approach", "rb": "precautionary approach"}
_LENGTHS = ("first_capture", "mean_length", "reference_length")


def length(value: Any) -> str:
    return significant(value, 4)


@dataclass(frozen=True)
class Outcome:
    results: Results

    @cached_property
    def rule(self) -> Category3:
        return self.results.setting(STEP, STEP, Category3)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self.results.json(f"{STEP}/summary.json")

    @cached_property
    def components(self) -> pd.DataFrame:
        return self.results.table(f"{STEP}/advice.csv").set_index("component")

    @cached_property
    def by_year(self) -> pd.DataFrame:
        series, lengths = (self.results.table(f"{STEP}/{n}.csv") for n in ("series", "lengths"))
        both = pd.concat([series.set_index("year"), lengths.set_index("year")], axis=1)
        return both.set_axis(both.index.astype(int)).astype(float).sort_index()

    def __contains__(self, component: str) -> bool:
        return component in self.components.index

    def __getitem__(self, component: str) -> float:
        return float(self.components.at[component, "value"])

    def is_given(self, component: str) -> bool:
        return bool(self.components.at[component, "given"])

    def years_of(self, component: str) -> str:
        """Of the data that it comes from, in words, or nothing."""
        return years(own) if (own := self.summary["years"].get(component)) else ""

    def known(self, column: str) -> pd.Series:
        return self.by_year.get(column, pd.Series(dtype=float)).dropna()

    def printed(self, component: str) -> str:
        """With its unit, and with enough figures to redo the calculation by hand."""
        value, unit = self[component], self.components.at[component, "unit"]
        if unit == self.rule.unit and not component.startswith("index"):
            return f"{weight(value)}\u00a0{unit}"
        if component == "m" or (component == "b" and value == 1):
            return f"{value:.6g}"
        style = length if component in _LENGTHS else amount if pd.notna(unit) else None
        figure = style(value) if style else number(value, 3)
        has_unit = pd.notna(unit) and unit != RELATIVE and component != "target_harvest_rate"
        return f"{figure}\u00a0{unit}" if has_unit else figure

    @property
    def advice_years(self) -> str:
        own = self.summary["advice_years"]
        return f"each of the years {listed(own)}" if len(own) > 1 else str(own[0])

    @property
    def index_name(self) -> str:
        """`the biomass index`, or whose it is."""
        if isinstance(self.rule.index, str):
            return f"the index of {label(self.results, self.rule.index)}"
        return "the biomass index"

    @property
    def previous(self) -> str:
        """The component that holds the whole catch that the rule starts from, dead or not."""
        return "previous_catch" if self.rule.discard_survival else "previous_advice"

    @property
    def starts_from(self) -> str:
        """What A is, as a sentence has it."""
        of_catches = self.years_of("previous_advice")
        return f"mean catch of {of_catches}" if of_catches else "previous advice"
