"""The observations and the biology in the `data` of a saved SAM fit."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from stockwright.inputs.files.r_objects import RObject
from stockwright.laplace.terms import Floats
from stockwright.results.notes import Note
from stockwright.stages.assessment.age_settings import LAST_YEAR, OLDEST_AGE
from stockwright.stages.assessment.data import NO_AGE, Fleet, Kind
from stockwright.stages.assessment.given import numbered, unique_name
from stockwright.stages.assessment.given_correlations import with_matrix
from stockwright.stages.assessment.lowestoft import MOST_SERIES, MOST_YEARS, AgeTable
from stockwright.stages.assessment.tag_file import tag_fleet, tag_returns

_KINDS: dict[float, Kind] = {0: "catch", 2: "index", 3: "biomass", 5: "tags", 6: "larvae", 7: "sum"}
_NAMES: dict[Kind, str] = {"catch": "catch", "sum": "catch_sum", "tags": "tags"}
_TABLES = {
    "nm": "natMor", "mo": "propMat", "pf": "propF", "pm": "propM", "sw": "stockMeanWeight",
    "cw": "catchMeanWeight", "lw": "landMeanWeight", "dw": "disMeanWeight", "lf": "landFrac",
}  # fmt: skip
_UNSUPPORTED = {"RecruitClimate": "covariates of recruitment", "Mcovariate": "covariates of M"}


def saved_fleets(data: RObject) -> list[Fleet]:
    for name, what in _UNSUPPORTED.items():
        if name in data and data[name].size:
            raise data[name].error(f"holds {what}, which are not supported")
    kinds, aux = _kinds(data["fleetTypes"]), data["aux"].numbers()
    if aux.ndim != 2 or aux.shape[1] < 3 or not np.isin(aux[:, 1], range(1, len(kinds) + 1)).all():
        raise data["aux"].error("must have the year, fleet and age of each observation")
    values, weights = (_vector(data[name], len(aux)) for name in ("logobs", "weight"))
    if not (np.isnan(weights) | ((weights > 0) & (weights < np.inf))).all():
        raise data["weight"].error("must be positive or NA")
    names, timings = _fleet_names(data, kinds), _timings(data, kinds)
    fleets: list[Fleet] = []
    for number, kind in enumerate(kinds):
        own, name = aux[:, 1] == number + 1, unique_name(names[number], fleets)
        years = aux[own, 0]
        if (
            not (own.any() and np.isin(years, range(LAST_YEAR + 1)).all())
            or np.ptp(years) >= MOST_YEARS
        ):
            raise data["aux"].error(f"has no usable years for fleet {number + 1}")
        if kind == "tags":
            fleets.append(_tags(name, data["aux"], aux[own], values[own]))
        else:
            fleet = _fleet(name, kind, data["aux"], aux[own], values[own], weights[own])
            fleets.append(_completed(replace(fleet, timing=timings[number]), number, data))
    return fleets


def _vector(saved: RObject, size: int) -> Floats:
    if saved.size != size:
        raise saved.error(f"has {saved.size} values, but needs {size}")
    return saved.numbers().ravel(order="F")


def _kinds(saved: RObject) -> list[Kind]:
    codes = saved.numbers().ravel().tolist()
    for code in (code for code in codes if code not in _KINDS):
        raise saved.error(f"has a fleet of type {code:g}, which is not supported")
    fishing = codes.count(0)
    if not fishing or any(codes[:fishing]) or len(codes) > 2 * MOST_SERIES or codes.count(5) > 1:
        raise saved.error("must list the fishing fleets first, and at most one fleet of tags")
    return [_KINDS[code] for code in codes]


def _fleet_names(data: RObject, kinds: list[Kind]) -> list[str]:
    """Catches and tags have the names that they have in a folder."""
    saved = data.attribute("fleetNames").strings() + [None] * len(kinds)
    ours = {kind: iter(numbered(name, kinds.count(kind))) for kind, name in _NAMES.items()}
    return [
        next(ours[kind])
        if kind in ours
        else " ".join((name or "").split()).strip("#\"' ")[:100] or "survey"
        for kind, name in zip(kinds, saved, strict=False)
    ]


def _timings(data: RObject, kinds: list[Kind]) -> list[float]:
    sides = ["sampleTimes"] if "sampleTimes" in data else ["sampleTimesStart", "sampleTimesEnd"]
    times = np.array([_vector(data[side], len(kinds)) for side in sides])
    is_index = np.isin(kinds, ("index", "biomass", "larvae"))
    if not ((times[:, is_index] >= 0) & (times[:, is_index] <= 1)).all():
        raise data[sides[0]].error("must be fractions of the year")
    if len(sides) == 2 and (times[:, np.array(kinds) == "catch"].T != (0, 1)).any():
        raise data[sides[0]].error("has catches from a part of the year, which is not supported")
    return np.where(is_index, times.mean(axis=0), 0).tolist()


def _fleet(
    name: str, kind: Kind, saved: RObject, aux: Floats, logs: Floats, weights: Floats
) -> Fleet:
    year, age = aux[:, 0].astype(int), np.full(len(aux), NO_AGE)
    if kind != "biomass":
        if not np.isin(aux[:, 2], range(OLDEST_AGE + 1)).all():
            raise saved.error(f"has an age of '{name}' that is not 0 to {OLDEST_AGE}")
        # SAM numbers the periods on from one larval index to the next.
        age = (aux[:, 2] - aux[:, 2].min() * (kind == "larvae")).astype(int)
    if len(set(zip(year, age, strict=True))) < len(aux):
        raise saved.error(f"has a year and age of '{name}' twice")
    if not (np.abs(logs) < 700).any() or (np.isfinite(logs) & (np.abs(logs) >= 700)).any():
        raise saved.error(f"has no usable observations of '{name}'")
    years, ages = np.arange(year.min(), year.max() + 1), np.arange(age.min(), age.max() + 1)
    tables = np.full((2, len(years), len(ages)), np.nan)
    tables[:, year - years[0], age - ages[0]] = np.exp(np.where(logs < 700, logs, np.nan)), weights
    return Fleet(name, kind, years, ages, tables[0], tables[1])


def _completed(fleet: Fleet, number: int, data: RObject) -> Fleet:
    """With the fleets that it sums, and its given correlations."""
    if fleet.kind == "sum":
        count = data["fleetTypes"].size
        key = _vector(data["sumKey"], count * count).reshape(count, count, order="F")
        return replace(fleet, sum_of=tuple(np.flatnonzero(key[number] == 1).tolist()))
    matrices = [matrix for _, matrix in data["corList"].items()] if "corList" in data else []
    if matrices:
        index, years = data["idxCor"].numbers(), data["years"].numbers().ravel()
        if index.ndim != 2 or len(index) <= number or index.shape[1] != len(years):
            raise data["idxCor"].error("must have a row per fleet and a column per year")
        for year, which in zip(years, index[number], strict=True):
            if year in fleet.years and not np.isnan(which):
                if which not in np.arange(len(matrices)):
                    raise data["idxCor"].error("names a matrix that corList lacks")
                matrix = matrices[int(which)]
                where = str(matrix.error("is wrong")).removesuffix(".")
                fleet = with_matrix(fleet, int(year), matrix.numbers(), where)
    return fleet


def _tags(name: str, saved: RObject, aux: Floats, found: Floats) -> Fleet:
    if aux.shape[1] < 8:
        raise saved.error("lacks the columns of the tag returns")
    further = ("recapture_year", "year_class", "scanned", "released", "tag_type")
    columns = dict(zip(further, aux[:, 3:8].T, strict=True))
    where = str(saved.error("has a wrong row of tags")).removesuffix(".")
    columns |= {"release_year": aux[:, 0], "found": found}
    return tag_fleet(name, tag_returns(columns, lambda _: where))


def saved_tables(data: RObject, path: Path, notes: list[Note]) -> dict[str, list[AgeTable]]:
    """By file name. Tables that are the same for all fishing fleets become one."""
    fishing = int((data["fleetTypes"].numbers() == 0).sum())
    tables = {}
    for file, element in _TABLES.items():
        saved = data[element]
        # SAM's likelihood never reads these, so a script may leave them empty.
        if file in ("lw", "dw", "lf") and not saved.size:
            continue
        values, may_differ = saved.numbers(), file in ("pf", "cw", "lw", "dw", "lf")
        if values.ndim == 2:
            values = values[:, :, None]
        if values.ndim != 3 or not values.size or values.shape[2] not in (1, fishing * may_differ):
            raise saved.error("must be a table by year and age")
        years = _labels(saved, 0, data["years"].numbers().ravel(), LAST_YEAR)
        ages = _labels(saved, 1, data["minAgePerFleet"].numbers().ravel(), OLDEST_AGE)
        label = next(iter(saved.dimnames[0]), "")
        if len(label) == 4 and label.isdecimal() and int(label) != years[0]:
            message = (
                f"The rows of {element} in {path.name} are labelled from {label}, but SAM took the "
                f"first for {years[0]}, and so does this fit. Check the years of that table."
            )
            notes.append(Note("warning", message))
        values = np.where(np.isfinite(values), values, np.nan).transpose(2, 0, 1)
        if all(np.array_equal(each, values[0], equal_nan=True) for each in values):
            values = values[:1]
        tables[file] = [
            AgeTable(path, years, ages, each.tolist(), [0] * len(years), False) for each in values
        ]
    return tables


def _labels(saved: RObject, axis: int, known: Floats, largest: int) -> range:
    """SAM reads a table by position, from its first year and age, whatever the labels say."""
    known = known[np.isin(known, range(largest + 1))]
    if not len(known) or saved.shape[axis] > MOST_YEARS:
        raise saved.error("has no usable years and ages")
    first, labels = int(known.min()), [*saved.dimnames, [], []][axis]
    if axis and labels and labels[0].isdecimal() and len(labels[0]) < 4:
        first = int(labels[0])
    return range(first, first + saved.shape[axis])
