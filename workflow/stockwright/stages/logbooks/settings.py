"""The logbooks section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockwright.config.base import Fraction, Labelled, Positive, Year
from stockwright.config.corrections import Correction, Labels
from stockwright.config.geo import Polygons
from stockwright.config.tables import TableSpec

Month = Annotated[int, Field(ge=1, le=12)]


class Logbook(Labelled, TableSpec):
    """A fleet's records of catch and effort.

    Columns: `date` (or `year` and `month`), `catch` and `effort`; `vessel`, unless the rows are
    sums over a fleet; optionally `area`,
    `lat`, `lon`, `gear`, `species`, `hauls` (how many a record stands for) and any further factor.
    """

    target: Labels | None = None
    """The species of interest, in a file with one row per haul and species. Rows are gathered
    into hauls, and a haul without the species gets a catch of zero."""
    haul_key: Labels | None = None
    """The columns that, with the vessel, tell one haul's rows from another's. The default is
    every column that describes the haul."""
    min_target_share: Fraction | None = None
    """Leave out hauls in which the target is less than this share of the whole catch."""
    corrections: Annotated[list[Correction], Field(max_length=1000)] = []
    """Factors on the reported catch, by fleet and year."""
    areas: Polygons | None = None
    """Polygons that give each haul its `area` from its position."""
    duplicates: Literal["keep", "drop"] = "keep"
    """What to do with a row that exactly repeats an earlier one. Either way it is reported."""
    on_land: Literal["flag", "reject"] = "flag"
    """What to do with a haul more than 5 km inland."""
    missing_position: Literal["reject", "keep"] = "reject"
    """What to do with a haul without a position, in a file that has positions."""
    max_catch: Positive | None = None
    """The largest possible catch of one haul, in kg or numbers."""
    max_effort: Positive | None = None
    """The largest possible effort of one haul, in hours unless effort has another dimension.
    The default for hours is the length of the month, or of the year if no month is given."""
    max_rejected: Fraction = 0.4
    """The run stops if a larger share of the rows is faulty. Rows left out on request are not."""
    part_years: dict[Year, Month] | None = None
    """Incomplete years, each with its last month. By default the last year is marked if it ends
    before the fleet's usual season does."""
    coded: Labels | None = None
    """Further columns that identify a vessel, such as its skipper. In a restricted logbook they
    are replaced by codes, as `vessel` is."""

    @model_validator(mode="after")
    def _share_has_a_target(self) -> Self:
        if self.min_target_share is not None and not self.target:
            raise ValueError("min_target_share needs `target`, the species whose share it is")
        return self

    @property
    def rejection_limits(self) -> tuple[float, int]:
        """The share, and the few rows that pass unless a share is set."""
        is_default = self.max_rejected == Logbook.model_fields["max_rejected"].default
        return self.max_rejected, 20 if is_default else 0

    @property
    def restricted(self) -> bool:
        return self.access != "public"
