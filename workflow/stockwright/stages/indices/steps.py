"""The steps of the indices section."""

from collections.abc import Iterator

from stockwright.config.offers import Offer, Offers, Series
from stockwright.config.step import Step
from stockwright.stages.indices.settings import SuppliedIndex


def offered(entries: dict[str, SuppliedIndex]) -> Iterator[Offer]:
    for name in entries:
        yield Series(f"indices/{name}")


def plan_steps(entries: dict[str, SuppliedIndex], offers: Offers) -> Iterator[Step]:
    for name, supplied in entries.items():
        yield Step(
            folder=f"indices/{name}",
            settings={"supplied": supplied},
            check="stockwright.stages.indices.supplied:check",
            rehearsed=True,
        )
