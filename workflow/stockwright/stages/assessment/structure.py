"""Which states and parameters a model has, and which fleets and ages share them.

A key is the number of a parameter within its block, or -1 for none. Keys run over the modelled
ages, and an index without ages keeps its own in the first place, as in SAM's model.cfg.
"""

from dataclasses import dataclass, field

import numpy as np

from stockwright.laplace.terms import UNUSED, Integers
from stockwright.stages.assessment.data import Fleet
from stockwright.stages.assessment.model_settings import (
    Centre,
    Correlation,
    FCorrelation,
    Measure,
    Recruitment,
)

Keys = tuple[int, ...]


@dataclass(frozen=True)
class FleetStructure:
    f_states: Keys
    f_sd: Keys
    f_correlation: FCorrelation
    catchability: Keys
    power: Keys
    plus_group: bool
    measures: Measure | None
    sd: Keys
    correlation: Correlation
    correlation_steps: Keys
    variance_link: Keys
    weights_are_variances: bool
    heavy_tails: float = 0.0
    """The share of a t distribution in its errors."""


@dataclass(frozen=True)
class TableModel:
    """The model of a table of biology. Catch weights have a row of keys per fishing fleet."""

    plus_group_link: bool
    """Whether the oldest age has a further link from year to year."""
    mean: tuple[Keys, ...]
    sd: tuple[Keys, ...]
    """Maturity has one precision in place of these."""


@dataclass(frozen=True)
class ExtraSd:
    """One observation whose sd has an estimated factor. Fleets are counted from 0."""

    fleet: int
    year: int
    age: int
    key: int


@dataclass(frozen=True)
class Constraint:
    """A parameter is fixed at `value`, or is the `same_as` another, or has bounds."""

    value: float | None = None
    same_as: str | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Structure:
    plus_group: bool
    fbar: tuple[int, int]
    recruitment: Recruitment
    recruitment_breaks: tuple[float, ...]
    abundance_sd: Keys
    catch_scaling: dict[int, Keys]
    """By calendar year."""
    fleets: tuple[FleetStructure, ...]
    modelled: dict[str, TableModel] = field(default_factory=dict)
    """By the table's name in `BiologyTables`."""
    larval_sd: Keys = ()
    """For each larval index but the first."""
    extra_sd: tuple[ExtraSd, ...] = ()
    f_heavy_tails: float = 0.0
    n_heavy_tails: tuple[float, ...] = ()
    """By age. Empty if all are 0."""
    abundance_centre: tuple[Centre, Centre] = ("median", "median")
    """Of recruits, and of older ages."""
    first_year_means: bool = False
    constraints: dict[str, Constraint] = field(default_factory=dict)
    """By the parameter's name, such as `logSdLogN_1`."""

    @property
    def f_state_count(self) -> int:
        return 1 + max(max(fleet.f_states) for fleet in self.fleets)

    def own_f_states(self, fleet: int) -> dict[int, int]:
        """The F states that a fleet is the first to use, in order, each with its sd's key."""
        taken = {UNUSED, *(state for other in self.fleets[:fleet] for state in other.f_states)}
        states, sd = self.fleets[fleet].f_states, self.fleets[fleet].f_sd
        return {state: sd[states.index(state)] for state in sorted(set(states) - taken)}


def columns_of(fleet: Fleet, ages: Integers) -> Integers:
    """Where a fleet's ages are among the keys."""
    return fleet.ages - ages[0] if fleet.has_ages else np.zeros(len(fleet.ages), dtype=int)
