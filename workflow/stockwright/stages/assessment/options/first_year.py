"""A density for the first year: its states vary about estimated means, as ordinary steps do."""

from typing import TYPE_CHECKING

import numpy as np

from stockwright.laplace.terms import Floats, Term
from stockwright.stages.assessment.blocks import Block
from stockwright.stages.assessment.options.option import Additions, Option
from stockwright.stages.assessment.process import add_abundance_noise, add_f_steps

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel

_REMEDY = "give the first year a flat prior (`first_year_means`, initState)"
F_MEAN = Block("initF", "mean of the first year's log F", _REMEDY)
N_MEAN = Block("initN", "mean of the first year's log N", _REMEDY)


class FirstYear(Option):
    @property
    def is_on(self) -> bool:
        return self.structure.first_year_means

    def blocks(self) -> dict[Block, list[str]]:
        return {
            F_MEAN: [f"F state {state}" for state in range(self.structure.f_state_count)],
            N_MEAN: [f"age {age}" for age in self.data.ages],
        }

    def add_terms(self, model: "StockModel", added: Additions) -> None:
        term, ages = Term(1), len(self.data.ages)
        n_mean = term.parameters(model.parameters.index(N_MEAN.name, np.arange(ages)))
        noise = term.states(model.states[0, :ages]) - n_mean
        add_abundance_noise(model, term, slice(0, ages), noise)
        for fleet in range(len(self.data.catch_fleets)):
            if own := list(self.structure.own_f_states(fleet)):
                f_mean = term.parameters(model.parameters.index(F_MEAN.name, own))
                add_f_steps(model, term, fleet, term.states(model.states[0, ages:][own]) - f_mean)
        added.process.append((term, self.data.years[:1]))

    def start_parameters(self, model: "StockModel", states: Floats, parameters: Floats) -> None:
        log_n, log_f = np.split(states[model.states[0]], [len(self.data.ages)])
        parameters[model.parameters.blocks == N_MEAN.name] = log_n
        parameters[model.parameters.blocks == F_MEAN.name] = log_f
