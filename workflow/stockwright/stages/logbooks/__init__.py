"""Cleaning logbooks: from rows as filed to hauls that a model can use."""

from collections.abc import Mapping
from typing import Any

from stockwright.config.stage import Stage
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.logbooks.steps import offered, plan_steps


def _vessel_columns(recorded: Mapping[str, Any]) -> list[str]:
    logbook = recorded["logbook"]
    ours = ["vessel", *logbook.get("coded", [])]
    return [*ours, *(str(logbook.get("columns", {}).get(name)) for name in ours)]


STAGE = Stage(
    key="logbooks",
    about="Commercial logbooks, by name.",
    settings=Logbook,
    named=True,
    steps=plan_steps,
    offers=offered,
    vessel_columns=_vessel_columns,
)
