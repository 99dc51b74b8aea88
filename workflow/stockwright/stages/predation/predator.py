"""The predator's survey, from the trawl stage's results, within the area of consumption."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.joins import match_codes
from stockwright.inputs.screening.survey_rows import folded
from stockwright.results.notes import Note
from stockwright.results.survey_tables import read_tow_lengths, read_tows, read_trawl_strata
from stockwright.stages.predation.settings import Predation

AREA = Schema(
    "strata",
    {"stratum": Column("text"), "share": Column("number", unit="fraction", required=False)},
    grain=Grain("stratum", "summary", key=("stratum",)),
)


@dataclass(frozen=True)
class Predator:
    tows: pd.DataFrame
    """With the areas of each tow's stratum, and `counted_share`: its part in the area."""
    lengths: pd.DataFrame
    """tow_row, length_cm, number_km2."""
    notes: tuple[Note, ...]


def surveyed_predator(
    tows: pd.DataFrame, strata: pd.DataFrame, lengths: pd.DataFrame, settings: Predation
) -> Predator:
    if tows["number_km2"].isna().all():
        raise InputError(
            "The predator's survey has no numbers of fish. Give its tows or catches a `number` "
            "column, or give it `lengths`."
        )
    notes = []
    if lengths.empty:
        message = (
            "The predator's survey has no lengths, so all fish are one length group. Consumption "
            "is biased if the stomachs were sampled by length and not at random."
        )
        notes.append(Note("warning", message))
    share = pd.Series(1.0, index=strata.index)
    if settings.subareas:
        subarea = folded(strata["subarea"])
        for name in settings.subareas:
            if name.casefold() not in set(subarea):
                hint = suggestion(name, sorted(set(strata["subarea"].dropna()) - {""}))
                raise InputError(f"subareas: the survey has no subarea '{name}'. {hint}")
        share = subarea.isin([name.casefold() for name in settings.subareas]).astype(float)
    elif settings.strata:
        shares, more = read_shares(settings.strata)
        codes = folded(match_codes(strata["stratum"], shares.index))
        unknown = shares.index[(shares > 0) & ~shares.index.isin(codes)]
        if len(unknown):
            message = f"Strata {', '.join(unknown[:20])} of the area are not in the survey."
            more.append(Note("warning", message))
        share = codes.map(shares).fillna(0)
        notes += more
    keys = ["series", "year", "stratum"]
    areas = strata[[*keys, "number_area_km2", "biomass_area_km2"]].assign(counted_share=share)
    joined = tows.merge(areas, on=keys, how="left", validate="many_to_one")
    joined.loc[joined["number_area_km2"] == 0, "counted_share"] = 0.0
    return Predator(joined, lengths, tuple(notes))


def read_shares(spec: TableSpec) -> tuple[pd.Series, list[Note]]:
    table = read_strict(spec, AREA)
    frame = table.frame if "share" in table.frame else table.frame.assign(share=1.0)
    wrong = frame[~frame["share"].between(0, 1)]
    if len(wrong):
        row = wrong.iloc[0]
        raise InputError(f"{row['file']}, line {row['line']}: share is not a fraction from 0 to 1.")
    return frame["share"].groupby(folded(frame["stratum"])).first(), list(table.notes)


def read_predator(path_of: Callable[[str], Path], settings: Predation) -> Predator:
    """From the survey's results, which `path_of` finds by the names of the step's `needs`."""
    return surveyed_predator(
        read_tows(path_of("tows")).in_units("kg/km2", "number/km2", "m", "degC"),
        read_trawl_strata(path_of("strata")).in_units("km2"),
        read_tow_lengths(path_of("tow_lengths")).in_units("cm", "number/km2"),
        settings,
    )
