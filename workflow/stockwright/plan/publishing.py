"""What a stock's steps declare to the gate, and which of their files therefore stay inside."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from stockwright.config.publishing import Sums
from stockwright.config.step import RECORD
from stockwright.results.vessel_names import _selected_vessels
from stockwright.stages import headline_file, stage_of

if TYPE_CHECKING:
    from stockwright.plan.stock_plan import StockPlan

_HAULS = "/hauls.parquet"


def _logbooks(plan: "StockPlan", folder: str) -> list[str]:
    """The steps whose hauls this one reads or writes, each where it is really computed."""
    run, own = plan.locate(folder)
    if (stage := stage_of(own)) and stage.vessel_columns:
        return [folder]
    paths = (run.result(path) for path in run.steps[own].needed if path.endswith(_HAULS))
    return [path.removeprefix(f"results/{plan.name}/").removesuffix(_HAULS) for path in paths]


def _reads_restricted_hauls(plan: "StockPlan", folder: str) -> bool:
    return any(map(plan.is_restricted, _logbooks(plan, folder)))


def _sums(plan: "StockPlan", folder: str) -> dict[str, Sums]:
    """A step's tables that the gate decides on."""
    declared = plan.step(folder).publishes.items()
    found = {name: each for name, each in declared if isinstance(each, Sums)}
    return found if found and _reads_restricted_hauls(plan, folder) else {}


def _declarations(plan: "StockPlan") -> list[dict[str, Any]]:
    """For the gate's job. A stock without restricted hauls has none, and no gate."""
    return [
        {"file": f"{folder}/{name}", "sums": asdict(sums), "sources": _logbooks(plan, folder)}
        for folder in plan.steps
        for name, sums in _sums(plan, folder).items()
    ]


def _unpublished(plan: "StockPlan", folder: str, files: Iterable[str]) -> list[str]:
    """Those of a step's files that do not leave, besides its private ones.

    Of a step that reads restricted hauls, that is whatever it has not declared. Of a variant's it
    is all but the result that is compared, as the rest could be subtracted from the base run's.
    """
    if not _reads_restricted_hauls(plan, folder):
        return []
    run, own = plan.locate(folder)
    step = run.steps[own]
    layers = (each.layer for each in step.publishes.values() if isinstance(each, Sums))
    published = {*step.publishes, *layers}
    if run is not plan:
        published &= {headline_file(own)} - set(_sums(plan, folder))
    return [name for name in files if name not in {*published, *step.private, RECORD}]


def _typed_vessels(plan: "StockPlan") -> set[str]:
    """The restricted vessels that the stock file names. One that it leaves out is in no key."""
    folders = [*plan.steps]
    for name, run in plan.variants.items():
        folders += [f"variants/{name}/{own}" for own in run.steps if own not in run.borrowed]
    found: set[str] = set()
    for folder in (each for each in folders if _reads_restricted_hauls(plan, each)):
        stage = stage_of(plan.locate(folder)[1])
        settings = json.loads(plan.step(folder).settings_json)
        columns = stage.vessel_columns(settings) if stage and stage.vessel_columns else ()
        found |= _selected_vessels(settings, columns)
    return found
