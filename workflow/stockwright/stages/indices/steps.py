"""The steps of the indices section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    for name, supplied in stock.indices.items():
        yield Step(
            folder=f"indices/{name}",
            settings={"supplied": supplied},
            check="stockwright.stages.indices.supplied:check",
        )
