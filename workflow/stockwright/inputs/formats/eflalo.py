"""EFLALO, the European exchange format for logbooks (Hintzen et al. 2012, the R package vmstools).

A line is one log event, with a column LE_KG_<species> for each species. It is read as a row for
each species that the event landed, so a file of a hundred species stays small.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.errors import InputError
from stockwright.inputs.cells.clock_times import with_colons
from stockwright.inputs.cells.codes import as_text
from stockwright.inputs.cells.dates import read_dates
from stockwright.inputs.files.source import Cells, Source
from stockwright.inputs.schema import Column, Format

_WEIGHT = "LE_KG_"
_TOTALS = ("TOT", "TOTAL", "ALL", "SUM")
_NOTHING = r"(?i)^\s*(0*[.,]?0*|na|nan|null)\s*$"
_TRIP = ("VE_REF", "FT_REF", "FT_DDAT", "FT_DTIME", "FT_LDAT", "FT_LTIME")
_AT_SEA = "time at sea"
_NO_EFFORT = (
    "there is no LE_EFF, so effort is each trip's hours from departure to landing, shared equally "
    "among its log events. Another column can be named under `columns`."
)


def _by_species(source: Source) -> Source:
    at = {header.upper(): place for place, header in enumerate(source.header)}
    species = {
        place: name[len(_WEIGHT) :] for name, place in at.items() if name.startswith(_WEIGHT)
    }
    species = {place: code for place, code in species.items() if code not in _TOTALS}
    if not species:
        raise InputError(f"{source.path}: there is no column {_WEIGHT}<species>, as EFLALO has.")
    at_sea = "LE_EFF" not in at and set(_TRIP) <= set(at)
    dropped = {*species, at.get("LE_UNIT") if at_sea else None}
    others = [place for place in range(len(source.header)) if place not in dropped]
    header = [source.header[place] for place in others]
    made = ["species", "catch", "log event", *([_AT_SEA, "LE_UNIT"] if at_sea else [])]
    landed = cache(lambda: _landed(source, species))

    def read(wanted: Mapping[int, bool]) -> Cells:
        own = {others[place]: wanted[place] for place in wanted if place < len(others)}
        cells, (row, added) = source.read(own or {0: False}), landed()
        columns = {p: cells.columns[others[p]].take(row) for p in wanted if p < len(others)}
        asked = {place: made[place - len(others)] for place in wanted if place >= len(others)}
        for place, name in asked.items():
            if name == _AT_SEA:
                columns[place] = _hours_at_sea(source, at).take(row)
            elif name == "LE_UNIT":
                columns[place] = pa.chunked_array([pa.repeat("h", len(row))])
            else:
                columns[place] = added[name]
        problems = {reason: mask[row] for reason, mask in cells.problems.items()}
        warnings = (*cells.warnings, *[_NO_EFFORT] * (_AT_SEA in asked.values()))
        return Cells(columns, cells.lines[row], problems, warnings)

    # The weights stay in the sample, since they show the decimal mark.
    sample = [
        [*(cells[other] for other in others), "", cells[place], *[""] * (len(made) - 2)]
        for cells in source.sample[:200]
        if len(cells) >= len(source.header)
        for place in [max(species, key=lambda each: len(cells[each]))]
    ]
    return replace(source, header=[*header, *made], read=read, sample=sample)


def _landed(
    source: Source, species: Mapping[int, str]
) -> tuple[np.ndarray, dict[str, pa.ChunkedArray]]:
    """For each new row: its line's position, its species and weight, and a digest of the line's.

    An event without landings keeps one row, without a species.
    """
    cells = source.read(dict.fromkeys(species, False))
    rows, codes, weights = [], [], []
    digest = np.zeros(len(cells.lines), dtype=np.uint64)
    for place, code in species.items():
        text = as_text(cells.columns[place])
        has = np.flatnonzero(~pc.match_substring_regex(text, _NOTHING).fill_null(True).to_numpy())
        weights.append(text.take(has))
        if pa.types.is_floating(cells.columns[place].type):
            # With an exponent, 1.125 cannot be taken for thousands.
            plain = pc.invert(pc.match_substring(weights[-1], "e"))
            weights[-1] = pc.if_else(
                plain, pc.binary_join_element_wise(weights[-1], "e0", ""), weights[-1]
            )
        digest[has] += pd.util.hash_array(code + weights[-1].to_numpy().astype(object))
        rows.append(has)
        codes.append(pa.repeat(code, len(has)))
    none = np.setdiff1d(np.arange(len(digest)), np.concatenate(rows))
    row = np.concatenate([*rows, none])
    order = np.argsort(row, kind="stable")
    chunks = [chunk for each in weights for chunk in each.chunks]
    added = {
        "species": pa.chunked_array([*codes, pa.nulls(len(none), pa.string())]),
        "catch": pa.chunked_array([*chunks, pa.repeat("0", len(none))]),
        "log event": pa.chunked_array([(digest[row] >> np.uint64(12)).astype(np.int64)]),
    }
    return row[order], {name: column.take(order) for name, column in added.items()}


def _hours_at_sea(source: Source, at: Mapping[str, int]) -> pa.ChunkedArray:
    cells = source.read({at[name]: False for name in _TRIP})
    text = {name: as_text(cells.columns[at[name]]) for name in _TRIP}

    def moment(day: str, time: str) -> np.ndarray:
        days = pc.replace_substring_regex(text[day], r"[ T]00:00:00(\.0+)?$", "")
        return read_dates(
            pc.binary_join_element_wise(days, with_colons(text[time]), " "), "dmy"
        ).values

    hours = (moment("FT_LDAT", "FT_LTIME") - moment("FT_DDAT", "FT_DTIME")) / np.timedelta64(1, "h")
    trips = pa.table(text).to_pandas()
    events = trips.groupby(list(_TRIP), dropna=False)["FT_REF"].transform("size").to_numpy()
    return pa.chunked_array([pa.array(hours / events, from_pandas=True)])


def _without_empty_positions(frame: pd.DataFrame) -> pd.DataFrame:
    """Most countries log the rectangle alone, and leave the positions' columns empty."""
    empty = [name for name in ("lat", "lon") if name in frame and frame[name].isna().all()]
    return frame.drop(columns=empty)


EFLALO = Format(
    columns={
        "vessel": "VE_REF",
        "date": "LE_CDAT",
        "effort": ("LE_EFF", _AT_SEA),
        "lat": "LE_SLAT",
        "lon": "LE_SLON",
        "area": "LE_DIV",
        "rectangle": "LE_RECT",
        "gear": "LE_GEAR",
        "mesh": "LE_MSZ",
        "metier": ("LE_MET_level6", "LE_MET"),
        "nation": "VE_COU",
        "fleet": "VE_FLT",
        "power": "VE_KW",
        "vessel_length": "VE_LEN",
        "event": "log event",
    },
    units={"catch": "kg"},
    missing=("NA",),
    date_order="dmy",
    extra={"event": Column("integer", required=False, role="identity")},
    settings={"unit_columns": {"effort": "LE_UNIT"}},
    reshape=_by_species,
    finish=_without_empty_positions,
)
