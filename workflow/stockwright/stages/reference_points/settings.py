"""The reference_points section."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, WrapValidator, model_validator
from pydantic import ValidationError as PydanticError

from stockwright.config.base import Positive, Section
from stockwright.config.year_span import Years, YearSpan

Curve = Literal["segmented", "ricker", "beverton_holt"]
FishingMortality = Annotated[float, Field(gt=0, le=10)]
Sigma = Annotated[float, Field(ge=0, le=2)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]


def _expects(choices: str) -> WrapValidator:
    """One message for a key that takes a number or a word, in place of one for each."""

    def validate(value: Any, handler: Callable[[Any], Any]) -> Any:
        try:
            if not isinstance(value, bool):
                return handler(value)
        except PydanticError:
            pass
        raise ValueError(f"must be {choices}, not {value!r}")

    return WrapValidator(validate)


class EqSim(Section):
    """The long-term simulation that estimates the F reference points."""

    curves: Annotated[list[Curve], Field(min_length=1, max_length=3)] = ["segmented"]
    """The candidate stock-recruit curves. Each resample keeps the one that fits it best."""
    breakpoint: Annotated[
        Positive | Literal["free", "blim"], _expects("a positive biomass, `free` or `blim`")
    ] = "free"
    """The segmented curve's breakpoint: `free` (estimated), `blim`, or a biomass."""
    ssb_years: Years = YearSpan()
    """The stock-recruit pairs that are fitted, named by the year of the SSB. The default is all."""
    recruitment_lag: Annotated[int, Field(ge=0, le=30)] | None = None
    """Years from spawning to recruitment. The default is the youngest age."""
    autocorrelation: Annotated[
        Correlation | Literal["estimated"], _expects("`estimated` or a number between -1 and 1")
    ] = "estimated"
    """The lag-one correlation of recruitment deviations: `estimated`, or a number (0 for none)."""
    biology_years: Years = YearSpan(last=10)
    """The years from which weights, maturity and natural mortality are drawn.

    The default is the last 10 with catches.
    """
    selectivity_years: Years = YearSpan(last=10)
    """The years from which selectivity and the landed fraction are drawn.

    The default is the last 10 with catches.
    """
    constant_biology: bool = False
    """Use the mean of `biology_years` in place of draws."""
    constant_selectivity: bool = False
    """Use the mean of `selectivity_years` in place of draws."""
    f_cv: Sigma = 0.212
    """Advice error: the standard deviation of the yearly innovation in log F."""
    f_phi: Correlation = 0.423
    """Advice error: its lag-one autocorrelation."""
    ssb_cv: Sigma = 0.0
    """The standard deviation of the error in the log SSB that the advice rule sees."""
    maximise: Literal["landings", "catch"] = "landings"
    """What counts as yield."""
    cap_at_fpa: bool = False
    """Cap Fmsy and the upper end of its range at Fpa, as well as at Fp05."""
    f_max: FishingMortality | None = None
    """The highest F that is simulated. The default is 50 steps, and up to 200 if a reference point
    lies beyond them."""
    f_step: Annotated[float, Field(ge=1e-4, le=0.5)] = 0.02
    """The spacing of the simulated values of F, which begin at 0."""
    replicates: Annotated[int, Field(ge=20, le=20_000)] = 1000
    """Bootstrap resamples of the stock-recruit pairs. Each becomes one simulated stock."""
    years: Annotated[int, Field(ge=100, le=1000)] = 200
    """Years simulated. The last 50 are taken as the equilibrium."""

    @property
    def f_steps(self) -> int:
        """The number of steps that are simulated at first."""
        return 50 if self.f_max is None else int(self.f_max / self.f_step + 1e-9)

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        if not 20 <= self.f_steps <= 500:
            raise ValueError("f_max / f_step must be between 20 and 500")
        if self.replicates * self.years > 10_000_000:
            raise ValueError("replicates times years must be at most 10,000,000")
        if len(set(self.curves)) < len(self.curves):
            raise ValueError("`curves` names a curve twice")
        if self.breakpoint != "free" and "segmented" not in self.curves:
            raise ValueError("`breakpoint` belongs to the segmented curve, which `curves` lacks")
        return self


