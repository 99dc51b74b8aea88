"""A section's figures entry by entry, so that a change to one model leaves the others' as they are.

A stage's figures.py asks for this with `_BY_ENTRY = True`. Its `draw` is then given one entry's
steps and no others, and a copy of its figures is kept under a digest of all that it was given.
"""

import hashlib
import shutil
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import matplotlib as mpl

from stockwright.config.step import RECORD
from stockwright.documents.drawing import draw_section
from stockwright.plan.clearing import _KEPT_FIGURES
from stockwright.results import Results


def _draw_changed(section: str, results: Results, folder: Path, code: str) -> None:
    """As `draw_section`. `code` is the digest of the code that draws."""
    module = import_module(f"stockwright.stages.{section}.figures")
    names, kept = results.names(section), _KEPT_FIGURES / results.stock / section
    if len(names) < 2 or not getattr(module, "_BY_ENTRY", False):
        shutil.rmtree(kept, ignore_errors=True)
        draw_section(section, results, folder)
        return
    entries = (_only(results, f"{section}/{name}") for name in names)
    wanted = {kept / _digest(entry, code): entry for entry in entries}
    for unwanted in set(kept.glob("*")) - set(wanted):
        shutil.rmtree(unwanted, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    seen: set[str] = set()
    for place, entry in wanted.items():
        if not place.is_dir():
            # A killed job must not leave some of the figures for all of them.
            draw_section(section, entry, partial := place.with_suffix(".partial"))
            partial.rename(place)
        for figure in sorted(place.glob("*.png")):
            if figure.name in seen:
                raise ValueError(f"{section} draws two figures named {figure.stem}")
            seen.add(figure.name)
            shutil.copyfile(figure, folder / figure.name)


def _only(results: Results, entry: str) -> Results:
    steps = {folder: results.steps[folder] for folder in results.folders(entry)}
    masks = {file: mask for file, mask in results.masks.items() if file.startswith(f"{entry}/")}
    return replace(results, steps=steps, masks=masks)


def _digest(entry: Results, code: str) -> str:
    """A step's record holds the checksums of its results."""
    records = [(step.path / RECORD).read_bytes() for step in entry.steps.values()]
    return hashlib.sha256(repr((entry, records, code, mpl.__version__)).encode()).hexdigest()[:24]
