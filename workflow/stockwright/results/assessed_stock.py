"""An assessment's results as arrays, for the stages that project the stock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockwright.errors import SettingError
from stockwright.results.fishing_fleets import FishingFleet, fishing_fleets
from stockwright.results.modelled_tables import ModelledTable, modelled_tables
from stockwright.results.storage import read_json, read_result

CATCH_SIDE = ("catch_weight", "landing_weight", "landed_fraction")
BIOLOGY = ("m", "stock_weight", "maturity", "pf", "pm", *CATCH_SIDE)


@dataclass(frozen=True)
class AssessedStock:
    """Point estimates and inputs by year and age."""

    at_age: Mapping[str, pd.DataFrame]
    """Years by ages of `n`, `f` and each of BIOLOGY. The catch side may lack the last years."""
    fbar_ages: tuple[int, int]
    last_catch_year: int
    plus_group: bool = True
    biomass_unit: str = "t"
    numbers_unit: str = "thousands"

    @property
    def years(self) -> list[int]:
        return self.at_age["n"].index.tolist()

    @property
    def catch_years(self) -> list[int]:
        return [year for year in self.years if year <= self.last_catch_year]

    @property
    def ages(self) -> list[int]:
        return self.at_age["n"].columns.tolist()

    @property
    def in_fbar(self) -> np.ndarray:
        """For each age, whether it counts towards Fbar."""
        return np.array([self.fbar_ages[0] <= age <= self.fbar_ages[1] for age in self.ages])

    @property
    def fbar(self) -> pd.Series:
        return self.at_age["f"].loc[:, self.in_fbar].mean(axis=1)

    @property
    def recruitment(self) -> pd.Series:
        return self.at_age["n"].iloc[:, 0]

    @property
    def ssb(self) -> pd.Series:
        """SSB = Σ N exp(−pf F − pm M) × maturity × weight."""
        at = self.at_age
        spawners = at["n"] * np.exp(-at["pf"] * at["f"] - at["pm"] * at["m"]) * at["maturity"]
        return (spawners * at["stock_weight"]).sum(axis=1)

    def window(self, name: str, years: Sequence[int], key: tuple[str, ...]) -> np.ndarray:
        """Years by ages of one input, in which a gap takes its age's mean over these years.

        An age with no value at all is an error at `key`, unless nothing would be weighed by it.
        """
        values = self.at_age[name].loc[list(years)]
        values = values.fillna(values.mean())
        needed = self.at_age["f"].loc[list(years)].gt(0).any() | (name not in CATCH_SIDE)
        if name == "landing_weight":
            needed &= self.at_age["landed_fraction"].loc[list(years)].gt(0).any()
        lacking = values.columns[values.isna().any() & needed]
        if len(lacking):
            what = name.replace("_", " ")
            raise SettingError(key, f"these years have no {what} at age {lacking[0]}.")
        return values.fillna(0).to_numpy(dtype=float)


@dataclass(frozen=True)
class FinalState:
    """The last model year's joint distribution, and the process noise that carries it on."""

    mean: np.ndarray
    """Log N by age, then the log-F states."""
    covariance: np.ndarray
    f_states: np.ndarray
    """Ages by states: the number of fleets that fish the age with that state."""
    log_n_sd: np.ndarray
    log_f_covariance: np.ndarray
    year_before: "FinalState | None" = None
    fleets: tuple[FishingFleet, ...] = ()
    """Only where their weights or landed fractions differ."""
    modelled: tuple[ModelledTable, ...] = ()
    log_f_step: np.ndarray | None = None
    """[A b], if the mean of next year's log F is A f + b. Without it log F is a random walk."""
    survival_variance_share: float = 0.0
    """The mean of the noise in the survivors' log N, over its variance."""
    heavy_tails: bool = False
    """Whether the fitted process noise has a share of a t distribution."""


def assessed_stock(at_age: pd.DataFrame, fit: Mapping[str, Any]) -> AssessedStock:
    """From the contents of assessment/at_age.csv and assessment/fit.json."""
    wide = at_age.pivot(index="year", columns="age", values=["n", "f", *BIOLOGY]).astype(float)
    return AssessedStock(
        at_age={name: wide[name] for name in ("n", "f", *BIOLOGY)},
        fbar_ages=(fit["fbar_ages"][0], fit["fbar_ages"][1]),
        last_catch_year=fit["last_catch_year"],
        plus_group=fit["plus_group"],
        biomass_unit=fit["units"]["biomass"],
        numbers_unit=fit["units"]["numbers"],
    )


def read_assessed_stock(at_age: Path, fit: Path) -> AssessedStock:
    return assessed_stock(read_result(at_age), read_json(fit))


def final_state(states: Mapping[str, Any]) -> FinalState:
    """From the contents of assessment/states.json."""
    last, *earlier = (_state(states, str(year)) for year in sorted(states["years"], reverse=True))
    return replace(last, year_before=next(iter(earlier), None))


def _state(states: Mapping[str, Any], year: str) -> FinalState:
    log_f_covariance = np.array(states["log_f_covariance"], dtype=float)
    keys = np.array(list(states["f_state"].values()))
    return FinalState(
        mean=np.array(states["mean"][year], dtype=float),
        covariance=np.array(states["covariance"][year], dtype=float),
        f_states=(keys[:, :, None] == np.arange(len(log_f_covariance))).sum(axis=0).astype(float),
        log_n_sd=np.array(states["log_n_sd"], dtype=float),
        log_f_covariance=log_f_covariance,
        fleets=fishing_fleets(states),
        modelled=tuple(modelled_tables(states)),
        log_f_step=np.array(states["log_f_step"]) if "log_f_step" in states else None,
        survival_variance_share=states.get("survival_variance_share", 0.0),
        heavy_tails=states.get("heavy_tails", False),
    )
