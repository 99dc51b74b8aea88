"""The model's settings by name: the readable form of a model.cfg."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from stockwright.config.base import Section
from stockwright.stages.assessment.age_settings import (
    AgeRange,
    ByAge,
    FleetGroups,
    Groups,
    ModelYear,
    YearRange,
)

Recruitment = Literal["random_walk", "ricker", "beverton_holt", "constant", "hockey_stick"]
FCorrelation = Literal["independent", "equal", "ar1", "parallel", "separable"]
Correlation = Literal["independent", "ar1", "unstructured"]
Measure = Literal["ssb", "catch", "exploitable_biomass", "total_biomass", "total_number", "fbar"]
Centre = Literal["median", "mean", "mode"]
_Share = Annotated[float, Field(ge=0, le=1)]


class FleetModel(Section):
    """The model of one fleet. Groups of ages are `each`, `shared`, or a list: `[3, 4-7, 8+]`."""

    f_states: Groups | None = None
    """Catch: ages that share an F. An age in no group is not fished.
    Default: each age, the oldest two together."""
    f_sd: FleetGroups | None = None
    """Catch: ages that share the sd of yearly changes in log F. Default: shared."""
    f_correlation: FCorrelation | None = None
    """Catch: how those changes correlate between ages; `parallel` is 0.99. With `separable`,
    F is a level times a pattern, each of which returns to a mean. Default: ar1."""
    catchability: FleetGroups | None = None
    """Index: ages that share a catchability. An age in no group has catchability 1, so `[]` makes
    the index absolute. Default: each age, the oldest two together."""
    power: FleetGroups | None = None
    """Index: ages that share an estimated exponent on abundance. Default: proportional."""
    plus_group: bool | None = None
    """Index: whether its oldest age includes all older fish. Default: only if it is the model's
    plus group."""
    measures: Measure | None = None
    """Index without ages: what it is proportional to. Default for the survey file: ssb."""
    sd: FleetGroups | None = None
    """Ages that share the sd of the log observations. Default: shared."""
    correlation: Correlation = "independent"
    """How a year's errors correlate between ages."""
    correlation_steps: FleetGroups | None = None
    """With ar1: ages that share the correlation with the next older age. Default: shared."""
    variance_link: FleetGroups | None = None
    """Ages that share a power relation between variance and prediction. Default: none."""
    weights: Literal["relative", "variance"] | None = None
    """Whether a weight divides the estimated variance or is the variance. Default: relative."""
    heavy_tails: _Share | None = None
    """Catch or index at age: the share of a t distribution in its errors. Default: 0."""
    sum_of: Annotated[list[str], Field(min_length=1, max_length=30)] | None = None
    """Summed catches: the names of the fishing fleets. Default: those that the file lists."""
    catch_weight_mean: FleetGroups | None = None
    """Catch, with modelled catch weights: its own `mean`."""
    catch_weight_sd: FleetGroups | None = None
    """Catch, with modelled catch weights: its own `sd`."""


class CatchScaling(Section):
    """Years in which the true catch is the reported catch times an estimated multiplier."""

    years: YearRange
    """The first and last year."""
    by_year: bool = True
    """Whether each year has its own multiplier."""
    ages: Groups = "shared"
    """Ages that share a multiplier. An age in no group is not scaled."""


class ModelledMaturity(Section):
    """A table that is a noisy observation of values which are smooth along years and cohorts."""

    mean: Groups = "each"
    """Ages that share a long-run mean."""
    plus_group_link: bool = False
    """Whether the oldest age has a further link from year to year."""


class ModelledTable(ModelledMaturity):
    """A table that is a noisy observation of values which are smooth along years and cohorts."""

    sd: Groups = "shared"
    """Ages that share the sd of the log observations."""


class Modelled(Section):
    """The tables that are estimated with the model. `{}` takes a table's defaults."""

    stock_weight: ModelledTable | None = None
    """Mean weight in the stock."""
    catch_weight: ModelledTable | None = None
    """Mean weight in the catch, for each fishing fleet."""
    maturity: ModelledMaturity | None = None
    """The share mature."""
    natural_mortality: ModelledTable | None = None
    """M."""


class ExtraError(Section):
    """Observations whose sd is multiplied by an estimated factor."""

    fleet: str
    """The name of a catch or index at age."""
    years: YearRange
    """The first and last year."""
    by_year: bool = False
    """Whether each year has its own factor."""
    ages: Groups = "shared"
    """Ages that share a factor. An age in no group has none."""


class HeavyTails(Section):
    """The share of a t distribution with 3 degrees of freedom in the process noise."""

    f: _Share = 0.0
    """In the yearly changes of log F."""
    n: ByAge = 0.0
    """In log N: one number, or by age."""


class AbundanceCentre(Section):
    """Which centre of next year's N the model predicts."""

    recruits: Centre = "median"
    """Of recruitment."""
    older: Centre = "median"
    """Of the older ages."""


class Model(Section):
    """The settings of a model.cfg, by name."""

    ages: AgeRange | None = None
    """The first and last modelled age. Default: those of the catch tables."""
    plus_group: bool = True
    """Whether the last age includes all older fish."""
    fbar: AgeRange | None = None
    """The first and last age in mean F. Default: the ages of the middle half of the catch."""
    recruitment: Recruitment = "random_walk"
    """The mean of log recruitment."""
    recruitment_breaks: Annotated[list[ModelYear], Field(max_length=50)] = []
    """With constant recruitment: the last year of each period but the final one."""
    abundance_sd: Groups | None = None
    """Ages that share the sd of the noise in log N. Default: recruits, and all older ages."""
    catch_scaling: Annotated[list[CatchScaling], Field(max_length=200)] = []
    """Periods of misreported catch."""
    modelled: Modelled = Modelled()
    """Weights, maturity or M that are estimated, and not taken as known."""
    extra_sd: Annotated[list[ExtraError], Field(max_length=1000)] = []
    """Observations that are less certain than the rest."""
    larval_sd: Literal["each", "shared"] = "each"
    """Whether each larval component's share changes with an sd of its own."""
    heavy_tails: HeavyTails = HeavyTails()
    """Heavy tails in the process noise. Those of observations are set by fleet."""
    abundance_centre: AbundanceCentre = AbundanceCentre()
    """Whether predictions of N are medians, means or modes."""
    first_year_means: bool = False
    """Whether the first year's N and F vary about estimated means, in place of a flat prior."""
    fleets: dict[str, FleetModel] = {}
    """By name: `catch` (or `catch_1`, `catch_2`, ...), `catch_sum`, a series of the survey or
    larval file, or a key of `tuning`."""

    @model_validator(mode="after")
    def _breaks_need_constant_recruitment(self) -> "Model":
        if self.recruitment_breaks and self.recruitment != "constant":
            raise ValueError("recruitment_breaks needs `recruitment: constant`")
        return self
