"""The steps of the overlap section."""

from collections.abc import Iterator

from stockwright.config.offers import Offer, Offers, WantedColumns
from stockwright.config.publishing import NO_SUMS
from stockwright.config.step import Step
from stockwright.stages.overlap.settings import Overlap

_PUBLISHED = ("surfaces.parquet", "grid.json", "areas.csv", "overlap.csv")


def offered(overlap: Overlap) -> Iterator[Offer]:
    for logbook, factors in overlap.standardise.items():
        yield WantedColumns("overlap", logbook, dict.fromkeys(factors, "factor"))


def plan_steps(overlap: Overlap, offers: Offers) -> Iterator[Step]:
    yield Step(
        folder="overlap",
        settings={"overlap": overlap},
        needs=offers.logbook_needs(overlap.fisheries, ("overlap", "fisheries")),
        rehearsed=True,
        publishes=dict.fromkeys(_PUBLISHED, NO_SUMS),
    )
