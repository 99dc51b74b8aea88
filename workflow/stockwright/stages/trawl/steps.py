"""The steps of the trawl section."""

from collections.abc import Iterator

from stockwright.config.offers import Offer, Offers, Series, TrawlSurvey
from stockwright.config.step import Step
from stockwright.stages.trawl.settings import Trawl


def offered(surveys: dict[str, Trawl]) -> Iterator[Offer]:
    for name in surveys:
        yield Series(f"trawl/{name}")
        yield TrawlSurvey(f"trawl/{name}")


def plan_steps(surveys: dict[str, Trawl], offers: Offers) -> Iterator[Step]:
    for name, trawl in surveys.items():
        yield Step(
            folder=f"trawl/{name}",
            settings={"name": name, "trawl": trawl},
            check="stockwright.stages.trawl.check:check",
            rehearsed=True,
            private=("tows.csv", "tow_lengths.parquet", "rejected.csv"),
        )
