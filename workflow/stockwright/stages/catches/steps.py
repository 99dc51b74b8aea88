"""The steps of the catches section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.plan.stock import Stock
from stockwright.stages.logbooks.steps import logbook_needs


def steps(stock: Stock) -> Iterator[Step]:
    if (catches := stock.catches) is None:
        return
    if not catches.official and (not stock.logbooks or catches.logbooks == []):
        raise SettingError(("catches",), "it needs a table of `official` catches, or a logbook.")
    if catches.corrections and not catches.official:
        cause = "these correct the `official` catches. A logbook has `corrections` of its own."
        raise SettingError(("catches", "corrections"), cause)
    yield Step(
        folder="catches",
        settings={"catches": catches},
        needs=logbook_needs(stock, catches.logbooks, ("catches", "logbooks")),
        check="stockwright.stages.catches.tables:check_catches",
    )
