"""Whether a model's settings and its data fit together."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stockwright.errors import InputError
from stockwright.laplace.terms import UNUSED
from stockwright.results.notes import Note
from stockwright.stages.assessment.data import KIND_NAMES, Fleet, StockData
from stockwright.stages.assessment.options.catalogue import options_of
from stockwright.stages.assessment.structure import FleetStructure, Structure, columns_of

Where = Callable[[str], str]
"""Names the place in the user's files that sets a field of the structure."""
_NOT_FOR = {
    "catch": ("catchability", "power"),
    "index": ("f_states",),
    "biomass": ("f_states", "variance_link"),
    "larvae": ("f_states", "variance_link"),
    "sum": ("f_states", "catchability", "power", "variance_link"),
    "tags": ("f_states", "catchability", "power", "variance_link"),
}


def reconcile(data: StockData, structure: Structure, where: Where, notes: list[Note]) -> StockData:
    """Refuse what cannot be fitted as it is written, and drop the catches at unfished ages."""
    ages, fleets = data.ages, []
    if not ages[0] <= structure.fbar[0] <= structure.fbar[1] <= ages[-1]:
        raise InputError(
            f"{where('fbar')} must be a range within the ages {ages[0]} to {ages[-1]}."
        )
    if UNUSED in structure.abundance_sd:
        age = ages[structure.abundance_sd.index(UNUSED)]
        raise InputError(f"{where('abundance_sd')} has no parameter for age {age}.")
    for number, (fleet, own) in enumerate(zip(data.fleets, structure.fleets, strict=True)):
        if fleet.kind == "catch":
            fleet = _fished(fleet, np.array(own.f_states), data, where, notes)
            is_walk = own.f_correlation != "separable"
            if is_walk and UNUSED in structure.own_f_states(number).values():
                raise InputError(f"{where('f_sd')} lacks a parameter for an F of '{fleet.name}'.")
        elif fleet.kind == "sum":
            states = np.max([structure.fleets[each].f_states for each in fleet.sum_of], axis=0)
            fleet = _fished(fleet, states, data, where, notes)
        _check_fleet(fleet, own, data, structure, where)
        fleets.append(fleet)
    data = replace(data, fleets=tuple(fleets))

    used = {state for own in structure.fleets for state in own.f_states}
    seen = {
        own.f_states[column]
        for fleet, own in zip(data.catch_fleets, structure.fleets, strict=False)
        for column in columns_of(fleet, ages)[fleet.present.any(axis=0)]
    }
    for state in sorted(set(range(structure.f_state_count)) - seen):
        cause = "has no catch to estimate it from" if state in used else "is skipped"
        raise InputError(
            f"{where('f_states')}: F state {state} (counted from 0) {cause}. Number the states "
            "without gaps, and let an age without catches share a neighbour's."
        )
    first, last = (age - ages[0] for age in structure.fbar)
    if all(max(own.f_states[first : last + 1]) == UNUSED for own in structure.fleets):
        raise InputError(f"{where('fbar')} holds no age that is fished.")
    for year in sorted(structure.catch_scaling.keys() - set(data.years[data.catch_years])):
        raise InputError(f"{where('catch_scaling')} names {year}, which has no catch.")
    for option in options_of(data, structure):
        option.check(where, notes)
    barren = ~(data.biology.maturity * data.biology.stock_weight).any(axis=1)
    if barren.any() and "maturity" not in structure.modelled:
        raise InputError(
            f"assessment: in {data.years[barren][0]} no age has both a maturity and a stock weight "
            "above zero, so there is no spawning stock."
        )
    return data


def _fished(
    fleet: Fleet, states: np.ndarray, data: StockData, where: Where, notes: list[Note]
) -> Fleet:
    fished = states[columns_of(fleet, data.ages)] != UNUSED
    if not fleet.present[:, fished].any():
        raise InputError(f"{where('f_states')} gives '{fleet.name}' no F at an age with catches.")
    if count := int(fleet.present[:, ~fished].sum()):
        ages = ", ".join(map(str, fleet.ages[~fished]))
        message = f"{count} catches of '{fleet.name}' are left out: it has no F at age {ages}."
        notes.append(Note("info", message))
    return fleet.at_ages(fished)


def _check_fleet(
    fleet: Fleet, own: FleetStructure, data: StockData, structure: Structure, where: Where
) -> None:
    name, columns = f"'{fleet.name}'", columns_of(fleet, data.ages)

    def refuse(setting: str, cause: str) -> InputError:
        return InputError(f"{where(setting)} {cause}")

    for setting in _NOT_FOR[fleet.kind]:
        if max(getattr(own, setting)) != UNUSED:
            raise refuse(
                setting, f"is set for {name}, but not supported for {KIND_NAMES[fleet.kind]}."
            )
    if fleet.kind == "biomass":
        if own.measures is None:
            raise refuse("measures", f"must say what {name} measures, since it has no ages.")
        if own.power[0] != UNUSED and own.measures not in ("ssb", "exploitable_biomass"):
            raise refuse("power", f"is not supported for {name}, an index of {own.measures}.")
        weights = data.by_fleet("catch_weight")[:, fleet.years - data.years[0]]
        weighed = np.isfinite(weights).all(axis=(0, 2)) & weights.any(axis=(0, 2))
        unweighed = fleet.present[:, 0] & ~weighed & ("catch_weight" not in structure.modelled)
        if own.measures in ("catch", "exploitable_biomass") and unweighed.any():
            raise InputError(
                f"assessment: {name} measures {own.measures}, which needs a catch weight at every "
                f"age, but cw.dat lacks some in {fleet.years[unweighed][0]}. Add them, or leave "
                "that year out of the series."
            )
    elif own.measures is not None:
        raise refuse("measures", f"must be -1 for {name}, which is no index without ages.")
    if own.correlation != "independent" and fleet.kind in ("larvae", "sum", "tags"):
        raise refuse("correlation", f"does not apply to {name}: make it independent.")
    if fleet.kind in ("sum", "tags"):
        return

    estimated = fleet.present & (np.isnan(fleet.weights) | (not own.weights_are_variances))
    for age in fleet.ages[estimated.any(axis=0) & (np.array(own.sd)[columns] == UNUSED)]:
        at = f" at age {age}" if fleet.has_ages else ""
        raise refuse("sd", f"has no parameter for {name}{at}.")
    if own.correlation == "ar1":
        for age in fleet.ages[:-1][np.array(own.correlation_steps)[columns[:-1]] == UNUSED]:
            raise refuse("correlation_steps", f"has no parameter for {name} from age {age} on.")
    if own.correlation == "unstructured" and len(columns) > 16:
        raise refuse("correlation", f"cannot be unstructured for over 16 ages, as {name} has.")

    reaches_last = fleet.ages[-1] == data.ages[-1]
    if fleet.kind == "index" and reaches_last and own.plus_group != structure.plus_group:
        raise refuse(
            "plus_group",
            f"must be the same for {name} as for the stock, since it has the last age.",
        )
    fished_older = max(own.f_states[columns[-1] + 1 :], default=UNUSED) != UNUSED
    if fleet.kind == "catch" and own.plus_group and fished_older:
        raise refuse(
            "plus_group",
            f"is not supported for catches that end before the last fished age, as {name} does.",
        )
