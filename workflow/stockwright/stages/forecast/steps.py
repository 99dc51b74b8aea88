"""The step of the forecast section."""

from collections.abc import Iterator

from stockwright.config.offers import FittedAssessment, Offers, StockPoints
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.stages.forecast.settings import Forecast


def plan_steps(forecast: Forecast, offers: Offers) -> Iterator[Step]:
    if (assessment := offers.one(FittedAssessment)) is None:
        raise SettingError(("forecast",), "it needs an `assessment` section.")
    needs = {
        "at_age": assessment.file("at_age.csv"),
        "states": assessment.file("states.json"),
        "fit": assessment.file("fit.json"),
    }
    if points := offers.one(StockPoints):
        needs["points"] = points.file("reference_points.csv")
    yield Step(
        folder="forecast",
        settings={"forecast": forecast},
        needs=needs,
        random=not forecast.deterministic,
    )
