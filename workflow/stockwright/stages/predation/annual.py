"""Steps 3 and 4: from the surveyed population to the assessed one, and from a day to a year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockwright.results.index_table import Z_95
from stockwright.results.notes import Note

TRAJECTORIES = {"survey": "survey", "assessment": "adjusted"}
"""The paper's two views of the predator's stock, and the prefix of each one's daily columns."""


def feeding_days(months: float) -> int:
    """Five, seven and nine months are the paper's 152, 213 and 274 days."""
    return round(months * 365 / 12)


def scale_to_assessment(daily: pd.DataFrame, assessed_t: pd.Series) -> pd.DataFrame:
    """adjustment(t) = assessed biomass on 1 January of t + 1 / survey biomass in t.

    A survey that happens to catch many fish finds both more biomass and more consumption, so the
    standard error is that of consumption per tonne of survey biomass, from the same resamples.
    """
    assessed = (daily["year"] + 1).map(assessed_t).astype(float)
    adjustment = assessed / daily["survey_biomass_t"].where(daily["survey_biomass_t"] > 0)
    return daily.assign(
        assessment_biomass_t=assessed,
        adjustment=adjustment,
        adjusted_t_per_day=daily["survey_t_per_day"] * adjustment,
        adjusted_se=daily["se_per_tonne"] * assessed,
    ).drop(columns="se_per_tonne")


def annual_consumption(daily: pd.DataFrame, months: Sequence[float]) -> pd.DataFrame:
    """Tonnes by prey, year, trajectory and feeding period, with lognormal 95% intervals."""
    parts = []
    for trajectory, prefix in TRAJECTORIES.items():
        for period in months:
            days = feeding_days(period)
            tonnes, se = daily[f"{prefix}_t_per_day"] * days, daily[f"{prefix}_se"] * days
            lower, upper = _interval(tonnes, se)
            parts.append(
                daily[["prey", "year"]].assign(
                    trajectory=trajectory,
                    months=float(period),
                    days=days,
                    consumption_t=tonnes,
                    se=se,
                    lower=lower,
                    upper=upper,
                )
            )
    annual = pd.concat(parts).dropna(subset="consumption_t")
    return annual.sort_values(["prey", "year", "trajectory", "months"], ignore_index=True)


def consumption_table(daily: pd.DataFrame, months: Sequence[float]) -> pd.DataFrame:
    """The paper's Table 4, with intervals. Without any assessment, a year is the survey's."""
    table = daily.copy()
    for prefix in TRAJECTORIES.values():
        bounds = _interval(table[f"{prefix}_t_per_day"], table[f"{prefix}_se"])
        table[f"{prefix}_lower"], table[f"{prefix}_upper"] = bounds
    table["trajectory"] = "assessment" if table["adjustment"].notna().any() else "survey"
    rate = table[f"{TRAJECTORIES[table['trajectory'].iloc[0]]}_t_per_day"]
    years = {f"t_{period:g}_months": rate * feeding_days(period) for period in months}
    survey, adjusted = (
        [f"{prefix}_{part}" for part in ("t_per_day", "se", "lower", "upper")]
        for prefix in TRAJECTORIES.values()
    )
    scaling = ["survey_biomass_t", "assessment_biomass_t", "adjustment"]
    first = ["prey", "year", *survey, *scaling, *adjusted, "trajectory", *years]
    return table.assign(**years)[[*first, *(each for each in table if each not in first)]]


def scaling_notes(daily: pd.DataFrame, assessed_t: pd.Series) -> list[Note]:
    if assessed_t.empty:
        return [Note("info", "With no assessed biomass, consumption is that of the fish surveyed.")]
    notes = []
    lacking = daily["year"][daily["assessment_biomass_t"].isna()].unique()
    if len(lacking):
        message = (
            f"The predator's assessed biomass is lacking for the January after "
            f"{', '.join(map(str, lacking))}, so consumption is not scaled to it there."
        )
        notes.append(Note("warning", message))
    known = daily["adjustment"].dropna()
    if len(known) and not 0.01 < known.median() < 100:
        message = (
            f"The assessed biomass is about {known.median():.3g} times the survey's. Check the "
            "units of predator_biomass, and the survey's swept area."
        )
        notes.append(Note("warning", message))
    return notes


def _interval(estimate: pd.Series, se: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Lognormal, with σ² = ln(1 + CV²): the CV itself will not do for σ when a prey is rare."""
    factor = np.exp(Z_95 * np.sqrt(np.log1p((se / estimate.where(estimate > 0)) ** 2)))
    return estimate / factor, estimate * factor
