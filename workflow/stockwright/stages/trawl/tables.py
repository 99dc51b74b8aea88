"""Reading a survey from ordinary tables: tows, and optionally catches, lengths and ages."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.schema import Schema
from stockwright.inputs.screening.grain import doubt_repeated_ids
from stockwright.inputs.screening.survey_rows import Rows, folded, keys_of, match_tows
from stockwright.results.notes import Note
from stockwright.stages.trawl.effort import unused_efforts
from stockwright.stages.trawl.medits_files import with_medits_tables
from stockwright.stages.trawl.records import (
    DESCRIPTIVE,
    MAX_AGE,
    MAX_LENGTH_CM,
    Records,
    no_ages,
    no_lengths,
)
from stockwright.stages.trawl.schemas import AGES, CATCH, LENGTHS, TOWS
from stockwright.stages.trawl.settings import Trawl


def read_tables(settings: Trawl) -> Records:
    settings = with_medits_tables(settings)
    tows = Rows(settings.tows, TOWS)
    tows.tolerate_unreadable(DESCRIPTIVE)
    notes: list[Note] = []
    others: list[Rows] = []
    tows.idle |= unused_efforts(tows, settings)
    if "species" in tows and not settings.catch:
        tows.choose_species(_is_species(tows, settings))
    tows.screen()
    per_km2 = _take_densities(tows, settings)
    if per_km2 and not settings.finite_population:
        tows.idle |= set(tows.with_role("effort"))

    if not ("catch" in tows or settings.catch or (settings.lengths and settings.length_weight)):
        raise InputError(
            f"{tows.files}: the tows have no column 'catch' or 'density'. Name it under "
            "`columns`, or give a `catch` table, or `lengths` with length_weight."
        )
    if settings.catch:
        catches, tow = _read_by_tow(settings.catch, CATCH, tows, settings)
        tows.reject(tows.frame["tow"].isna(), "no tow id")
        notes += _sum_catches(tows, catches, tow)
        others.append(catches)
    elif "species" in tows:
        notes += _gather_species(tows, settings)

    lengths, ages = no_lengths(), no_ages()
    if settings.lengths:
        measured, tow = _read_by_tow(settings.lengths, LENGTHS, tows, settings)
        lengths = _lengths(measured, tow, settings)
        notes += _numbers_from_lengths(tows, lengths, "raising_factor" in measured, settings)
        others.append(measured)
    if settings.ages:
        aged, ages = _read_ages(settings.ages, tows, settings)
        others.append(aged)
    for rows in others if settings.catch else [tows, *others]:
        if settings.species and "species" not in rows:
            rows.note(
                "warning",
                f"The {rows.name} have no column 'species', so every row is taken to be of "
                f"'{settings.species[0]}'. If they hold other species, name it under `columns`.",
            )
    return Records(tows, lengths, ages, tuple(others), tuple(notes), per_km2)


def _take_densities(tows: Rows, settings: Trawl) -> bool:
    """Densities stand in for the catches where those are absent, or where the user names them."""
    if tows.units.get("catch") == "kg/km2":
        tows.frame["density"] = tows.frame.pop("catch")
    named = "density" in settings.tows.columns
    if "density" not in tows or (not named and ("catch" in tows or settings.catch)):
        tows.idle |= {"density", "number_density"}
        return False
    if settings.catch or ("catch" in tows and "catch" in settings.tows.columns):
        raise InputError(f"{tows.files}: both a density and a catch are named. Keep one.")
    if settings.lengths and "number_density" not in tows and not settings.length_weight:
        raise InputError(
            f"{tows.files}: to raise lengths to a density, the tows need number_density, "
            "or the survey needs length_weight."
        )
    tows.frame["catch"] = tows.frame["density"]
    tows.frame = tows.frame.drop(columns="number", errors="ignore")
    if "number_density" in tows:
        tows.frame["number"] = tows.frame["number_density"]
    tows.idle |= {"catch", "number"}
    return True


def _is_species(rows: Rows, settings: Trawl) -> NDArray[np.bool_]:
    present = rows.frame.loc[~rows.left_out, "species"].dropna().unique()
    if settings.species is None:
        if len(present) > 1:
            raise InputError(
                f"{rows.files}: the {rows.name} hold {len(present)} species. Set `species`. "
                + suggestion("", present)
            )
        return np.ones(len(rows.frame), dtype=bool)
    wanted = folded(rows.frame["species"]).isin([code.casefold() for code in settings.species])
    if not wanted.any():
        raise InputError(
            f"{rows.files}: the {rows.name} have no species '{settings.species[0]}'. "
            + suggestion(settings.species[0], present)
        )
    return wanted.to_numpy()


def _read_by_tow(
    spec: TableSpec, schema: Schema, tows: Rows, settings: Trawl
) -> tuple[Rows, NDArray[np.intp]]:
    rows = Rows(spec, schema)
    if "species" in rows:
        rows.keep_species(_is_species(rows, settings))
    rows.tow = tow = match_tows(rows, tows.frame, ["tow"], tows.usable)
    rows.reject(tow < 0, "no such tow")
    rows.follow(tows)
    rows.screen()
    return rows, tow


def _sum_catches(tows: Rows, catches: Rows, tow: NDArray[np.intp]) -> list[Note]:
    """A tow without a row caught nothing. An empty or unreadable row makes its catch unknown."""
    year = tows.numbers("year")
    unlisted = ~np.isin(year, year[tow[tow >= 0]])
    tows.reject(unlisted, "no catch is listed in its year: give one row of 0 if none was caught")
    mine = (tow >= 0) & ~catches.left_out
    for column in ("catch", "number"):
        if column in catches:
            values = _amounts(catches, column)
            tows.frame[column] = np.bincount(tow[mine], values[mine], len(tows.frame))
    zeros = int((tows.usable & (np.bincount(tow[mine], minlength=len(tows.frame)) == 0)).sum())
    return [Note("info", f"Tows with no row of catch count as zero: {zeros:,}.")] * bool(zeros)


def _amounts(rows: Rows, column: str) -> NDArray[np.float64]:
    values = rows.numbers(column)
    values[~rows.usable | (values < 0)] = np.nan
    return values


def _gather_species(tows: Rows, settings: Trawl) -> list[Note]:
    """A table with a row per tow and species is both the list of tows and their catches."""
    wanted = _is_species(tows, settings)
    if "species" in settings.tows.keep:
        wanted = (tows.reason != "left out by keep: species") & wanted
    if wanted.all():
        return []
    if "tow" not in tows or "species" in settings.tows.keep:
        tows.keep_species(wanted)
        message = (
            "The tows have a row per species, and the index is too high unless every tow that "
            "caught none has its row. To have zeros filled in, name the `tow` column and choose "
            "the species with `species`, not with `keep`."
        )
        return [Note("warning", message)]
    _refuse_shared_ids(tows)
    tow = keys_of(tows.frame, ["year", "tow"]).factorize()[0]
    mine = wanted & ~tows.left_out
    doubt_repeated_ids(tows, tows.usable & wanted, are_added=True)
    tows.is_gathered = True
    for column in ("catch", "number", "density", "number_density"):
        if column in tows:
            values = _amounts(tows, column)
            tows.frame[column] = np.bincount(tow[mine], values[mine], tow.max() + 1)[tow]
    tows.reject(tows.frame["tow"].isna(), "no tow id")
    further = pd.Series(np.where(tows.usable, tow, -1)).duplicated()
    tows.leave_out(further, "a further row of the same tow")
    return []


def _refuse_shared_ids(tows: Rows) -> None:
    """Haul numbers often start again on each vessel or trip. Their catches must not be pooled."""
    places = [each for each in ("stratum", "gear", "month", "day", "lat", "lon") if each in tows]
    counts = tows.used.groupby(["year", "tow"], observed=True)[places].transform("nunique")
    for column in places:
        if (shared := tows.frame.index.isin(counts.index[counts[column] > 1])).any():
            raise InputError(
                f"{tows.place(shared)}: the rows with this year and tow id differ in {column}, so "
                "the id names more than one tow. Name all that tells tows apart, as in "
                "`columns: {tow: [vessel, trip, set]}`."
            )


def _reject_impossible_fish(rows: Rows) -> NDArray[np.float64]:
    """Returns each row's number of fish."""
    length = rows.numbers("length")
    rows.reject(~((length >= 0) & (length < MAX_LENGTH_CM)), "missing or impossible length")
    fish = rows.numbers("frequency") if "frequency" in rows else np.ones(len(length))
    rows.reject(~(fish >= 0), "missing or negative frequency")
    return fish


