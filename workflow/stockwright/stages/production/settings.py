"""The production section."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from stockwright.config.base import Fraction, Label, Positive, Section, Year
from stockwright.config.tables import Codes, TableSpec
from stockwright.config.units import same_dimension, unit_hint
from stockwright.stages.production.prior_settings import DEFAULT_PRIORS, Priors, Time

Rule = Literal["ices", "knee", "all_fractiles", "hockey_stick", "fmsy", "status_quo", "no_fishing"]
Tolerable = Literal["residuals", "retrospective", "production_curve", "uncertainty", "starts"]
Fractile = Annotated[float, Field(ge=0.01, le=0.5)]
Reason = Annotated[str, Field(min_length=10, max_length=1000, pattern=r"\S")]

_NOT_BUILT = {
    "effort as data": "effort obse timee",
    "a productivity that varies or steps in time": "time_varying_m time_varying_growth "
    "timevaryinggrowth regimes m_regimes msy_regime msyregime",
    "a covariate of productivity": "covariate m_covariate logmcovariate",
    "a mean-reverting F": "mean_reverting_f effortmodel",
    "a break in the process error of F": "sd_f_break",
    "any seasonal model but the spline": "season_type seasontype splineorder",
    "series that share a catchability or an error": "shared_q shared_sd mapq mapsdi",
}


class IndexTable(TableSpec):
    """Columns: `time` (or `year`), `index`; optionally `series` and `sd_factor`."""

    time: Fraction | None = None
    """For a table of whole years: when the index is taken, as a fraction of the year. The default
    is 0.5 for a `year` column, and 0 for a `time` column."""


class TuningSeries(Section):
    """A series of this stock, used as an index of exploitable biomass."""

    series: str | None = None
    """The series, such as `greenland.north`. The default is this entry's name."""
    time: Fraction | None = None
    """When it is taken, as a fraction of the year. The default is the series' own, or else 0.5."""
    years: tuple[Year, Year] | None = None
    """The first and the last year to use. The default is all."""
    errors: Literal["relative", "equal"] = "relative"
    """With `relative`, a year's `sd_factor` is its standard error over the series' mean one."""


class Robust(Section):
    """Errors that are a mixture of the usual normal and a wider one, so that outliers pull less."""

    indices: Codes = []
    """The series that have them."""
    catch: bool = False
    """Whether the catches have them."""
    fixed_share: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The share of the usual normal. By default it is estimated, from 0.95."""
    fixed_widening: Annotated[float, Field(gt=1, le=1000)] | None = None
    """How many times as wide the other is. By default it is estimated, from 15."""

    @model_validator(mode="wrap")
    @classmethod
    def _catches_too(cls, value: Any, handler: Any) -> Any:
        if isinstance(value, dict) and "catch" not in value:
            value = {"catch" if key == "catches" else key: each for key, each in value.items()}
        return handler(value)


class Predator(Section):
    """A predator as a further removal. Give `consumption` or `index`."""

    consumption: str | TableSpec | None = None
    """A prey of the predation section, or a table with the columns `year` and `consumption`."""
    months: Annotated[float, Field(gt=0, le=12)] | None = None
    """Which of the predation section's `feeding_months`. The default is the middle one."""
    index: str | None = None
    """Any series of this stock that follows the predator's biomass. It needs the priors
    `max_consumption` and `half_saturation`."""
    level: Annotated[float, Field(ge=0)] | None = None
    """The yearly consumption, or the index, at which the reference points hold. The default is
    the mean of the last three years."""
    future: Annotated[float, Field(ge=0)] | None = None
    """The same for the forecast. The default is `level`."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.consumption is None) == (self.index is None):
            raise ValueError("give either consumption or index")
        if self.months and not isinstance(self.consumption, str):
            raise ValueError("months applies only to a prey of the predation section")
        return self


class Sources(Section):
    """Where the production model's data come from."""

    catch: TableSpec | None = None
    """Columns: `time` (or `year`), `catch`; optionally `length` in years and `sd_factor`. The
    default is the whole years of the catches section."""
    area: str | None = None
    """The area of the catches section to take. The default is the total."""
    unit: str | None = None
    """The unit of every weight in this section and its results, and of a table that states none.
    The default is that of the `catch` table, or else t."""
    indices: IndexTable | None = None
    """Indices of exploitable biomass, from a table."""
    tuning: dict[str, Annotated[TuningSeries, BeforeValidator(lambda value: value or {})]] = {}
    """Indices that are series of this stock, by name."""
    predator: Predator | None = None
    """A predator whose consumption is removed besides the catch."""

    @field_validator("unit")
    @classmethod
    def _is_a_weight(cls, unit: str | None) -> str | None:
        if unit is not None and not same_dimension(unit, "t"):
            raise ValueError(f"'{unit}' is not a unit of weight. {unit_hint(unit, ('t',))}")
        return unit


