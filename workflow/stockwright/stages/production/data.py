"""The data of a production model."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from stockwright.laplace.terms import Floats
from stockwright.stages.production.grid import SLACK, Grid
from stockwright.stages.production.settings import ModelSettings

CATCH_COLUMNS = ["time", "length", "catch", "sd_factor"]
INDEX_COLUMNS = ["series", "time", "index", "sd_factor"]


@dataclass(frozen=True)
class PredatorSeries:
    """A predator's yearly consumption or index, without gaps."""

    kind: Literal["consumption", "index"]
    unit: str
    first_year: int
    values: list[float]
    level: float
    """At which the reference points hold."""
    future: float
    """After the last of `values`."""

    def at(self, time: Floats) -> Floats:
        """Before its first year, it is as in that year."""
        place = np.floor(time + 1e-6).astype(int) - self.first_year
        return np.append(self.values, self.future)[np.clip(place, 0, len(self.values))]


@dataclass(frozen=True)
class Observations:
    """Catches in the order of time, and indices by series and then by time. All are positive."""

    catches: pd.DataFrame
    indices: pd.DataFrame
    unit: str = "t"
    predator: PredatorSeries | None = None

    @cached_property
    def series(self) -> list[str]:
        return list(dict.fromkeys(self.indices["series"]))

    @cached_property
    def first_time(self) -> float:
        return float(min(self.catches["time"].iloc[0], self.indices["time"].min()))

    @cached_property
    def end_of_catches(self) -> float:
        return float(self.catches["time"].iloc[-1] + self.catches["length"].iloc[-1])

    @cached_property
    def last_index_time(self) -> float:
        return float(self.indices["time"].max())

    @property
    def end(self) -> float:
        return max(self.end_of_catches, self.last_index_time)

    @property
    def next_year(self) -> int:
        """The first whole year after the data."""
        return math.ceil(self.end - SLACK / 16)

    def grid(self, settings: ModelSettings) -> Grid:
        """As far as the data and the priors go. Further points would not change a fit."""
        steps = settings.steps_per_year
        grid = Grid(self.first_time - settings.spin_up_steps / steps, steps, 0)
        times = [self.last_index_time, *(p.time for p in settings.priors.at_times().values())]
        return grid.reaching(int(max(grid.holding(self.end_of_catches), *grid.nearest(times))))

    def last_observed(self, grid: Grid) -> int:
        """The point of the last catch's last step, or that of the last index if it is later."""
        return int(max(grid.holding(self.end_of_catches) - 1, grid.holding(self.last_index_time)))

    def until(self, time: float, grid: Grid, keep_catches: bool = False) -> Self:
        """The catches whose last step, and the indices whose time, is no later."""
        ended = (
            grid.holding(self.catches["time"] + self.catches["length"]) <= grid.holding(time) + 1
        )
        indices = self.indices[self.indices["time"] <= time + SLACK * grid.step]
        return replace(self, catches=self.catches[ended | keep_catches], indices=indices)

    def as_dict(self) -> dict[str, Any]:
        return {
            "catches": self.catches.to_dict("list"),
            "indices": self.indices.to_dict("list"),
            "unit": self.unit,
            "predator": self.predator and asdict(self.predator),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        predator = stored["predator"] and PredatorSeries(**stored["predator"])
        tables = pd.DataFrame(stored["catches"]), pd.DataFrame(stored["indices"])
        return cls(*tables, stored["unit"], predator)
