"""From the user's files and settings to the data and the structure of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config.files import FileSpec
from stockwright.errors import InputError
from stockwright.laplace.terms import Integers
from stockwright.results.index_series import IndexSeries
from stockwright.results.notes import Note
from stockwright.stages.assessment.biology import (
    TABLES,
    read_biology,
    rebuild_discards,
    with_plus_group,
)
from stockwright.stages.assessment.data import Fleet, Kind, StockData, spanned_years
from stockwright.stages.assessment.fleets import (
    fleet_from_table,
    in_model_units,
    tuning_fleet,
    with_weights,
    within_ages,
)
from stockwright.stages.assessment.lowestoft import (
    MOST_YEARS,
    AgeTable,
    read_age_table,
    read_surveys,
)
from stockwright.stages.assessment.model_file import ModelFile
from stockwright.stages.assessment.readable import readable_structure
from stockwright.stages.assessment.settings import FleetModel, Model, Sources, Tuning, Units
from stockwright.stages.assessment.structure import FleetStructure, Structure
from stockwright.stages.assessment.validation import reconcile

MOST_AGES = 60
_FEWEST_YEARS = 4


@dataclass(frozen=True)
class Inputs:
    data: StockData
    structure: Structure
    notes: tuple[Note, ...] = ()


def read_inputs(
    sources: Sources,
    series: Mapping[str, IndexSeries | pd.DataFrame] | None = None,
    units: Units | None = None,
) -> Inputs:
    """Read an assessment. `series` holds the series of each entry of `tuning`."""
    notes: list[Note] = []
    fleets, tables = _read_files(sources, notes)
    described, model, file = len(fleets), sources.model, None
    caught = np.concatenate([fleet.ages for fleet in fleets if fleet.kind == "catch"])
    first, last = model.ages or (int(caught.min()), int(caught.max()))
    if sources.model_file:
        file = ModelFile(_only(sources.model_file, "model"))
        first, last = file.ages(first, last)
        model = Model(plus_group=file.plus_group)
    where = file.where if file else lambda setting: f"assessment.model: {setting}"
    if not 2 <= last - first + 1 <= MOST_AGES or last > caught.max():
        raise InputError(
            f"{where('ages')} gives the ages {first} to {last}. The model needs 2 to {MOST_AGES} "
            f"ages, and none beyond the catch tables, which end at {caught.max()}."
        )
    ages = np.arange(first, last + 1)
    tuned = {name: IndexSeries.of((series or {})[name]) for name in sources.tuning}
    for name, tuning in sources.tuning.items():
        if name in (fleet.name for fleet in fleets):
            raise InputError(f"assessment.tuning.{name}: the files already have a fleet so named.")
        fleet, is_plus = tuning_fleet(name, tuned[name], tuning, ages, model.plus_group, notes)
        fleets.append(fleet)
        model = _with_tuning(model, fleet, tuning, is_plus, name in sources.trawl_series)

    data = _assemble(fleets, tables, sources, ages, model.plus_group, notes)
    structure = readable_structure(data, model)
    if file:
        described = len(fleets) if file.covers(len(fleets)) else described
        structure = file.structure(data, structure, described)
        notes += file.notes
    if not (file.gives("fbarRange") if file else model.fbar):
        chosen = f"ages {structure.fbar[0]} to {structure.fbar[1]}"
        message = (
            f"No ages were set for mean F, so it is over {chosen}, the middle half of the catch."
        )
        notes.append(Note("warning", message))
    data = reconcile(data, structure, where, notes)
    data = in_model_units(data, structure, tuned, units or Units(), notes)
    for fleet, own in zip(data.fleets, structure.fleets, strict=True):
        if fleet.name in sources.tuning:
            _require_agreement(fleet.name, sources.tuning[fleet.name], own)
        if count := int((~fleet.present).sum()):
            message = f"{count} of the {fleet.values.size} values of '{fleet.name}' are missing"
            notes.append(Note("info", f"{message}, zero or negative, and are not fitted."))
    return Inputs(data, structure, tuple(notes))


def check(sources: Sources, **_: object) -> list[Note]:
    """Read the files without fitting. With `tuning`, the model must wait for those series."""
    if not sources.tuning:
        return list(read_inputs(sources).notes)
    notes: list[Note] = []
    _read_files(sources, notes)
    if sources.model_file:
        ModelFile(_only(sources.model_file, "model"))
    return notes


def _only(spec: FileSpec, name: str) -> Path:
    paths = spec.paths()
    if len(paths) != 1:
        raise InputError(f"assessment: one {name} file is needed, but {len(paths)} are given.")
    return paths[0]


def _read_files(sources: Sources, notes: list[Note]) -> tuple[list[Fleet], dict[str, AgeTable]]:
    files = sources.files
    catches = [read_age_table(path) for path in files["cn"].paths()]
    paths = files["survey"].paths() if "survey" in files else []
    surveys = [survey for path in paths for survey in read_surveys(path)]
    tables = {str(n): read_age_table(_only(spec, n)) for n, spec in files.items() if n in TABLES}
    fleets = [
        fleet_from_table("catch" if len(catches) == 1 else f"catch_{number}", "catch", table)
        for number, table in enumerate(catches, start=1)
    ]
    for survey in surveys:
        taken = [fleet.name for fleet in fleets]
        name = f"{survey.name} ({len(fleets) + 1})" if survey.name in taken else survey.name
        at_age = survey.table.ages[0] >= 0
        kind: Kind = "index" if at_age else "biomass"
        fleets.append(fleet_from_table(name, kind, survey.table, survey.timing))
    every = (*catches, *tables.values(), *(survey.table for survey in surveys))
    for file in dict.fromkeys(table.path.name for table in every if table.extra_columns):
        notes.append(
            Note("info", f"{file} has columns beyond its declared ages, which are unused.")
        )
    return with_weights(fleets, files["weights"]) if "weights" in files else fleets, tables


def _with_tuning(model: Model, fleet: Fleet, tuning: Tuning, is_plus: bool, trawl: bool) -> Model:
    """What a tuning series says about itself is the default for its fleet."""
    own = model.fleets.get(fleet.name, FleetModel())
    usual = "total_biomass" if trawl else "exploitable_biomass"
    implied = {
        "measures": (tuning.measures or usual) if fleet.kind == "biomass" else None,
        "plus_group": is_plus or None,
        "weights": "variance" if tuning.standard_errors == "known" else None,
    }
    unset = {key: value for key, value in implied.items() if getattr(own, key) is None}
    return model.model_copy(
        update={"fleets": model.fleets | {fleet.name: own.model_copy(update=unset)}}
    )


def _require_agreement(name: str, tuning: Tuning, own: FleetStructure) -> None:
    known = tuning.standard_errors == "known"
    if tuning.standard_errors != "ignore" and known != own.weights_are_variances:
        raise InputError(
            f"assessment.tuning.{name}.standard_errors: the model reads this fleet's weights the "
            "other way (fixVarToWeight, or `weights`). Make the two agree."
        )
    if tuning.measures and tuning.measures != own.measures:
        raise InputError(
            f"assessment.tuning.{name}.measures: the model says {own.measures} "
            "(keyBiomassTreat, or `measures`). Make the two agree."
        )


def _assemble(
    fleets: list[Fleet],
    tables: dict[str, AgeTable],
    sources: Sources,
    ages: Integers,
    plus_group: bool,
    notes: list[Note],
) -> StockData:
    years = spanned_years(fleets)
    fishing = [fleet for fleet in fleets if fleet.kind == "catch"]
    catch_years = spanned_years([f.in_years(f.present.sum(axis=1) > 0) for f in fishing])
    if len(catch_years) < _FEWEST_YEARS or len(years) > MOST_YEARS:
        raise InputError(
            f"assessment: the data span {years[0]} to {years[-1]}, with catches in "
            f"{len(catch_years)} years. The model needs {_FEWEST_YEARS} to {MOST_YEARS} years."
        )
    # Ages beyond the plus group are kept until their catches have weighted its biology.
    oldest = max(fleet.ages[-1] for fleet in fishing) if plus_group else ages[-1]
    wide, last = np.arange(ages[0], oldest + 1), int(ages[-1])
    biology = read_biology(tables, sources.biology, years, catch_years, wide, last, notes)
    fleets = [within_ages(f, wide, False, notes) if f.kind == "catch" else f for f in fleets]
    data = StockData(years, wide, tuple(fleets), biology)
    if sources.discards:
        data, note = rebuild_discards(data, sources.discards, last)
        notes.append(note)
        if "sw" not in tables:
            rebuilt = replace(data.biology, stock_weight=data.biology.catch_weight)
            data = replace(data, biology=rebuilt)
    return StockData(
        years,
        ages,
        tuple(within_ages(fleet, ages, plus_group, notes) for fleet in data.fleets),
        with_plus_group(data, last) if oldest > last else data.biology,
    )
