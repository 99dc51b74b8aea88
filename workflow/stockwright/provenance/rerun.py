"""Running an unpacked archive again, with the installed workflow."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from stockwright.config.files import DOWNLOADS, INPUT_ROOT, confine
from stockwright.errors import InputError
from stockwright.inputs.files.search import files_by_checksum
from stockwright.plan.partial import ARCHIVED, NOT_RERUN
from stockwright.provenance.manifest import ArchivedInput, Manifest
from stockwright.results.disclosure.masks import _WITHHELD, _read_masks
from stockwright.results.storage import read_json, write_json

INPUTS = Path("_inputs")
"""All of the archive's inputs go here, so none can pose as a Snakefile, a profile or a module."""


@dataclass(frozen=True)
class Rerun:
    lacking: list[ArchivedInput]
    not_rerun: list[str]
    failure: str | None
    """What the workflow printed, if it failed."""


def rerun(manifest: Manifest, folder: Path, search: Iterable[Path], cores: int) -> Rerun:
    """`folder` holds the unpacked archive under ARCHIVED, and receives results/."""
    inputs = [manifest.stock_file, *manifest.inputs]
    found = find_by_checksum([each for each in inputs if each.member is None], search)
    sources = {
        e.path: folder / ARCHIVED / e.member if e.member else found.get(e.sha256) for e in inputs
    }
    lacking = [each for each in inputs if sources[each.path] is None]
    if manifest.stock_file in lacking:
        return Rerun(lacking, manifest.steps, None)

    _place(
        sources[manifest.stock_file.path], folder / "config" / "stocks" / f"{manifest.stock}.yaml"
    )
    write_json({"stocks": [manifest.stock], "seed": manifest.seed}, folder / "config/config.yaml")
    for each in manifest.inputs:
        for place in _places(each):
            _place(sources[each.path], folder / place)
    for prose in (folder / ARCHIVED / "prose").rglob("*.md"):
        _place(prose, folder / INPUTS / prose.relative_to(folder / ARCHIVED))
    write_json(
        [place.as_posix() for each in lacking for place in _places(each)], folder / "lacking.json"
    )

    snakefile = Path(__file__).with_name("rerun.smk")
    done = subprocess.run(
        [
            *(sys.executable, "-P", "-m", "snakemake", "--snakefile", snakefile, "--keep-going"),
            *("--cores", str(cores), "--profile", "none", "--workflow-profile", "none"),
            *("--quiet", "all"),
        ],
        cwd=folder,
        env={**os.environ, INPUT_ROOT: str(INPUTS), "PYTHONIOENCODING": "utf-8"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    _withhold(folder, manifest.stock)
    skipped = read_json(folder / NOT_RERUN) if (folder / NOT_RERUN).is_file() else []
    return Rerun(lacking, skipped, (done.stdout[-4000:] or "?") if done.returncode else None)


def _withhold(folder: Path, stock: str) -> None:
    """Blank in the new tables what the archive withholds, so that the rest can be compared."""
    decision = folder / ARCHIVED / "results" / stock / _WITHHELD
    try:
        for file, mask in (_read_masks(decision) if decision.is_file() else {}).items():
            if (table := confine(Path(file), folder / "results" / stock)).is_file():
                table.write_bytes(mask.of_file(table))
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"The archive's {_WITHHELD} is damaged.") from None


def find_by_checksum(wanted: list[ArchivedInput], search: Iterable[Path]) -> Mapping[str, Path]:
    """Look where each file was when it was archived, then at every file in `search`."""
    names = {each.sha256: Path(each.path).name for each in wanted}
    former = filter(Path.is_file, (Path(each.path) for each in wanted))
    return files_by_checksum(names, [*former, *search])


def _places(archived: ArchivedInput) -> list[Path]:
    """Where the workflow will look for an input."""
    spellings = filter(None, (archived.path, archived.from_home))
    places = [confine(Path(spelling), INPUTS) for spelling in spellings]
    if re.fullmatch(rf"{DOWNLOADS}/{archived.sha256}/[\w-][\w.-]*", archived.path):
        places.insert(0, Path(archived.path))
    return places


def _place(source: Path | None, target: Path) -> None:
    """A lacking input gets an empty file, so that the stock file loads. No job reads it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source is None:
        target.touch()
    else:
        shutil.copyfile(source, target)
