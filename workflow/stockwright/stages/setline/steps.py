"""The steps of the setline section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    if not (setline := stock.setline):
        return
    computed = stock.apportionment.bottom_area if stock.apportionment else None
    if computed and not setline.polygons:
        setline = setline.model_copy(update={"polygons": computed.polygons})
    yield Step(
        folder="setline",
        settings={"setline": setline},
        needs={"strata": "apportionment/bottom_area/strata.csv"} if computed else {},
        random=True,
        check="stockwright.stages.setline.sets:check",
        private=("sets.parquet", "rejected.csv", "resamples.parquet"),
    )
