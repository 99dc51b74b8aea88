"""A model without the numbers of its keys, so that two ways of writing it can be compared."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from stockwright.laplace.terms import UNUSED
from stockwright.stages.assessment.data import Fleet, StockData
from stockwright.stages.assessment.structure import (
    Constraint,
    FleetStructure,
    Keys,
    Structure,
)

FLEET_BLOCKS = {
    "f_sd": "logSdLogFsta",
    "catchability": "logFpar",
    "power": "logQpow",
    "sd": "logSdLogObs",
    "correlation_steps": "transfIRARdist",
    "variance_link": "predVarObs",
}
_TABLE_BLOCKS = {
    "stock_weight": ("meanLogSW", "logSdLogSW"),
    "catch_weight": ("meanLogCW", "logSdLogCW"),
    "maturity": ("meanLogitMO", ""),
    "m": ("meanLogNM", "logSdLogNM"),
}


@dataclass(frozen=True)
class Place:
    """Where a parameter acts."""

    setting: str
    owner: str = ""
    age: int | None = None
    year: int | None = None


def ages_in_use(setting: str, fleet: Fleet, own: FleetStructure, data: StockData) -> list[int]:
    """The ages at which a fleet's keys have an effect. One without ages uses the first."""
    ages = data.ages.tolist()
    if fleet.kind in ("sum", "tags"):
        return []
    if setting in ("f_states", "f_sd"):
        is_walk = fleet.kind == "catch" and (setting, own.f_correlation) != ("f_sd", "separable")
        fished = [age for age, state in zip(ages, own.f_states, strict=True) if state != UNUSED]
        return fished if is_walk else []
    observed = fleet.ages.tolist() if fleet.has_ages else ages[:1]
    if setting == "correlation_steps":
        return observed[:-1] if own.correlation == "ar1" else []
    return observed


def fleet_keys(setting: str, fleet: Fleet, own: FleetStructure, data: StockData) -> dict[int, int]:
    """By age. Ages that share an F take the sd of the first of them, whatever their own key."""
    keys = getattr(own, setting)
    if setting == "f_sd":
        keys = [keys[own.f_states.index(state)] for state in own.f_states]
    by_age = dict(zip(data.ages.tolist(), keys, strict=True))
    return {age: by_age[age] for age in ages_in_use(setting, fleet, own, data)}


def parameter_places(data: StockData, structure: Structure) -> dict[Place, str]:
    """The name of the parameter at each place, for every block that has keys."""
    return {place: f"{block}_{key}" for place, block, key in _keys(data, structure) if key >= 0}


def _keys(data: StockData, structure: Structure) -> Iterator[tuple[Place, str, int]]:
    def over_ages(place: Place, block: str, keys: Keys) -> Iterator[tuple[Place, str, int]]:
        for age, key in zip(data.ages.tolist(), keys, strict=True):
            yield replace(place, age=age), block, key

    for fleet, own in zip(data.fleets, structure.fleets, strict=True):
        for setting, block in FLEET_BLOCKS.items():
            for age, key in fleet_keys(setting, fleet, own, data).items():
                yield Place(setting, fleet.name, age if fleet.has_ages else None), block, key
    yield from over_ages(Place("abundance_sd"), "logSdLogN", structure.abundance_sd)
    for year, keys in structure.catch_scaling.items():
        yield from over_ages(Place("catch_scaling", year=year), "logScale", keys)
    for name, table in structure.modelled.items():
        for part, block in zip(("mean", "sd"), _TABLE_BLOCKS[name], strict=True):
            for fleet, keys in zip(data.fleets, getattr(table, part), strict=False):
                owner = fleet.name if name == "catch_weight" else ""
                yield from over_ages(Place(f"{name} {part}", owner), block, keys)
    for cell in structure.extra_sd:
        place = Place("extra_sd", data.fleets[cell.fleet].name, cell.age, cell.year)
        yield place, "logXtraSd", cell.key
    larvae = [fleet for fleet in data.fleets if fleet.kind == "larvae"]
    for fleet, key in zip(larvae[1:], structure.larval_sd, strict=True):
        yield Place("larval_sd", fleet.name), "logSdLogP", key


def is_keyed(name: str) -> bool:
    """Whether the parameter's number depends on how the ages are grouped."""
    tables = (block for pair in _TABLE_BLOCKS.values() for block in pair)
    blocks = (*FLEET_BLOCKS.values(), *tables, "logSdLogN", "logScale", "logXtraSd", "logSdLogP")
    return name.rpartition("_")[0] in blocks


def essence(data: StockData, structure: Structure) -> dict[str, Any]:
    """All of the structure that has an effect. A parameter is known by the places where it acts."""
    places, held = parameter_places(data, structure), structure.constraints
    acts: dict[str, set[Place | str]] = {}
    unkeyed = {each for name in held for each in (name, held[name].same_as or name)}
    named: list[tuple[Place | str, str]] = [(name, name) for name in unkeyed if not is_keyed(name)]
    for place, name in (*places.items(), *named):
        acts.setdefault(held.get(name, Constraint()).same_as or name, set()).add(place)
    fleets = {
        fleet.name: (
            own.f_states,
            fleet.kind == "catch" and own.f_correlation,
            fleet.kind == "index" and own.plus_group,
            own.measures,
            fleet.kind in ("catch", "index") and (own.correlation, own.heavy_tails),
            fleet.kind not in ("sum", "tags") and own.weights_are_variances,
        )
        for fleet, own in zip(data.fleets, structure.fleets, strict=True)
    }
    return vars(structure) | {
        **dict.fromkeys(("abundance_sd", "catch_scaling", "larval_sd", "extra_sd")),
        "recruitment_breaks": sorted(map(int, structure.recruitment_breaks)),
        "modelled": {name: table.plus_group_link for name, table in structure.modelled.items()},
        "fleets": fleets,
        "constraints": {frozenset(own): held.get(name) for name, own in acts.items()},
    }
