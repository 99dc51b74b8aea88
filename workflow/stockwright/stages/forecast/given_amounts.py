"""Amounts of the stock file that are too far from the assessed stock to be in its unit."""

from collections.abc import Iterator

import numpy as np

from stockwright.results.assessed_stock import AssessedStock
from stockwright.results.notes import Note
from stockwright.stages.forecast.settings import Forecast

_FAR = 30
"""About the square root of 1,000, by which one unit differs from the next."""


def check_given_amounts(stock: AssessedStock, settings: Forecast) -> Iterator[Note]:
    """In another unit they would still give a forecast, with a wrong plan or wrong changes."""
    at = stock.at_age
    z = at["f"] + at["m"]
    caught = at["n"] * at["f"] / z * (1 - np.exp(-z)) * at["catch_weight"]
    catch = caught.sum(axis=1).loc[stock.catch_years]
    plan = settings.management_plan
    for key, value, what, estimates in (
        ("management_plan.btrigger", plan.btrigger if plan else None, "SSB", stock.ssb),
        ("previous_advice", settings.previous_advice, "catch", catch[catch > 0]),
        ("tac", settings.tac.target().value if settings.tac else None, "catch", catch[catch > 0]),
    ):
        low, high = estimates.min(), estimates.max()
        if value and (value < low / _FAR or value > high * _FAR):
            yield Note(
                "warning",
                f"forecast.{key} ({value:,.12g}) is far from any estimated {what} ({low:,.0f} to "
                f"{high:,.0f} {stock.biomass_unit}). Give it in {stock.biomass_unit}.",
            )
