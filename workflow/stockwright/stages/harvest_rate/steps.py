"""The steps of the harvest_rate section."""

from collections.abc import Iterator

from stockwright.config.offers import CatchTables, Offers
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.stages.harvest_rate.settings import HarvestRate


def plan_steps(entries: dict[str, HarvestRate], offers: Offers) -> Iterator[Step]:
    for name, entry in entries.items():
        key = ("harvest_rate", name)
        series = offers.series(entry.series or name, (*key, "series"))
        needs = {"index_table": series.file("index.csv")}
        if entry.catch is None:
            if (catches := offers.one(CatchTables)) is None:
                cause = (
                    "it needs catches. Give it a `catch` table, or add a `catches` section "
                    "(`catches: {}` takes the logbooks' own catch)."
                )
                raise SettingError(key, cause)
            needs["catch"] = catches.file("by_area.csv")
        yield Step(
            folder=f"harvest_rate/{name}",
            settings={"harvest_rate": entry},
            needs=needs,
            check="stockwright.stages.harvest_rate.catch:check_catch" if entry.catch else None,
            rehearsed=True,
        )
