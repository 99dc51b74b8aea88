"""The setline section: a longline survey on fixed stations."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from stockwright.config.base import Fraction, Positive, Section, Year
from stockwright.config.geo import Polygons
from stockwright.config.tables import TableSpec

Members = Annotated[list[str], Field(min_length=1)]


class DepthStrata(Section):
    """The strata of the depth-stratified mean."""

    breaks_fm: Annotated[list[Positive], Field(min_length=1, max_length=20)] = [50, 100, 150]
    """The depths between strata, in fathoms. A set exactly on a break is in the shallower one."""
    area_nmi2: dict[str, list[Annotated[float, Field(ge=0)]]] = {}
    """Each area's sea bed by stratum, shallowest first. An area left out takes them from
    `apportionment.bottom_area`, or else from the depths of its stations over all years."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if any(shallow >= deep for shallow, deep in pairwise(self.breaks_fm)):
            raise ValueError("breaks_fm must increase")
        for area, sizes in self.area_nmi2.items():
            if len(sizes) != len(self.breaks_fm) + 1 or not sum(sizes):
                raise ValueError(
                    f"area_nmi2 of {area} needs {len(self.breaks_fm) + 1} values, one for each "
                    "stratum, and not all zero"
                )
        return self


class Setline(Section):
    """A setline survey."""

    sets: TableSpec
    """A row for each set. Columns: year, catch, effort (skates), area; optional: station, set (the
    key to `hooks`), count, date, lat, lon, depth, effective, purpose, baits, hooks_observed.
    `format: iphc` reads every layout of IPHC's download."""
    hooks: TableSpec | None = None
    """Baits returned. Columns: set, hooks_observed, and either baits, or status and number.
    `format: iphc` reads IPHC's hook-adjustment file and its hook-status download."""
    purposes: Members | None = None
    """The purposes of the sets to use, such as `[SG, BG]` or `[Standard Grid]`. The default is the
    standard grid with `format: iphc`, and otherwise all."""
    max_rejected: Fraction = 0.5
    """The largest share of the chosen sets that may be faulty. More is an error."""
    polygons: Polygons | None = None
    """The areas, for sets that have a position and no area. The default is the polygons of
    `apportionment.bottom_area`."""
    merge_areas: dict[str, Members] = {}
    """Areas whose sets are pooled under one name: `{4CD: [4C, 4D]}`."""
    hooks_per_skate: Positive = 100
    """The hooks on a standard skate."""
    pooled_hook_years: tuple[Year, Year] | None = None
    """The first and last year pooled in hook_factors.csv. The default is all years."""
    depth_strata: DepthStrata = DepthStrata()
    """The strata of the depth-stratified mean."""
    neighbour_nmi: Annotated[float, Field(gt=0, le=500)] = 15
    """Stations this close are neighbours in Moran's I. It is also the correlogram's step."""
    resamples: Annotated[int, Field(ge=100, le=10_000)] = 2000
    """How often the stations are resampled, for the intervals of the apportionment."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        members = [member for group in self.merge_areas.values() for member in group]
        if len(set(members)) < len(members):
            raise ValueError("merge_areas names an area twice")
        if self.pooled_hook_years and self.pooled_hook_years[0] > self.pooled_hook_years[1]:
            raise ValueError("pooled_hook_years is the first year and then the last")
        return self
