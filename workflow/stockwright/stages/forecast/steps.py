"""The step of the forecast section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    if stock.forecast is None:
        return
    if stock.assessment is None:
        raise SettingError(("forecast",), "it needs an `assessment` section.")
    needs = {
        "at_age": "assessment/at_age.csv",
        "states": "assessment/states.json",
        "fit": "assessment/fit.json",
    }
    if stock.reference_points is not None:
        needs["points"] = "reference_points/reference_points.csv"
    yield Step(
        folder="forecast",
        settings={"forecast": stock.forecast},
        needs=needs,
        random=not stock.forecast.deterministic,
    )
