"""What a forecast needs of fishing fleets that have weights or landed fractions of their own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class FishingFleet:
    name: str
    f_states: np.ndarray
    """Ages by states: 1 where the fleet fishes the age with that state."""
    at_age: Mapping[str, pd.DataFrame]
    """Years by ages of its own `f`, `pf`, weights and landed fraction."""


def fishing_fleets(states: Mapping[str, Any]) -> tuple[FishingFleet, ...]:
    """From assessment/states.json. There are none where all fleets have one biology."""
    count = len(states["log_f_covariance"])
    return tuple(
        FishingFleet(
            name=name,
            f_states=(np.array(states["f_state"][name])[:, None] == np.arange(count)).astype(float),
            at_age={
                table: pd.DataFrame(rows, fleet["years"], states["ages"], dtype=float)
                for table, rows in fleet["at_age"].items()
            },
        )
        for name, fleet in states.get("by_fleet", {}).items()
    )
