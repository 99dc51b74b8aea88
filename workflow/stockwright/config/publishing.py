"""What a step that reads hauls publishes. One gate then decides what the stock withholds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Measure = Literal["catch", "reported_catch", "effort"]


@dataclass(frozen=True, kw_only=True)
class Sums:
    """A CSV table whose rows sum up hauls of the logbooks that the step reads."""

    figures: tuple[str, ...] | None
    """The columns to blank in a withheld row. With None the row goes, as a map's cell must."""
    by: tuple[str, ...] = ("year",)
    """A row sums the hauls that have its values in these columns of hauls.parquet."""
    rows: str | None = None
    """`module:function`, where a row's hauls cannot be told by matching `by`.

    It takes the table, a logbook's hauls with those columns of `by` that it has, the logbook's
    name and the step's folder. It yields arrays with a row's position for each haul, or -1: one
    array, or more if a haul counts in several rows.
    """
    measures: tuple[Measure, ...] = ("catch", "effort")
    """The sums that a row gives."""
    rank: int = 1
    """Where one of several rows has to go, it is the smallest of the lowest rank."""
    layer: str | None = None
    """A GeoJSON file of the step, with a feature for each row."""


@dataclass(frozen=True)
class _NoSums:
    pass


NO_SUMS = _NoSums()
"""For a file of counts, settings, model estimates, or rates that the step itself protects."""

Publishes = Mapping[str, Sums | _NoSums]
