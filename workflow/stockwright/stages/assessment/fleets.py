"""Fleets from catch tables, survey files and the stock's own index tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stockwright.config.files import FileSpec
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.schema import Column, Schema
from stockwright.laplace.terms import Integers
from stockwright.results.index_series import IndexSeries
from stockwright.results.notes import Note
from stockwright.results.quantities import conversion_factor
from stockwright.stages.assessment.age_settings import LAST_YEAR, OLDEST_AGE
from stockwright.stages.assessment.data import NO_AGE, Fleet, Kind, StockData
from stockwright.stages.assessment.lowestoft import AgeTable
from stockwright.stages.assessment.settings import Tuning, Units
from stockwright.stages.assessment.structure import Structure, columns_of
from stockwright.stages.assessment.tag_file import tag_fleet

WEIGHTS = Schema(
    "observation weights",
    {
        "fleet": Column("integer"),
        # As a number, so that the reader gives no century to a model whose years start at 1.
        "year": Column("number"),
        "age": Column("integer"),
        "weight": Column("number"),
    },
)


def fleet_from_table(name: str, kind: Kind, table: AgeTable, timing: float = 0.0) -> Fleet:
    values = np.array(table.rows)
    if not (values > 0).any():
        raise InputError(f"{table.where(table.lines[0])}: '{name}' has no positive value.")
    years, ages = np.array(table.years), np.array(table.ages)
    return Fleet(name, kind, years, ages, values, np.full_like(values, np.nan), timing)


def with_weights(fleets: Sequence[Fleet], files: FileSpec) -> list[Fleet]:
    """Attach the weights of a table with the columns fleet (counted from 1), year, age, weight."""
    from stockwright.inputs.reader import read_strict

    spec = TableSpec(files=files.files)
    table = read_strict(spec, WEIGHTS, unique=["fleet", "year", "age"], may_be_empty=["weight"])
    weights = [fleet.weights.copy() for fleet in fleets]
    for row in table.frame.dropna(subset="weight").itertuples():
        where = f"{row.file}, line {row.line}"
        if not 1 <= row.fleet <= len(fleets):
            raise InputError(
                f"{where}: the fleets are numbered 1 to {len(fleets)}, not {row.fleet}."
            )
        fleet = fleets[row.fleet - 1]
        if fleet.kind in ("sum", "tags"):
            raise InputError(f"{where}: '{fleet.name}' takes no weights.")
        year = int(row.year) - fleet.years[0] if row.year in fleet.years else -1
        age = 0 if fleet.kind == "biomass" else row.age - fleet.ages[0]
        if not (0 <= year < len(fleet.years) and 0 <= age < len(fleet.ages)):
            raise InputError(f"{where}: '{fleet.name}' has no age {row.age} in {row.year:g}.")
        if not 0 < row.weight < np.inf:
            raise InputError(f"{where}: a weight must be positive. To drop a value, make it NA.")
        if not np.isnan(weights[row.fleet - 1][year, age]):
            raise InputError(f"{where}: this observation already has a weight.")
        weights[row.fleet - 1][year, age] = row.weight
    return [replace(fleet, weights=own) for fleet, own in zip(fleets, weights, strict=True)]


def lapsed_weights(fleets: Sequence[Fleet]) -> Iterator[Note]:
    """A year that is added to the tables is easily forgotten in the file of weights."""
    for fleet in fleets:
        fitted = fleet.present.any(axis=1)
        weighted = (fleet.present & ~np.isnan(fleet.weights)).any(axis=1)[fitted]
        if len(weighted) > 1 and weighted[:-1].all() and not weighted[-1]:
            yield Note(
                "warning",
                f"'{fleet.name}' has weights in every year but its last, "
                f"{fleet.years[fitted][-1]}. If that is an oversight, add them to weights.csv.",
            )


def within_ages(fleet: Fleet, ages: Integers, plus_group: bool, notes: list[Note]) -> Fleet:
    """Drop ages younger than the model's. Add older ones to its plus group, or drop them too."""
    if fleet.tags is not None:
        return tag_fleet(fleet.name, fleet.tags, ages)
    if not fleet.has_ages:
        return fleet
    older = fleet.ages >= ages[-1]
    if plus_group and older.sum() > 1 and fleet.ages[0] <= ages[-1]:
        if fleet.correlations is not None or not np.isnan(fleet.weights[:, older]).all():
            raise InputError(
                f"'{fleet.name}' has weights or correlations at ages that would be added into the "
                f"plus group {ages[-1]}+. Add those ages together in the files."
            )
        parts = np.where(fleet.values[:, older] >= 0, fleet.values[:, older], np.nan)
        values = fleet.values.copy()
        values[:, older.argmax()] = parts.sum(axis=1)
        message = f"Ages {ages[-1]} to {fleet.ages[-1]} of '{fleet.name}' were added together."
        if lost := int((np.isnan(parts).any(axis=1) & (parts > 0).any(axis=1)).sum()):
            message += f" In {lost} year(s) one of them is missing, and so is their sum."
        notes.append(Note("info", message))
        fleet = replace(fleet, values=values).at_ages(fleet.ages <= ages[-1])
    modelled = np.isin(fleet.ages, ages)
    if not fleet.present[:, modelled].any():
        raise InputError(
            f"'{fleet.name}' has no data at the modelled ages {ages[0]} to {ages[-1]}."
        )
    if not modelled.all():
        dropped = ", ".join(map(str, fleet.ages[~modelled]))
        count = int(fleet.present[:, ~modelled].sum())
        message = f"{count} values of '{fleet.name}' are at ages that are not modelled ({dropped})."
        notes.append(Note("info", message))
    return fleet.at_ages(modelled)


