"""What an option may add to the model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from stockwright.laplace.terms import Floats, Integers, Normaliser, Term
from stockwright.results.notes import Note
from stockwright.stages.assessment.blocks import Block
from stockwright.stages.assessment.data import Fleet, StockData
from stockwright.stages.assessment.structure import Structure

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel
    from stockwright.stages.assessment.observing import Observed
    from stockwright.stages.assessment.process import FishingSteps

Where = Callable[[str], str]
"""Names the place in the user's files that sets a field of the structure."""


@dataclass(frozen=True)
class Latent:
    """States, each given by the model year, from 0, beside whose states it is to be numbered."""

    rows: Integers
    is_apart: bool = False
    """Whether no term joins them to any other states."""


@dataclass
class Additions:
    fishing: list["FishingSteps"] = field(default_factory=list)
    process: list[tuple[Term, Integers]] = field(default_factory=list)
    """Each with the years of its instances."""
    observed: list["Observed"] = field(default_factory=list)
    others: list[Term] = field(default_factory=list)
    """Terms that have no one-step-ahead residuals."""
    normalisers: list[Normaliser] = field(default_factory=list)
    apart: list[tuple[list[Term], list[Normaliser], slice]] = field(default_factory=list)
    """Models of their own, whose terms count the states of the slice from 0."""


class Option:
    """Each method does nothing unless an option overrides it."""

    has_many_modes = False
    """Whether it gives the likelihood many maxima, so that the way of the search matters."""

    def __init__(self, data: StockData, structure: Structure) -> None:
        self.data, self.structure = data, structure

    @property
    def is_on(self) -> bool:
        raise NotImplementedError

    def fleets(self, kind: str) -> dict[int, Fleet]:
        return {n: fleet for n, fleet in enumerate(self.data.fleets) if fleet.kind == kind}

    def check(self, where: Where, notes: list[Note]) -> None:
        """Refuse settings and data that the option cannot fit."""

    def blocks(self) -> dict[Block, list[str]]:
        """Its parameters: for each block, what each of its elements applies to."""
        return {}

    def latent(self) -> dict[str, Latent]:
        """Its states, whose numbers `model.latent` then has under the same names."""
        return {}

    def add_terms(self, model: "StockModel", added: Additions) -> None:
        """Add its part of the joint density."""

    def start_states(self, model: "StockModel", states: Floats) -> None:
        """Fill in starting values for its states."""

    def start_parameters(self, model: "StockModel", states: Floats, parameters: Floats) -> None:
        """Put starting values that suit the data in place of its blocks' own."""

    def simulate(
        self, model: "StockModel", states: Floats, parameters: Floats, data: StockData,
        random: np.random.Generator,
    ) -> StockData:  # fmt: skip
        """`data` with new draws of those of its observations that are not in `model.observed`."""
        return data

    def residual_notes(self) -> list[Note]:
        """What the reader of the one-step-ahead residuals must know."""
        return []
