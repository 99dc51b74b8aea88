"""What the steps' records tell a reader: notes, inputs, versions and the settings used."""

import re
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from stockwright.config.documents import Acknowledgement
from stockwright.config.files import DOWNLOADS
from stockwright.presentation.text.names import given_label
from stockwright.results import Results
from stockwright.results.notes import Level, Note, _of_variant
from stockwright.results.vessel_names import (
    VESSEL_KEY,
    NameFinder,
    _selected_vessels,
    restricted_vessels,
)
from stockwright.stages import stage_of

WITHHELD = "(withheld)"
_QUOTED = re.compile(r"“([^”]+)”|(?<!\w)'([^']+)'(?!\w)")


@dataclass(frozen=True)
class StepNote:
    level: Level
    folder: str
    message: str
    statement: str = ""
    """The message as a reader is told it: with labels, and without its hint."""
    hint: str = ""
    minor: bool = False
    years: tuple[int, ...] = ()
    acknowledged: bool = False
    """A warning that the authors have explained, and whose level is therefore `info`."""

    @property
    def section(self) -> str:
        return self.folder.partition("/")[0]

    @property
    def entry(self) -> str:
        """`greenland`, of `cpue/greenland`."""
        return self.folder.partition("/")[2].replace("/", ", ")


@dataclass(frozen=True)
class InputFile:
    name: str
    sha256: str
    access: str


