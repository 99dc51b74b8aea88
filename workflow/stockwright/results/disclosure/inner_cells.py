"""Restricted hauls as inner cells: groups that every published sum treats alike."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from stockwright.results.fleets import MIN_VESSELS
from stockwright.results.storage import read_result
from stockwright.results.vessel_names import VESSEL_KEY

_OF_A_HAUL = ("year", "month", "date", "lat", "lon", "effort")


@dataclass(frozen=True)
class _Part:
    """What one logbook adds to one measure of a table."""

    logbook: str
    sums: np.ndarray
    """For each haul, the number of the sum that it goes into, or -1."""
    weights: np.ndarray | None = None


@dataclass
class _InnerCells:
    sums: dict[int, dict[int, float]] = field(default_factory=lambda: defaultdict(dict))
    """The weight of each cell in each sum."""
    years: list[int] = field(default_factory=list)
    thin: dict[int, frozenset[int]] = field(default_factory=dict)
    """The vessels of each cell that has too few."""

    def add(self, hauls: Mapping[str, pd.DataFrame], parts: Sequence[_Part], key: str) -> None:
        """The cells of one quantity. The column `key` numbers the hauls across the logbooks."""
        ids = {name: each[key].to_numpy() for name, each in hauls.items()}
        count = max(int(each.max(initial=-1)) for each in ids.values()) + 1
        year, vessel = np.zeros(count, np.int64), np.zeros(count, np.int64)
        for name, each in hauls.items():
            year[ids[name]], vessel[ids[name]] = each["year"], each["vessel_number"]
        signature = pd.util.hash_array(-year)
        for part in parts:
            mark = pd.util.hash_array(part.sums.astype(np.int64))
            if part.weights is not None:
                mark = pd.util.hash_array(mark ^ pd.util.hash_array(part.weights))
            signature[ids[part.logbook]] += mark * (part.sums >= 0)
        cell, signatures = pd.factorize(signature)
        example = np.zeros(len(signatures), np.intp)
        example[cell] = np.arange(count)
        first = len(self.years)
        self.years += year[example].tolist()
        for part in parts:
            own = ids[part.logbook]
            at = np.flatnonzero((example[cell[own]] == own) & (part.sums >= 0))
            weights = np.ones(len(at)) if part.weights is None else part.weights[at]
            entries = part.sums[at].tolist(), (cell[own[at]] + first).tolist(), weights.tolist()
            for number, inner, weight in zip(*entries, strict=True):
                self.sums[number][inner] = self.sums[number].get(inner, 0.0) + weight
        self._find_thin(cell + first, vessel)

    def _find_thin(self, cell: np.ndarray, vessel: np.ndarray) -> None:
        size = int(vessel.max(initial=0)) + 1
        cells, vessels = np.divmod(pd.unique(cell * size + vessel), size)
        few = np.bincount(cells)[cells] < MIN_VESSELS
        for inner, member in zip(cells[few].tolist(), vessels[few].tolist(), strict=True):
            self.thin[inner] = self.thin.get(inner, frozenset()) | {member}


def _read_hauls(folders: Mapping[str, Path], columns: Iterable[str]) -> dict[str, pd.DataFrame]:
    """Each logbook's hauls, with `vessel_number`, which a vessel's name has in all of them, and
    with `effort_of` and `catch_of`, which number a haul alike wherever it is given."""
    numbers: dict[str, int] = {}
    codes = {name: _vessel_numbers(folder, numbers) for name, folder in folders.items()}
    shared = sum(len(set(each.values())) for each in codes.values()) > len(numbers)
    wanted = ["year", "vessel", *columns, *(_OF_A_HAUL if shared else ())]
    hauls = {}
    for name, folder in folders.items():
        present = pq.read_schema(folder / "hauls.parquet").names
        amounts = ["catch", "reported_catch"] if shared or "reported_catch" in present else []
        read = [each for each in dict.fromkeys([*wanted, *amounts]) if each in present]
        table = pd.read_parquet(folder / "hauls.parquet", columns=read)
        hauls[name] = table.assign(vessel_number=table["vessel"].map(codes[name]).astype(np.int32))
    if shared:
        effort, catch = _matched(list(hauls.values()))
    else:
        effort = catch = np.arange(sum(map(len, hauls.values())))
    start = 0
    for table in hauls.values():
        own, start = slice(start, start + len(table)), start + len(table)
        table["effort_of"], table["catch_of"] = effort[own], catch[own]
    return hauls


def _vessel_numbers(folder: Path, numbers: dict[str, int]) -> dict[str, int]:
    key = read_result(folder / VESSEL_KEY, text=("column", "name", "code"))
    pairs = key.loc[key["column"] == "vessel", ["name", "code"]].to_numpy()
    return {code: numbers.setdefault(str(name).casefold(), len(numbers)) for name, code in pairs}


def _matched(logbooks: Sequence[pd.DataFrame]) -> tuple[np.ndarray, np.ndarray]:
    """Two logbooks may be selections from one file. Those of two species share only the effort."""
    common = [name for name in _OF_A_HAUL if all(name in each for each in logbooks)]
    rows = pd.concat(
        [
            each[["vessel_number", *common]].assign(
                catch=each.get("reported_catch", each["catch"]), logbook=number
            )
            for number, each in enumerate(logbooks)
        ],
        ignore_index=True,
    )

    def numbered(key: list[str]) -> np.ndarray:
        alike = rows.groupby(key, dropna=False, observed=True).ngroup()
        repeat = alike.groupby([alike, rows["logbook"]]).cumcount()
        return pd.factorize(alike * (repeat.max() + 1) + repeat)[0]

    return numbered(["vessel_number", *common]), numbered(["vessel_number", *common, "catch"])


def _correction_factors(hauls: pd.DataFrame) -> np.ndarray | None:
    """Catch over reported catch. The stock file gives it, so a reader can undo a correction."""
    if "reported_catch" not in hauls:
        return None
    factor = (hauls["catch"] / hauls["reported_catch"].where(hauls["reported_catch"] > 0)).round(9)
    for peers in (["year", "vessel_number"], ["year"]):
        if factor.isna().any():
            factor = factor.fillna(factor.groupby([hauls[c] for c in peers]).transform("first"))
    return factor.fillna(1.0).to_numpy(float)