def tuning_fleet(
    name: str,
    rows: IndexSeries | pd.DataFrame,
    tuning: Tuning,
    ages: Integers,
    plus_group: bool,
    notes: list[Note],
) -> tuple[Fleet, bool]:
    """An index table's series as a fleet, and whether its oldest age is a plus group."""
    series = IndexSeries.of(rows)
    where, rows = f"assessment.tuning.{name}", series.up_to_scale()
    if tuning.years and not (chosen := rows["year"].between(*tuning.years)).all():
        notes.append(
            Note(
                "info", f"{(~chosen).sum()} values of '{name}' are outside the years chosen for it."
            )
        )
        rows = rows[chosen]
    if not (rows["index"] > 0).any():
        raise InputError(f"{where}: the series has no positive value in the years chosen.")
    at_age = "age" in rows and bool(rows["age"].notna().any())
    if at_age and tuning.measures:
        raise InputError(f"{where}.measures: this does not apply, because the series has ages.")
    if not (at_age or tuning.measures) and series.can_be_in("number"):
        message = f"The series '{name}' is in numbers of fish, but is taken to follow a biomass."
        notes.append(Note("warning", f"{message} State what it `measures`, such as total_number."))
    if tuning.ages and not at_age:
        raise InputError(f"{where}.ages: the series has no ages.")
    rows = rows if at_age else rows.assign(age=NO_AGE)
    if at_age and not rows["age"].isin(range(OLDEST_AGE + 1)).all():
        raise InputError(f"{where}: every row needs a whole age from 0 to {OLDEST_AGE}.")
    if rows.duplicated(["year", "age"]).any() or not rows["year"].between(0, LAST_YEAR).all():
        raise InputError(f"{where}: the series must have one row per year, or per year and age.")

    years = np.arange(int(rows["year"].min()), int(rows["year"].max()) + 1)
    own_ages = np.arange(int(rows["age"].min()), int(rows["age"].max()) + 1)
    cell = (rows["year"].to_numpy(int) - years[0], rows["age"].to_numpy(int) - own_ages[0])
    values, errors = np.full((2, len(years), len(own_ages)), np.nan)
    values[cell], errors[cell] = rows["index"], rows["se_log"]
    timing = tuning.timing
    if timing is None:
        timed = "timing" in rows and rows["timing"].notna().any()
        timing = float(rows["timing"].mean()) if timed else 0.5
    kind: Kind = "index" if at_age else "biomass"
    whole = Fleet(name, kind, years, own_ages, values, np.full_like(values, np.nan), timing)
    fleet = within_ages(whole, ages, plus_group, notes)
    if tuning.standard_errors != "ignore":
        variance = errors[:, fleet.ages - own_ages[0]] ** 2
        fleet = replace(fleet, weights=np.where(fleet.present, variance, np.nan))
    if tuning.ages:
        fleet = fleet.at_ages((fleet.ages >= tuning.ages[0]) & (fleet.ages <= tuning.ages[1]))
        if not fleet.present.any():
            raise InputError(f"{where}.ages: the series has no data at these ages.")
    if tuning.standard_errors != "ignore":
        if plus_group and own_ages[-1] > ages[-1] == fleet.ages[-1]:
            raise InputError(
                f"{where}.standard_errors: ages {ages[-1]} to {own_ages[-1]} would be added into "
                "the model's plus group. They come from the same tows, so the error of their sum "
                "does not follow from theirs. Give the survey the model's plus group, with "
                f"`age_key: {{ages: [{own_ages[0]}, {ages[-1]}]}}`, or leave that age out with "
                "this entry's `ages`."
            )
        fleet = _weighted(fleet, tuning, where)
    flagged = "plus_group" in rows and bool(rows["plus_group"].eq(True).any())
    return fleet, flagged and fleet.ages[-1] == own_ages[-1]


def in_model_units(
    data: StockData,
    structure: Structure,
    series: Mapping[str, IndexSeries],
    units: Units,
    notes: list[Note],
) -> StockData:
    """A tuning series without a catchability measures the stock itself, so its unit matters."""
    fleets = []
    for fleet, own in zip(data.fleets, structure.fleets, strict=True):
        is_biomass, factor = fleet.kind == "biomass", None
        keys = np.array(own.catchability)[columns_of(fleet, data.ages)]
        if fleet.name in series and (keys < 0).any():
            given, wanted = series[fleet.name].unit, units.biomass if is_biomass else units.numbers
            if (factor := conversion_factor(given, wanted)) is None:
                message = (
                    f"'{fleet.name}' has no catchability, so its values are taken to be in "
                    f"{wanted}, although their unit is '{given}'. State the series' unit, or give "
                    "it a catchability."
                )
                notes.append(Note("warning", message))
        fleets.append(replace(fleet, values=fleet.values * factor) if factor else fleet)
    return replace(data, fleets=tuple(fleets))


def _weighted(fleet: Fleet, tuning: Tuning, where: str) -> Fleet:
    """`fleet.weights` holds variances. Relative weights are their inverses, with mean 1."""
    if (lacking := fleet.present & ~(fleet.weights > 0)).any():
        raise InputError(
            f"{where}.standard_errors: the series has no positive standard error in "
            f"{fleet.years[lacking.any(axis=1)][0]}."
        )
    if tuning.standard_errors == "known":
        return fleet
    return replace(fleet, weights=1 / fleet.weights / np.nanmean(1 / fleet.weights))
