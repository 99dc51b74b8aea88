"""The forecast section."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stockwright.config.base import Positive, Section, Year, as_list
from stockwright.config.year_span import Years, YearSpan

Amount = Annotated[float, Field(ge=0)]
_KINDS = ("f", "f_multiplier", "weighted_f", "catch", "landings", "ssb")
_ByAge = Annotated[dict[Annotated[int, Field(ge=0)], Amount], Field(min_length=1, max_length=120)]


class Target(Section):
    """What sets one year's fishing. Give one key, and perhaps `exact`. Under
    `estimate: mean`, read mean for median."""

    f: Annotated[float, Field(ge=0, le=10)] | None = None
    """The median Fbar."""
    f_multiplier: Annotated[float, Field(ge=0, le=100)] | None = None
    """A multiple of the previous year's F."""
    weighted_f: Annotated[float, Field(ge=0, le=100)] | None = None
    """The median of Σ weight × F over ages, with the weights of `f_weights`."""
    catch: Amount | None = None
    """The median catch, in the assessment's unit of biomass."""
    landings: Amount | None = None
    """The median landings."""
    ssb: Positive | None = None
    """The median SSB of the following year."""
    exact: bool = False
    """Take exactly that catch or those landings in every replicate, each with its own F."""

    @property
    def kind(self) -> str:
        return next(kind for kind in _KINDS if getattr(self, kind) is not None)

    @property
    def value(self) -> float:
        return getattr(self, self.kind)

    @model_validator(mode="after")
    def _is_one_target(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise ValueError(f"give exactly one of {', '.join(_KINDS)}")
        if self.exact and self.kind not in ("catch", "landings"):
            raise ValueError("`exact` goes with `catch` or `landings`")
        return self


Targets = Annotated[
    list[Target],
    Field(min_length=1, max_length=30),
    BeforeValidator(as_list, json_schema_input_type=Target | list[Target]),
]


class Tac(Section):
    """A total allowable catch, on catch or on landings."""

    catch: Positive | None = None
    """A TAC on the total catch."""
    landings: Positive | None = None
    """A TAC on landings."""

    def target(self, multiple: float = 1) -> Target:
        if self.catch is not None:
            return Target(catch=self.catch * multiple)
        return Target(landings=(self.landings or 0) * multiple)

    @model_validator(mode="after")
    def _is_one_amount(self) -> Self:
        if (self.catch is None) == (self.landings is None):
            raise ValueError("give either `catch` or `landings`")
        return self


class ManagementPlan(Section):
    """A harvest rule of the form F = f × min(1, SSB / btrigger)."""

    f: Annotated[float, Field(gt=0, le=10)]
    """The plan's F."""
    btrigger: Positive | None = None
    """The SSB below which F is reduced. Without it F is constant."""


class Forecast(Section):
    """The short-term forecast, its catch scenarios and the advice."""

    advice_year: Year | None = None
    """The year that the advice is for. The default is two years after the last catches."""
    base_year: Literal["last", "last_but_one"] | Year = "last"
    """The assessed year from which the stock is projected: the last, or the one before it."""
    intermediate_year: Targets | None = None
    """The fishing between the last catches and the advice year: a target, or a list with one for
    each year. The default is that `tac` is taken, or without one, that F stays as it last was."""
    tac: Tac | None = None
    """The TAC in force, `{catch: ...}` or `{landings: ...}`, for the rollover scenarios. The
    default is the last intermediate year's catch or landings target, if it has one."""
    previous_advice: Positive | None = None
    """The catch advised for the year before, for the change in advice."""
    management_plan: ManagementPlan | None = None
    """A management plan, which becomes a scenario."""
    scenarios: Annotated[
        dict[Annotated[str, Field(min_length=1, max_length=200)], Targets], Field(max_length=200)
    ] = {}
    """Further scenarios, by name: a target for the advice year, or a list from that year on."""
    recruitment_years: Years = YearSpan(last=10)
    """The years whose estimated recruitment is resampled. The default is the last 10."""
    biology_years: Years = YearSpan(last=5)
    """The years over which weights, maturity, mortality and the landed fraction are averaged.

    The default is the last 5.
    """
    averaged: list[Literal["stock_weight", "catch_weight", "maturity", "m"]] = []
    """Tables to average over `biology_years` although the assessment models them. By default a
    modelled table is projected by its model."""
    selectivity_years: Years | None = None
    """Fix selectivity at the mean of these years. By default each replicate keeps its own."""
    selectivity: _ByAge | None = None
    """Or fix it at this F by age, on any scale, as in `{1: 0.1, 2: 0.6, 3: 1}`. Give every age."""
    f_weights: _ByAge | None = None
    """Weights by age for a weighted F, which is reported and can be a target. They are used as
    given, and an age that is left out has none."""
    split_f: bool = False
    """Report F of landings and F of discards by year, and show them in the scenario table."""
    recruitment_age: Annotated[int, Field(ge=0)] | None = None
    """The age at which the forecast's tables give recruitment: the first, or the second."""
    estimate: Literal["median", "mean"] = "median"
    """The summary of the replicates that meets each target, and is reported."""
    f_noise: bool = True
    """Whether F at age keeps its random walk. It never does under a fixed selectivity."""
    deterministic: bool = False
    """Project the point estimates alone, with the mean of the resampled years as recruitment."""
    replicates: Annotated[int, Field(ge=100, le=200_000)] = 10_000
    """The number of simulated stocks."""
    years_after: Annotated[int, Field(ge=1, le=20)] = 1
    """Years projected after the advice year. F stays as in the last year that has a target."""
    max_f: Annotated[float, Field(gt=0, le=100)] = 5.0
    """A catch or SSB target that needs a higher Fbar than this counts as out of reach."""

    @model_validator(mode="after")
    def _fishing_is_described_once(self) -> Self:
        if self.selectivity and self.selectivity_years:
            raise ValueError("give `selectivity` or `selectivity_years`, not both")
        written = [self.intermediate_year or [], *self.scenarios.values()]
        if any(t.kind == "weighted_f" for each in written for t in each) and not self.f_weights:
            raise ValueError("a `weighted_f` target needs `f_weights`")
        if self.f_weights and not any(self.f_weights.values()):
            raise ValueError("`f_weights` are all zero")
        return self

    @model_validator(mode="after")
    def _scenarios_fit(self) -> Self:
        for name, targets in self.scenarios.items():
            if name in STANDARD_SCENARIOS:
                raise ValueError(f"'{name}' is the name of a standard scenario: choose another")
            if len(targets) > self.years_after + 1:
                raise ValueError(
                    f"scenario '{name}' has targets for {len(targets)} years: "
                    f"set `years_after` to at least {len(targets) - 1}"
                )
        return self


STANDARD_SCENARIOS = (
    *("msy_approach", "range_lower", "range_upper", "management_plan", "f_zero", "fmsy", "fpa"),
    *("flim", "status_quo", "f_intermediate", "ssb_blim", "ssb_bpa", "ssb_msy_btrigger"),
    *("tac_rollover", "tac_minus_15", "tac_plus_15"),
)
"""The names of the scenarios that a forecast makes unasked."""
