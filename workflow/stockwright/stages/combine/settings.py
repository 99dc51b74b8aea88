"""The combine section: one index from several series."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from stockwright.config.base import Labelled, Positive, Section, Year
from stockwright.config.geo import Bathymetry, Box, Polygons
from stockwright.errors import suggestion


class Seabed(Section):
    """The sea bed whose area within a depth band weights each series."""

    bathymetry: Bathymetry
    """The depth grid."""
    polygons: Polygons | None = None
    """The areas that `grounds` names."""
    grounds: Annotated[
        dict[
            str,
            Annotated[
                Annotated[Box, Tag("box")]
                | Annotated[
                    list[str],
                    Field(min_length=1),
                    BeforeValidator(
                        lambda value: value if isinstance(value, list) else [value],
                        json_schema_input_type=str | list[str],
                    ),
                    Tag("polygons"),
                ],
                Discriminator(lambda value: "box" if isinstance(value, dict | Box) else "polygons"),
            ],
        ],
        Field(min_length=1, max_length=100),
    ]
    """Each series' ground: the names of its polygons, or `{west, east, south, north}`."""
    depth_m: tuple[Annotated[float, Field(ge=0)], Positive] = (150, 600)
    """The shallowest and deepest water counted."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.depth_m[0] >= self.depth_m[1]:
            raise ValueError("depth_m is [shallowest, deepest], in metres below the surface")
        if not self.polygons and any(isinstance(each, list) for each in self.grounds.values()):
            raise ValueError("grounds names polygons, so `polygons` must give their file")
        return self


def _kind_of_extra(value: Any) -> str:
    return "given" if isinstance(value, dict) else "named" if isinstance(value, list) else "all"


class Combine(Labelled):
    """Series joined by ln index = ln v(series) + ln Y(year) + e, with variance cv² / weight."""

    weights: Annotated[dict[str, Positive], Field(max_length=100)] = {}
    """The series, each with its share of the stock's area. If any weight is above 1, they are
    taken as areas and divided by their sum."""
    seabed: Seabed | None = None
    """In place of `weights`: compute them as shares of the sea bed in a depth band."""
    base_year: Year | None = None
    """The year in which the index is 1. The default is the first."""
    extra_variance: Annotated[
        Annotated[bool, Tag("all")]
        | Annotated[list[str], Tag("named")]
        | Annotated[dict[str, Annotated[float, Field(ge=0, le=25)]], Tag("given")],
        Discriminator(_kind_of_extra),
    ] = False
    """A variance added to cv²: estimated for every series (`true`) or for those listed, or
    given for each (`{iceland: 0.04}`)."""
    draws: Annotated[int, Field(ge=10, le=100_000)] = 1000
    """The number of draws kept from each chain."""
    chains: Annotated[int, Field(ge=2, le=16)] = 4
    """The number of Markov chains."""

    @model_validator(mode="after")
    def _names_its_series(self) -> Self:
        if bool(self.weights) == bool(self.seabed):
            raise ValueError("give either `weights` or `seabed`: they name the series to combine")
        for name in () if isinstance(self.extra_variance, bool) else self.extra_variance:
            if name not in self.series:
                hint = suggestion(name, self.series)
                raise ValueError(f"extra_variance: '{name}' is not combined here. {hint}")
        return self

    @property
    def series(self) -> list[str]:
        return list(self.seabed.grounds if self.seabed else self.weights)

    @property
    def estimated(self) -> list[str]:
        """The series whose extra variance is estimated."""
        if isinstance(self.extra_variance, list):
            return list(dict.fromkeys(self.extra_variance))
        return self.series if self.extra_variance is True else []
