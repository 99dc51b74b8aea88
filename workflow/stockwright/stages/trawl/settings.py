"""The trawl section: stratified-random surveys."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockwright.config.base import Fraction, Labelled, Positive, Section, Year
from stockwright.config.geo import Polygons
from stockwright.config.samples import Codes, LengthGroups
from stockwright.config.tables import TableSpec

Age = Annotated[int, Field(ge=0, le=200)]


class StandardTow(Section):
    """The tow that the constant swept area belongs to. Give one of the two keys."""

    distance_nmi: Positive | None = None
    """Its length. Each catch is multiplied by this over the tow's `distance`."""
    duration_min: Positive | None = None
    """Its duration. Each catch is multiplied by this over the tow's `duration`."""

    @model_validator(mode="after")
    def _has_one_measure(self) -> Self:
        if (self.distance_nmi is None) == (self.duration_min is None):
            raise ValueError("give either distance_nmi or duration_min")
        return self


class LengthWeight(Section):
    """Weight in g = a · (length in cm)^b."""

    a: Annotated[float, Field(gt=0, le=100)]
    """About 0.01 for a cod-like fish."""
    b: Annotated[float, Field(ge=1, le=5)] = 3
    """The exponent."""


class AgeKey(Section):
    """How lengths become ages."""

    ages: tuple[Age, Age] | None = None
    """The youngest and oldest age of the index. The default is every age read."""
    plus_group: bool = True
    """Whether the oldest age includes all older fish."""
    length_class_cm: Annotated[float, Field(ge=0.01)] = 1
    """The width of the key's length classes."""
    by: Literal["year", "subarea", "stratum"] = "year"
    """One key a year, or one for each subarea or stratum, whose gaps the year's key fills."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.ages and self.ages[0] > self.ages[1]:
            raise ValueError("give ages as [youngest, oldest]")
        return self


class Estimator(Section):
    """The choices of the stratified estimator."""

    unsampled_strata: Literal["leave_out", "raise", "error"] = "leave_out"
    """A stratum without tows in a year adds nothing, takes the mean density of the rest of its
    subarea (`raise`), or stops the run."""
    single_tow_strata: Literal["no_variance", "borrow", "leave_out", "error"] = "no_variance"
    """A stratum with one tow adds no variance, takes the pooled CV of that year's other strata
    (`borrow`), counts as unsampled, or stops the run."""
    finite_population: bool = False
    """Whether each stratum's variance is reduced by the share of it that was swept."""


SWEPT_AREA_KEYS = ("swept_area_nmi2", "swept_area_km2", "swept_area_km2_per_hour", "net_width_m")


class Trawl(Labelled, Estimator):
    """One species in one stratified-random trawl survey."""

    tows: TableSpec
    """Every tow, zeros too: year, stratum, and catch or density. Optional: stratum_area, tow,
    number, number_density, swept_area, distance, net_width, duration, gear, subarea, species,
    month, lat, lon, depth, temperature. Or ICES exchange files, with `format: datras`; or the
    TA, TB and TC files, with `format: medits`."""
    strata: TableSpec | None = None
    """The survey area: stratum, stratum_area. Optional: subarea, share (the part that counts),
    year, and rectangle (a row for each ICES rectangle of the stratum)."""
    catch: TableSpec | None = None
    """Catches apart from the tows: tow, catch. Optional: number, species, year. A tow with no row
    caught nothing; a row with an empty catch is unknown."""
    lengths: TableSpec | None = None
    """Measured fish: tow, length. Optional: frequency, raising_factor, species, year."""
    ages: TableSpec | None = None
    """Aged fish: length, age, and year or tow. Optional: frequency, species."""
    species: Codes | None = None
    """The species' code or codes, where the tables hold several species."""
    swept_area_nmi2: Positive | None = None
    """The area that every tow sweeps. Without such a key, the tows' `swept_area` is used, or
    their `distance` × `net_width`."""
    swept_area_km2: Positive | None = None
    """The same in km²."""
    swept_area_km2_per_hour: Positive | None = None
    """The area swept in an hour, which is multiplied by each tow's `duration`."""
    net_width_m: Positive | None = None
    """A constant net width, which is multiplied by each tow's `distance`."""
    standard_tow: StandardTow | None = None
    """Scales each catch to the tow that the constant swept area belongs to."""
    missing_swept_area: Literal["leave_out", "typical"] | None = None
    """A tow whose swept area is unknown is left out, or given a typical one. The default is
    `typical` with `standard_tow` or `format: datras`, and otherwise `leave_out`."""
    strata_years: Literal["each", "designs"] | None = None
    """Whether a strata table with years lists `each` year, or only those of new `designs`, which
    hold until the next. The default is `designs`, with a warning where one is carried on."""
    core_strata: Fraction | None = None
    """Use only the strata that were sampled in more than this share of the years."""
    gear_from_year: dict[Year, str] = {}
    """Each gear by its first year, for tows without a `gear` column."""
    gear_conversion: dict[str, Positive] = {}
    """The factor that turns each other gear's catch into the standard gear's. Without it, each
    gear has a series of its own, `<name>.<gear>`."""
    length_groups: LengthGroups = 1.0
    """The width of the length groups in cm, or the lower limit of each."""
    length_weight: LengthWeight | None = None
    """Gives biomass by length group, and the catch in weight where only lengths are known."""
    age_key: AgeKey = AgeKey()
    """How the index at age is made, where there are age records."""
    extra_series: list[Literal["abundance", "subareas"]] = []
    """Adds `<name>.abundance` or each `<name>.<subarea>` to index.csv, for other stages to use."""
    polygons: Polygons | None = None
    """The strata's outlines, for the maps. Without them a stratum is drawn where its tows are."""
    max_rejected: Fraction = 0.25
    """The run stops if more than this share of a table's rows cannot be used."""

    @property
    def is_datras(self) -> bool:
        return (self.tows.format or "").casefold() == "datras"

    @property
    def has_ages(self) -> bool:
        return self.is_datras or self.ages is not None

    @model_validator(mode="after")
    def _has_one_swept_area(self) -> Self:
        given = [key for key in SWEPT_AREA_KEYS if getattr(self, key) is not None]
        given += ["tows.columns.swept_area"] * ("swept_area" in self.tows.columns)
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each set the swept area. Keep one")
        if self.standard_tow and not (self.swept_area_nmi2 or self.swept_area_km2):
            raise ValueError("standard_tow needs its swept_area_nmi2 or swept_area_km2")
        return self

    @model_validator(mode="after")
    def _has_tables_that_fit(self) -> Self:
        if self.is_datras and not self.species:
            raise ValueError("format: datras needs `species`, its AphiaID or ITIS code")
        if self.is_datras and (self.catch or self.lengths or self.ages):
            raise ValueError(
                "DATRAS files hold the catches, lengths and ages: list them all under tows.files, "
                "and remove catch, lengths and ages"
            )
        if self.ages and not self.lengths:
            raise ValueError("an age-length key (`ages`) needs `lengths` to be applied to")
        return self