def _lengths(rows: Rows, tow: NDArray[np.intp], settings: Trawl) -> pd.DataFrame:
    fish = _reject_impossible_fish(rows)
    if "raising_factor" in rows:
        rows.reject(~(rows.numbers("raising_factor") > 0), "missing or impossible raising factor")
        fish *= rows.numbers("raising_factor")
    lengths = pd.DataFrame({"tow": tow, "length": rows.numbers("length"), "number": fish})
    lengths = lengths[rows.usable]
    relation = settings.length_weight
    each_kg = relation.a * lengths["length"] ** relation.b / 1000 if relation else np.nan
    return lengths.assign(weight=lengths["number"] * each_kg)


def _numbers_from_lengths(
    tows: Rows, lengths: pd.DataFrame, raised: bool, settings: Trawl
) -> list[Note]:
    """Supply the tows' weights or numbers, if the tables give only one of them, or neither."""
    measured, weighed = (
        np.bincount(lengths["tow"], lengths[column], len(tows.frame))
        for column in ("number", "weight")
    )
    if "catch" not in tows:
        if "number" not in tows:
            tows.frame["number"] = measured
        number = tows.numbers("number")
        mean_kg = weighed / np.where(measured > 0, measured, np.nan)
        tows.frame["catch"] = np.where(number == 0, 0, number * mean_kg)
        return [Note("info", "Catches in weight are computed from the lengths.")]
    if "number" in tows:
        return []

    tows.idle.add("number")
    catch = tows.numbers("catch")
    notes = []
    if settings.length_weight and not raised:
        number = measured * catch / np.where(weighed > 0, weighed, np.nan)
        notes.append(
            Note("info", "Lengths are raised to each catch's weight by the length–weight relation.")
        )
    else:
        number = np.where(measured > 0, measured, np.nan)
        if not raised:
            message = (
                "The survey has no number caught, raising factor or length-weight relation, so "
                "every fish caught is taken to have been measured. Abundance is too low if catches "
                "were subsampled. Give `number`, `raising_factor` or `length_weight`."
            )
            notes.append(Note("warning", message))
    # An unmeasured catch left out, while the empty tows stay in, would bias abundance low.
    known = tows.usable & (number > 0) & (catch > 0)
    sums = pd.DataFrame({"number": number * known, "catch": catch * known})
    sums = sums.groupby(tows.numbers("year")).transform("sum")
    per_kg = (sums["number"] / sums["catch"]).to_numpy()
    tows.frame["number"] = np.where(
        np.isnan(number), np.where(catch == 0, 0, catch * per_kg), number
    )
    return notes


def _read_ages(spec: TableSpec, tows: Rows, settings: Trawl) -> tuple[Rows, pd.DataFrame]:
    """An aged fish informs the key even if its tow is not used, so long as its year is known."""
    rows = Rows(spec, AGES)
    if "species" in rows:
        rows.keep_species(_is_species(rows, settings))
    year, tow = rows.numbers("year"), np.full(len(rows.frame), -1)
    if ("tow" in rows and "tow" in tows) or "year" not in rows:
        tow = match_tows(rows, tows.frame, ["tow"], tows.usable)
        year = np.where(tow >= 0, tows.numbers("year")[tow], year)
        rows.leave_out((tow >= 0) & tows.left_out[tow], "its tow is left out")
    rows.reject(np.isnan(year), "no year, and no such tow")
    age = rows.numbers("age")
    rows.leave_out(np.isnan(age), "not aged")
    rows.screen()
    rows.reject((age < 0) | (age > MAX_AGE), "impossible age")
    fish = _reject_impossible_fish(rows)
    ages = pd.DataFrame(
        {"year": year, "tow": tow, "length": rows.numbers("length"), "age": age, "frequency": fish}
    )
    return rows, ages[rows.usable].astype({"year": int, "age": int})
