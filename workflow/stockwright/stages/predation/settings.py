"""The predation section: what a surveyed predator eats, set beside the prey's stock and catch."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from stockwright.config.base import Fraction, Name, Positive, Section
from stockwright.config.samples import Codes, LengthGroups
from stockwright.config.tables import TableSpec

SHRIMP_ALPHA = 117
_SHRIMP = re.compile("shrimp|pandal", re.IGNORECASE)


class Evacuation(Section):
    """The constants of dos Santos and Jobling's (1995) model, with predator length in cm."""

    alpha: Positive = SHRIMP_ALPHA
    """The prey's constant. 117 is shrimp's, so any other prey must state its own."""
    beta: Annotated[float, Field(ge=0, le=1)] = 0.48
    """The exponent of the weight of the stomach's contents."""
    gamma: Annotated[float, Field(ge=0, le=1)] = 0.13
    """The coefficient of temperature."""
    delta: Annotated[float, Field(ge=0, le=3)] = 0.46
    """The exponent of predator length."""


class Unidentified(Section):
    """Remains that were identified only to a group, which the prey belongs to."""

    codes: Codes
    """Their codes in the stomach table."""
    among: Codes
    """The codes of everything that they may be, the prey's own included. `*` stands for any
    text."""


class Prey(Section):
    """One prey."""

    codes: Codes | None = None
    """Its names or codes in the stomach table. `*` stands for any text. The default is its name."""
    alpha: Positive | None = None
    """Its constant in the consumption model. The default for a prey named shrimp is 117."""
    beta: Annotated[float, Field(ge=0, le=1)] = Evacuation().beta
    """The exponent of the weight of the stomach's contents."""
    gamma: Annotated[float, Field(ge=0, le=1)] = Evacuation().gamma
    """The coefficient of temperature."""
    delta: Annotated[float, Field(ge=0, le=3)] = Evacuation().delta
    """The exponent of predator length."""
    unidentified: Annotated[list[Unidentified], Field(max_length=8)] = []
    """Unidentified remains to share out, from the narrowest group to the widest."""
    biomass: str | None = None
    """The series of this stock that is the prey's biomass, such as a trawl survey."""
    catch: TableSpec | None = None
    """The fishery's catch of the prey: year, catch (in tonnes, unless `units` says otherwise)."""

    @property
    def constants(self) -> Evacuation:
        return Evacuation(
            alpha=self.alpha or SHRIMP_ALPHA, beta=self.beta, gamma=self.gamma, delta=self.delta
        )


def _kind_of_biomass(value: Any) -> str:
    return "assessment" if isinstance(value, str) else "table"


PredatorBiomass = Annotated[
    Annotated[Literal["assessment", "assessment.ssb"], Tag("assessment")]
    | Annotated[TableSpec, Tag("table")],
    Discriminator(_kind_of_biomass),
]


class Predation(Section):
    """Consumption of prey, from stomachs and a trawl survey."""

    survey: Name | None = None
    """The predator's entry under `trawl`. It is needed only where there are several."""
    stomachs: TableSpec | None = None
    """A row per fish and prey, and one for an empty stomach: fish, tow, length, prey, prey_weight.
    Optional: year, temperature, contents_weight, and for pools stomachs, feeding, regurgitated.
    Without it, only the biomass trends and catches are compared."""
    prey: Annotated[dict[Name, Prey], Field(min_length=1, max_length=50)]
    """The prey, by name."""
    tow_id: Annotated[
        list[Literal["tow", "station", "haul", "vessel", "country"]], Field(min_length=1)
    ] = ["tow"]
    """The columns that tie a stomach to its tow within a year. For a DATRAS survey, any of
    station, haul, vessel and country."""
    empty_codes: Codes = ["empty"]
    """What the `prey` column says for an empty stomach, if it is not blank."""
    length_groups: LengthGroups = 9.0
    """The width of the predator's length groups in cm, or the lower limit of each."""
    missing_temperature: Literal["regression", "leave_out"] = "regression"
    """A missing temperature is predicted from depth, depth² and longitude within the year, or the
    fish is left out."""
    unmeasured_tows: Literal["borrow", "zero"] = "borrow"
    """A tow with fish but no lengths takes its stratum's length composition, or counts as zero."""
    subareas: Codes | None = None
    """The survey's subareas in which consumption is estimated. The default is the whole survey."""
    strata: TableSpec | None = None
    """The same by stratum: stratum, and optionally share. Strata not listed do not count."""
    predator_biomass: PredatorBiomass | None = None
    """The predator's assessed biomass on 1 January: a table (year and biomass, or year, age,
    number and weight), or this stock's `assessment` or `assessment.ssb`."""
    predator_catch: TableSpec | None = None
    """The fishery's catch of the predator: year, catch."""
    feeding_months: Annotated[
        list[Annotated[float, Field(gt=0, le=12)]], Field(min_length=1, max_length=12)
    ] = [5, 7, 9]
    """The feeding periods for which the daily rate is raised to a year."""
    replicates: Annotated[int, Field(ge=50, le=100_000)] = 1000
    """How often the tows are resampled within strata, for the variance."""
    max_rejected: Fraction = 0.5
    """The run stops if more than this share of the stomachs cannot be used."""

    @model_validator(mode="after")
    def _has_constants(self) -> Self:
        for name, prey in self.prey.items():
            if self.stomachs and prey.alpha is None and not _SHRIMP.search(name):
                raise ValueError(
                    f"prey '{name}' needs its `alpha`. Only shrimp's is known ({SHRIMP_ALPHA}), "
                    "and those published for predator weight do not fit a model in length"
                )
        if self.subareas and self.strata:
            raise ValueError("subareas and strata each set the area of consumption. Keep one")
        if len(set(self.feeding_months)) < len(self.feeding_months):
            raise ValueError("feeding_months names a period twice")
        return self
