"""Small fleets with a known biomass, for measuring the bias and coverage of catch-rate models.

The stock falls while better vessels replace worse ones and fishing moves to the better area, so
the raw catch rate misleads.
"""

import numpy as np
import pandas as pd

from stockwright.stages.cpue.settings import Family

TWEEDIE_POWER = 1.4


def simulate_fleet(
    seed: int, family: Family = "lognormal", hauls: int = 1500, years: int = 8, vessels: int = 12
) -> tuple[pd.DataFrame, np.ndarray]:
    """The hauls, with their expected catch as `mean`, and the log biomass by year."""
    rng = np.random.default_rng(seed)
    year = rng.integers(years, size=hauls)
    rank = np.round(year / years * vessels * 0.6 + rng.uniform(0, 0.45 * vessels, hauls))
    vessel = rank.clip(0, vessels - 1).astype(int)
    month, area = rng.integers(1, 7, hauls), rng.random(hauls) < 0.35 + 0.3 * year / years
    truth = -0.1 * np.arange(years) + 0.2 * np.sin(np.arange(years))
    effort = rng.uniform(1, 5, hauls)
    mean = effort * np.exp(truth[year] + vessel / vessels + 0.3 * (month > 3) + 0.4 * area)
    if family == "delta_lognormal":
        # The biomass is in both how often and how much is caught.
        presence = 1 / (1 + np.exp(-1 - truth))
        catch = mean * rng.lognormal(0, 0.4, hauls) * (rng.random(hauls) < presence[year])
        truth = truth + np.log(presence)
    else:
        catch = _catch(rng, mean, family)
    columns = {
        "vessel": np.array([f"boat{each:02}" for each in range(vessels)])[vessel],
        "year": 2000 + year,
        "month": month,
        "area": np.where(area, "south", "north"),
        "depth": rng.uniform(100, 600, hauls),
    }
    return pd.DataFrame({**columns, "effort": effort, "mean": mean, "catch": catch}), truth


def _catch(rng: np.random.Generator, mean: np.ndarray, family: Family) -> np.ndarray:
    if family == "lognormal":
        return mean * rng.lognormal(0, 0.4, len(mean))
    if family == "gamma":
        return rng.gamma(4, mean / 4)
    if family == "poisson":
        return rng.poisson(mean).astype(float)
    if family == "negative_binomial":
        return rng.negative_binomial(2, 2 / (2 + mean)).astype(float)
    # A Tweedie catch is a Poisson number of gamma-sized lumps.
    power, dispersion = TWEEDIE_POWER, 2.0
    lumps = rng.poisson(mean ** (2 - power) / (dispersion * (2 - power)))
    scale = dispersion * (power - 1) * mean ** (power - 1)
    return rng.gamma(lumps * (2 - power) / (power - 1), scale)
