"""The steps of the setline section."""

from collections.abc import Iterator

from stockwright.config.offers import MeasuredBottom, Offer, Offers, SetlineSurvey
from stockwright.config.step import Step
from stockwright.stages.setline.settings import Setline


def offered(setline: Setline) -> Iterator[Offer]:
    yield SetlineSurvey("setline", tuple(map(float, setline.depth_strata.breaks_fm)))


def plan_steps(setline: Setline, offers: Offers) -> Iterator[Step]:
    computed = offers.one(MeasuredBottom)
    if computed and not setline.polygons:
        setline = setline.model_copy(update={"polygons": computed.polygons})
    yield Step(
        folder="setline",
        settings={"setline": setline},
        needs={"strata": computed.file("strata.csv")} if computed else {},
        random=True,
        check="stockwright.stages.setline.sets:check",
        rehearsed=True,
        private=("sets.parquet", "rejected.csv", "resamples.parquet"),
    )
