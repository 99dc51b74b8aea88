"""Separable F: a level and a pattern over the states, each of which returns to a mean."""

import math
from typing import TYPE_CHECKING

import casadi as ca
import numpy as np

from stockwright.errors import InputError
from stockwright.laplace.terms import Floats, Term
from stockwright.results.notes import Note
from stockwright.stages.assessment.blocks import Block, log_sd_block
from stockwright.stages.assessment.options.option import Additions, Option, Where
from stockwright.stages.assessment.process import FishingSteps

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel

_REMEDY = "use a random walk in F (`f_correlation: ar1`, corFlag 2)"
DRIFT = Block("sepFalpha", "constant in the yearly change of separable F", _REMEDY)
MEMORY = Block(
    "sepFlogitRho", "atanh of the autocorrelation of separable F", _REMEDY, 1, 9, (-4, 4)
)
SPREAD = log_sd_block("sepFlogSd", "the change in separable F", _REMEDY, -1, 10)


class SeparableF(Option):
    """With the level V the mean of the S log F states, and the pattern U = log F - V,

        U[s, y] ~ Normal(ρ_U U[s, y-1] + α[s], sd_U) for s < S,
        V[y] ~ Normal(ρ_V V[y-1] - α[S], sd_V).

    The states are still the log F, so each year adds log S for the change of variables.
    """

    @property
    def is_on(self) -> bool:
        return any(fleet.f_correlation == "separable" for fleet in self.structure.fleets)

    def check(self, where: Where, notes: list[Note]) -> None:
        conflicts = {
            "several fishing fleets": len(self.data.catch_fleets) > 1,
            "heavy tails in F": self.structure.f_heavy_tails,
            "means for the first year": self.structure.first_year_means,
        }
        for what in (what for what, found in conflicts.items() if found):
            raise InputError(f"{where('f_correlation')}: a separable F cannot go with {what}.")

    def blocks(self) -> dict[Block, list[str]]:
        pattern = [f"pattern, F state {s}" for s in range(self.structure.f_state_count - 1)]
        both = ["pattern", "level"]
        return {DRIFT: [*pattern, "level"], MEMORY: both, SPREAD: both}

    def add_terms(self, model: "StockModel", added: Additions) -> None:
        index, layout = model.states[:, len(self.data.ages) :], model.parameters
        years, count = index.shape
        term, which = Term(years - 1), [0] * (count - 1) + [1]

        def split(log_f: ca.SX) -> ca.SX:
            level = ca.sum1(log_f) / count
            return ca.vertcat(*(log_f[s] - level for s in range(count - 1)), level)

        drift = term.parameters(layout.index(DRIFT.name, np.arange(count)))
        rho = ca.tanh(term.parameters(layout.index(MEMORY.name, which)))
        log_sd = term.parameters(layout.index(SPREAD.name, which))
        mean = rho * split(term.states(index[:-1])) + ca.DM(1 - 2 * np.array(which)) * drift
        term.normal((split(term.states(index[1:])) - mean) * ca.exp(-log_sd), log_sd)
        term.add(ca.SX(math.log(count) * years / (years - 1)))
        added.fishing.append(FishingSteps(list(range(count)), term))

    def start_parameters(self, model: "StockModel", states: Floats, parameters: Floats) -> None:
        mean = states[model.states[:, len(self.data.ages) :]].mean(axis=0)
        settled = np.append(mean[:-1] - mean.mean(), -mean.mean())
        parameters[model.parameters.blocks == DRIFT.name] = (1 - np.tanh(MEMORY.start)) * settled
