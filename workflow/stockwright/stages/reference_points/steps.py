"""The step of the reference_points section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    settings = stock.reference_points
    if settings is None:
        return
    if stock.assessment is None:
        raise SettingError(("reference_points",), "they need an `assessment` section.")
    yield Step(
        folder="reference_points",
        settings={"reference_points": settings},
        needs={
            "at_age": "assessment/at_age.csv",
            "summary": "assessment/summary.csv",
            "fit": "assessment/fit.json",
        },
        random=settings.fits_recruitment,
    )
