"""The overlap section: smoothed catch-rate surfaces of two fisheries."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stockwright.config.base import Name, Section, Year


class Overlap(Section):
    """Where two fisheries fish, and how far their grounds coincide."""

    fisheries: tuple[Name, Name]
    """Two entries of `logbooks`, with positions. For a predator and its prey, the predator's
    comes first."""
    radius_km: Annotated[float, Field(ge=0.1, le=1000)] = 15
    """A point of the surface is the mean catch rate of the hauls within this distance."""
    cell_km: Annotated[float, Field(ge=0.01, le=1000)] | None = None
    """The spacing of the surface's points. The default is a third of the radius."""
    months: Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(max_length=12)] = []
    """The months to use. The default is all."""
    years: tuple[Year, Year] | None = None
    """The first and last year. The default is all."""
    standardise: dict[Name, Annotated[list[str], Field(min_length=1, max_length=8)]] = {}
    """For a fishery, the factors whose effects are first taken out of its catch rates:
    `{cod: [vessel_class, country]}`."""
    min_vessels: Annotated[int, Field(ge=3, le=1000)] = 3
    """For restricted logbooks, a point is hidden if fewer vessels fished within the radius."""

    @property
    def spacing_km(self) -> float:
        return self.cell_km or self.radius_km / 3

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.fisheries[0] == self.fisheries[1]:
            raise ValueError("fisheries must name two different logbooks")
        if not self.radius_km / 20 <= self.spacing_km <= self.radius_km:
            raise ValueError("cell_km must lie between a twentieth of radius_km and radius_km")
        if self.years and self.years[0] > self.years[1]:
            raise ValueError("give years as [first, last]")
        for name in self.standardise:
            if name not in self.fisheries:
                raise ValueError(f"standardise names '{name}', which is not one of the fisheries")
        return self
