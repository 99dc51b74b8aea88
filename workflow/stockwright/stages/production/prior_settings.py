"""The priors of the production section."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from stockwright.config.base import Positive, Section

Time = Annotated[float, Field(ge=1500, le=2300)]
"""In years: 2010.5 is the middle of 2010."""


class Prior(Section):
    """A lognormal prior."""

    median: Positive
    """The median of the quantity itself, not of its logarithm."""
    sd: Annotated[float, Field(ge=1e-4, le=100)]
    """The standard deviation of its logarithm."""


class PriorAtTime(Prior):
    """A lognormal prior on the state of the stock at one time."""

    time: Time
    """When, in years: 2010.5 is the middle of 2010."""


class GammaPrior(Section):
    """A gamma density for the logarithm of the shape n, which keeps n above 1."""

    shape: Annotated[float, Field(gt=1, le=1e4)]
    """The gamma's own shape. The meta-analysis of Thorson et al. (2012) gives 3.479506641."""
    rate: Positive
    """Its rate. That meta-analysis gives 6.346481911."""


def _layout(value: Any) -> str:
    by_series = isinstance(value, dict) and (
        any(isinstance(each, dict | Prior) for each in value.values()) or not value
    )
    return "by series" if by_series else "for all"


SeriesPriors = Annotated[
    Annotated[Prior, Tag("for all")] | Annotated[dict[str, Prior], Tag("by series")],
    Discriminator(_layout),
]


class Priors(Section):
    """Every prior that is on. Weights are in the section's `unit`."""

    shape: Prior | None = None
    """On the shape n of the production curve. Schaefer's has 2, and Fox's 1."""
    shape_gamma: GammaPrior | None = None
    """On ln n."""
    alpha: Prior | None = None
    """On each index's error over the process error of biomass."""
    beta: Prior | None = None
    """On the catches' error over the process error of F."""
    r: Prior | None = None
    """On the intrinsic rate of growth, per year."""
    K: Prior | None = None
    """On the carrying capacity."""
    m: Prior | None = None
    """On the deterministic MSY."""
    q: SeriesPriors | None = None
    """On catchability: one prior for all series, or one for each by name."""
    sd_biomass: Prior | None = None
    """On the process error of biomass."""
    sd_f: Prior | None = None
    """On the process error of F."""
    sd_catch: Prior | None = None
    """On the catches' error."""
    sd_index: SeriesPriors | None = None
    """On an index's error: one prior for all series, or one for each by name."""
    initial_depletion: Prior | None = None
    """On B/K at the model's first time, which is the start of any spin-up."""
    biomass: PriorAtTime | None = None
    """On B at one time."""
    f: PriorAtTime | None = None
    """On F at one time."""
    b_over_bmsy: PriorAtTime | None = None
    """On B/Bmsy at one time."""
    f_over_fmsy: PriorAtTime | None = None
    """On F/Fmsy at one time."""
    consumption_scale: Prior | None = None
    """On a factor for the predator's consumption. Without it, the factor is 1."""
    max_consumption: Prior | None = None
    """On the most that a unit of the predator's index eats in a year."""
    half_saturation: Prior | None = None
    """On the biomass of the stock at which the predator eats half of that."""

    def at_times(self) -> dict[str, PriorAtTime]:
        return {name: prior for name, prior in self if isinstance(prior, PriorAtTime)}


DEFAULT_PRIORS = Priors(
    shape=Prior(median=2, sd=2), alpha=Prior(median=1, sd=2), beta=Prior(median=1, sd=2)
)
