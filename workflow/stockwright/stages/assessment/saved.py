"""A fitted model as JSON, from which the diagnostics start."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from stockwright.laplace.terms import Floats
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.fitting import Fit, Start
from stockwright.stages.assessment.model import StockModel
from stockwright.stages.assessment.structure import Structure


@dataclass(frozen=True)
class SavedFit:
    """A model with its estimates: θ and the whole state vector."""

    model: StockModel
    parameters: Floats
    states: Floats

    @classmethod
    def of(cls, fit: Fit) -> "SavedFit":
        return cls(fit.model, fit.parameters, fit.estimate.point.states)

    @property
    def start(self) -> Start:
        return Start(self.parameters, self.states[self.model.states], int(self.model.data.years[0]))

    def as_dict(self) -> dict[str, Any]:
        return {
            "data": asdict(self.model.data),
            "structure": asdict(self.model.structure),
            "below_breakpoint": self.model.below_breakpoint,
            "parameters": self.parameters,
            "states": self.states,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "SavedFit":
        below = stored["below_breakpoint"]
        model = StockModel(
            StockData.from_dict(stored["data"]),
            TypeAdapter(Structure).validate_python(stored["structure"]),
            None if below is None else np.array(below),
        )
        return cls(model, np.array(stored["parameters"]), np.array(stored["states"]))
