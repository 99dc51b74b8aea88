"""The spatial section: index models with random fields in space and time."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from stockwright.config.base import Fraction, Labelled, Name, Positive, Section, Year, as_list
from stockwright.config.files import Download
from stockwright.config.geo import Bathymetry, Polygons
from stockwright.config.tables import Selection, TableSpec
from stockwright.errors import suggestion
from stockwright.stages.spatial.model.specification import Family, Fields, Specification, Time
from stockwright.stages.spatial.terms import Term, parse_term

_FAMILIES = {
    **dict.fromkeys(("nbinom2", "nb2", "nb", "negbin"), "negative_binomial"),
    **dict.fromkeys(
        ("poisson_link", "delta_poisson_link_gamma", "poisson_link_delta_gamma"),
        "poisson_link_gamma",
    ),
    **dict.fromkeys(
        ("delta_poisson_link_lognormal", "poisson_link_delta_lognormal"), "poisson_link_lognormal"
    ),
}
_TIMES = {"false": "off", "none": "off", "random_walk": "rw", "ar(1)": "ar1"}


def _word(value: Any) -> str:
    return re.sub(r"[\s-]+", "_", str(value).strip().lower())


def _by_part(value: Any) -> Any:
    """`off/ar1` is one for each part of a delta model."""
    return value.split("/") if isinstance(value, str) else as_list(value)


def _times(value: Any) -> list[str]:
    return [_TIMES.get(_word(each), _word(each)) for each in _by_part(value)]


def _as_table(value: Any) -> Any:
    is_file = isinstance(value, str | Download) or (isinstance(value, dict) and "url" in value)
    return {"files": value} if is_file else value


def _kind_of_grid(value: Any) -> str:
    is_table = isinstance(value, TableSpec) or (isinstance(value, dict) and "files" in value)
    return "table" if is_table else "made"


_ONE_OR_TWO = Field(min_length=1, max_length=2)
_MeshFile = Annotated[TableSpec, BeforeValidator(_as_table, json_schema_input_type=str | TableSpec)]


class SpatialMesh(Section):
    """The mesh: its `cutoff_km`, or the two files of one that is given."""

    cutoff_km: Positive | None = None
    """The least distance between vertices at the sets. The default gives up to 400 vertices."""
    vertices: _MeshFile | None = None
    """A path or a table. Columns: x and y (km), or lat and lon."""
    triangles: _MeshFile | None = None
    """A path or a table. Columns: v0, v1, v2, the rows of `vertices` counted from 0."""

    @model_validator(mode="after")
    def _is_made_or_given(self) -> Self:
        if (self.vertices is None) != (self.triangles is None):
            raise ValueError("a given mesh needs both vertices and triangles")
        if self.vertices and self.cutoff_km:
            raise ValueError("cutoff_km makes a mesh, so leave out either it or the two files")
        return self


class MadeGrid(Section):
    """A grid made from polygons, or else from the survey's strata or stations, or from the sets."""

    polygons: Polygons | None = None
    """The ground that the index covers. Each polygon is a subarea."""
    areas: Annotated[list[str], Field(min_length=1)] | None = None
    """The polygons that take part. The default is all."""
    bathymetry: Bathymetry | None = None
    """Gives the depth of the cells within polygons. The default is the stock's own, from
    `apportionment.bottom_area` or a combination's `seabed`."""
    depth_m: tuple[Annotated[float, Field(ge=0)], Positive] | None = None
    """The shallowest and deepest cells of `polygons`. The default is the range of the sets."""
    cell_km: Annotated[float, Field(ge=0.01, le=500)] | None = None
    """The side of a cell. The default follows from the size of the ground."""
    bottom_area_nmi2: dict[str, Positive] = {}
    """What the setline survey's stations stand for, by area. The default is the apportionment's."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.depth_m and self.depth_m[0] >= self.depth_m[1]:
            raise ValueError("depth_m is [shallowest, deepest], in metres below the surface")
        if (self.areas or self.depth_m) and not self.polygons:
            raise ValueError("areas and depth_m choose within `polygons`, so give those")
        if self.bottom_area_nmi2 and self.polygons:
            raise ValueError("polygons have their own area, so leave out bottom_area_nmi2")
        return self


class Spatial(Labelled):
    """One model. Give one of `sets`, `trawl`, `setline` and `logbook`."""

    sets: TableSpec | None = None
    """Every set, zeros too: year, catch, effort; x and y, or lat and lon; and the covariates.
    A catch that is a density already, such as kg/km2, needs no effort."""
    trawl: str | None = None
    """A trawl survey of this stock, or one of its gears as `<survey>.<gear>`."""
    setline: bool = False
    """Whether to use the sets of this stock's setline survey."""
    logbook: Name | None = None
    """A logbook of this stock."""
    measure: Literal["weight", "number"] = "weight"
    """Which catch of a trawl or setline survey to model."""
    keep: dict[str, Selection] = {}
    """The sets to use of a survey or logbook: `{year: {min: 2005}, area: [2B, 2C]}`."""
    grid: Annotated[
        Annotated[TableSpec, Tag("table")] | Annotated[MadeGrid, Tag("made")],
        Discriminator(_kind_of_grid),
    ] = MadeGrid()
    """The cells that the index sums. A table has cell_area; x and y, or lat and lon; and the
    covariates. Optional: subarea, and year for covariates that change."""
    crs: str | None = None
    """The projection of x and y, such as `EPSG:32609`. Without it, lat and lon are put on an
    equal-area projection about the sets."""
    mesh: SpatialMesh = SpatialMesh()
    """The mesh of the random fields."""
    compare_meshes: bool | None = None
    """Whether to refit on a coarser and a finer mesh. The default is to, unless one is given."""
    family: Annotated[Family, BeforeValidator(lambda v: _FAMILIES.get(_word(v), _word(v)))] = (
        "tweedie"
    )
    """The distribution of the catches."""
    covariates: Annotated[
        list[str],
        Field(max_length=50),
        BeforeValidator(as_list, json_schema_input_type=str | list[str]),
    ] = []
    """Numbers (`z`, `z^2`, `log(depth)`), factors (`vessel`, `factor(bait)`) and natural splines
    (`s(depth)`, `"s(log(depth), 6)"`)."""
    predict_at: dict[str, str] = {}
    """Covariates to hold at one value in every cell: `{vessel: Alba, month: 7}`."""
    year_effects: bool = True
    """Whether each year has its own effect. If not, there is one intercept, and `ar1` and `rw`
    also predict the years without sets."""
    extra_years: Annotated[list[Year], Field(max_length=100)] = []
    """Further years to predict, in a model without year effects."""
    spatial: Annotated[
        list[bool], _ONE_OR_TWO, BeforeValidator(_by_part, json_schema_input_type=bool | list[bool])
    ] = [True]
    """Whether there is a spatial field that all years share. Two values are for the encounter and
    the positive part of a delta model."""
    time: Annotated[
        list[Time], _ONE_OR_TWO, BeforeValidator(_times, json_schema_input_type=Time | list[Time])
    ] = ["iid"]
    """How the years' own fields are related. Two values are for the two parts, likewise."""
    anisotropy: bool = False
    """Whether the range may differ with direction."""
    bias_correction: bool = True
    """Whether `index` is corrected by the epsilon method. The uncorrected one is beside it."""
    extra_series: list[Literal["subareas"]] = []
    """Adds each `<name>.<subarea>` to index.csv, for other stages to use."""
    map_years: Annotated[list[Year], Field(max_length=12)] = []
    """The years of the maps. The default is four, from the first to the last."""
    map_cell_km: Positive | None = None
    """The side of the maps' squares. Larger ones show more of a restricted logbook."""
    max_rejected: Fraction = 0.25
    """The run stops if more than this share of the rows of `sets` cannot be used."""

    @field_validator("covariates")
    @classmethod
    def _are_terms(cls, texts: list[str]) -> list[str]:
        terms = [parse_term(text) for text in texts]
        for term in terms:
            if [each.text for each in terms].count(term.text) > 1:
                raise ValueError(f"'{term.text}' is given twice")
            if term.factor and [each.column for each in terms].count(term.column) > 1:
                raise ValueError(f"'{term.column}' is a factor, so it can be in one term only")
        return texts

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(map(bool, (self.sets, self.trawl, self.setline, self.logbook))) != 1:
            raise ValueError("give exactly one of sets, trawl, setline and logbook")
        if self.sets and self.keep:
            raise ValueError("for a table of sets, put keep under sets")
        if self.measure == "number" and not (self.trawl or self.setline):
            raise ValueError("measure is for a survey. Give the catch the unit `number` instead")
        if isinstance(self.grid, MadeGrid) and self.grid.bottom_area_nmi2 and not self.setline:
            raise ValueError("grid.bottom_area_nmi2 is for the stations of the setline survey")
        return self

    @model_validator(mode="after")
    def _is_one_model(self) -> Self:
        if max(len(self.spatial), len(self.time)) > Specification(self.family, (Fields(),)).parts:
            raise ValueError(f"{self.family} has one part, so give one value of spatial and time")
        if self.extra_years and self.year_effects:
            raise ValueError("a year without sets has no effect, so set year_effects: false")
        if self.anisotropy and not self.has_fields:
            raise ValueError("anisotropy needs a field, but spatial and time are both off")
        if not self.year_effects and set(self.time) == {"off"} and "year" not in self.columns:
            raise ValueError("with neither year effects nor `time`, every year has the same index")
        for name in self.predict_at:
            if name not in self.columns:
                hint = suggestion(name, self.columns)
                raise ValueError(f"predict_at: '{name}' is not a covariate. {hint}")
        return self

    @property
    def terms(self) -> list[Term]:
        """Listing `year` beside the year effects only says that they are there."""
        implied = ("year", "factor(year)") if self.year_effects else ()
        return [term for term in map(parse_term, self.covariates) if term.text not in implied]

    @property
    def columns(self) -> dict[str, Literal["factor", "number"]]:
        """The columns that the covariates are made from."""
        return {term.column: "factor" if term.factor else "number" for term in self.terms}

    @property
    def specification(self) -> Specification:
        parts = range(max(len(self.spatial), len(self.time)))
        fields = tuple(Fields(self.spatial[-part], self.time[-part]) for part in parts)
        return Specification(self.family, fields, self.anisotropy)

    @property
    def has_fields(self) -> bool:
        return any(self.spatial) or set(self.time) != {"off"}

    @property
    def smooths_years(self) -> bool:
        """Whether a year's field borrows from its neighbours'."""
        return bool({"ar1", "rw"} & set(self.time))

    @property
    def refits(self) -> bool:
        wanted = self.mesh.vertices is None if self.compare_meshes is None else self.compare_meshes
        return wanted and self.has_fields
