"""Receipts: what a figure, document or export was made from. A step has its step.json instead."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from stockwright.plan.checksums import input_checksum
from stockwright.results.storage import RESULTS_FORMAT, write_json


@dataclass(frozen=True)
class _Receipt:
    recipe: Mapping[str, str]
    """A digest of each thing besides files that it depends on, such as `code`."""
    needs: Mapping[str, str]
    """The SHA-256 of the files read, by their paths from the project's folder."""
    outputs: Mapping[str, str]
    """Of the files written, likewise."""

    def write(self, path: Path) -> None:
        write_json({"format": RESULTS_FORMAT, **asdict(self)}, path)


def _read_receipt(path: str) -> _Receipt | None:
    """None if it is absent or damaged, or lists a file outside its own stock's folder."""
    try:
        content = json.loads(Path(path).read_bytes())
        receipt = _Receipt(*(dict(content[key]) for key in ("recipe", "needs", "outputs")))
    except (OSError, ValueError, LookupError, TypeError):
        return None
    folder = "/".join(path.split("/")[:-1][:2]) + "/"
    inside = all(file.startswith(folder) and ".." not in file for file in receipt.outputs)
    return receipt if inside and content.get("format") == RESULTS_FORMAT else None


def _checksums(paths: Iterable[str]) -> dict[str, str]:
    """Of these files, and of the files in these folders."""
    return {file.as_posix(): input_checksum(file) for path in paths for file in _files(Path(path))}


def _files(path: Path) -> Iterator[Path]:
    if path.is_dir():
        yield from filter(Path.is_file, sorted(path.rglob("[!.]*")))
    else:
        yield path
