"""The model from settings that name ages and fleets, and the defaults for what is not named."""

import numpy as np

from stockwright.errors import InputError, suggestion
from stockwright.laplace.terms import UNUSED
from stockwright.stages.assessment.data import Fleet, StockData
from stockwright.stages.assessment.settings import FleetGroups, FleetModel, Model, SameAs, age_span
from stockwright.stages.assessment.structure import FleetStructure, Keys, Structure

_ONLY_FOR = {
    "f_states": ("catch",),
    "f_sd": ("catch",),
    "f_correlation": ("catch",),
    "catchability": ("index", "biomass"),
    "power": ("index", "biomass"),
    "plus_group": ("index",),
    "measures": ("biomass",),
    "variance_link": ("catch", "index"),
}
KIND_NAMES = {"catch": "catch at age", "index": "index at age", "biomass": "index without ages"}


class _Numbering:
    """Hands out the keys of each block in turn."""

    def __init__(self, ages: list[int]) -> None:
        self._ages = ages
        self._next: dict[str, int] = {}
        self.fleets: dict[str, FleetStructure] = {}

    def keys(self, block: str, groups: FleetGroups | None, own: list[int], where: str) -> Keys:
        """Keys over the modelled ages, for the groups among the ages `own`."""
        where = f"assessment.model.{where}"
        if isinstance(groups, SameAs):
            if groups.same_as not in self.fleets:
                hint = suggestion(groups.same_as, self.fleets)
                raise InputError(f"{where}: no earlier fleet is named '{groups.same_as}'. {hint}")
            theirs = dict(zip(self._ages, getattr(self.fleets[groups.same_as], block), strict=True))
            if lacking := [age for age in own if theirs[age] == UNUSED]:
                raise InputError(f"{where}: '{groups.same_as}' has none for age {lacking[0]}.")
            return tuple(theirs[age] if age in own else UNUSED for age in self._ages)
        if groups == "each":
            groups = [str(age) for age in own]
        elif groups == "shared":
            groups = ["0+"] if own else []
        chosen: dict[int, int] = {}
        for first, last in sorted(map(age_span, groups or [])):
            members = [age for age in own if first <= age <= last]
            if not members:
                has = f"ages {own[0]} to {own[-1]}" if own else "no ages to group"
                raise InputError(f"{where}: there is no age {first} here, but {has}.")
            chosen |= dict.fromkeys(members, self._next.get(block, 0))
            self._next[block] = chosen[members[0]] + 1
        return tuple(chosen.get(age, UNUSED) for age in self._ages)


def readable_structure(data: StockData, model: Model) -> Structure:
    names, ages = [fleet.name for fleet in data.fleets], data.ages.tolist()
    for name in model.fleets.keys() - set(names):
        raise InputError(
            f"assessment.model.fleets: there is no fleet '{name}'. {suggestion(name, names)}"
        )
    numbering = _Numbering(ages)
    for fleet in data.fleets:
        given = model.fleets.get(fleet.name, FleetModel())
        numbering.fleets[fleet.name] = _fleet(fleet, given, numbering, ages, model.plus_group)
    noise = [str(ages[0]), f"{ages[1]}+"] if model.abundance_sd is None else model.abundance_sd
    return Structure(
        plus_group=model.plus_group,
        fbar=model.fbar or _main_ages(data),
        recruitment=model.recruitment,
        recruitment_breaks=tuple(sorted(set(model.recruitment_breaks))),
        abundance_sd=numbering.keys("abundance_sd", noise, ages, "abundance_sd"),
        catch_scaling=_catch_scaling(model, numbering, ages),
        fleets=tuple(numbering.fleets.values()),
    )


def _fleet(
    fleet: Fleet, given: FleetModel, numbering: _Numbering, ages: list[int], plus_group: bool
) -> FleetStructure:
    where = f"fleets.{fleet.name}"
    for setting, kinds in _ONLY_FOR.items():
        if getattr(given, setting) is not None and fleet.kind not in kinds:
            raise InputError(
                f"assessment.model.{where}.{setting}: this does not apply to a fleet of "
                f"{KIND_NAMES[fleet.kind]}."
            )
    if given.correlation_steps is not None and given.correlation != "ar1":
        raise InputError(f"assessment.model.{where}.correlation_steps needs `correlation: ar1`.")
    own = ages[:1] if fleet.kind == "biomass" else fleet.ages.tolist()
    catch = fleet.kind == "catch"

    def keys(block: str, default: FleetGroups | None, among: list[int]) -> Keys:
        groups = getattr(given, block)
        return numbering.keys(
            block, default if groups is None else groups, among, f"{where}.{block}"
        )

    # An age that is never caught cannot have an F of its own.
    seen = fleet.ages[fleet.present.any(axis=0)].tolist() if catch else own
    oldest_two_together = [*map(str, seen[:-2]), f"{seen[-2:][0]}-{seen[-1]}"]
    f_states = keys("f_states", oldest_two_together if catch else None, own)
    if catch:
        own = [age for age, state in zip(ages, f_states, strict=True) if state != UNUSED]
    reaches_plus_group = plus_group and fleet.ages[-1] == ages[-1]
    return FleetStructure(
        f_states=f_states,
        f_sd=keys("f_sd", "shared" if catch else None, own),
        f_correlation=given.f_correlation or ("ar1" if catch else "independent"),
        catchability=keys("catchability", None if catch else oldest_two_together, own),
        power=keys("power", None, own),
        plus_group=bool(reaches_plus_group if given.plus_group is None else given.plus_group),
        measures=given.measures or ("ssb" if fleet.kind == "biomass" else None),
        sd=keys("sd", "shared", own),
        correlation=given.correlation,
        correlation_steps=keys(
            "correlation_steps", "shared" if given.correlation == "ar1" else None, own[:-1]
        ),
        variance_link=keys("variance_link", None, own),
        weights_are_variances=given.weights == "variance",
    )


def _catch_scaling(model: Model, numbering: _Numbering, ages: list[int]) -> dict[int, Keys]:
    scaling: dict[int, Keys] = {}
    for period in model.catch_scaling:
        keys = None
        for year in range(period.years[0], period.years[1] + 1):
            if year in scaling:
                raise InputError(f"assessment.model.catch_scaling: {year} is in two periods.")
            if keys is None or period.by_year:
                keys = numbering.keys("catch_scaling", period.ages, ages, "catch_scaling.ages")
            scaling[year] = keys
    return scaling


def _main_ages(data: StockData) -> tuple[int, int]:
    """The ages that hold the middle half of the catch in weight."""
    by_age = np.nansum(data.catches() * data.biology.catch_weight, axis=(0, 1))
    first, last = np.searchsorted(by_age.cumsum(), by_age.sum() * np.array([0.25, 0.75]))
    return int(data.ages[first]), int(data.ages[last])
