"""The catches section."""

from typing import Annotated, Literal

from pydantic import Field

from stockwright.config.base import Section, Year
from stockwright.config.corrections import Correction, Labels
from stockwright.config.tables import TableSpec


class Catches(Section):
    """Catch by nation and area against the TAC, and effort raised to the official catch."""

    official: TableSpec | None = None
    """The official catches. Columns: `year`, `catch` (tonnes unless `units` says otherwise);
    optionally `area` and `nation`, where `total` marks a supplied total, and `quarter` or `month`,
    which are summed. Without this table the logbooks' own catch is used."""
    tac: TableSpec | None = None
    """TACs. Columns: `year`, `tac` (tonnes); optionally `kind`, such as advised or effective."""
    logbooks: Labels | Annotated[list[str], Field(max_length=0)] | None = None
    """The logbooks whose catch rate gives the effort. The default is all; `[]` is none."""
    corrections: Annotated[list[Correction], Field(max_length=1000)] = []
    """Factors on the official catch, by nation, area and year."""
    totals: Literal["supplied", "summed"] = "supplied"
    """Which to use where a supplied total differs from the sum of its parts."""
    tolerance_t: Annotated[float, Field(ge=0)] | None = None
    """The difference between a total and its parts that passes as rounding. The default is 2 in
    the last digit that the table gives."""
    part_years: dict[Year, Annotated[int, Field(ge=1, le=12)]] | None = None
    """Incomplete years, each with its last month. The default is those of the logbooks."""
