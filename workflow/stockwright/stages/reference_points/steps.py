"""The step of the reference_points section."""

from collections.abc import Iterator

from stockwright.config.offers import FittedAssessment, Offer, Offers, StockPoints
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.stages.reference_points.settings import ReferencePoints


def offered(settings: ReferencePoints) -> Iterator[Offer]:
    yield StockPoints("reference_points")


def plan_steps(settings: ReferencePoints, offers: Offers) -> Iterator[Step]:
    if (assessment := offers.one(FittedAssessment)) is None:
        raise SettingError(("reference_points",), "they need an `assessment` section.")
    yield Step(
        folder="reference_points",
        settings={"reference_points": settings},
        needs={
            "at_age": assessment.file("at_age.csv"),
            "summary": assessment.file("summary.csv"),
            "fit": assessment.file("fit.json"),
        },
        random=settings.fits_recruitment,
        check="stockwright.stages.reference_points.checks:check_settings",
    )
