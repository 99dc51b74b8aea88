"""What the HL and CA records of one species say about each haul.

The fish in a haul are Σ HLNoAtLngt · SubFactor. With DataType C the file gives them per hour, and
with R, S and P as caught. Here all are turned into numbers as caught.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError
from stockwright.inputs.formats import datras
from stockwright.inputs.screening.survey_rows import Rows, folded, keys_of
from stockwright.results.notes import Note
from stockwright.stages.trawl.records import MAX_AGE, MAX_LENGTH_CM
from stockwright.stages.trawl.settings import Trawl

HAUL_ID = ["year", "quarter", "country", "vessel", "gear", "station", "haul"]
LENGTH_CODES = {".": (0.1, 0.1), "0": (0.1, 0.5), "1": (1, 1), "2": (1, 2), "5": (1, 5)}
"""For each LngtCode: the unit of LngtClass, and the width of a class, both in cm."""


def refuse(rows: Rows, faulty: NDArray[np.bool_], cause: str) -> None:
    """To skip a record would lower its haul's catch, so these faults stop the run."""
    if faulty.any():
        reason = rows.reason[np.argmax(faulty)]
        others = f" {faulty.sum() - 1:,} more records are like it." if faulty.sum() > 1 else ""
        raise InputError(f"{rows.place(faulty)}: {cause}{reason and f' ({reason})'}.{others}")


def match_hauls(records: Rows, hauls: Rows) -> NDArray[np.intp]:
    order = np.argsort(~hauls.usable, kind="stable")
    keys = keys_of(hauls.frame, HAUL_ID)[order]
    first = ~keys.duplicated()
    return np.append(order[first], -1)[keys[first].get_indexer(keys_of(records.frame, HAUL_ID))]


def _lengths_cm(rows: Rows) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The lower limit and the middle of each record's length class. NaN if it has none."""
    code = folded(rows.frame["length_code"])
    unit, width = (
        code.map({key: value[part] for key, value in LENGTH_CODES.items()}).to_numpy(float)
        for part in (0, 1)
    )
    given = rows.numbers("length_class")
    lower = np.round(given * unit, 6)
    has_length = rows.usable & ~np.isnan(given)
    refuse(rows, has_length & np.isnan(unit), "LngtCode is not one of '.', 0, 1, 2 and 5")
    refuse(rows, has_length & ((lower < 0) | (lower > MAX_LENGTH_CM)), "the length is impossible")
    return lower, lower + width / 2


def haul_catches(
    hauls: Rows, rows: Rows, haul: NDArray[np.intp]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sets each haul's `number`. Returns the lengths, and each category's number and weight."""
    doubtful = rows.usable & folded(rows.frame["species_validity"]).isin(["0", "2"]).to_numpy()
    hauls.reject(np.isin(hauls.frame.index, haul[doubtful]), "the species' record is not valid")
    rows.follow(hauls)
    for column in ("frequency", "total", "category_weight", "raising_factor"):
        refuse(rows, rows.usable & (rows.numbers(column) < 0), f"its {column} is negative")
    lower, middle = _lengths_cm(rows)

    per_hour = (folded(hauls.frame["data_type"]) == "c").to_numpy()
    to_haul = np.where(per_hour, hauls.numbers("duration"), 1)[haul]
    records = pd.DataFrame(
        {
            "tow": haul,
            "category": folded(rows.frame["category"]),
            "sex": folded(rows.frame["sex"]),
            "length": lower,
            "middle": middle,
            "counted": rows.numbers("frequency") * to_haul,
            "factor": rows.numbers("raising_factor"),
            "total": rows.numbers("total") * to_haul,
            "weight": rows.numbers("category_weight") * to_haul / 1000,
        }
    )[rows.usable]
    samples = records.groupby(["tow", "category", "sex"])
    implied = (records["total"] / samples["counted"].transform("sum")).replace(np.inf, np.nan)
    factor = records["factor"].where(records["factor"] > 0, implied).fillna(1)
    records["number"] = records["counted"] * factor

    samples = records.groupby(["tow", "category", "sex"])
    categories = samples[["total", "weight"]].max()
    categories["raised"] = samples["number"].sum(min_count=1)
    # Fish that were counted but not measured are in TotalNo alone.
    whole = samples["counted"].count() == samples.size()
    categories["number"] = categories["raised"].where(whole, categories["total"])
    categories = categories.reset_index()
    hauls.frame["number"] = np.bincount(categories["tow"], categories["number"], len(hauls.frame))
    lengths = records.loc[records["length"].notna() & (records["number"] > 0)]
    gap = (categories["raised"] - categories["total"]).abs()
    hauls.warn(
        hauls.frame.index.isin(categories["tow"][gap > 0.02 * categories["total"] + 0.25]),
        "Hauls whose raised numbers at length differ from TotalNo",
        "The numbers at length are used: check for missing or repeated HL records.",
    )
    return lengths[["tow", "length", "middle", "number"]], categories


def aged_fish(rows: Rows, hauls: Rows, settings: Trawl) -> tuple[pd.DataFrame, list[Note]]:
    """The key takes fish from invalid hauls too, and from no haul: some are given by area."""
    haul = match_hauls(rows, hauls)
    survey = ["year", "quarter", *(["survey"] if "survey" in rows and "survey" in hauls else [])]
    in_survey = keys_of(rows.frame, survey).isin(keys_of(hauls.used, survey))
    rows.leave_out(~in_survey, "another year or quarter")
    unwanted = hauls.left_out & (hauls.reason != datras.NOT_VALID)
    rows.leave_out((haul >= 0) & unwanted[haul], "its haul is left out")
    lower, middle = _lengths_cm(rows)
    age, fish = rows.numbers("age"), rows.numbers("frequency")
    rows.reject(np.isnan(lower), "missing length")
    rows.reject((age < 0) | (age > MAX_AGE), "impossible age")
    rows.reject(~(fish >= 0), "missing or negative frequency")
    ages = pd.DataFrame(
        {
            "year": rows.numbers("year"),
            "tow": haul,
            "length": lower,
            "middle": middle,
            "age": age,
            "frequency": fish,
            "weight": rows.numbers("weight"),
        }
    )[rows.usable]
    rows.leave_out(np.isnan(age), "not aged")

    notes = []
    if "plus_group" in rows and rows.usable.any():
        oldest = settings.age_key.ages[1] if settings.age_key.ages else age[rows.usable].max()
        open_ended = rows.usable & (folded(rows.frame["plus_group"]) == "+").to_numpy()
        if (open_ended & (age < oldest)).any():
            lowest = int(age[open_ended].min())
            message = (
                f"Some age records are a plus group from age {lowest}, so older ages are too "
                f"scarce in the index. End `age_key.ages` at {lowest}."
            )
            notes.append(Note("warning", message))
    return ages.astype({"year": int}), notes
