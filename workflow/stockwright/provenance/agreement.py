"""Comparing every number in two versions of a result file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockwright.results.storage import read_json

FLOOR = 1e-3
"""Numbers below this size, such as a gradient at the optimum, are held to tolerance × FLOOR."""

_PLACE = "file"
"""A column that says where an input was, which a rerun elsewhere changes."""


@dataclass(frozen=True)
class Difference:
    file: str
    part: str
    """A column, a JSON key or a variable. Empty if the whole file is lacking."""
    text: str
    blanked: bool = False
    """Whether every value that differs has become empty."""


@dataclass
class Agreement:
    """What was compared, and what differed."""

    numbers: int = 0
    largest: float = 0.0
    """The largest relative difference."""
    mismatches: list[str] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    """The mismatches within files, each with its place."""


def compare_files(old: Path, new: Path, tolerance: float, name: str, into: Agreement) -> None:
    """Numbers agree if |new − old| ≤ tolerance × max(|old|, FLOOR), and labels if they are equal.

    Whatever a later release has added to `new` is passed over.
    """

    def differs(label: str, how: str, blanked: bool = False) -> None:
        text = f"{name}, {label}: {how}" if label else f"{name}: {how}"
        part = label.removeprefix("column ").removeprefix("variable ").removesuffix(" (length)")
        into.mismatches.append(text)
        into.differences.append(Difference(name, part, text, blanked))

    if not new.is_file():
        differs("", "the rerun did not make it")
        return
    now = dict(_arrays(new))
    for label, before in _arrays(old):
        if label not in now:
            differs(label, "the rerun lacks it")
        elif now[label].shape != before.shape:
            differs(label, f"{before.size:,} values became {now[label].size:,}")
        elif before.dtype.kind in "iuf" and now[label].dtype.kind in "iuf":
            if found := _compare_numbers(before.ravel(), now[label].ravel(), tolerance, into):
                differs(label, *found)
        elif found := _compare_labels(before.ravel(), now[label].ravel()):
            differs(label, *found)


def _compare_numbers(
    old: Any, new: Any, tolerance: float, into: Agreement
) -> tuple[str, bool] | None:
    """How they differ, and whether only by empty cells."""
    old, new = old.astype(float), new.astype(float)
    with np.errstate(invalid="ignore"):
        relative = np.abs(new - old) / np.maximum(np.abs(old), FLOOR)
    same = (old == new) | (np.isnan(old) & np.isnan(new))
    relative = np.where(same, 0.0, np.where(np.isnan(relative), np.inf, relative))
    into.numbers += int(np.count_nonzero(~np.isnan(old)))
    into.largest = max(into.largest, float(relative.max(initial=0.0)))
    wrong = relative > tolerance
    if not wrong.any():
        return None
    worst = int(relative.argmax())
    how = (
        f"{wrong.sum():,} of {old.size:,} differ, most in row {worst + 1}: "
        f"{old[worst]:.10g} became {new[worst]:.10g}"
    )
    return how, bool(np.isnan(new[wrong]).all())


def _compare_labels(old: Any, new: Any) -> tuple[str, bool] | None:
    before, after = (pd.Series(each, dtype=object).fillna("").astype(str) for each in (old, new))
    # A message may quote the path of an input, which the rerun reads from its own folder.
    after = after.str.replace(r"_inputs/_root(?=/)|_inputs/", "", regex=True)
    after = after.str.replace("_up/", "../")
    wrong = np.flatnonzero((before != after).to_numpy())
    if not wrong.size:
        return None
    first = wrong[0]
    how = (
        f"{wrong.size:,} of {old.size:,} differ, first in row {first + 1}: "
        f"{before[first]!r} became {after[first]!r}"
    )
    return how, bool(after[wrong].eq("").all())


def _arrays(path: Path) -> Iterator[tuple[str, np.ndarray]]:
    if path.suffix == ".json":
        yield from _json_arrays(read_json(path), "")
    elif path.suffix == ".nc":
        yield from _netcdf_arrays(path)
    elif path.suffix in (".csv", ".parquet"):
        for column, values in _read_table(path).items():
            if column != _PLACE:
                numeric = values.dtype.kind in "iuf"
                yield (
                    f"column {column}",
                    values.to_numpy(float, na_value=np.nan) if numeric else values.to_numpy(object),
                )
    else:
        yield "its bytes", np.array([path.read_bytes().hex()], dtype=object)


def _read_table(path: Path) -> pd.DataFrame:
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    if not path.read_bytes().strip():
        return pd.DataFrame()
    return pd.read_csv(path, keep_default_na=False, na_values=[""], low_memory=False)


def _json_arrays(value: Any, key: str) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _json_arrays(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and not all(type(item) in (int, float) for item in value):
        yield f"{key} (length)", np.array([str(len(value))], dtype=object)
        for number, item in enumerate(value):
            yield from _json_arrays(item, f"{key}[{number}]")
    else:
        numeric = isinstance(value, list) or type(value) in (int, float)
        yield key, np.array(value, dtype=float if numeric else object, ndmin=1)


def _netcdf_arrays(path: Path) -> Iterator[tuple[str, np.ndarray]]:
    """The posterior draws. The sampler's own statistics hold clock times."""
    import xarray as xr

    with xr.open_dataset(path, group="posterior", engine="h5netcdf") as posterior:
        for name, values in posterior.variables.items():
            yield f"variable {name}", values.to_numpy()
