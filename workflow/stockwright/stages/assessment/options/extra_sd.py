"""An estimated factor on the sd of chosen observations."""

from typing import TYPE_CHECKING

import numpy as np

from stockwright.errors import InputError
from stockwright.laplace.terms import UNUSED, Integers
from stockwright.results.notes import Note
from stockwright.stages.assessment.blocks import Block, in_spans
from stockwright.stages.assessment.data import KIND_NAMES, Fleet
from stockwright.stages.assessment.options.option import Option, Where

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel

FACTOR = Block(
    "logXtraSd",
    "log factor on the sd of chosen observations",
    "let more observations share the extra sd (`extra_sd`, keyXtraSd)",
    inside=(-4, np.inf),
)


def extra_sd_index(model: "StockModel", number: int, fleet: Fleet) -> Integers:
    """By the years and ages of `fleet`: the parameter of each cell's factor, or UNUSED."""
    index = np.full(fleet.values.shape, UNUSED)
    for cell in (cell for cell in model.structure.extra_sd if cell.fleet == number):
        chosen = np.outer(fleet.years == cell.year, fleet.ages == cell.age)
        index[chosen] = model.parameters.index(FACTOR.name, [cell.key])[0]
    return index


class ExtraErrors(Option):
    @property
    def is_on(self) -> bool:
        return bool(self.structure.extra_sd)

    def check(self, where: Where, notes: list[Note]) -> None:
        idle = 0
        for cell in self.structure.extra_sd:
            fleet = self.data.fleets[cell.fleet]
            if fleet.kind not in ("catch", "index"):
                raise InputError(
                    f"{where('extra_sd')} names '{fleet.name}', but is not supported for "
                    f"{KIND_NAMES[fleet.kind]}."
                )
            chosen = np.outer(fleet.years == cell.year, fleet.ages == cell.age)
            idle += not (chosen & fleet.present & np.isnan(fleet.weights)).any()
        if idle:
            message = (
                f"The extra sd has no effect on {idle} of its {len(self.structure.extra_sd)} "
                "cells, which have a weight or no observation."
            )
            notes.append(Note("warning", message))

    def blocks(self) -> dict[Block, list[str]]:
        cells = self.structure.extra_sd
        uses = []
        for key in range(1 + max(cell.key for cell in cells)):
            own = np.array([(c.fleet, c.year, c.age) for c in cells if c.key == key]).reshape(-1, 3)
            parts = []
            for fleet in np.unique(own[:, 0]):
                years, ages = map(np.unique, own[own[:, 0] == fleet, 1:].T)
                name = self.data.fleets[fleet].name
                parts.append(f"{name} {in_spans(ages, 'age')} in {in_spans(years, 'year')}")
            uses.append("; ".join(parts))
        return {FACTOR: uses}
