"""A stock that follows the production model, with its true course, for tests and benchmarks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

_STEPS = 16


@dataclass(frozen=True)
class Truth:
    first_year: int = 1990
    years: int = 30
    capacity: float = 10_000.0
    r: float = 0.6
    shape: float = 2.0
    depletion: float = 0.8
    fishing: Sequence[float] = (0.3, 1.2, 1.9, 0.9, 0.6)
    """F/Fmsy at evenly spaced times, about which F walks at random."""
    sd_biomass: float = 0.08
    sd_f: float = 0.06
    sd_catch: float = 0.08
    sd_indices: Sequence[float] = (0.12,)
    catches_per_year: int = 1
    season: float = 0.0
    """The amplitude of a yearly wave in ln F."""
    predator: Sequence[float] = (0.0,)
    """At evenly spaced times: its yearly consumption or, with a `half_saturation`, the most."""
    half_saturation: float = 0.0

    @property
    def bmsy(self) -> float:
        return float(self.capacity * self.shape ** (1 / (1 - self.shape)))

    @property
    def fmsy(self) -> float:
        return self.r / self.shape


@dataclass(frozen=True)
class Simulated:
    catches: pd.DataFrame
    indices: pd.DataFrame
    course: pd.DataFrame
    """By `year`: `biomass` on 1 January, and the `predator`."""


def simulate(truth: Truth, seed: int) -> Simulated:
    random, count, h = np.random.default_rng(seed), truth.years * _STEPS, 1 / _STEPS

    def spread(knots: Sequence[float], size: int) -> np.ndarray:
        return np.interp(np.linspace(0, len(knots) - 1, size), np.arange(len(knots)), knots)

    walk = np.cumsum(random.normal(0, truth.sd_f * math.sqrt(h), count))
    wave = truth.season * np.sin(2 * np.pi * h * np.arange(count))
    f = truth.fmsy * spread(truth.fishing, count) * np.exp(walk + wave)
    predator, n = spread(truth.predator, truth.years + 1), truth.shape
    biomass = [truth.depletion * truth.capacity]
    for step, noise in enumerate(random.normal(0, truth.sd_biomass * math.sqrt(h), count)):
        b = biomass[-1]
        growth = truth.r / (n - 1) * (1 - (b / truth.capacity) ** (n - 1))
        eaten = predator[step // _STEPS] * b / (b**2 + truth.half_saturation**2)
        change = h * (growth - f[step] - eaten - truth.sd_biomass**2 / 2) + noise
        biomass.append(b * math.exp(change))
    course, parts = np.array(biomass), truth.catches_per_year

    def observed(values: np.ndarray, sd: float) -> np.ndarray:
        return np.asarray(values * np.exp(random.normal(0, sd, len(values))))

    taken = (h * f * course[:-1]).reshape(truth.years * parts, -1).sum(axis=1)
    catches = {"time": truth.first_year + np.arange(len(taken)) / parts, "length": 1 / parts}
    years = truth.first_year + np.arange(truth.years + 1)
    indices = [
        pd.DataFrame(
            {
                "series": f"survey{number}",
                "time": years[:-1] + 0.5,
                "index": observed(course[_STEPS // 2 :: _STEPS] * number / truth.capacity, sd),
                "sd_factor": 1.0,
            }
        )
        for number, sd in enumerate(truth.sd_indices, start=1)
    ]
    return Simulated(
        pd.DataFrame(catches).assign(catch=observed(taken, truth.sd_catch), sd_factor=1.0),
        pd.concat(indices, ignore_index=True),
        pd.DataFrame({"year": years, "biomass": course[::_STEPS], "predator": predator}),
    )
