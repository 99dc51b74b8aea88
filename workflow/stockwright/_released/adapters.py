"""Released functions whose mechanism is replaced. A module gains them when its old path is used."""

from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from stockwright.errors import in_words

if TYPE_CHECKING:
    from stockwright.config.step import Step
    from stockwright.plan.stock import Stock
    from stockwright.presentation.text.content import Content
    from stockwright.results import Results

_SPLIT_OFF = {
    "assessment.structure": {"parameters": ["Parameters"]},
    "config.assessment": {
        "age_settings": ["age_span", "SameAs"],
        "model_settings": ["FleetModel", "CatchScaling"],
    },
}
"""The names of an old module that are now in others of the assessment."""


def _adapters(old: str, module: ModuleType) -> dict[str, Any]:
    from stockwright._released.index_rows import read_index_table, read_series
    from stockwright.config.offers import ColumnKind
    from stockwright.results.labels import POINT_LABELS
    from stockwright.stages import read_headlines

    package, _, name = old.rpartition(".")

    def steps(stock: "Stock") -> Iterator["Step"]:
        if settings := getattr(stock, name):
            yield from module.plan_steps(settings, stock.offers())

    def build(results: "Results", stock: "Stock") -> "Content":
        return module.content(results, stock.offers())

    of_package: dict[str, dict[str, Any]] = {
        "plan.stages": {"steps": steps},
        "documents.sections": {"build": build},
    }
    own: dict[str, dict[str, Any]] = {
        "config.logbooks": {"ColumnKind": ColumnKind},
        "documents.point_tables": {"LABELS": POINT_LABELS},
        "cpue.factors": {"in_words": in_words},
        "headlines": {"read_headlines": read_headlines},
        "index_table": {"read_index_table": read_index_table, "read_series": read_series},
        "plan.stages.logbooks": {"logbook_needs": _logbook_needs},
        "trawl.records": {"listed": _listed},
    }
    if old in ("documents.index_series", "documents.point_tables"):
        from stockwright._released import sentences

        replaced = (
            ["status_sentences"] if name == "point_tables" else ["SeriesSummary", "RECENT_YEARS"]
        )
        own[old] = own.get(old, {}) | {each: getattr(sentences, each) for each in replaced}
    if old == "predation.predator":
        from stockwright.results.survey_tables import TOW_LABELS

        own[old] = {"TOW_LABELS": TOW_LABELS}
    if old in ("logbooks.amounts", "logbooks.plausibility"):
        # By name, so that importing the package does not lead to a stage.
        screening = import_module("stockwright._released.screening")

        names = (
            ["screen_amounts"] if name == "amounts" else ["unit_mistakes", "leave_out_subtotals"]
        )
        own[old] = {each: getattr(screening, each) for each in names}
    for part, names in _SPLIT_OFF.get(old, {}).items():
        found = import_module(f"stockwright.stages.assessment.{part}")
        own.setdefault(old, {}).update({each: getattr(found, each) for each in names})
    return of_package.get(package, {}) | own.get(old, {})


def _logbook_needs(
    stock: "Stock", names: list[str] | None, key: tuple[str, ...]
) -> dict[str, list[str]]:
    return stock.offers().logbook_needs(names, key)


def _listed(values: Iterable[object], most: int = 12) -> str:
    return in_words(values, most)
