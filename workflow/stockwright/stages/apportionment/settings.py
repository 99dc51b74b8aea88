"""The apportionment section: shares of a coastwide biomass by area, and their yields."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from stockwright.config.base import Name, Positive, Section, Year
from stockwright.config.geo import Bathymetry, Polygons
from stockwright.config.tables import TableSpec

Amount = Annotated[float, Field(ge=0)]
HookMethod = Literal["none", "relative", "unscaled", "per_set", "etienne"]
Index = Literal["wpue", "catch_per_hook", "etienne_rate"]


def _form(value: Any) -> str:
    if isinstance(value, TableSpec) or (isinstance(value, dict) and "files" in value):
        return "table"
    return "mapping" if isinstance(value, dict) else "number"


_Yearly = Annotated[
    Annotated[Amount, Tag("number")] | Annotated[dict[Year, Amount], Tag("mapping")],
    Discriminator(lambda value: "mapping" if isinstance(value, dict) else "number"),
]
ByArea = Annotated[
    Annotated[Amount, Tag("number")]
    | Annotated[dict[str, _Yearly], Tag("mapping")]
    | Annotated[TableSpec, Tag("table")],
    Discriminator(_form),
]
"""One number for all, `{area: number}`, `{area: {year: number}}`, or a table."""


def _has_weight(weights: Any) -> Any:
    if not sum(weights.values() if isinstance(weights, dict) else weights):
        raise ValueError("at least one value must be above zero")
    return weights


def _is_band(band: tuple[float, float]) -> tuple[float, float]:
    if band[0] >= band[1]:
        raise ValueError("give the shallow limit and then the deep one")
    return band


YearWeights = Annotated[list[Amount], Field(max_length=50), AfterValidator(_has_weight)]
Weights = Annotated[dict[str, Amount], AfterValidator(_has_weight)]
DepthBand = Annotated[tuple[Amount, Amount], AfterValidator(_is_band)]


class ComputedBottomArea(Section):
    """Bottom area from polygons and a bathymetry grid."""

    polygons: Polygons
    """The areas."""
    bathymetry: Bathymetry
    """The grid."""
    areas: Annotated[list[str], Field(min_length=1)] | None = None
    """The polygons that take part. The default is all."""
    depth_fm: DepthBand = (0, 400)
    """The depths of the habitat, in fathoms (1.8288 m)."""
    surveyed_depth_fm: DepthBand = (20, 275)
    """The depths at which the survey has stations."""


class Biomass(Section):
    """The coastwide biomass: `value`, `by_year` or `assessment`."""

    value: Positive | None = None
    """The biomass that the shares of `apportionment.year` divide."""
    by_year: dict[Year, Positive] = {}
    """The biomass of each year."""
    assessment: Literal["ssb", "tsb"] | None = None
    """The quantity to take, with its error, from this stock's assessment."""
    unit: Literal["t", "kt", "kg", "lb", "klb", "Mlb"] = "t"
    """The unit of biomass, removals and yield."""
    cv: Annotated[float, Field(ge=0, le=2)] = 0
    """The coefficient of variation of a given biomass."""
    years_ahead: Annotated[int, Field(ge=0, le=5)] = 0
    """The biomass's year less the survey's. IPHC divides next year's biomass, which is 1."""

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: Any) -> Any:
        return {"value": value} if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(map(bool, (self.value, self.by_year, self.assessment))) != 1:
            raise ValueError("give exactly one of value, by_year and assessment")
        if self.assessment and self.cv:
            raise ValueError("the assessment brings its own error, so leave out cv")
        return self


class Timing(Section):
    """The survey's timing against the removals: `factor`, `taken_before_survey` or `landings`."""

    factor: ByArea | None = None
    """Factors made elsewhere, which multiply the index. A table has area, year, factor."""
    taken_before_survey: ByArea | None = None
    """The fraction of the year's removals taken before the survey."""
    landings: TableSpec | None = None
    """Columns: area, date, catch. The fraction is what was landed before the mean survey date."""
    harvest_rate: ByArea | None = None
    """The realised harvest rate. The default is `apportionment.harvest_rate`."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        sources = (self.factor, self.taken_before_survey, self.landings)
        if sum(source is not None for source in sources) != 1:
            raise ValueError("give exactly one of factor, taken_before_survey and landings")
        return self


class Option(Section):
    """Another way to reach the yields. What it leaves out is as in the section."""

    year_weights: YearWeights | None = None
    """The weights of the survey years, newest first."""
    hook_competition: HookMethod | None = None
    """The adjustment for hook competition."""
    depth_stratified: bool | None = None
    """Whether to use the depth-stratified mean."""
    timing: bool | None = None
    """`false` leaves out the adjustment for timing."""
    biomass_by_area: Weights | None = None
    """A biomass apportioned elsewhere, to use in place of the survey's."""
    harvest_rate: ByArea | None = None
    """The harvest rate."""
    other_removals: ByArea | None = None
    """The removals outside the directed fishery."""


