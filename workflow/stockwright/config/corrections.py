"""Corrections of reported catch, which logbooks and official catches share."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from stockwright.config.base import Section, Year, as_list

Factor = Annotated[float, Field(gt=0, le=100)]


Labels = Annotated[
    list[str],
    Field(min_length=1),
    BeforeValidator(as_list, json_schema_input_type=str | list[str]),
]
"""One label, or a list of them."""


class Correction(Section):
    """A factor on the reported catch of some fleets and years, as for overpacking."""

    factor: Factor | Annotated[dict[Year, Factor], Field(min_length=1)]
    """What the catch is multiplied by: one number, or one for each year."""
    first_year: Year | None = None
    """The first year corrected. The default is the first of the data."""
    last_year: Year | None = None
    """The last year corrected. The default is the last of the data."""
    where: dict[str, Labels] = {}
    """The fleets corrected, by any column: `{nation: [Greenland, Norway]}`. The default is all."""

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError("first_year is after last_year")
        if "year" in self.where:
            raise ValueError("choose the years with first_year and last_year, not with `where`")
        return self
