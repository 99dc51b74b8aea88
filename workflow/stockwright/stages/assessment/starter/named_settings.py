"""A model's structure as the settings of a stock file: the inverse of `readable_structure`.

A group holds neighbouring ages of one fleet. Whatever else shares a parameter is tied by name.
"""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from stockwright.laplace.terms import UNUSED
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.starter.places import (
    FLEET_BLOCKS,
    fleet_keys,
    is_keyed,
    parameter_places,
)
from stockwright.stages.assessment.structure import Constraint, Keys, Structure

Settings = dict[str, Any]


def model_settings(data: StockData, structure: Structure) -> Settings:
    """Every setting whose default follows the data is spelt out, so a new year changes none."""
    ages = data.ages.tolist()
    tails = {"f": structure.f_heavy_tails, "n": list(structure.n_heavy_tails)}
    centres = dict(zip(("recruits", "older"), structure.abundance_centre, strict=True))
    optional = {
        "recruitment_breaks": [int(year) for year in structure.recruitment_breaks],
        "catch_scaling": _periods(
            {year: _by_age(data, keys) for year, keys in structure.catch_scaling.items()}
        ),
        "modelled": _modelled(data, structure),
        "extra_sd": list(_extra_sd(data, structure)),
        "larval_sd": len(set(structure.larval_sd)) == 1 < len(structure.larval_sd) and "shared",
        "heavy_tails": _without_empty(tails),
        "abundance_centre": {
            which: centre for which, centre in centres.items() if centre != "median"
        },
        "first_year_means": structure.first_year_means,
    }
    return {
        "ages": [ages[0], ages[-1]],
        "plus_group": structure.plus_group,
        "fbar": list(map(int, structure.fbar)),
        "recruitment": structure.recruitment,
        "abundance_sd": _groups(_by_age(data, structure.abundance_sd)),
        **_without_empty(optional),
        "fleets": _without_empty(
            {fleet.name: _fleet(data, structure, at) for at, fleet in enumerate(data.fleets)}
        ),
    }


def parameter_settings(data: StockData, source: Structure, named: Structure) -> Settings:
    """What `named` lacks of the source: its constraints by their new names, and further ties."""
    held, theirs = source.constraints, parameter_places(data, source)
    pairs = [
        (theirs[at], name) for at, name in parameter_places(data, named).items() if at in theirs
    ]
    mentioned = (each for name, own in held.items() for each in (own.same_as or name, name))
    pairs += [(name, name) for name in mentioned if not is_keyed(name)]
    settings: Settings = {}
    first: dict[str, str] = {}
    for old, new in pairs:
        root = held.get(old, Constraint()).same_as or old
        if first.setdefault(root, new) != new:
            settings[new] = {"same_as": first[root]}
        elif root in held:
            settings[new] = held_setting(held[root])
    return settings


def held_setting(held: Constraint) -> float | Settings:
    others = {"same_as": held.same_as, "min": held.lower, "max": held.upper}
    return (
        {key: own for key, own in others.items() if own is not None}
        if held.value is None
        else held.value
    )


def _fleet(data: StockData, structure: Structure, number: int) -> Settings:
    fleet, own = data.fleets[number], structure.fleets[number]
    if fleet.kind in ("sum", "tags"):
        return _without_empty({"sum_of": [data.fleets[at].name for at in fleet.sum_of]})
    groups = {setting: _fleet_groups(data, structure, number, setting) for setting in FLEET_BLOCKS}
    settings: Settings = {}
    if fleet.kind == "catch":
        settings["f_states"] = _groups(fleet_keys("f_states", fleet, own, data))
        settings |= {"f_correlation": own.f_correlation, **_without_empty({"f_sd": groups["f_sd"]})}
        if (table := structure.modelled.get("catch_weight")) and len(data.catch_fleets) > 1:
            for part in ("mean", "sd"):
                settings[f"catch_weight_{part}"] = _groups(
                    _by_age(data, getattr(table, part)[number])
                )
    else:
        settings["catchability"] = groups["catchability"]
    if fleet.kind == "index":
        settings["plus_group"] = own.plus_group
    optional = {
        "measures": own.measures,
        "power": groups["power"],
        "correlation": fleet.has_ages and own.correlation != "independent" and own.correlation,
        "correlation_steps": groups["correlation_steps"],
        "variance_link": groups["variance_link"],
        "weights": own.weights_are_variances and "variance",
        "heavy_tails": fleet.has_ages and own.heavy_tails,
    }
    return settings | {"sd": groups["sd"]} | _without_empty(optional)


def _fleet_groups(data: StockData, structure: Structure, number: int, setting: str) -> Any:
    """`same_as` an earlier fleet where that says all, and otherwise the fleet's own groups."""
    *earlier, keys = (
        fleet_keys(setting, fleet, own, data)
        for fleet, own in zip(data.fleets[: number + 1], structure.fleets, strict=False)
    )
    if keys and UNUSED not in keys.values():
        for fleet, theirs in zip(data.fleets, earlier, strict=False):
            if keys.items() <= theirs.items():
                return {"same_as": fleet.name}
    return _groups(keys)


def _modelled(data: StockData, structure: Structure) -> Settings:
    tables = {}
    for name, table in structure.modelled.items():
        rows = {"mean": table.mean, "sd": table.sd}
        tables["natural_mortality" if name == "m" else name] = {
            **{part: _groups(_by_age(data, own[0])) for part, own in rows.items() if len(own) == 1},
            **_without_empty({"plus_group_link": table.plus_group_link}),
        }
    return tables


def _extra_sd(data: StockData, structure: Structure) -> Iterator[Settings]:
    for number, fleet in enumerate(data.fleets):
        by_year: dict[int, dict[int, int]] = {}
        for cell in (cell for cell in structure.extra_sd if cell.fleet == number):
            unused = dict.fromkeys(fleet.ages.tolist(), UNUSED)
            by_year.setdefault(cell.year, unused)[cell.age] = cell.key
        yield from ({"fleet": fleet.name} | period for period in _periods(by_year))


def _periods(by_year: Mapping[int, Mapping[int, int]]) -> list[Settings]:
    """Runs of years with the same groups of ages, and either the same keys or new ones."""
    runs: list[Settings] = []
    for year in sorted(by_year):
        ages, is_new = _groups(by_year[year]), by_year[year] != by_year.get(year - 1)
        run = runs[-1] if runs and year - 1 in by_year else None
        if (
            run
            and run["ages"] == ages
            and (run["years"][0] == year - 1 or run["by_year"] == is_new)
        ):
            run |= {"years": [run["years"][0], year], "by_year": is_new}
        else:
            runs.append({"years": [year, year], "by_year": False, "ages": ages})
    return runs


def _by_age(data: StockData, keys: Keys) -> dict[int, int]:
    return dict(zip(data.ages.tolist(), keys, strict=True))


def _groups(keys: Mapping[int, int]) -> str | list[int | str]:
    runs = [list(ages) for key, ages in groupby(keys, keys.__getitem__) if key != UNUSED]
    if len(runs) == 1 and len(runs[0]) == len(keys):
        return "shared"
    if runs and len(runs) == len(keys):
        return "each"
    return [run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]


def _without_empty(settings: Settings) -> Settings:
    return {key: value for key, value in settings.items() if value}
