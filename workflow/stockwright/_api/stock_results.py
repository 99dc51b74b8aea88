"""A stock's results, as a notebook or a script reads them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from stockwright._api.summary import _as_html, _as_text
from stockwright.config.step import RECORD
from stockwright.errors import InputError, suggestion
from stockwright.presentation.text.wording import counted
from stockwright.provenance.records import read_record
from stockwright.results import LABEL_COLUMNS
from stockwright.results.storage import checksum, read_json, read_result
from stockwright.stages import headline_file, read_headlines

_LABELS = (*LABEL_COLUMNS, "name", "scenario", "prey", "group", "nation", "variant", "subarea")
_DOCUMENT = re.compile(r"\w+\.(html|pdf|docx|xlsx|xml)")
"""One that was set aside has a further word in its name: report.outdated.html."""


@dataclass(frozen=True)
class Picture:
    """A figure, which a notebook shows."""

    name: str
    png: bytes = field(repr=False)

    def save(self, path: str | Path) -> None:
        Path(path).write_bytes(self.png)

    def _repr_png_(self) -> bytes:
        return self.png


class StockResults:
    """What `run` and `open` return. Names are paths under results/<stock>, without the suffix."""

    def __init__(
        self,
        folder: Path,
        steps: Iterable[str],
        drawn: Iterable[str] | None = None,
        reword: Callable[[str], str] = str,
    ) -> None:
        """With `drawn`, only those stages' figures are current, and no document."""
        self.folder = folder
        self.name = folder.name
        self._checksums: dict[str, str] = {}
        self.warnings: list[str] = []
        """Failed checks, then warnings, each after the name of its step."""
        self._steps = list(steps)
        notes = []
        for step in self._steps:
            record = read_record(folder / step / RECORD)
            # A variant that could not be fitted has empty files, and the comparison warns of it.
            outputs = {} if record.failure else record.outputs
            self._checksums |= {f"{step}/{file}": sha256 for file, sha256 in outputs.items()}
            notes += [(step, note) for note in read_json(folder / step / RECORD)["notes"]]
        for level, word in (("failed", "failed check: "), ("warning", "")):
            found = ((step, note["message"]) for step, note in notes if note["level"] == level)
            self.warnings += [
                f"{step}: {word}{reword(text)}" for step, text in dict.fromkeys(found)
            ]
        sections = (
            dict.fromkeys(s.partition("/")[0] for s in self._steps) if drawn is None else drawn
        )
        pictures = [f for name in sections for f in sorted(folder.glob(f"figures/{name}/*.png"))]
        self._figures = _figure_names(pictures)
        self._checksums |= {
            file.relative_to(folder).as_posix(): checksum(file) for file in pictures
        }
        files = sorted(folder.glob("[!.]*")) if drawn is None else []
        self.documents: list[Path] = [file for file in files if _DOCUMENT.fullmatch(file.name)]
        """The paths of its documents and exports."""

    @property
    def tables(self) -> list[str]:
        return [name for name, file in self._named(".csv", ".parquet").items() if self._has(file)]

    @property
    def figures(self) -> list[str]:
        return list(self._figures)

    def table(self, name: str) -> pd.DataFrame:
        """`results.table("cpue/a/index")`."""
        file = self._chosen("table", name, self._named(".csv", ".parquet"))
        return read_result(self._unchanged(file), text=_LABELS)

    def json(self, name: str) -> Any:
        """`results.json("assessment/fit")`."""
        return read_json(self._unchanged(self._chosen("JSON result", name, self._named(".json"))))

    def figure(self, name: str) -> Picture:
        """`results.figure("assessment/summary")`."""
        file = self._chosen("figure", name.removeprefix("figures/"), self._figures)
        return Picture(name, self._unchanged(file).read_bytes())

    def path(self, name: str) -> Path:
        """Where a result is, such as `combine/total/posterior`."""
        return self._unchanged(self._chosen("result", name, self._named("")))

    def summary(self) -> pd.DataFrame:
        """The latest value of each stage's main results."""
        files = {step: f"{step}/{file}" for step in self._steps if (file := headline_file(step))}
        table = read_headlines({step: self._unchanged(file) for step, file in files.items()})
        known = table.dropna(subset="value").reset_index(drop=True)
        latest = known.sort_values("year").groupby(["result", "measure"]).tail(1)
        return latest.sort_index().reset_index(drop=True)

    def __repr__(self) -> str:
        return _as_text(self._contents(), self.warnings)

    def _repr_html_(self) -> str:
        return _as_html(self._contents(), self.warnings, self.summary())

    def _contents(self) -> str:
        counts = {"table": self.tables, "figure": self.figures, "warning": self.warnings}
        return f"{self.name}: " + ", ".join(
            counted(len(each), word) for word, each in counts.items()
        )

    def _named(self, *suffixes: str) -> dict[str, str]:
        return {
            file.rpartition(".")[0]: file for file in self._checksums if file.endswith(suffixes)
        }

    def _has(self, file: str) -> bool:
        return (self.folder / file).is_file()

    def _chosen(self, kind: str, name: str, files: Mapping[str, str]) -> str:
        if name not in files and name not in files.values():
            raise InputError(f"{self.name} has no {kind} '{name}'. {suggestion(name, files)}")
        return files.get(name, name)

    def _unchanged(self, file: str) -> Path:
        """Numbers of a later run, or edited ones, must not pass for those of this run."""
        if not self._has(file):
            raise InputError(
                f"{file} is not there. An archive withholds the results that hold restricted "
                "records. From a folder it has been removed: run the stock again."
            )
        if checksum(self.folder / file) != self._checksums[file]:
            raise InputError(
                f"{self.folder / file} has changed since this run, by a later run or by hand. "
                "Use the later run's results, or delete the file and run the stock again."
            )
        return self.folder / file


def _figure_names(files: list[Path]) -> dict[str, str]:
    """A file's name ends in a digest of the figure's own, which is needed only to tell twins."""
    full = [f"{file.parent.name}/{file.stem}" for file in files]
    short = [re.sub(r"-[0-9a-f]{6}$", "", name) for name in full]
    count = Counter(short)
    pairs = zip(short, full, strict=True)
    return {brief if count[brief] == 1 else name: f"figures/{name}.png" for brief, name in pairs}
