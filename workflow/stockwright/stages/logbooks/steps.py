"""The steps of the logbooks section."""

from collections.abc import Iterator

from stockwright.config.offers import ColumnKind, Hauls, Offer, Offers, WantedColumns
from stockwright.config.publishing import NO_SUMS, Publishes, Sums
from stockwright.config.step import Step
from stockwright.stages.logbooks.settings import Logbook

ALWAYS_READ = (
    *("vessel", "date", "year", "month", "quarter", "catch", "effort", "hauls"),
    *("area", "gear", "lat", "lon", "on_land", "target_share", "reported_catch"),
)
"""Columns that cleaning delivers unasked, so that naming one in a model does not rerun it."""
_PUBLISHES: Publishes = {
    "years.csv": Sums(
        figures=("catch", "reported_catch", "effort", "cpue", "zero_share"),
        measures=("catch", "reported_catch", "effort"),
        rank=2,
    ),
    "ledger.csv": Sums(
        figures=("catch",),
        rows="stockwright.stages.logbooks.published:_ledger_rows",
        measures=("reported_catch",),
        rank=0,
    ),
    "summary.json": NO_SUMS,
}


def offered(logbooks: dict[str, Logbook]) -> Iterator[Offer]:
    for name, logbook in logbooks.items():
        yield Hauls(f"logbooks/{name}", logbook.units.get("depth", "m"))


def plan_steps(logbooks: dict[str, Logbook], offers: Offers) -> Iterator[Step]:
    for name, logbook in logbooks.items():
        yield Step(
            folder=f"logbooks/{name}",
            settings={"logbook": logbook, "further": _further_columns(offers, name)},
            check="stockwright.stages.logbooks.cleaning:check_logbook",
            rehearsed=True,
            restricted_by_default=True,
            private=("hauls.parquet", "rejected.csv", "flagged.csv", "vessels.csv"),
            publishes=_PUBLISHES,
        )


def _further_columns(offers: Offers, logbook: str) -> dict[str, ColumnKind]:
    """The other columns that models of this logbook use. A number can also serve as a factor."""
    kinds: dict[str, ColumnKind] = {}
    for wanted in offers.every(WantedColumns):
        if wanted.logbook == logbook:
            kinds |= {
                name: kind for name, kind in wanted.kinds.items() if kinds.get(name) != "number"
            }
    return {column: kinds[column] for column in sorted(kinds) if column not in ALWAYS_READ}
