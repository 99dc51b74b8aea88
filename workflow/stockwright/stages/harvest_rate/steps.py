"""The steps of the harvest_rate section."""

from collections.abc import Iterator

from stockwright._released.series import series_table
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    for name, entry in stock.harvest_rate.items():
        key = ("harvest_rate", name)
        needs = {"index_table": series_table(stock, entry.series or name, (*key, "series"))}
        if entry.catch is None:
            if stock.catches is None:
                cause = (
                    "it needs catches. Give it a `catch` table, or add a `catches` section "
                    "(`catches: {}` takes the logbooks' own catch)."
                )
                raise SettingError(key, cause)
            needs["catch"] = "catches/by_area.csv"
        yield Step(
            folder=f"harvest_rate/{name}",
            settings={"harvest_rate": entry},
            needs=needs,
            check="stockwright.stages.harvest_rate.catch:check_catch" if entry.catch else None,
        )
