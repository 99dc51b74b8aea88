"""The files of one step while `stockwright check` goes through a stock without fitting."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Rehearsal:
    """They are in a temporary folder, and are read and written as in a run."""

    needs: Mapping[str, list[Path]]
    """Those of the step's `needs` that other rehearsals have written, by input name."""
    folder: Path | None
    """Where to write what later rehearsals read. None if there are none."""

    def input(self, name: str) -> Path:
        (path,) = self.needs[name]
        return path
