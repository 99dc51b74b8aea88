"""What a forecast needs of an assessment whose biology is modelled, or differs between fleets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class ModelledTable:
    """A table by year and age as a random field: logit maturity, or the log of a weight or M."""

    name: str
    """One of BIOLOGY."""
    fleet: int | None
    """For catch weights: whose they are, counted from 0."""
    years: list[int]
    """The model's last two."""
    mean: np.ndarray
    """Those years by age."""
    covariance: np.ndarray
    """Of `mean`, year after year, given the parameters."""
    level: np.ndarray
    """By age, what the field returns to."""
    phi: np.ndarray
    """How strongly a cell is tied to the next year's: same age, same cohort, oldest age."""
    sd: float
    edge: int
    """The last year of the fitted field, which reaches beyond the data."""


@dataclass(frozen=True)
class FishingFleet:
    f_states: np.ndarray
    """Ages by states: 1 where the fleet fishes the age with that state."""
    at_age: Mapping[str, pd.DataFrame]
    """Years by ages of its own `f`, `pf`, weights and landed fraction."""


def modelled_tables(states: Mapping[str, Any]) -> tuple[ModelledTable, ...]:
    """From the contents of assessment/states.json."""
    arrays = ("mean", "covariance", "level", "phi")
    return tuple(
        ModelledTable(**table | {key: np.array(table[key], dtype=float) for key in arrays})
        for table in states.get("modelled", [])
    )


def fishing_fleets(states: Mapping[str, Any]) -> tuple[FishingFleet, ...]:
    """From the same. There are none where all fleets have one biology."""
    count = len(states["log_f_covariance"])
    return tuple(
        FishingFleet(
            f_states=(np.array(states["f_state"][name])[:, None] == np.arange(count)).astype(float),
            at_age={
                table: pd.DataFrame(rows, fleet["years"], states["ages"], dtype=float)
                for table, rows in fleet["at_age"].items()
            },
        )
        for name, fleet in states.get("by_fleet", {}).items()
    )
