"""A cleaned logbook in figures that may be published."""

from calendar import month_name
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockwright.results.fleets import MIN_VESSELS
from stockwright.results.notes import Note
from stockwright.stages.logbooks.calendar import part_years, stray_years
from stockwright.stages.logbooks.settings import Logbook


def summarise(
    hauls: pd.DataFrame, logbook: Logbook, units: Mapping[str, str]
) -> tuple[pd.DataFrame, dict[str, Any], list[Note]]:
    """The table by year, the content of summary.json, and notes."""
    years = _by_year(hauls)
    notes = stray_years(years.set_index("year")["records"])
    incomplete = logbook.part_years
    if incomplete is None:
        incomplete = part_years(hauls, logbook.year_starts or 1)
        for year, month in incomplete.items():
            text = (
                f"The records of {year} end in {month_name[month]}, before the usual end of the "
                "season, so it is marked as a part-year. `part_years` overrules this."
            )
            notes.append(Note("info", text))
    years["part_year"] = years["year"].isin(list(incomplete))
    summary = {
        "catch_unit": units["catch"],
        "effort_unit": units["effort"],
        "restricted": logbook.restricted,
        "part_years": dict(incomplete),
        "records": len(hauls),
        "hauls": int(years["hauls"].sum()),
        "vessels": len(hauls["vessel"].cat.categories),
        "columns": list(hauls),
    }
    years["withheld"] = _withheld(years, hauls) if logbook.restricted else False
    amounts = ["vessels", "catch", "reported_catch", "effort", "cpue", "zero_share"]
    years[amounts] = years[amounts].mask(years["withheld"], axis=0)
    return years.astype({"vessels": "Int64"}), summary, notes


def _withheld(years: pd.DataFrame, hauls: pd.DataFrame) -> pd.Series:
    """Years of too few vessels, and another if the ledger's total would give them away."""
    few = years["vessels"] < MIN_VESSELS
    if few.any() and not few.all():
        together = hauls.loc[hauls["year"].isin(years.loc[few, "year"]), "vessel"].nunique()
        if together < MIN_VESSELS:
            few[years.loc[~few, "catch"].idxmin()] = True
    return few


def _by_year(hauls: pd.DataFrame) -> pd.DataFrame:
    """The raw CPUE of a year is its total catch over its total effort."""
    first = int(hauls["year"].min())
    year = (hauls["year"].to_numpy() - first).astype(np.intp)
    records = np.bincount(year)
    fished = np.zeros((len(records), len(hauls["vessel"].cat.categories)), dtype=bool)
    fished[year, hauls["vessel"].cat.codes.to_numpy()] = True
    catch = hauls["catch"].to_numpy()
    years = pd.DataFrame(
        {
            "year": first + np.arange(len(records)),
            "records": records,
            "hauls": np.bincount(year, hauls["hauls"]).astype(np.int64),
            "vessels": fished.sum(axis=1),
            "catch": np.bincount(year, catch),
            "effort": np.bincount(year, hauls["effort"]),
        }
    )
    corrected = "reported_catch" in hauls
    reported = np.bincount(year, hauls["reported_catch"]) if corrected else years["catch"]
    years = years.assign(
        reported_catch=reported,
        cpue=years["catch"] / years["effort"],
        zero_share=np.bincount(year[catch == 0], minlength=len(records)) / years["records"],
    )
    return years[records > 0].reset_index(drop=True)