class ReferencePoints(Section):
    """Reference points. A value that is given is used; the others are derived or simulated.

    Biomass is in the assessment's unit, usually tonnes, and F is the mean over its Fbar ages.
    """

    conventions: Literal["ices_2022", "annex_2016"] | None = None
    """`ices_2022`, ICES's present guidelines: Fpa is Fp05, Flim comes from a segmented regression
    with its breakpoint at Blim, and F points are rounded before they are used. `annex_2016`, the
    saithe stock annex: Fpa follows from Flim, which has Fmsy's curves, and nothing is rounded.
    Without this key `annex_2016` holds, with a warning."""
    blim: (
        Annotated[
            Positive | Literal["bloss", "breakpoint"],
            _expects("a positive biomass, `bloss` or `breakpoint`"),
        ]
        | None
    ) = None
    """A biomass, `bloss` (the lowest estimated SSB, the default) or `breakpoint` (that of the
    segmented regression)."""
    bpa: Positive | None = None
    """The default is Blim × exp(1.645 `sigma_ssb`)."""
    msy_btrigger: Positive | None = None
    """The default is Bpa."""
    flim: FishingMortality | None = None
    """The default is the F that keeps SSB above Blim half of the time, from EqSim."""
    fpa: (
        Annotated[FishingMortality | Literal["fp05"], _expects("an F up to 10, or `fp05`")] | None
    ) = None
    """An F, or `fp05`. The default is Fp05, or under `annex_2016` Flim × exp(−1.645 `sigma_f`)."""
    fmsy: FishingMortality | None = None
    """The default comes from EqSim. Giving it turns EqSim off, unless `eqsim` is given too."""
    fmsy_lower: FishingMortality | None = None
    """The lower end of the Fmsy range."""
    fmsy_upper: FishingMortality | None = None
    """The upper end of the Fmsy range."""
    sigma_ssb: Sigma = 0.2
    """The standard deviation of log SSB in the last year, for Bpa."""
    sigma_f: Sigma = 0.2
    """The standard deviation of log F in the last year, for Fpa under `annex_2016`."""
    source: str | None = None
    """Where the given values come from, such as `ICES (2016)`. Documents quote it."""
    eqsim: EqSim | None = None
    """The simulation's settings."""

    @property
    def simulation(self) -> EqSim | None:
        """The settings that EqSim runs with, or None if it does not run."""
        return self.eqsim or (EqSim() if self.fmsy is None else None)

    @property
    def follows_annex(self) -> bool:
        return self.conventions != "ices_2022"

    @property
    def fpa_is_fp05(self) -> bool:
        return self.fpa == "fp05" or (self.fpa is None and not self.follows_annex)

    @property
    def fits_recruitment(self) -> bool:
        """Whether a stock-recruit curve is fitted and resampled, which takes random numbers."""
        return self.simulation is not None or self.blim == "breakpoint"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for low, high in ORDER:
            below, above = getattr(self, low), getattr(self, high)
            if isinstance(below, float) and isinstance(above, float) and below > above:
                raise ValueError(f"{low} ({below:g}) is above {high} ({above:g})")
        simulation = self.simulation
        if self.fpa == "fp05" and simulation is None:
            raise ValueError("`fpa: fp05` needs the simulation: add `eqsim: {}`")
        if (
            not self.follows_annex
            and self.sigma_f != ReferencePoints.model_fields["sigma_f"].default
        ):
            raise ValueError(
                "`sigma_f` has no use under `conventions: ices_2022`, where Fpa is Fp05"
            )
        if self.blim == "breakpoint" and simulation and simulation.breakpoint != "free":
            raise ValueError("`blim: breakpoint` needs `eqsim.breakpoint: free`")
        return self


ORDER = (
    ("blim", "bpa"),
    ("blim", "msy_btrigger"),
    ("fpa", "flim"),
    ("fmsy", "flim"),
    ("fmsy_lower", "fmsy"),
    ("fmsy", "fmsy_upper"),
    ("fmsy_lower", "fmsy_upper"),
)
"""Pairs of points of which the first cannot be the greater."""
