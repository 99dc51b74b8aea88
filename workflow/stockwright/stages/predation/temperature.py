"""Near-bottom temperatures for tows that lack one."""

import numpy as np
import pandas as pd

MIN_TOWS = 8
"""Twice the regression's four coefficients."""
FIT_COLUMNS = ("year", "tows", "filled", "held_to_range", "residual_5", "residual_95")


def fill_temperatures(tows: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Predict T = b0 + b1 · depth + b2 · depth² + b3 · longitude from the same year's tows.

    Returns each tow's temperature, measured or predicted, and a row per year that was fitted.
    A parabola runs away outside its data, so a prediction is held to the year's measured range.
    """
    temperature = tows["temperature"].astype(float).copy()
    fits = []
    for year, survey in tows.dropna(subset=["depth", "lon"]).groupby("year"):
        measured = survey["temperature"].to_numpy(float)
        known = ~np.isnan(measured)
        if known.all() or known.sum() < MIN_TOWS:
            continue
        terms = _terms(survey["depth"].to_numpy(float), survey["lon"].to_numpy(float))
        fitted = terms @ np.linalg.lstsq(terms[known], measured[known], rcond=None)[0]
        held = np.clip(fitted[~known], measured[known].min(), measured[known].max())
        temperature.loc[survey.index[~known]] = held
        residuals = np.percentile((measured - fitted)[known], [5, 95])
        fits.append((year, known.sum(), len(held), (held != fitted[~known]).sum(), *residuals))
    return temperature, pd.DataFrame(fits, columns=list(FIT_COLUMNS))


def _terms(depth: np.ndarray, lon: np.ndarray) -> np.ndarray:
    # Degrees east of the survey's own middle stay continuous across longitude 180.
    middle = np.angle(np.exp(1j * np.radians(lon)).mean(), deg=True)
    east = (lon - middle + 180) % 360 - 180
    scaled = (depth - depth.mean()) / 100
    return np.column_stack([np.ones(len(depth)), scaled, scaled**2, east])
