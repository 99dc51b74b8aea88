"""The model from settings that name ages and fleets, and the defaults for what is not named."""

import numpy as np

from stockwright.errors import InputError, suggestion
from stockwright.laplace.terms import UNUSED
from stockwright.stages.assessment.age_settings import FleetGroups, SameAs, age_span
from stockwright.stages.assessment.biology import by_age
from stockwright.stages.assessment.data import KIND_NAMES, Fleet, StockData
from stockwright.stages.assessment.model_settings import FleetModel, Model
from stockwright.stages.assessment.structure import (
    ExtraSd,
    FleetStructure,
    Keys,
    Structure,
    TableModel,
)

_ONLY_FOR = {
    "f_states": ("catch",),
    "f_sd": ("catch",),
    "f_correlation": ("catch",),
    "catchability": ("index", "biomass", "larvae"),
    "power": ("index", "biomass", "larvae"),
    "plus_group": ("index",),
    "measures": ("biomass",),
    "variance_link": ("catch", "index"),
    "sd": ("catch", "index", "biomass", "larvae"),
    "heavy_tails": ("catch", "index"),
    "sum_of": ("sum",),
    "catch_weight_mean": ("catch",),
    "catch_weight_sd": ("catch",),
}


class _Numbering:
    """Hands out the keys of each block in turn."""

    def __init__(self, ages: list[int]) -> None:
        self._ages = ages
        self._next: dict[str, int] = {}
        self._given: dict[str, dict[str, Keys]] = {}

    def fleet_keys(
        self, fleet: str, block: str, groups: FleetGroups | None, own: list[int]
    ) -> Keys:
        """As `keys`, which later fleets can then share."""
        keys = self.keys(block, groups, own, f"fleets.{fleet}.{block}")
        return self._given.setdefault(block, {}).setdefault(fleet, keys)

    def keys(self, block: str, groups: FleetGroups | None, own: list[int], where: str) -> Keys:
        """Keys over the modelled ages, for the groups among the ages `own`."""
        where, earlier = f"assessment.model.{where}", self._given.get(block, {})
        if isinstance(groups, SameAs):
            if groups.same_as not in earlier:
                hint = suggestion(groups.same_as, earlier)
                raise InputError(f"{where}: no earlier fleet is named '{groups.same_as}'. {hint}")
            theirs = dict(zip(self._ages, earlier[groups.same_as], strict=True))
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
    larvae = [fleet.name for fleet in data.fleets if fleet.kind == "larvae"]
    fleets = []
    for fleet in data.fleets:
        given = model.fleets.get(fleet.name, FleetModel())
        if fleet.name in larvae[1:] and given.catchability is None:
            # Their shares are estimated, so a catchability for each could not be.
            given = given.model_copy(update={"catchability": SameAs(same_as=larvae[0])})
        fleets.append(_fleet(fleet, given, numbering, ages, model.plus_group))
    where = "assessment.model.heavy_tails.n"
    tails = by_age(model.heavy_tails.n, data.ages, ages[-1], where)
    if tails.max() > 1:
        raise InputError(f"{where}: a share cannot be above 1.")
    noise = [str(ages[0]), f"{ages[1]}+"] if model.abundance_sd is None else model.abundance_sd
    return Structure(
        plus_group=model.plus_group,
        fbar=model.fbar or _main_ages(data),
        recruitment=model.recruitment,
        recruitment_breaks=tuple(sorted(set(model.recruitment_breaks))),
        abundance_sd=numbering.keys("abundance_sd", noise, ages, "abundance_sd"),
        catch_scaling=_catch_scaling(model, numbering, ages),
        fleets=tuple(fleets),
        modelled=_modelled(data, model, numbering),
        larval_sd=tuple(n * (model.larval_sd == "each") for n in range(len(larvae) - 1)),
        extra_sd=_extra_sd(data, model, numbering),
        f_heavy_tails=model.heavy_tails.f,
        n_heavy_tails=tuple(tails.tolist()) if tails.any() else (),
        abundance_centre=(model.abundance_centre.recruits, model.abundance_centre.older),
        first_year_means=model.first_year_means,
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
    if given.f_correlation == "separable" and given.f_sd is not None:
        raise InputError(f"assessment.model.{where}.f_sd: a separable F has sds of its own.")
    own = fleet.ages.tolist() if fleet.has_ages else ages[:1]
    catch = fleet.kind == "catch"

    def keys(block: str, default: FleetGroups | None, among: list[int]) -> Keys:
        groups = getattr(given, block)
        if groups is None and fleet.kind in _ONLY_FOR.get(block, (fleet.kind,)):
            groups = default
        return numbering.fleet_keys(fleet.name, block, groups, among)

    # An age that is never caught cannot have an F of its own.
    seen = fleet.ages[fleet.present.any(axis=0)].tolist() if catch else own
    oldest_two_together = [*map(str, seen[:-2]), f"{seen[-2:][0]}-{seen[-1]}"]
    f_states = keys("f_states", oldest_two_together, own)
    if catch:
        own = [age for age, state in zip(ages, f_states, strict=True) if state != UNUSED]
    reaches_plus_group = plus_group and fleet.has_ages and fleet.ages[-1] == ages[-1]
    return FleetStructure(
        f_states=f_states,
        f_sd=keys("f_sd", None if given.f_correlation == "separable" else "shared", own),
        f_correlation=given.f_correlation or ("ar1" if catch else "independent"),
        catchability=keys("catchability", oldest_two_together, own),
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
        heavy_tails=given.heavy_tails or 0.0,
    )


def modelled_tables(model: Model) -> dict[str, str]:
    """The tables that are modelled: the field of `BiologyTables`, and its key in the settings."""
    names = (name for name, given in model.modelled if given)
    return {"m" if name == "natural_mortality" else name: name for name in names}


def _modelled(data: StockData, model: Model, numbering: _Numbering) -> dict[str, TableModel]:
    ages, tables = data.ages.tolist(), {}
    fleets = {f.name: model.fleets.get(f.name, FleetModel()) for f in data.catch_fleets}
    for name, own in fleets.items():
        if (own.catch_weight_mean or own.catch_weight_sd) and not model.modelled.catch_weight:
            raise InputError(
                f"assessment.model.fleets.{name}: catch_weight_mean and catch_weight_sd need "
                "`modelled: {catch_weight: {}}`."
            )
    for field, name in modelled_tables(model).items():
        given = getattr(model.modelled, name)
        rows: dict[str, tuple[Keys, ...]] = {"sd": ()}
        for part in {"mean", "sd"} & type(given).model_fields.keys():
            block, groups = f"{name}_{part}", getattr(given, part)
            if name == "catch_weight":
                rows[part] = tuple(
                    numbering.fleet_keys(fleet, block, getattr(own, block) or groups, ages)
                    for fleet, own in fleets.items()
                )
            else:
                rows[part] = (numbering.keys(block, groups, ages, f"modelled.{name}.{part}"),)
        tables[field] = TableModel(given.plus_group_link, rows["mean"], rows["sd"])
    return tables


def _extra_sd(data: StockData, model: Model, numbering: _Numbering) -> tuple[ExtraSd, ...]:
    names = [fleet.name for fleet in data.fleets]
    cells: dict[tuple[int, int, int], int] = {}
    for period in model.extra_sd:
        if period.fleet not in names:
            hint = suggestion(period.fleet, names)
            raise InputError(
                f"assessment.model.extra_sd: there is no fleet '{period.fleet}'. {hint}"
            )
        number, keys = names.index(period.fleet), None
        fleet = data.fleets[number]
        own = (fleet.ages if fleet.has_ages else data.ages).tolist()
        for year in range(period.years[0], period.years[1] + 1):
            if keys is None or period.by_year:
                keys = numbering.keys("extra_sd", period.ages, own, "extra_sd.ages")
            for age, key in zip(data.ages.tolist(), keys, strict=True):
                if key != UNUSED and cells.setdefault((number, year, age), key) != key:
                    raise InputError(
                        f"assessment.model.extra_sd: age {age} of '{fleet.name}' in {year} is "
                        "given twice."
                    )
    return tuple(ExtraSd(*cell, key) for cell, key in cells.items())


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
    by_age = np.nansum(data.shared_catches() * data.by_fleet("catch_weight"), axis=(0, 1))
    first, last = np.searchsorted(by_age.cumsum(), by_age.sum() * np.array([0.25, 0.75]))
    return int(data.ages[first]), int(data.ages[last])
