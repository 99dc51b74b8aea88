"""The one list of stages. Each is a folder here, whose `STAGE` says what it is."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from stockwright.config.stage import Headline, Stage

STAGES = (
    "logbooks",
    "catches",
    "maps",
    "cpue",
    "indices",
    "trawl",
    "setline",
    "spatial",
    "combine",
    "harvest_rate",
    "assessment",
    "reference_points",
    "forecast",
    "category3",
    "apportionment",
    "predation",
    "overlap",
    "production",
    "sensitivity",
)
"""In the order in which the data flow, which is also that of a document's sections."""


@cache
def all_stages() -> "tuple[Stage, ...]":
    """Loaded when asked for, so that a job imports its own stage alone."""
    return tuple(import_module(f"stockwright.stages.{name}").STAGE for name in STAGES)


def stage_of(folder: str) -> "Stage | None":
    """The stage of a step, such as `cpue/greenland`."""
    key = folder.partition("/")[0]
    return next((stage for stage in all_stages() if stage.key == key), None)


def headline_file(folder: str) -> str | None:
    """The result of a step that reviews and sensitivity runs compare."""
    return stage.headline_file(folder) if (stage := stage_of(folder)) else None


def read_headlines(files: Mapping[str, Path]) -> "pd.DataFrame":
    """One long table from each step's headline file, given by the step's folder."""
    from stockwright.results.headlines import headline_table

    def headline(folder: str, path: Path) -> "Headline":
        headlines = (stage.headline for stage in (stage_of(folder), *all_stages()) if stage)
        return next(each for each in headlines if each and each.file == path.name)

    return headline_table({step: (path, headline(step, path)) for step, path in files.items()})
