"""Deciding, from all the tables of sums that a stock publishes, which rows are withheld."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config.publishing import Sums
from stockwright.results import LABEL_COLUMNS
from stockwright.results.disclosure.inner_cells import (
    _correction_factors,
    _InnerCells,
    _Part,
    _read_hauls,
)
from stockwright.results.disclosure.masks import _Mask
from stockwright.results.disclosure.suppression import _Row, _suppress
from stockwright.results.storage import read_json, read_result


@dataclass(frozen=True)
class _Declared:
    file: str
    """Under results/<stock>/."""
    sums: Sums
    sources: Sequence[str]
    """The folders of the logbooks that it sums up, likewise."""


_Place = tuple[int, int]
"""A table's number, and a row's position in it."""


def _decide(root: Path, tables: Sequence[_Declared]) -> dict[str, _Mask]:
    """Public logbooks play no part: anyone can subtract their hauls, so they give no cover."""
    folders = {name: root / name for table in tables for name in table.sources}
    folders = {n: at for n, at in folders.items() if read_json(at / "summary.json")["restricted"]}
    if not folders:
        return {}
    hauls = _read_hauls(folders, {column for table in tables for column in table.sums.by})
    rows, unaccounted, inner = _published_rows(root, tables, hauls)

    withheld = {*unaccounted, *_year_by_year(rows, inner)}
    masks = {}
    for number, table in enumerate(tables):
        if positions := sorted(at for of, at in withheld if of == number):
            figures = table.sums.figures
            masks[table.file] = _Mask(positions, None if figures is None else list(figures))
            if table.sums.layer:
                masks[f"{table.file.rpartition('/')[0]}/{table.sums.layer}"] = _Mask(
                    positions, None
                )
    return masks


def _year_by_year(rows: Mapping[_Place, _Row], inner: _InnerCells) -> set[_Place]:
    """Years share no hauls, so each is a problem of its own.

    A row that spans years comes last, and stays only if its part of each year could be shown.
    """
    parts = {place: _by_year(row, inner.years) for place, row in rows.items()}
    own: dict[int, list[_Place]] = defaultdict(list)
    for place, years in parts.items():
        if len(years) == 1:
            own[next(iter(years))].append(place)
    withheld: set[_Place] = set()
    shown: dict[int, list[_Row]] = defaultdict(list)
    for year, places in own.items():
        withheld |= {places[at] for at in _suppress([rows[p] for p in places], inner.thin)}
        shown[year] = [rows[place] for place in places if place not in withheld]
    spanning = (place for place, years in parts.items() if len(years) > 1)
    for place in sorted(spanning, key=lambda place: rows[place].value, reverse=True):
        if any(_suppress([part], inner.thin, shown[year]) for year, part in parts[place].items()):
            withheld.add(place)
        else:
            for year, part in parts[place].items():
                shown[year].append(part)
    return withheld


def _by_year(row: _Row, years: Sequence[int]) -> dict[int, _Row]:
    sums: dict[int, list[dict[int, float]]] = defaultdict(lambda: [{} for _ in row.sums])
    for number, vector in enumerate(row.sums):
        for cell, weight in vector.items():
            sums[years[cell]][number][cell] = weight
    return {year: _Row(vectors, row.value) for year, vectors in sums.items()}


def _published_rows(
    root: Path, tables: Sequence[_Declared], hauls: Mapping[str, pd.DataFrame]
) -> tuple[dict[_Place, _Row], list[_Place], _InnerCells]:
    """The rows that hold restricted hauls, and those whose figures are of no haul that was kept,
    of which it cannot be told how many vessels they rest on."""
    factors = {name: _correction_factors(each) for name, each in hauls.items()}
    # Usually catch and effort are summed over the very same hauls, and one check does for both.
    apart = any(each is not None for each in factors.values()) or any(
        not each["effort_of"].equals(each["catch_of"]) for each in hauls.values()
    )
    parts: dict[str, list[_Part]] = defaultdict(list)
    numbers: dict[_Place, range] = {}
    values, unaccounted, start = {}, [], 0
    for number, table in enumerate(tables):
        sums, restricted = table.sums, [name for name in table.sources if name in hauls]
        if not restricted:
            continue
        frame = read_result(root / table.file, text=LABEL_COLUMNS)
        measures = sums.measures if apart else ("reported_catch",)
        sizes = np.zeros(len(frame))
        for name in restricted:
            for at in _positions(root, table, frame, name, hauls[name]):
                sizes += np.bincount(at[at >= 0], minlength=len(frame))
                for offset, measure in enumerate(measures):
                    into = np.where(at >= 0, start + at * len(measures) + offset, -1)
                    part = _Part(name, into, factors[name] if measure == "catch" else None)
                    parts["effort_of" if measure == "effort" else "catch_of"].append(part)
        figures = frame if sums.figures is None else frame[list(sums.figures)]
        for row in np.flatnonzero(figures.notna().any(axis=1)).tolist():
            if sizes[row]:
                first = start + row * len(measures)
                numbers[number, row] = range(first, first + len(measures))
                values[number, row] = (sums.rank, sizes[row])
            elif len(restricted) == len(table.sources):
                unaccounted.append((number, row))
        start += len(frame) * len(measures)
    inner = _InnerCells()
    for key, of_quantity in parts.items():
        inner.add(hauls, of_quantity, key)
    rows = {p: _Row([inner.sums[n] for n in own], values[p]) for p, own in numbers.items()}
    return rows, unaccounted, inner


def _positions(
    root: Path, table: _Declared, frame: pd.DataFrame, logbook: str, hauls: pd.DataFrame
) -> Iterator[np.ndarray]:
    if table.sums.rows is None:
        yield from _matching_rows(frame[list(table.sums.by)], hauls)
        return
    module, _, function = table.sums.rows.partition(":")
    own = hauls[[name for name in table.sums.by if name in hauls]]
    arguments = frame, own, logbook.rpartition("/")[2], (root / table.file).parent
    yield from getattr(import_module(module), function)(*arguments)


def _matching_rows(keys: pd.DataFrame, hauls: pd.DataFrame) -> Iterator[np.ndarray]:
    """For each haul, the position of a row that has its values, or -1. Labels match as text."""
    groups = hauls.groupby(list(keys), observed=True, dropna=False, sort=False)

    def labels(table: pd.DataFrame) -> pd.MultiIndex:
        text = {name: table[name].astype(object).fillna("").astype(str) for name in keys}
        plain = {name: each.str.removesuffix(".0") for name, each in text.items()}
        return pd.MultiIndex.from_frame(pd.DataFrame(plain))

    fished, group = labels(groups.head(1)), groups.ngroup().to_numpy()
    # Several rows may give figures of the same hauls.
    for _, rows in keys.groupby(keys.groupby(list(keys), dropna=False).cumcount()):
        yield np.append(rows.index, -1)[labels(rows).get_indexer(fished)][group]
