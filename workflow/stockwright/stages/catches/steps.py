"""The steps of the catches section."""

from collections.abc import Iterator

from stockwright.config.offers import CatchTables, Hauls, Offer, Offers
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.stages.catches.settings import Catches


def offered(catches: Catches) -> Iterator[Offer]:
    yield CatchTables("catches")


def plan_steps(catches: Catches, offers: Offers) -> Iterator[Step]:
    if not catches.official and (not offers.every(Hauls) or catches.logbooks == []):
        raise SettingError(("catches",), "it needs a table of `official` catches, or a logbook.")
    if catches.corrections and not catches.official:
        cause = "these correct the `official` catches. A logbook has `corrections` of its own."
        raise SettingError(("catches", "corrections"), cause)
    yield Step(
        folder="catches",
        settings={"catches": catches},
        needs=offers.logbook_needs(catches.logbooks, ("catches", "logbooks")),
        check="stockwright.stages.catches.tables:check_catches",
    )
