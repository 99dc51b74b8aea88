"""Moving each area's index to the moment when half of the year's removals have been taken.

With a harvest rate U, and a fraction p of the removals taken before the survey, the survey sees
B (1 - p U) of the year's first biomass B. The factor (1 - U / 2) / (1 - p U) follows from that mass
balance alone. It is this project's equation and not IPHC's.
"""

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.stages.apportionment.density import Density
from stockwright.stages.apportionment.given import Inputs
from stockwright.stages.apportionment.habitat import Habitat, Values


def timing_factor(harvest_rate: Values, taken_before: Values) -> Values:
    return (1 - harvest_rate / 2) / (1 - taken_before * harvest_rate)


def timing_factors(inputs: Inputs, habitat: Habitat, density: Density) -> Values:
    """Subareas by years. A subarea without a value of its own takes its area's."""
    grid = (habitat.subareas, density.years, list(habitat.table["area"]))
    given = inputs.given
    if "timing.factor" in given:
        factor = given["timing.factor"].on(*grid)
    else:
        rate = (given.get("timing.harvest_rate") or given["harvest_rate"]).on(*grid)
        if (rate >= 1).any():
            raise InputError("apportionment.timing: the harvest rate must be below 1.")
        if inputs.landings is None:
            taken = given["timing.taken_before_survey"].on(*grid)
        else:
            taken = _landed_before_survey(inputs.landings, habitat, density)
        factor = timing_factor(rate, taken)
    if (factor == 0).any():
        raise InputError("apportionment.timing.factor: 0 would erase an area. No change is 1.")
    if lacking := list(habitat.table.loc[np.isnan(factor).all(axis=1), "subarea"]):
        raise InputError(
            f"apportionment.timing: there is no factor for {', '.join(lacking)} in any survey "
            "year. Every area needs its values, and `landings` need the sets' dates."
        )
    return factor


def _landed_before_survey(landings: pd.DataFrame, habitat: Habitat, density: Density) -> Values:
    """A supplied WPUE has no date, and stays as it is. So does a year whose landings are zero."""
    taken = np.where(density.supplied, 0.5, np.nan)
    day, catch = landings["date"].dt.day_of_year.to_numpy(), landings["catch"].to_numpy()
    groups = landings.groupby([landings["area"], landings["date"].dt.year]).indices
    for i, j in zip(*np.nonzero(~np.isnan(density.mean_day)), strict=True):
        part, year = habitat.table.iloc[i], density.years[j]
        rows = groups.get((part["subarea"], year), groups.get((part["area"], year)))
        if rows is not None:
            before, total = catch[rows][day[rows] < density.mean_day[i, j]].sum(), catch[rows].sum()
            taken[i, j] = before / total if total else 0.5
    return taken
