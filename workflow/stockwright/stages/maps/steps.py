"""The steps of the maps section."""

from collections.abc import Iterator

from stockwright.config.offers import Hauls, Offers
from stockwright.config.publishing import NO_SUMS, Publishes, Sums
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.stages.maps.settings import Maps

_PUBLISHES: Publishes = {
    "cells.csv": Sums(
        figures=None,
        by=("year", "lat", "lon", "on_land"),
        rows="stockwright.stages.maps.published:_cell_rows",
        layer="cells.geojson",
    ),
    "coverage.csv": NO_SUMS,
    "summary.json": NO_SUMS,
}


def plan_steps(entries: dict[str, Maps], offers: Offers) -> Iterator[Step]:
    known = offers.named(Hauls)
    for name, maps in entries.items():
        if not known:
            raise SettingError(("maps", name), "maps are drawn from logbooks, and there is none.")
        logbooks = maps.logbooks or ([name] if name in known else None)
        yield Step(
            folder=f"maps/{name}",
            settings={"maps": maps},
            needs=offers.logbook_needs(logbooks, ("maps", name, "logbooks")),
            rehearsed=True,
            publishes=_PUBLISHES,
        )
