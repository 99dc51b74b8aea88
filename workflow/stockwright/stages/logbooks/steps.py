"""The steps of the logbooks section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.errors import SettingError, suggestion
from stockwright.plan.stock import Stock
from stockwright.stages.logbooks.settings import ColumnKind

ALWAYS_READ = (
    *("vessel", "date", "year", "month", "quarter", "catch", "effort", "hauls"),
    *("area", "gear", "lat", "lon", "on_land", "target_share", "reported_catch"),
)
"""Columns that cleaning delivers unasked, so that naming one in a model does not rerun it."""


def steps(stock: Stock) -> Iterator[Step]:
    for name, logbook in stock.logbooks.items():
        yield Step(
            folder=f"logbooks/{name}",
            settings={"logbook": logbook, "further": _further_columns(stock, name)},
            check="stockwright.stages.logbooks.cleaning:check_logbook",
            restricted_by_default=True,
            private=("hauls.parquet", "rejected.csv", "flagged.csv", "vessels.csv"),
        )


def logbook_needs(
    stock: Stock, names: list[str] | None, key: tuple[str, ...]
) -> dict[str, list[str]]:
    """The results of the logbooks that the stock file names at `key`; by default, of all."""
    for name in names or []:
        if name not in stock.logbooks:
            hint = suggestion(name, stock.logbooks)
            raise SettingError(key, f"this stock has no logbook '{name}'. {hint}")
    folders = [
        f"logbooks/{name}" for name in dict.fromkeys(stock.logbooks if names is None else names)
    ]
    return {
        "hauls": [f"{folder}/hauls.parquet" for folder in folders],
        "summaries": [f"{folder}/summary.json" for folder in folders],
    }


def _further_columns(stock: Stock, logbook: str) -> dict[str, ColumnKind]:
    """The other columns that models of this logbook use. A number can also serve as a factor."""
    overlap = stock.overlap.standardise.get(logbook, []) if stock.overlap else []
    kinds: dict[str, ColumnKind] = dict.fromkeys(overlap, "factor")
    for cpue in stock.cpue.values():
        if cpue.logbook == logbook:
            for column, kind in cpue.logbook_columns().items():
                if kinds.get(column) != "number":
                    kinds[column] = kind
    return {column: kinds[column] for column in sorted(kinds) if column not in ALWAYS_READ}