class Alternatives(Section):
    """Other bases for the shares, shown beside the survey's."""

    commercial_wpue: ByArea | None = None
    """The fishery's WPUE by area and year. A table has area, year, wpue."""
    fished_area_nmi2: dict[str, Positive] = {}
    """The grounds that the commercial WPUE stands for. The default is the bottom area."""
    removals: ByArea | None = None
    """All removals by area and year, for surplus production. A table has area, year, removals."""
    historical_years: tuple[Year, Year] | None = None
    """The first and last year of the removals that make the historical shares."""
    historical_shares: Weights | None = None
    """Historical shares, or catches, typed by area."""
    given: dict[str, Weights] = {}
    """Further sets of shares by name, such as published ones, for `apportionment.year`."""
    spatial: Name | None = None
    """A model of the `spatial` section, whose shares are shown as `spatial_model`."""
    blends: dict[str, Weights] = {}
    """Weighted means of `survey`, `spatial_model`, `commercial_wpue`, `historical`,
    `surplus_production` and the given shares, by name."""

    @model_validator(mode="after")
    def _has_one_history(self) -> Self:
        if self.historical_years and (self.historical_shares or self.removals is None):
            raise ValueError("historical_years needs removals, and excludes historical_shares")
        if self.historical_years and self.historical_years[0] > self.historical_years[1]:
            raise ValueError("historical_years is the first year and then the last")
        return self


class Apportionment(Section):
    """Shares of the biomass by area: the survey's WPUE times bottom area, normalised."""

    bottom_area_nmi2: dict[str, Positive] = {}
    """The habitat of each area or subarea. A typed value wins over a computed one."""
    bottom_area: ComputedBottomArea | None = None
    """Bottom area computed from polygons and a bathymetry grid."""
    surveyed_area_nmi2: dict[str, Positive] = {}
    """The part of a typed bottom area that is within the surveyed depths."""
    subareas: dict[str, Annotated[list[str], Field(min_length=1)]] = {}
    """Areas whose WPUE is the mean of their subareas', weighted by bottom area."""
    year_weights: YearWeights = [1]
    """The weights of the survey years, newest first. They are scaled to add up to 1."""
    missing_years: Literal["skip", "reweight"] = "skip"
    """When an area lacks one of those years, `skip` gives no shares, and `reweight` spreads the
    weight over the years that it has."""
    year: Year | None = None
    """The last survey year of the apportionment to report. The default is the latest possible."""
    supplied_wpue: ByArea | None = None
    """WPUE for areas and years without stations. A table has area, year, wpue and perhaps se."""
    supplied_cv: Annotated[float, Field(ge=0, le=2)] = 0
    """The coefficient of variation of a supplied WPUE that has no se."""
    ignore_stations: list[str] = []
    """Areas that take the supplied WPUE although they have stations."""
    index: Index = "wpue"
    """The measure of density. The last two are in numbers of fish."""
    spatial: Name | None = None
    """A model of the `spatial` section, whose density by area takes the place of the stations'
    mean. The design-based shares are then shown beside its own."""
    hook_competition: HookMethod = "none"
    """`relative` is Clark's area factor over the coast's, `unscaled` the same without the coastwide
    term, `per_set` IPHC's factor for each set, and `etienne` Etienne's rate in weight per skate."""
    depth_stratified: bool = False
    """Whether to use the depth-stratified mean in place of the plain one."""
    timing: Timing | None = None
    """The adjustment for removals before the survey."""
    biomass: Biomass | None = None
    """The coastwide biomass to divide. A plain number is tonnes."""
    harvest_rate: ByArea | None = None
    """Total yield as a fraction of biomass. A table has area, harvest_rate and perhaps year."""
    other_removals: ByArea | None = None
    """Removals outside the directed fishery. A table has area, other_removals and perhaps year."""
    options: Annotated[dict[str, Option], Field(max_length=100)] = {}
    """Other choices of adjustment, weights and harvest rate, by name."""
    alternatives: Alternatives = Alternatives()
    """Other bases for the shares."""

    @model_validator(mode="after")
    def _has_bottom_area(self) -> Self:
        if not self.bottom_area_nmi2 and not self.bottom_area:
            raise ValueError("give bottom_area_nmi2, or bottom_area to have it computed")
        return self

    @model_validator(mode="after")
    def _suits_its_model(self) -> Self:
        if self.spatial and self.alternatives.spatial:
            raise ValueError("name a spatial model here or under alternatives, not both")
        if self._spatial_model and self.index != "wpue":
            raise ValueError("a spatial model takes the place of index wpue, so leave out index")
        stratified = any(option.depth_stratified for option in self.options.values())
        if self.spatial and (self.depth_stratified or stratified):
            raise ValueError("a spatial model takes depth as a covariate, not as depth_stratified")
        return self

    @property
    def _spatial_model(self) -> str | None:
        return self.spatial or self.alternatives.spatial
