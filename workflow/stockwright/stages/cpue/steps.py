"""The steps of the cpue section."""

from collections.abc import Iterator
from functools import partial

from stockwright.config.offers import (
    Offer,
    Offers,
    Series,
    WantedColumns,
)
from stockwright.config.publishing import NO_SUMS
from stockwright.config.step import Step
from stockwright.stages.cpue.settings import Cpue

PRIVATE = (
    "coefficients.csv",
    "coefficients_sas.csv",
    "effects.csv",
    "distribution.csv",
    "groups.csv",
    "ledger.csv",
    "left_out.csv",
    "observations.parquet",
)
_PUBLISHED = (
    *("index.csv", "annual.csv", "steps.csv", "influence.csv", "turnover.csv"),
    *("anova.csv", "interactions.csv", "fit.json"),
)


def offered(entries: dict[str, Cpue]) -> Iterator[Offer]:
    for name, cpue in entries.items():
        yield Series(f"cpue/{name}", lacks=partial(_lacks, name, cpue))
        yield WantedColumns(f"cpue/{name}", cpue.logbook, cpue.logbook_columns())


def plan_steps(entries: dict[str, Cpue], offers: Offers) -> Iterator[Step]:
    for name, cpue in entries.items():
        logbook = offers.logbook(cpue.logbook, ("cpue", name, "logbook"))
        yield Step(
            folder=f"cpue/{name}",
            settings={"cpue": cpue},
            needs={
                "hauls": logbook.file("hauls.parquet"),
                "summary": logbook.file("summary.json"),
                "codes": logbook.file("vessels.csv"),
            },
            rehearsed=True,
            private=PRIVATE,
            publishes=dict.fromkeys(_PUBLISHED, NO_SUMS),
        )


def _lacks(name: str, cpue: Cpue, part: str) -> str | None:
    if part and not cpue.split:
        return f"cpue.{name} has no term year:area, so its only series is '{name}'."
    if not part and cpue.split and not cpue.area_weights:
        return (
            f"cpue.{name} has a series for each {cpue.split}. Name one, as in "
            f"{name}.<{cpue.split}>, or give cpue.{name} `area_weights` for their sum."
        )
    return None
