"""The other bases for shares in Webster et al. (2011), and the fishery's hyperstability."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from stockwright.results.notes import Note
from stockwright.stages.apportionment.draws import by_area_and_year, summarised
from stockwright.stages.apportionment.given import Given, Years, in_order
from stockwright.stages.apportionment.habitat import Values
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.apportionment.shares import normalised, weighted_over_years

LEAST_YEARS = 5
HYPERSTABILITY_COLUMNS = (
    *("area", "years", "beta", "lower", "upper", "reliability", "beta_corrected", "hyperstable"),
    *("survey_change", "commercial_change"),
)


@dataclass(frozen=True)
class SurveyBasis:
    """The survey's own result. Arrays are draws by areas by years."""

    areas: list[str]
    nmi2: Values
    years: Years
    reported_year: int
    index: Values
    shares: Values
    biomass: Values
    modelled_shares: Values | None = None
    """Those of a spatial model."""


def compare_methods(
    survey: SurveyBasis, settings: Apportionment, given: Mapping[str, Given]
) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    """alternatives.csv, surplus_production.csv and hyperstability.csv."""
    others, areas, years = settings.alternatives, survey.areas, survey.years
    shares, notes = {"survey": survey.shares}, []
    if survey.modelled_shares is not None:
        shares["spatial_model"] = survey.modelled_shares
    stability = pd.DataFrame(columns=HYPERSTABILITY_COLUMNS)
    if commercial := given.get("alternatives.commercial_wpue"):
        wpue = commercial.on(areas, years)
        grounds = in_order(
            dict(zip(areas, survey.nmi2, strict=True)) | others.fished_area_nmi2,
            areas,
            "alternatives.fished_area_nmi2",
        )
        reweight = settings.missing_years == "reweight"
        index = weighted_over_years(wpue[None], settings.year_weights, reweight)
        shares["commercial_wpue"] = normalised(grounds * index)
        stability = hyperstability(areas, years, survey.index, wpue)
    removals = given.get("alternatives.removals")
    if removals and others.historical_years:
        period = np.arange(others.historical_years[0], others.historical_years[1] + 1)
        catches = removals.on(areas, period)
        for year, own in zip(period, catches.T, strict=True):
            removals.require(own, areas, int(year))
        shares["historical"] = normalised(catches.sum(axis=1)[None, :, None] * np.ones(years.size))
    elif others.historical_shares:
        typed = in_order(others.historical_shares, areas, "alternatives.historical_shares")
        shares["historical"] = normalised(typed * np.ones(years.size))
    # The production of the year before the biomass's is the latest that a survey year can tell.
    produced = years - 1 + (settings.biomass.years_ahead if settings.biomass else 0)
    taken = removals.on(areas, produced) if removals else np.full((len(areas), years.size), np.nan)
    surplus = surplus_production(survey.biomass, taken)
    if removals and settings.biomass and not settings.biomass.value:
        shares["surplus_production"] = normalised(np.maximum(surplus, 0))
    for name, typed_shares in others.given.items():
        only_then = np.where(years == survey.reported_year, 1, np.nan)
        typed = in_order(typed_shares, areas, f"alternatives.given.{name}")
        shares[name] = normalised(typed * only_then)
    for name, weights in others.blends.items():
        blend = sum(weight * shares[part] for part, weight in weights.items() if weight)
        shares[name] = np.asarray(blend) / sum(weights.values())
    now = years == survey.reported_year
    if lacking := [name for name, draws in shares.items() if np.isnan(draws[0][:, now]).any()]:
        message = f"These alternatives give no shares for {survey.reported_year}"
        cause = "An area lacks a value in a year that they need, or no area has a surplus."
        notes.append(Note("warning", f"{message}: {', '.join(lacking)}. {cause}"))
    table = pd.concat(
        by_area_and_year(areas, years, summarised("share", draws)).assign(method=name)
        for name, draws in shares.items()
    )
    production = by_area_and_year(
        areas,
        produced,
        {"removals": taken} | summarised("production", surplus) | {"negative": surplus[0] < 0},
    )
    tables = {
        "alternatives": table[["method", *table.columns[:-1]]].dropna(subset="share"),
        "surplus_production": production.dropna(subset="production"),
        "hyperstability": stability,
    }
    return tables, notes


def surplus_production(biomass: Values, removals: Values) -> Values:
    """ASP_t = B_(t+1) - B_t + C_t, placed at the year of B_(t+1), as the removals must be."""
    return np.diff(biomass, axis=-1, prepend=np.nan) + removals


def hyperstability(areas: list[str], years: Years, survey: Values, fishery: Values) -> pd.DataFrame:
    """The slope β of ln commercial WPUE on ln survey index. Below 1, the fishery hides a decline.

    The survey's sampling error pulls a slope towards 0, which would look like hyperstability. The
    reliability, 1 - error variance / variance of the log index, is known from the resamples, and
    β / reliability undoes the pull. An area is hyperstable if its upper limit, so corrected, is
    below 1. The changes are those of each index's log-linear trend over the common years.
    """
    rows = []
    for area, draws, commercial in zip(areas, survey.swapaxes(0, 1), fishery, strict=True):
        both = (draws[0] > 0) & (commercial > 0)
        if (n := int(both.sum())) < LEAST_YEARS or not np.ptp(draws[0, both]):
            continue
        x, y = np.log(draws[:, both][(draws[:, both] > 0).all(axis=1)]), np.log(commercial[both])
        x, y = x - x.mean(axis=1, keepdims=True), y - y.mean()
        spread = x[0] @ x[0]
        beta = x[0] @ y / spread
        margin = stdtrit(n - 2, 0.975) * np.sqrt(np.sum((y - beta * x[0]) ** 2) / (n - 2) / spread)
        reliability = 1 - np.mean(np.sum((x[1:] - x[0]) ** 2, axis=1)) / spread
        corrected = beta / reliability if reliability > 0 else np.nan
        slopes = np.polyfit(years[both] - years[0], np.column_stack([x[0], y]), 1)[0]
        flagged = bool(reliability > 0 and beta + margin < reliability)
        limits, changes = (beta - margin, beta + margin), np.expm1(slopes * np.ptp(years[both]))
        rows.append((area, n, beta, *limits, max(reliability, 0), corrected, flagged, *changes))
    return pd.DataFrame(rows, columns=HYPERSTABILITY_COLUMNS)
