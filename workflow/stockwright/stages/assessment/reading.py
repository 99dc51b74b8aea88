"""From the user's files and settings to the data and the structure of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.results.index_series import IndexSeries
from stockwright.results.notes import Note
from stockwright.results.quantities import conversion_factor
from stockwright.stages.assessment.assembly import assemble
from stockwright.stages.assessment.constraints import checked_constraints, named_constraints
from stockwright.stages.assessment.data import Fleet, StockData
from stockwright.stages.assessment.fleets import in_model_units, lapsed_weights, tuning_fleet
from stockwright.stages.assessment.given import Given, only_path, read_files
from stockwright.stages.assessment.model_file import ModelFile
from stockwright.stages.assessment.model_settings import FleetModel, Model
from stockwright.stages.assessment.parameters import Parameters
from stockwright.stages.assessment.readable import modelled_tables, readable_structure
from stockwright.stages.assessment.reference import Reference, reference_for
from stockwright.stages.assessment.sam_fit import SamFit, read_sam_fit
from stockwright.stages.assessment.settings import Sources, Tuning, Units
from stockwright.stages.assessment.structure import FleetStructure, Structure
from stockwright.stages.assessment.validation import reconcile

MOST_AGES = 60

_NO_UNITS = "SAM records no units"
_USUAL_PEAK_T = (3_000, 3_000_000)
"""The highest yearly catch of nearly every assessed stock. A factor of 1,000 takes it outside."""


@dataclass(frozen=True)
class Inputs:
    data: StockData
    structure: Structure
    notes: tuple[Note, ...] = ()
    reference: Reference | None = None
    """The likelihood that SAM reached, if it is known."""


def read_inputs(
    sources: Sources,
    series: Mapping[str, IndexSeries | pd.DataFrame] | None = None,
    units: Units | None = None,
) -> Inputs:
    """Read an assessment. `series` holds the series of each entry of `tuning`."""
    given, saved = _read_given(sources)
    fleets, notes = _with_members(given.fleets, sources.model), given.notes
    described, model, file = len(fleets), sources.model, given.configuration
    caught = np.concatenate([fleet.ages for fleet in fleets if fleet.kind == "catch"])
    first, last = model.ages or (int(caught.min()), int(caught.max()))
    if file:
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

    modelled = file.modelled if file else modelled_tables(model)
    data = assemble(fleets, given.tables, sources, ages, model.plus_group, modelled, notes)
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
    units = units or Units()
    data = in_model_units(data, structure, tuned, units, notes)
    if sources.units_are_assumed:
        notes.append(_assumed_units(data, units))
    names = Parameters(data, structure).names
    given = _with_saved_constraints(given, saved, sources, names)
    placed = given.constraints | named_constraints(sources.parameters)
    structure = replace(structure, constraints=checked_constraints(placed, names))
    for fleet, own in zip(data.fleets, structure.fleets, strict=True):
        if fleet.name in sources.tuning:
            _require_agreement(fleet.name, sources.tuning[fleet.name], own)
        if fleet.kind != "tags" and (count := int((~fleet.present).sum())):
            message = f"{count} of the {fleet.values.size} values of '{fleet.name}' are missing"
            notes.append(Note("info", f"{message}, zero or negative, and are not fitted."))
    reference = reference_for(sources, saved, given, names)
    if reference is None or reference.is_earlier:
        notes += lapsed_weights(data.fleets)
    return Inputs(data, structure, tuple(notes), reference)


def _assumed_units(data: StockData, units: Units) -> Note:
    """Nothing in SAM's files states a unit, but their owner knows the size of the catch."""
    by_year = np.nansum(data.shared_catches() * data.by_fleet("catch_weight"), axis=(0, 2))
    size = "".join(
        f", which makes the catch of {data.years[at]} {by_year[at]:,.0f} {units.biomass}"
        for at in np.flatnonzero(by_year > 0)[-1:]
    )
    peak_t = by_year.max() * (conversion_factor(units.biomass, "t") or np.nan)
    return Note(
        "info" if _USUAL_PEAK_T[0] < peak_t < _USUAL_PEAK_T[1] else "warning",
        f"{_NO_UNITS}, so {units.numbers} and {units.weight} are only assumed{size}. If "
        "that is wrong, every biomass and catch is off by a factor of 1,000 or more. Set "
        "`assessment.units`, without `assumed`, to confirm or correct them.",
    )


def check(sources: Sources, units: Units | None = None, **_: object) -> list[Note]:
    """Read the files without fitting. With `tuning`, the model must wait for those series."""
    if not sources.tuning:
        return list(read_inputs(sources, units=units).notes)
    return _read_given(sources)[0].notes


def _read_given(sources: Sources) -> tuple[Given, SamFit | None]:
    """The data and settings, and the saved fit that they come from or are to be compared with."""
    saved = None
    if sources.files:
        given = read_files(sources)
        try:
            saved = read_sam_fit(only_path(sources.fit, "fit")) if sources.fit else None
        except InputError as error:
            message = f"The assessment could not be compared with the saved fit. {error}"
            given.notes.append(Note("warning", message))
    else:
        assert sources.fit
        saved = read_sam_fit(only_path(sources.fit, "fit"))
        given = replace(saved.given, notes=list(saved.given.notes))
        if sources.model_is_named or sources.model_file:
            given = replace(given, configuration=None)
    if sources.model_file:
        given = replace(given, configuration=ModelFile(only_path(sources.model_file, "model")))
    return given, saved


def _with_saved_constraints(
    given: Given, saved: SamFit | None, sources: Sources, names: list[str]
) -> Given:
    """A saved fit's constraints go by key numbers, which only its own settings give a meaning."""
    if saved is None or sources.files:
        return given
    constraints = saved.constraints_on(names)
    if given.configuration is saved.given.configuration:
        saved.require_within(names)
        return replace(given, constraints=constraints)
    if dropped := constraints.keys() - sources.parameters.keys():
        message = (
            "`model` takes the place of the saved fit's settings, so its constraints on "
            f"{in_words(sorted(dropped), 5)} are dropped. Give them under `parameters`."
        )
        given.notes.append(Note("warning", message))
    return replace(given, constraints={})


def _with_members(fleets: list[Fleet], model: Model) -> list[Fleet]:
    """Each summed catch with the fishing fleets that the settings, or else its file, name."""
    fishing = [fleet.name for fleet in fleets if fleet.kind == "catch"]
    completed = []
    for fleet in fleets:
        if fleet.kind == "sum":
            named = model.fleets.get(fleet.name, FleetModel()).sum_of
            members = [fishing.index(n) if n in fishing else -1 for n in named or ()]
            members = members or list(fleet.sum_of)
            if not members or len(set(members) & set(range(len(fishing)))) < len(members):
                raise InputError(
                    f"assessment: '{fleet.name}' must name each fleet that it sums once, from "
                    f"{in_words(fishing)}. End cn_sum.dat with the lines #'@sumof and "
                    f"##' 1:{len(fishing)}, or set model.fleets.{fleet.name}.sum_of."
                )
            fleet = replace(fleet, sum_of=tuple(sorted(members)))
        completed.append(fleet)
    return completed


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
