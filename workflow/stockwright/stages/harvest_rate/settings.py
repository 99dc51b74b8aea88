"""The harvest_rate section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockwright.config.base import Labelled, Year
from stockwright.config.tables import TableSpec


class HarvestRate(Labelled):
    """Catch over an index of biomass, which is also called standardised effort."""

    series: str | None = None
    """Any series of this stock, such as `greenland.south`. The default is the entry's name."""
    area: str | None = None
    """The area whose catch is divided, or `total`. The default is the area named as the series
    or the entry is, and otherwise the total."""
    catch: TableSpec | None = None
    """A table of catches, laid out as `catches.official`. The default is the catches section."""
    base_year: Year | None = None
    """The year in which the harvest rate is 1. The default is the series' own base year."""
    scale: Literal["relative", "absolute"] = "relative"
    """`absolute` gives tonnes of catch per unit of the index: for a biomass, the share taken."""
    catch_cv: Annotated[float, Field(ge=0, le=5)] = 0
    """The coefficient of variation of each year's catch."""

    part_years: list[Year] = []
    """Years whose catch is incomplete, besides those that the catches section marks."""

    @model_validator(mode="after")
    def _base_is_relative(self) -> Self:
        if self.scale == "absolute" and self.base_year:
            raise ValueError("an absolute harvest rate has no base_year")
        return self
