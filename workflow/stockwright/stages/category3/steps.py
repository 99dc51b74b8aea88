"""The step of the category3 section."""

from collections.abc import Iterator

from stockwright.config.offers import CatchTables, Offers
from stockwright.config.step import Step
from stockwright.stages.category3.settings import Category3


def plan_steps(rule: Category3, offers: Offers) -> Iterator[Step]:
    needs = {}
    if isinstance(rule.index, str):
        needs["index_table"] = offers.series(rule.index, ("category3", "index")).file("index.csv")
    if rule.catch is None and (catches := offers.one(CatchTables)):
        needs["catch"] = catches.file("by_area.csv")
    yield Step(
        folder="category3",
        settings={"category3": rule},
        needs=needs,
        check="stockwright.stages.category3.reading:check",
        rehearsed=True,
    )