class ModelSettings(Section):
    """What a fit depends on, besides its data."""

    steps_per_year: Annotated[int, Field(ge=1, le=64)] = 16
    """The time steps of the model."""
    spin_up_steps: Annotated[int, Field(ge=0, le=6400)] = 0
    """Steps before the first observation."""
    priors: Priors = DEFAULT_PRIORS
    """They replace all the default ones, which are on `shape` (median 2), `alpha` and `beta`
    (median 1), each with an sd of 2."""
    fixed_shape: Annotated[float, Field(ge=0.05, le=20)] | None = None
    """The shape n, if it is not estimated: 2 for Schaefer's curve, 1 for Fox's."""
    robust: Robust = Robust()
    """Errors that allow for outliers."""
    seasons: Literal[1, 4] | None = None
    """4 gives F a seasonal pattern. That is the default if catches are by quarter or finer."""
    reference_points: Literal["stochastic", "deterministic"] = "stochastic"
    """The kind that status and advice use."""
    starting_values: dict[str, Positive] = {}
    """By the names in parameters.csv, without `log_`: `{K: 5000, sd_biomass: 0.1}`."""

    @model_validator(mode="after")
    def _shape_is_possible(self) -> Self:
        if self.priors.shape_gamma and (self.fixed_shape or 2) <= 1:
            raise ValueError("the prior shape_gamma needs a shape above 1, unlike fixed_shape")
        return self


class RefitSettings(Section):
    """The refits of the checklist."""

    peels: Annotated[int, Field(ge=0, le=30)] = 5
    """Retrospective peels."""
    starts: Annotated[int, Field(ge=0, le=1000)] = 30
    """Fits from random starting values."""
    hindcast: Annotated[int, Field(ge=0, le=30)] | None = None
    """The last years of the indices to leave out in turn. The default is as many as `peels`."""


class AdviceSettings(Section):
    """What turns a fit into advice. A change here refits nothing."""

    management_period: tuple[Time, Time] | None = None
    """Its start and its end: `[2026, 2027]` is the year 2026. The default is the first whole year
    after the data."""
    intermediate_catch: Positive | None = None
    """The catch from the end of the catches to that start. By default F goes on unchanged."""
    advice_rule: Rule = "ices"
    """The scenario that is the advice."""
    fractile: Fractile = 0.35
    """The fractile that `ices`, `knee` and `all_fractiles` take."""
    other_fractiles: Annotated[list[Fractile], Field(max_length=10)] = []
    """Further scenarios: the advice rule at these fractiles, such as `[0.2, 0.15, 0.1]`."""
    catch_options: Annotated[list[Positive], Field(max_length=30)] = []
    """Further scenarios: these catches over the management period."""
    short_lived: bool = False
    """Whether Mohn's ρ may run from −0.22 to 0.30, and not only from −0.15 to 0.20."""
    tolerate: dict[Tolerable, Reason] = {}
    """Points of the checklist whose failure is slight, each with the reason, which the documents
    print. Any other failure withholds the advice."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        start, end = self.management_period or (0, 1)
        if not 0 < end - start <= 20:
            raise ValueError(
                "management_period must end after it starts, within 20 years. "
                f"The year {start:.0f} alone is [{start:.0f}, {start + 1:.0f}]"
            )
        has_fractile = self.advice_rule in ("ices", "knee", "all_fractiles")
        if self.other_fractiles and not has_fractile:
            raise ValueError(f"the rule {self.advice_rule} takes no other_fractiles")
        return self


class Production(AdviceSettings, RefitSettings, ModelSettings, Sources):
    """A surplus production model in continuous time (SPiCT), its checklist and its advice."""

    title: Label | None = None
    """What is assessed, for the caption of the main figure."""

    @model_validator(mode="wrap")
    @classmethod
    def _refuse_what_is_not_built(cls, value: Any, handler: Any) -> Any:
        for key in value if isinstance(value, dict) else ():
            for feature, keys in _NOT_BUILT.items():
                if str(key).casefold() in keys.split():
                    raise ValueError(f"{key}: the production model does not support {feature}")
        return handler(value)

    def part(self, kind: type[Section]) -> Any:
        """The settings of one of the classes that this one gathers."""
        return kind(**{name: getattr(self, name) for name in kind.model_fields})
