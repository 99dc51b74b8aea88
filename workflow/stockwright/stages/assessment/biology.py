"""Weights, maturity and natural mortality by year and age, from files or from the stock file."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from stockwright.errors import InputError
from stockwright.laplace.terms import Floats, Integers
from stockwright.results.notes import Note
from stockwright.stages.assessment.age_settings import ByAge, age_span
from stockwright.stages.assessment.data import BiologyTables, StockData
from stockwright.stages.assessment.lowestoft import AgeTable
from stockwright.stages.assessment.settings import Biology, Discards

TABLES = {
    "nm": ("m", "natural mortality", "natural_mortality", 20.0),
    "mo": ("maturity", "maturity", "maturity", 1.0),
    "pf": ("pf", "share of F before spawning", "f_before_spawning", 1.0),
    "pm": ("pm", "share of M before spawning", "m_before_spawning", 1.0),
    "sw": ("stock_weight", "stock weight", None, 1e12),
    "cw": ("catch_weight", "catch weight", None, 1e12),
    "lw": ("landing_weight", "landing weight", None, 1e12),
    "dw": ("discard_weight", "discard weight", None, 1e12),
    "lf": ("landed_fraction", "landed fraction", None, 1.0),
}
"""By file: the field, what it is, the key of `biology` that can replace it, its largest value."""
_CATCH_SIDE = ("cw", "lw", "dw", "lf")
_ROUNDING = 1.005


def by_age(given: ByAge, ages: Integers, last_modelled: int, where: str) -> Floats:
    """A setting's value at each age. Ages beyond the modelled ones take the last value."""
    modelled = ages[ages <= last_modelled]
    values = np.full(len(modelled), np.nan)
    if isinstance(given, dict):
        for group, value in given.items():
            first, last = age_span(group)
            values[(modelled >= first) & (modelled <= last)] = value
    elif isinstance(given, list) and len(given) != len(modelled):
        raise InputError(
            f"{where}: the list has {len(given)} values, but the ages {ages[0]} to {last_modelled} "
            f"need {len(modelled)}. Values can also be given by age, as in {{3: 0.5, 4+: 1}}."
        )
    else:
        values[:] = given
    if np.isnan(values).any():
        raise InputError(f"{where}: there is no value for age {modelled[np.isnan(values)][0]}.")
    return np.pad(values, (0, len(ages) - len(modelled)), mode="edge")


def read_biology(
    tables: Mapping[str, AgeTable],
    given: Biology,
    years: Integers,
    catch_years: Integers,
    ages: Integers,
    last_modelled: int,
    notes: list[Note],
    modelled: Collection[str] = (),
) -> BiologyTables:
    """The tables over `years` and `ages`, with SAM's defaults for the files that are absent.

    The tables that are `modelled` may have gaps, and may end early.
    """
    found: dict[str, Floats] = {}
    shape = (len(years), len(ages))
    for file, (field, what, key, largest) in TABLES.items():
        if key and (value := getattr(given, key)) is not None:
            where = f"assessment.biology.{key}"
            found[file] = np.tile(by_age(value, ages, last_modelled, where), (len(years), 1))
            if found[file].max() > largest:
                raise InputError(f"{where}: the {what} cannot be above {largest:g}.")
        elif file in tables:
            needed = catch_years if file in _CATCH_SIDE else years
            found[file] = _covering(file, tables[file], years, needed, ages, field in modelled)
    for file in ("nm", "mo", "cw"):
        if file not in found:
            _, what, key, _ = TABLES[file]
            other = f", or set assessment.biology.{key}" if key else ""
            raise InputError(f"assessment: the {what} is not given. Supply {file}.dat{other}.")
    if "sw" not in found:
        found["sw"] = _covering("sw", tables["cw"], years, years, ages, "stock_weight" in modelled)
    defaults = {
        "sw": (found["sw"], "stock weights are the catch weights"),
        "lw": (found["cw"], "landing weights are the catch weights"),
        "dw": (found["cw"], "discard weights are the catch weights"),
        "lf": (
            np.where(np.isin(years, catch_years)[:, None], np.ones(shape), np.nan),
            "all is landed",
        ),
        "pf": (np.zeros(shape), "no F acts before spawning"),
        "pm": (np.zeros(shape), "no M acts before spawning"),
    }
    assumed = []
    for file, (default, meaning) in defaults.items():
        if (file == "sw" and file not in tables) or file not in found:
            found[file] = default
            assumed.append(f"{meaning} (no {file}.dat)")
    if assumed:
        notes.append(Note("info", f"The assessment assumes that {'; '.join(assumed)}."))
    return BiologyTables(**{TABLES[file][0]: table for file, table in found.items()})


