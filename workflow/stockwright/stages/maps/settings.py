"""The maps section."""

from typing import Annotated, Literal

from pydantic import Field

from stockwright.config.base import Labelled, Section, Year
from stockwright.config.corrections import Labels
from stockwright.config.geo import Box

Quantity = Literal["catch", "effort", "cpue"]


class Cell(Section):
    """The size of a map's cells."""

    lat_minutes: Annotated[float, Field(ge=0.1, le=1800)] = 7.5
    """Its height, in minutes of latitude."""
    lon_minutes: Annotated[float, Field(ge=0.1, le=1800)] = 15
    """Its width, in minutes of longitude."""


class Maps(Labelled):
    """Maps of catch, effort and raw catch rate, a panel for each year."""

    logbooks: Labels | None = None
    """The logbooks mapped together. The default is the one named as the entry is, or else all."""
    cell: Literal["ices"] | Cell = Cell()
    """`ices` for ICES rectangles, or `{lat_minutes, lon_minutes}`. The default is 7.5' × 15'."""
    first_year: Year | None = None
    """The first year mapped. The default is the first of the data."""
    last_year: Year | None = None
    """The last year mapped. The default is the last of the data."""
    quantities: Annotated[list[Quantity], Field(min_length=1)] = ["catch", "effort", "cpue"]
    """What is drawn."""
    min_vessels: Annotated[int, Field(ge=3, le=1000)] = 3
    """A cell of a restricted logbook is withheld in a year in which fewer vessels fished it."""
    extent: Box | None = None
    """The part of the globe shown. The default fits the fishery, and leaves stray cells out."""
