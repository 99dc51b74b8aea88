"""The steps of the catches section."""

from collections.abc import Iterator

from stockwright.config.offers import CatchTables, Hauls, Offer, Offers
from stockwright.config.publishing import NO_SUMS, Publishes, Sums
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
        rehearsed=True,
        publishes=_publishes(official=catches.official is not None),
    )


def _publishes(official: bool) -> Publishes:
    """Without official catches, the logbooks' catch goes on into tac.csv and the harvest rates.

    So by_area.csv is safe by itself, and has the highest rank: other tables give way to it.
    """
    logged = ("effort", "cpue", "logbook_catch_t", "logbook_effort", "hauls", "coverage")
    by_area = Sums(
        figures=logged if official else ("catch_t", *logged),
        by=("year", "area"),
        rows="stockwright.stages.catches.published:_area_rows",
        rank=3,
    )
    others = ("by_nation.csv", "tac.csv", "total_checks.csv", "summary.json")
    return {"by_area.csv": by_area, **dict.fromkeys(others, NO_SUMS)}