def _covering(
    file: str, table: AgeTable, years: Integers, needed: Integers, ages: Integers, gaps: bool
) -> Floats:
    """A file's values over `years`. It must cover the `needed` ones."""
    _, what, _, largest = TABLES[file]
    if ages[0] not in table.ages or ages[-1] not in table.ages:
        raise InputError(
            f"{table.where(4)}: it has ages {table.ages[0]} to {table.ages[-1]}, but the "
            f"{what} is needed at ages {ages[0]} to {ages[-1]}."
        )
    if needed[0] not in table.years or (needed[-1] not in table.years and not gaps):
        raise InputError(
            f"{table.where(3)}: it has the years {table.years[0]} to {table.years[-1]}, but "
            f"the {what} is needed from {needed[0]} to {needed[-1]}, the years of the data. "
            "Add the missing years, or shorten the series that reaches into them."
        )
    inside = (years >= table.years[0]) & (years <= table.years[-1])
    values = np.full((len(years), len(ages)), np.nan)
    values[inside] = np.array(table.rows)[
        np.ix_(years[inside] - table.years[0], ages - table.ages[0])
    ]
    wrong = values > largest * _ROUNDING
    if file in _CATCH_SIDE:
        # An age that was not caught has no weight, which files mark as NA or -1.
        values[values < 0] = np.nan
    else:
        wrong |= values < 0 if gaps else ~(values >= 0)
    for row, column in np.argwhere(wrong)[:1]:
        allowed = f"from 0 to {largest:g}" if largest < 1e12 else "zero or more"
        raise InputError(
            f"{table.where(table.lines[years[row] - table.years[0]])}: the {what} at age "
            f"{ages[column]} in {years[row]} is {values[row, column]:g}, but must be {allowed}."
        )
    return values


def product(numbers: Floats, weight: Floats) -> Floats:
    """numbers × weight, where no fish weigh nothing even if their mean weight is unknown."""
    return np.where(numbers == 0, 0.0, numbers * weight)


def rebuild_discards(
    data: StockData, discards: Discards, last_modelled: int
) -> tuple[StockData, Note]:
    """Before `discards.before`, discards = landings / ratio, in number and in mean weight.

    Landings are the catch times the landed fraction, so discards already there are replaced.
    This is section B.1 of the ICES stock annex for North Sea saithe (2016).
    """
    early, b = (data.years < discards.before) & data.catch_years, data.biology
    if not early.any():
        raise InputError(f"assessment.discards.before: there is no catch before {discards.before}.")
    number, weight = _discard_ratios(data, discards, last_modelled)
    # Per landed fish. An age with an infinite ratio has no discards.
    discarded, lighter = 1 / number, b.landing_weight / weight
    mean = (b.landing_weight + discarded * lighter) / (1 + discarded)
    fleets = []
    for fleet in data.fleets:
        if fleet.kind == "catch":
            cells = np.ix_(fleet.years - data.years[0], fleet.ages - data.ages[0])
            factor = np.where(early[:, None], b.landed_fraction * (1 + discarded), 1)[cells]
            fleet = replace(
                fleet, values=np.where(fleet.present, fleet.values * factor, fleet.values)
            )
        fleets.append(fleet)
    rebuilt = {
        "landed_fraction": 1 / (1 + discarded),
        "discard_weight": lighter,
        "catch_weight": mean,
    }
    tables = {
        name: np.where(early[:, None], new, getattr(b, name)) for name, new in rebuilt.items()
    }
    note = Note(
        "info",
        f"Discards before {discards.before} were rebuilt from the landings. From age "
        f"{data.ages[0]} up, the ratios of landings to discards are "
        f"{', '.join(f'{r:.4g}' for r in number)} in "
        f"number and {', '.join(f'{r:.3g}' for r in weight)} in mean weight.",
    )
    return replace(data, fleets=tuple(fleets), biology=replace(b, **tables)), note


def _discard_ratios(data: StockData, discards: Discards, last_modelled: int) -> list[Floats]:
    """The ratios given, or else those of the averages over the years with observed discards."""
    late, b = (data.years >= discards.before) & data.catch_years, data.biology
    catch = np.nansum(data.catches(), axis=0)[late]
    landed, discarded = catch * b.landed_fraction[late], catch * (1 - b.landed_fraction[late])
    both = (discarded > 0) & (b.discard_weight[late] > 0) & (b.landing_weight[late] > 0)
    with np.errstate(all="ignore"):
        number = np.nansum(landed, axis=0) / np.nansum(discarded, axis=0)
        weights = [
            np.where(both, w[late], 0).sum(axis=0) for w in (b.landing_weight, b.discard_weight)
        ]
        observed = {
            "number_ratio": np.where(np.isnan(number), np.inf, number),
            "weight_ratio": np.where(both.any(axis=0), weights[0] / weights[1], 1.0),
        }
    ratios = []
    for key, ratio in observed.items():
        where = f"assessment.discards.{key}"
        if (given := getattr(discards, key)) is not None:
            ratio = by_age(given, data.ages, last_modelled, where)
        elif not (discarded > 0).any():
            raise InputError(
                f"{where}: give it, since no discards from {discards.before} on show it."
            )
        if not (ratio > 0).all():
            raise InputError(f"{where}: it must be positive at age {data.ages[~(ratio > 0)][0]}.")
        ratios.append(ratio)
    return ratios


def with_plus_group(data: StockData, last: int, catch: Floats | None = None) -> BiologyTables:
    """The tables up to age `last`, where older ages are averaged in by their catch in numbers."""
    older, b = data.ages >= last, data.biology
    catch = np.nansum(data.shared_catches(), axis=0) if catch is None else np.nan_to_num(catch)
    # A year without catches at those ages takes their long-run composition.
    catch = np.where(catch[:, older].sum(axis=1, keepdims=True) > 0, catch, catch.mean(axis=0))
    numbers = {"landing_weight": b.landed_fraction, "discard_weight": 1 - b.landed_fraction}
    tables = {}
    for name, table in b.as_dict().items():
        share = product(catch, numbers.get(name, np.ones_like(catch)))[:, older]
        total = share.sum(axis=1)
        mean = product(share, table[:, older]).sum(axis=1) / np.where(total > 0, total, 1)
        oldest = np.where(total > 0, mean, table[:, older.argmax()])
        tables[name] = np.column_stack([table[:, ~older], oldest])
    return BiologyTables(**tables)
