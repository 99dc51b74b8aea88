"""The steps of the maps section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.plan.stock import Stock
from stockwright.stages.logbooks.steps import logbook_needs


def steps(stock: Stock) -> Iterator[Step]:
    for name, maps in stock.maps.items():
        if not stock.logbooks:
            raise SettingError(("maps", name), "maps are drawn from logbooks, and there is none.")
        logbooks = maps.logbooks or ([name] if name in stock.logbooks else None)
        yield Step(
            folder=f"maps/{name}",
            settings={"maps": maps},
            needs=logbook_needs(stock, logbooks, ("maps", name, "logbooks")),
        )
