"""The steps of the trawl section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    for name, trawl in stock.trawl.items():
        yield Step(
            folder=f"trawl/{name}",
            settings={"name": name, "trawl": trawl},
            check="stockwright.stages.trawl.check:check",
            private=("tows.csv", "tow_lengths.parquet", "rejected.csv"),
        )
