"""The steps of the overlap section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.errors import SettingError, suggestion
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    if stock.overlap is None:
        return
    names = stock.overlap.fisheries
    for name in names:
        if name not in stock.logbooks:
            cause = f"this stock has no logbook '{name}'. {suggestion(name, stock.logbooks)}"
            raise SettingError(("overlap", "fisheries"), cause)
    yield Step(
        folder="overlap",
        settings={"overlap": stock.overlap},
        needs={
            "hauls": [f"logbooks/{name}/hauls.parquet" for name in names],
            "summaries": [f"logbooks/{name}/summary.json" for name in names],
        },
    )
