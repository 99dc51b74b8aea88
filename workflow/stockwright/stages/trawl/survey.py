"""A survey made ready for estimation: densities by tow, in strata of known area."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.inputs.screening.checks import swapped_positions
from stockwright.inputs.screening.losses import empty_advice
from stockwright.inputs.screening.survey_rows import Rows, ledger, rejected
from stockwright.results.notes import Note
from stockwright.stages.trawl.effort import gear_series, swept_areas, unused_efforts
from stockwright.stages.trawl.exchange import read_exchange
from stockwright.stages.trawl.records import Records
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.strata import STRATA, survey_strata
from stockwright.stages.trawl.tables import read_tables

_DESCRIBING = ("tow", "country", "vessel", "gear", "station", "haul", "rectangle")
_MEASURED = ("lat", "lon", "depth", "temperature", "duration")


@dataclass(frozen=True)
class Survey:
    """In `lengths` and `ages`, `tow_row` is a position in `tows`."""

    tows: pd.DataFrame
    """series, year, stratum, kg_km2, number_km2 (NaN where unknown), unit_km2, and more."""
    strata: pd.DataFrame
    """series, year, stratum, subarea, area_km2, share: sampled or not."""
    lengths: pd.DataFrame
    """tow_row, length_cm, number_km2, kg_km2: raised to the catch, in the measured tows."""
    ages: pd.DataFrame
    """year, tow_row (-1 if none), length_cm, age, frequency."""
    ledger: pd.DataFrame
    rejected: pd.DataFrame
    notes: tuple[Note, ...]


def read_survey(name: str, settings: Trawl) -> Survey:
    records = read_exchange(settings) if settings.is_datras else read_tables(settings)
    tows, notes = records.tows, list(records.notes)
    tows.idle |= unused_efforts(tows, settings)
    tows.screen()
    year = tows.numbers("year")
    tows.reject(~((year >= 1800) & (year <= 2200)), "missing or impossible year")
    table = Rows(settings.strata, STRATA) if settings.strata else None
    strata = survey_strata(tows, table, settings)

    if records.per_km2:
        swept, unit = np.ones(len(year)), np.full(len(year), np.nan)
        if settings.finite_population:
            _, unit, more = swept_areas(tows, settings)
            notes += more
    else:
        swept, unit, more = swept_areas(tows, settings)
        notes += more
    series, conversion, more = gear_series(tows, name, settings)
    notes += more
    catch, number = _catches(tows)

    described = _described(tows)
    tables = [tows, *([table] if table else []), *records.other_tables]
    for rows in tables:
        rows.follow(tows)
        notes += rows.notes(settings.max_rejected)

    per_km2 = conversion / np.where(tows.usable, swept, np.nan)
    used = described.assign(
        swept_area_km2=np.nan if records.per_km2 else swept,
        unit_km2=unit,
        catch_kg=np.nan if records.per_km2 else catch,
        number=np.nan if records.per_km2 else number,
        kg_km2=catch * per_km2,
        number_km2=number * per_km2,
    )
    used.insert(0, "series", series)
    used = used[tows.usable].astype({"series": str, "year": int, "stratum": str})
    used["number_per_hour"] = used["number"] / used["duration"].where(used["duration"] > 0)
    used = used.reset_index(drop=True)
    row = np.append(np.where(tows.usable, np.cumsum(tows.usable) - 1, -1), -1)
    surveys = used[["series", "year"]].drop_duplicates().sort_values(["series", "year"])
    ages = records.ages.assign(tow_row=row[records.ages["tow"].to_numpy(int)])
    return Survey(
        tows=used,
        strata=surveys.merge(strata, on="year"),
        lengths=_raised(records, row, used),
        ages=ages.drop(columns="tow").rename(columns={"length": "length_cm"}),
        ledger=ledger(tables),
        rejected=rejected(tables),
        notes=tuple(notes),
    )


def _catches(tows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """A missing catch is not a zero: the tow is left out of the mean that it cannot inform."""
    catch, number = tows.numbers("catch"), tows.numbers("number")
    # Codes such as -1 and -9 stand for "unknown", in one of the two and not the other.
    negative = catch < 0
    catch[negative], number[number < 0] = np.nan, np.nan
    tows.reject(negative & np.isnan(number), "negative catch")
    tows.reject(np.isnan(catch) & np.isnan(number), "missing catch")
    if not (number[tows.usable] > 0).any() and (catch[tows.usable] > 0).any():
        number[:] = np.nan  # The species is weighed, and never counted.
    elif "number" in tows:
        number[(catch == 0) & np.isnan(number)] = 0
        caught = tows.usable & ((catch > 0) | (number > 0))
        for values, what, result in ((catch, "weight", "biomass"), (number, "number", "abundance")):
            lacking = tows.usable & np.isnan(values)
            advice = empty_advice(tows, "catch" if what == "weight" else "number")
            tows.warn(
                lacking,
                f"Tows whose {what} is missing, negative or a code",
                f"They are left out of the {result}. A year in which most catches lack it gets "
                f"no {result}, since its empty tows would outweigh the rest. {advice}".strip(),
            )
            years = pd.Series(lacking[caught]).groupby(tows.numbers("year")[caught]).mean()
            values[np.isin(tows.numbers("year"), years.index[years > 0.5])] = np.nan
    return catch, number


def _described(tows: Rows) -> pd.DataFrame:
    """What the maps, the assessment and the stomachs need to know of each tow."""
    frame = tows.frame
    labels = [each for each in _DESCRIBING if each in tows]
    described = frame[["year", "stratum", *labels]].astype(dict.fromkeys(labels, "string"))
    for column in _MEASURED:
        described[column] = tows.numbers(column)
    lat, lon = described["lat"], described["lon"]
    wrong = (lat.abs() > 90) | (lon.abs() > 180) | swapped_positions(lat, lon)
    described.loc[wrong, ["lat", "lon"]] = np.nan
    tows.warn(
        wrong & tows.usable,
        "Tows with an impossible position, or with latitude and longitude swapped",
        "They count in the index, but not in maps or in the regression of temperature.",
    )
    month, day = tows.numbers("month"), np.nan_to_num(tows.numbers("day"), nan=15.5)
    month[(month < 1) | (month > 12)] = np.nan
    described["timing"] = (month - 1 + (np.clip(day, 1, 31) - 0.5) / 31) / 12
    return described.assign(file=frame["file"].astype(str), line=frame["line"])


def _raised(records: Records, row: np.ndarray, tows: pd.DataFrame) -> pd.DataFrame:
    """Each tow's sample, scaled so that it adds up to the tow's number and to its weight."""
    lengths = records.lengths.assign(tow_row=row[records.lengths["tow"].to_numpy(int)])
    lengths = lengths[lengths["tow_row"] >= 0]
    summed = lengths.groupby(["tow_row", "length"])[["number", "weight"]].sum(min_count=1)
    shares = (summed / summed.groupby("tow_row").transform("sum")).reset_index()
    tow = shares["tow_row"].to_numpy(int)
    return pd.DataFrame(
        {
            "tow_row": tow,
            "length_cm": shares["length"],
            "number_km2": shares["number"] * tows["number_km2"].to_numpy()[tow],
            "kg_km2": shares["weight"] * tows["kg_km2"].to_numpy()[tow],
        }
    )
