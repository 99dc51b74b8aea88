"""What stages hand to each other, and `Results`: a stock's results as documents read them."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import TypeAdapter

from stockwright.errors import StockwrightError
from stockwright.results.disclosure.masks import _Mask, _read_masks
from stockwright.results.notes import Note
from stockwright.results.storage import read_json, read_result

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

LABEL_COLUMNS = ("series", "unit", "area", "vessel", "fleet", "stratum", "term", "level", "reason")
"""Columns that are always read as text."""


@dataclass(frozen=True)
class StepResults:
    """Where one step's files are, and who may see them."""

    path: Path
    files: tuple[str, ...] = ()
    restricted: bool = False
    """Whether it derives from restricted data."""
    private: tuple[str, ...] = ()
    """Its files that hold hauls, stations or vessels."""
    unpublished: tuple[str, ...] = ()
    """Its files of restricted hauls that have not passed the gate, and that nothing may read."""


@dataclass(frozen=True)
class Results:
    """Files are named as under results/<stock>/: `cpue/greenland/index.csv`.

    It holds only the steps that the job depends on, so what a job reads cannot be stale.
    """

    stock: str
    steps: Mapping[str, StepResults]
    masks: Mapping[str, _Mask] = field(default_factory=dict)
    """What the gate withholds, by file. `table` gives none of it."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What readers see for a name, or for one section's entry: `otter`, `logbooks/otter`."""

    @classmethod
    def planned(cls, plan: Mapping[str, Any]) -> "Results":
        """From the description that stockwright.plan.documents gives a job."""
        steps = {
            folder: StepResults(
                Path(step["path"]),
                tuple(step["files"]),
                step["restricted"],
                tuple(step["private"]),
                tuple(step.get("unpublished", ())),
            )
            for folder, step in plan["steps"].items()
        }
        masks = _read_masks(Path(plan["gate"])) if "gate" in plan else {}
        return cls(plan["stock"], steps, masks, plan.get("labels", {}))

    @classmethod
    def in_folder(cls, root: Path) -> "Results":
        """Every step found under results/<stock>/, with nothing withheld, for a notebook."""
        records = sorted(root.rglob("step.json"))
        access = (file["access"] for each in records for file in read_json(each).get("inputs", []))
        restricted = "restricted" in access
        steps = {
            folder.relative_to(root).as_posix(): StepResults(
                folder, tuple(sorted(f.name for f in folder.iterdir() if f.is_file())), restricted
            )
            for folder in (record.parent for record in records)
        }
        return cls(root.name, steps)

    @property
    def sections(self) -> list[str]:
        return list(dict.fromkeys(folder.partition("/")[0] for folder in self.steps))

    def folders(self, section: str) -> list[str]:
        """The steps in or under a folder: `cpue` gives `cpue/greenland` and `cpue/faroes`."""
        return [folder for folder in self.steps if f"{folder}/".startswith(f"{section}/")]

    def names(self, section: str) -> list[str]:
        """The entries of a section: `cpue` gives `greenland` and `faroes`."""
        below = (each[len(section) + 1 :].partition("/")[0] for each in self.folders(section))
        return [name for name in dict.fromkeys(below) if name]

    def has(self, folder: str) -> bool:
        return bool(self.folders(folder))

    def publishable(self) -> list[str]:
        """Every result file but the steps' records and those that hold restricted records."""
        return [
            f"{folder}/{name}"
            for folder, step in self.steps.items()
            for name in step.files
            if name not in ("step.json", *step.unpublished)
            and not (step.restricted and name in step.private)
        ]

    def path(self, file: str) -> Path:
        if file in self.masks:
            raise StockwrightError(f"{file} has withheld figures. Read it with `Results.table`.")
        return self._path(file)

    def _path(self, file: str) -> Path:
        folder, _, name = file.rpartition("/")
        if folder not in self.steps:
            raise LookupError(f"{folder} is not among the steps that this job reads")
        if name in self.steps[folder].unpublished:
            raise StockwrightError(
                f"{file} comes from restricted hauls, and has not passed the gate. Its step must "
                "name it in `publishes`, and another stage's figures need it in `figures_read`."
            )
        return self.steps[folder].path / name

    def table(self, file: str, text: Iterable[str] = ()) -> "pd.DataFrame":
        """A CSV or Parquet result. `text` names columns of labels besides LABEL_COLUMNS."""
        table = read_result(self._path(file), text=(*LABEL_COLUMNS, *text))
        return self.masks[file].of_table(table) if file in self.masks else table

    def json(self, file: str) -> Any:
        return read_json(self.path(file))

    def record(self, folder: str) -> dict[str, Any]:
        """A step's step.json."""
        return self.json(f"{folder}/step.json")

    def setting(self, folder: str, name: str, kind: type[T] | Any) -> T:
        """A setting that the step ran with, as `Job.setting` gave it."""
        return TypeAdapter(kind).validate_python(self.record(folder)["settings"][name])

    def notes(self, folder: str) -> list[Note]:
        return [Note._from_stored(note) for note in self.record(folder)["notes"]]

    def is_restricted(self, folder: str) -> bool:
        """Whether a step derives from restricted data. If so, show no vessel's name."""
        return self.steps[folder].restricted


def slug(name: str) -> str:
    """Any text as a file name or a label. Different texts give different slugs."""
    plain = _plain_slug(name)
    if plain == name:
        return plain
    return f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


def _plain_slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
