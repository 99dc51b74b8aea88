"""The headline results of every variant, and how far each is from the base run."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from stockwright.config.step import RECORD
from stockwright.results.common_scale import on_scale_of
from stockwright.results.headlines import movements
from stockwright.results.notes import Note, _of_variant
from stockwright.results.storage import read_json
from stockwright.stages import read_headlines

BASE = "(base)"
"""No variant can have this name."""


@dataclass(frozen=True)
class Comparison:
    results: pd.DataFrame
    changes: pd.DataFrame
    variants: pd.DataFrame
    notes: list[Note]


def compare_variants(
    overrides: Mapping[str, Mapping[str, Any]], tables: Iterable[tuple[str, str, Path]]
) -> Comparison:
    """`tables` holds a variant's name (empty for the base run), a headline file such as
    `cpue/greenland/index.csv`, and where that file is."""
    files: dict[str, dict[str, Path]] = {name: {} for name in (BASE, *overrides)}
    failed: dict[str, dict[str, str]] = {name: {} for name in overrides}
    for variant, name, path in tables:
        folder = str(PurePosixPath(name).parent)
        if variant and (failure := _record(path).get("failure")):
            failed[variant][folder] = failure
        else:
            files[variant or BASE][folder] = path
    headlines = {name: read_headlines(paths) for name, paths in files.items()}
    changes = {name: movements(headlines[BASE], headlines[name]) for name in overrides}
    own = {
        name: {
            folder: path for folder, path in files[name].items() if path != files[BASE].get(folder)
        }
        for name in overrides
    }
    variants = pd.DataFrame(
        {
            "variant": list(overrides),
            "overrides": [json.dumps(each, ensure_ascii=False) for each in overrides.values()],
            "recomputed": [" ".join(each) for each in own.values()],
            "failure": [" ".join(dict.fromkeys(each.values())) for each in failed.values()],
        }
    )
    changed = _stacked(changes).rename(
        columns=lambda c: c.replace("old", "base").replace("new", "value")
    )
    # Otherwise a result that failed would look like one that the variant has removed.
    pairs = zip(changed["variant"], changed["result"], strict=True)
    changed = changed.loc[[result not in failed[variant] for variant, result in pairs]]
    notes = [
        Note("warning", f"Variant {row.variant} failed at {row.failure}")
        for row in variants.itertuples()
        if row.failure
    ]
    notes += [
        note for name in overrides for note in _notes(name, own[name], files[name], files[BASE])
    ]
    scaled = {name: on_scale_of(headlines[BASE], table) for name, table in headlines.items()}
    return Comparison(_stacked(scaled), changed, variants, notes)


def _record(path: Path | None) -> dict[str, Any]:
    """Of the step that wrote this file."""
    record = path.with_name(RECORD) if path else None
    return read_json(record) if record and record.is_file() else {}


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["variant"]).reset_index(level=0).reset_index(drop=True)


def _notes(
    variant: str, own: Mapping[str, Path], files: Mapping[str, Path], base: Mapping[str, Path]
) -> list[Note]:
    """A variant's own warnings and failed checks, which its base run does not have."""
    if files == base:
        return [Note("warning", f"Variant {variant} changes nothing that is compared.")]

    def raised(path: Path | None) -> list[dict[str, str]]:
        return _record(path).get("notes", [])

    return [
        Note(
            "failed" if note["level"] == "failed" else "info",
            _of_variant(variant, note["message"]),
        )
        for folder, path in own.items()
        for note in raised(path)
        if note["level"] != "info" and note not in raised(base.get(folder))
    ]
