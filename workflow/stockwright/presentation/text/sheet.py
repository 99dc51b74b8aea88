"""What a method of advice gives the advice sheet, the stock annex and Standard Graphs.

A stage's sheet.py has `sheet(results) -> Sheet`. Its template, reports/advice/<stage>.qmd, has a
block for each part of the sheet, and for sections D and G of the annex, that it has words for.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

_GRAPH_ENDS = {"Low_": "lower", "": "estimate", "High_": "upper"}
"""What Standard Graphs puts before a series' name, for each column of a result."""


@dataclass(frozen=True, kw_only=True)
class Graphs:
    """An upload to ICES Standard Graphs, by the names of its elements. Weights are in tonnes."""

    header: Mapping[str, Any]
    """From ModelType on."""
    years: pd.DataFrame
    """Indexed by year."""
    bias: Mapping[str, Any] | None = None
    """The retrospective bias."""
    gaps: Sequence[str] = ()
    """What whoever uploads it must know."""


@dataclass(frozen=True, kw_only=True)
class Sheet:
    unit: str
    """Of catches and advice."""
    assessment_year: int
    basis: Sequence[tuple[str, str]]
    """Rows of the table of the assessment's basis, the first being its type."""
    catches: pd.DataFrame
    """By year, those of `catch`, `landings` and `discards` that are known."""
    history: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """By year, any of `basis`, `advice` and `tac`. This run's advice has a basis, and it alone wins
    over `documents.history`."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """The template's variables."""
    graphs: Graphs | None = None
