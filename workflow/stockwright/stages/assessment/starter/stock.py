"""The stock file and the data of a new project, read back and compared with their source."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from stockwright.config.stage import NewStock
from stockwright.errors import InputError
from stockwright.results.notes import Note
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.given import only_path
from stockwright.stages.assessment.model_file import ModelFile
from stockwright.stages.assessment.reading import _NO_UNITS, Inputs, read_inputs
from stockwright.stages.assessment.sam_fit import read_sam_fit
from stockwright.stages.assessment.settings import Assessment, Sources
from stockwright.stages.assessment.starter.data_files import data_files, numbered_files
from stockwright.stages.assessment.starter.named_settings import (
    Settings,
    held_setting,
    model_settings,
    parameter_settings,
)
from stockwright.stages.assessment.starter.places import essence
from stockwright.stages.assessment.starter.source import sources_at
from stockwright.stages.assessment.starter.stock_text import stock_text

Files = dict[str, bytes]
_KEEPS_KEYS = (
    "The model shares its F states, or has other settings, in a way that only SAM's keys can say. "
    "It is therefore in model.cfg, and not in the stock file."
)
_NO_FIT = (
    "A folder does not record the weights, fixed parameters, choice of series and edits to the "
    "data that an R script makes. If you have the saved fit, start from that."
)


def new_stock(path: Path, name: str, folder: str) -> NewStock:
    """From a saved fit or a SAM folder. `folder` is where the project will keep the files."""
    sources = sources_at(path)
    source = read_inputs(sources)
    notes = [note for note in source.notes if note.level == "warning" or _NO_UNITS in note.message]
    if sources.files:
        files = _copies(sources)
        configuration = sources.model_file and ModelFile(only_path(sources.model_file, "model"))
        notes.append(
            Note("warning" if source.reference and source.reference.lost else "info", _NO_FIT)
        )
    else:
        assert sources.fit
        given = read_sam_fit(only_path(sources.fit, "fit")).given
        files = {file: text.encode() for file, text in data_files(given).items()}
        configuration = given.configuration

    found = _named(source, files)
    if found is None and configuration:
        files["model.cfg"] = configuration.as_text().encode()
        held = {key: held_setting(own) for key, own in source.structure.constraints.items()}
        found = _if_same(source, files, {"parameters": held})
        notes.append(Note("info", _KEEPS_KEYS))
    if found is None:
        raise InputError(
            f"{path}: this assessment cannot be written as files that give the same model. "
            "Nothing was written. A stock file can still use it as it is, with `fit` or `folder`."
        )
    text = stock_text(name, path.resolve().name, folder, *found, source.reference, list(files))
    return NewStock(text, files, [(note.level, note.message) for note in notes])


def _copies(sources: Sources) -> Files:
    """The user's own files, unchanged. The fixed parameters go into the stock file."""
    files: Files = {}
    for name, spec in sources.files.items():
        if name != "fixed":
            paths = spec.paths()
            names = numbered_files(name, len(paths), paths[0].suffix.lower())
            files |= {file: path.read_bytes() for file, path in zip(names, paths, strict=True)}
    return files


def _named(source: Inputs, files: Files) -> tuple[Settings, Inputs] | None:
    settings = {"model": model_settings(source.data, source.structure)}
    if (plain := _read_back(files, settings)) is None:
        return None
    parameters = parameter_settings(source.data, source.structure, plain.structure)
    return _if_same(source, files, settings | {"parameters": parameters})


def _if_same(source: Inputs, files: Files, settings: Settings) -> tuple[Settings, Inputs] | None:
    read = _read_back(files, settings)
    if read is None or essence(read.data, read.structure) != essence(source.data, source.structure):
        return None
    ours, theirs = _contents(read.data), _contents(source.data)
    is_same = ours.keys() == theirs.keys() and all(_agree(ours[key], theirs[key]) for key in ours)
    return (settings, read) if is_same else None


def _read_back(files: Files, settings: Settings) -> Inputs | None:
    with tempfile.TemporaryDirectory() as folder, suppress(InputError, ValidationError):
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        return read_inputs(find_sources(Assessment.model_validate({"folder": folder, **settings})))
    return None


def _contents(data: StockData) -> dict[tuple[str, ...], Any]:
    """Fleets are known by name, as a folder may number them otherwise than a saved fit."""
    return dict(_leaves(asdict(data) | {"fleets": {f.name: asdict(f) for f in data.fleets}}, ()))


def _leaves(value: Any, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(item, (*key, name))
    elif value is not None:
        yield key, value


def _agree(one: Any, other: Any) -> bool:
    if isinstance(one, str):
        return bool(one == other)
    return np.shape(one) == np.shape(other) and np.allclose(one, other, 1e-11, 0, equal_nan=True)
