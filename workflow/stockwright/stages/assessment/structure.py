"""Which states and parameters a model has, and which fleets and ages share them.

A key is the number of a parameter within its block, or -1 for none. Keys run over the modelled
ages, and an index without ages keeps its own in the first place, as in SAM's model.cfg.
"""

from dataclasses import dataclass

import numpy as np

from stockwright.laplace.terms import UNUSED, Floats, Integers
from stockwright.stages.assessment.data import Fleet, StockData
from stockwright.stages.assessment.settings import Correlation, FCorrelation, Measure, Recruitment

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
    return np.zeros(1, dtype=int) if fleet.kind == "biomass" else fleet.ages - ages[0]


BLOCKS = {
    "catchability": ("logFpar", -5.0, np.inf),
    "power": ("logQpow", 0.0, np.inf),
    "f_sd": ("logSdLogFsta", -0.7, 10.0),
    "abundance_sd": ("logSdLogN", -0.35, 10.0),
    "sd": ("logSdLogObs", -0.35, np.inf),
    "correlation_steps": ("transfIRARdist", 0.05, 18.0),
    "unstructured": ("sigmaObsParUS", 0.0, 10.0),
    "recruitment": ("rec_pars", 0.0, np.inf),
    "f_correlation": ("itrans_rho", 0.5, 9.0),
    "catch_scaling": ("logScale", 0.0, np.inf),
    "variance_link": ("predVarObs", 0.0, 20.0),
}
"""The blocks of θ in SAM's order, each with SAM's name, a starting value and a bound on its size.

Only the bound of the unstructured correlations is part of the model. The others stop a variance
that is heading for zero before rounding errors take over.
"""


VARIANCES = ("f_sd", "abundance_sd", "sd")


class Parameters:
    """The place of every parameter in θ."""

    def __init__(self, data: StockData, structure: Structure) -> None:
        fleets = structure.fleets
        self._unstructured = np.cumsum(
            [0]
            + [
                len(fleet.ages) * (len(fleet.ages) - 1) // 2 * (own.correlation == "unstructured")
                for fleet, own in zip(data.fleets, fleets, strict=True)
            ]
        )
        self._correlated = np.cumsum([0] + [f.f_correlation in ("equal", "ar1") for f in fleets])
        curve = {"random_walk": 0, "constant": len(structure.recruitment_breaks) + 1}
        sizes = {
            "abundance_sd": 1 + max(structure.abundance_sd),
            "unstructured": self._unstructured[-1],
            "recruitment": curve.get(structure.recruitment, 2),
            "f_correlation": self._correlated[-1],
            "catch_scaling": 1 + max(map(max, structure.catch_scaling.values()), default=UNUSED),
        }
        for block in BLOCKS.keys() - sizes.keys():
            sizes[block] = 1 + max(max(getattr(fleet, block)) for fleet in fleets)
        self.blocks = np.array([block for block in BLOCKS for _ in range(sizes[block])])
        self.names = [
            f"{BLOCKS[block][0]}_{key}" for block in BLOCKS for key in range(sizes[block])
        ]
        self._first = dict(zip(BLOCKS, np.cumsum([0, *map(sizes.get, BLOCKS)]), strict=False))

    def __len__(self) -> int:
        return len(self.names)

    def index(self, block: str, keys: Keys | Integers | list[int]) -> Integers:
        numbers = np.asarray(keys, dtype=int)
        return np.where(numbers < 0, UNUSED, self._first[block] + numbers)

    def unstructured(self, fleet: int) -> Integers:
        return self.index("unstructured", np.arange(*self._unstructured[fleet : fleet + 2]))

    def f_correlation(self, fleet: int) -> Integers:
        return self.index("f_correlation", np.arange(*self._correlated[fleet : fleet + 2]))

    def defaults(self) -> Floats:
        return np.array([BLOCKS[block][1] for block in self.blocks])

    def off_the_edge(self, values: Floats) -> Floats:
        """Values away from a variance of 0 or a correlation of 1, where no slope leads back."""
        inside = np.where(np.isin(self.blocks, VARIANCES), np.maximum(values, -4), values)
        limited = np.isin(self.blocks, ("f_correlation", "correlation_steps", "variance_link"))
        return np.where(limited, np.clip(values, -4, 4), inside)

    def bounds(self) -> tuple[Floats, Floats]:
        limit = np.array([BLOCKS[block][2] for block in self.blocks])
        return -limit, limit