@dataclass(frozen=True)
class Provenance:
    results: Results
    acknowledged: Sequence[Acknowledgement] = ()

    @cached_property
    def notes(self) -> list[StepNote]:
        """Failed checks, then warnings, then the rest. Of a variant, only failed checks, and only
        those that the comparison of the variants does not tell."""
        told = {
            note.message
            for folder in self.results.steps
            if (stage := stage_of(folder)) and stage.compares
            for note in self.results.notes(folder)
        }

        def is_shown(note: Note, folder: str) -> bool:
            if not folder.startswith("variants/"):
                return True
            again = _of_variant(folder.split("/")[1], note.message)
            return note.level == "failed" and again not in told

        notes = [
            self._as_shown(note, folder)
            for folder in self.results.steps
            for note in dict.fromkeys(self.results.notes(folder))
            if is_shown(note, folder)
        ]
        return sorted(notes, key=lambda note: ("failed", "warning", "info").index(note.level))

    @cached_property
    def inputs(self) -> list[InputFile]:
        files: dict[str, InputFile] = {}
        for file in (file for record in self._records for file in record["inputs"]):
            if file["path"] not in files or file["access"] == "restricted":
                name = self.without_vessels(_short_path(file["path"]))
                files[file["path"]] = InputFile(name, file["sha256"], file["access"])
        return list(files.values())

    @property
    def versions(self) -> list[str]:
        """Every version that a step ran with. A package has two if it changed between runs."""
        found = {pair for record in self._records for pair in record["versions"].items()}
        ordered = sorted(found, key=lambda pair: (pair[0] != "stockwright", pair))
        return [f"{package} {version}" for package, version in ordered]

    def settings(self, value: Any, key: str = "") -> Iterator[tuple[str, str]]:
        """A part of the stock file, defaults included, as rows of a dotted key and its value."""
        if value is None or value in ({}, []):
            return
        if self._may_name_vessels(key) and not isinstance(value, int) and value != "auto":
            yield key, WITHHELD
        elif isinstance(value, dict) and not self._fits_one_row(value, key):
            for name, item in value.items():
                yield from self.settings(item, f"{key}.{name}" if key else str(name))
        elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
            for number, item in enumerate(value, start=1):
                yield from self.settings(item, f"{key}.{number}")
        elif not key.endswith(".sha256"):
            yield self.without_vessels(key), self.without_vessels(_written(value))

    def without_vessels(self, text: str) -> str:
        """A file's name or a setting, without the names of the vessels of restricted logbooks."""
        return self._vessels.hidden(text, by=WITHHELD)

    def _as_shown(self, note: Note, folder: str) -> StepNote:
        statement = _QUOTED.sub(lambda name: self._labelled(name, folder), note.statement)
        if note.level == "warning" and (known := self._reason(folder, note.message, statement)):
            noted = known.noted(note.message), known.noted(statement)
            return StepNote("info", folder, *noted, acknowledged=True)
        told = statement, note.hint, note.minor, note.years
        return StepNote(note.level, folder, note.message, *told)

    def _labelled(self, name: re.Match[str], folder: str) -> str:
        section = folder.partition("/")[0]
        return given_label(self.results, name[1] or name[2], section) or name[0]

    def _reason(self, folder: str, *wordings: str) -> Acknowledgement | None:
        """The authors' acknowledgement of a warning, fit to print."""
        for each in self.acknowledged:
            if any(each.covers(folder, wording) for wording in wordings):
                return each.model_copy(update={"reason": self.without_vessels(each.reason)})
        return None

    def _fits_one_row(self, value: dict[str, Any], key: str) -> bool:
        plain = all(isinstance(item, str | int | float) for item in value.values())
        safe = not any(self._may_name_vessels(f"{key}.{name}") for name in value)
        numbers = all(isinstance(item, int | float) for item in value.values())
        return safe and "." in key and (numbers or (plain and key.endswith((".columns", ".units"))))

    def _may_name_vessels(self, key: str) -> bool:
        """Whether this is a list or a level of vessels, such as `keep.vessel`."""
        *parents, last = key.split(".")
        about_columns = bool(parents) and parents[-1] in ("columns", "units")
        return last in self._vessel_columns and not about_columns

    @cached_property
    def _vessel_keys(self) -> dict[str, Iterable[str]]:
        """The restricted steps that give vessels their codes, each with its columns for them."""
        return {
            folder: stage.vessel_columns(self.results.record(folder)["settings"])
            for folder in filter(self.results.is_restricted, self.results.steps)
            if (stage := stage_of(folder)) and stage.vessel_columns
        }

    @cached_property
    def _vessel_columns(self) -> set[str]:
        found = {"vessel"} if any(s.restricted for s in self.results.steps.values()) else set()
        return found.union(*self._vessel_keys.values())

    @cached_property
    def _vessels(self) -> NameFinder:
        keys = (self.results.path(f"{folder}/{VESSEL_KEY}") for folder in self._vessel_keys)
        # A vessel that a logbook's settings leave out is in no key.
        left_out = (
            _selected_vessels(self.results.record(folder)["settings"], columns)
            for folder, columns in self._vessel_keys.items()
        )
        return NameFinder(restricted_vessels(keys).union(*left_out))

    @cached_property
    def _records(self) -> list[dict[str, Any]]:
        return [self.results.record(folder) for folder in self.results.steps]


def commit(folder: Path, tracked: str = ".") -> str | None:
    """The commit of the git repository that tracks this folder, and whether it has been edited."""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(folder), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        git("ls-files", "--error-unmatch", tracked)
        edited = git("status", "--porcelain", "--untracked-files=no")
        return git("rev-parse", "HEAD")[:12] + (", with uncommitted changes" if edited else "")
    except (OSError, subprocess.CalledProcessError):
        return None


def _short_path(path: str) -> str:
    """A download by its own name, and a file outside the project without the folders above it."""
    file = Path(path)
    if file.is_absolute():
        inside = file.is_relative_to(Path.cwd())
        return (
            file.relative_to(Path.cwd()).as_posix() if inside else "/".join(("…", *file.parts[-2:]))
        )
    return file.name if file.is_relative_to(DOWNLOADS) else path


def _written(value: Any, nested: bool = False) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_written(item, True)}" for key, item in value.items())
    if isinstance(value, list):
        items = ", ".join(_written(item, True) for item in value)
        return f"[{items}]" if nested else items
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.startswith("/"):
        return _short_path(value)
    return f"{value:.12g}" if isinstance(value, float) else str(value)
