"""From shares to biomass and yield by area (Hare 2011).

biomass = share × coastwide biomass; total yield = biomass × harvest rate; and
fishery yield = total yield - other removals. IPHC calls the last two total and fishery CEY.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.results.quantities import Quantities
from stockwright.results.stock_estimates import as_summary
from stockwright.stages.apportionment.draws import (
    by_area_and_year,
    lognormal_errors,
    sd_log_of,
    summarised,
)
from stockwright.stages.apportionment.given import Given, Years
from stockwright.stages.apportionment.habitat import Values
from stockwright.stages.apportionment.settings import Biomass


@dataclass(frozen=True)
class Harvest:
    """What turns biomass into yield. Either may be absent, and then so is its yield."""

    harvest_rate: Given | None
    other_removals: Given | None

    def on(self, areas: list[str], years: Years, required_year: int) -> tuple[Values, Values]:
        """Both, as areas by years. They must be complete in the year that is reported."""
        tables = []
        for given in (self.harvest_rate, self.other_removals):
            values = given.on(areas, years) if given else np.full((len(areas), years.size), np.nan)
            if given:
                given.require(values[:, years == required_year].ravel(), areas, required_year)
            tables.append(values)
        return tables[0], tables[1]


def coastwide_biomass(
    settings: Biomass | None,
    assessment: Quantities | pd.DataFrame | None,
    survey_years: Years,
    reported_year: int,
    draws: int,
    rng: np.random.Generator,
) -> Values:
    """Draws by survey years of the biomass that each year's shares divide, or NaN.

    Its error is lognormal and independent of the survey's. One deviate serves all years of a draw,
    since an assessment's errors in neighbouring years go together.
    """
    if settings is None:
        return np.full((draws, survey_years.size), np.nan)
    years, wanted = survey_years + settings.years_ahead, reported_year + settings.years_ahead
    sd_log = sd_log_of(settings.cv)
    if assessment is None:
        single = pd.Series({wanted: settings.value}, dtype=float)
        series = pd.Series(settings.by_year, dtype=float) if settings.by_year else single
        estimate = series.reindex(years).to_numpy()
    else:
        biomass = as_summary(assessment).of("quantity", str(settings.assessment))
        rows = biomass.in_units(settings.unit).set_index("year").reindex(years)
        estimate = rows["estimate"].to_numpy()
        # The assessment's interval is ± 2 sd on the log scale.
        sd_log = np.log(rows["upper"] / rows["lower"]).to_numpy() / 4
    if np.isnan((estimate * sd_log)[years == wanted]).any():
        raise InputError(
            f"apportionment.biomass: there is no biomass for {wanted}, which the shares of survey "
            f"year {reported_year} divide. Set apportionment.year or biomass.years_ahead."
        )
    return estimate * lognormal_errors(sd_log, (draws, 1), rng)


def yield_tables(
    areas: list[str], years: Years, shares: Values, biomass: Values, rate: Values, other: Values
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By area and year, and coastwide by year. A negative fishery yield stays, and is flagged."""
    by_area = shares * biomass[:, None, :]
    total = by_area * rate
    fishery = total - other
    table = by_area_and_year(
        areas,
        years,
        summarised("share", shares)
        | summarised("biomass", by_area)
        | {"harvest_rate": np.where(np.isnan(total[0]), np.nan, rate)}
        | summarised("total_yield", total)
        | {"other_removals": np.where(np.isnan(fishery[0]), np.nan, other)}
        | summarised("fishery_yield", fishery)
        | {"negative_yield": fishery[0] < 0},
    )
    totals = {"year": years} | summarised("biomass", by_area.sum(axis=1))
    totals |= summarised("total_yield", total.sum(axis=1))
    totals["other_removals"] = (total[0] - fishery[0]).sum(axis=0)
    return table, pd.DataFrame(totals | summarised("fishery_yield", fishery.sum(axis=1)))
