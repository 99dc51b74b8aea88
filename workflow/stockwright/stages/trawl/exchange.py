"""Reading one species of a survey from DATRAS exchange files."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, in_words, suggestion
from stockwright.inputs.formats import datras
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.survey_rows import Rows, folded, keys_of
from stockwright.results.notes import Note
from stockwright.stages.trawl.catch_weights import catch_weights
from stockwright.stages.trawl.exchange_fish import (
    HAUL_ID,
    aged_fish,
    haul_catches,
    match_hauls,
    refuse,
)
from stockwright.stages.trawl.records import DESCRIPTIVE, TOW_COLUMNS, Records, no_ages
from stockwright.stages.trawl.settings import Trawl

_MANY_SPECIES = 20
_TEXT, _NUMBER = Column("text"), Column("number")
_HAUL = {
    **dict.fromkeys(HAUL_ID, _TEXT),
    "year": Column("integer"),
    "survey": Column("text", required=False),
}
_FISH = {
    **_HAUL,
    "species": _TEXT,
    "code_type": Column("text", required=False),
    "aphia": Column("text", required=False),
    "length_code": _TEXT,
    "length_class": _NUMBER,
    "frequency": _NUMBER,
}
HAULS = Schema(
    "hauls (HH)",
    {
        **TOW_COLUMNS,
        **_HAUL,
        **dict.fromkeys(["validity", "data_type"], _TEXT),
        "stratum": Column("text", required=False),
        "species_list": Column("text", required=False),
        "duration": Column("number", unit="h", role="effort"),
    },
    formats={"datras": datras.HAULS},
    grain=Grain("haul", "event", key=("year", "tow")),
)
LENGTHS = Schema(
    "length records (HL)",
    {
        **_FISH,
        **dict.fromkeys(["species_validity", "sex", "category"], _TEXT),
        **dict.fromkeys(["total", "raising_factor", "category_weight"], _NUMBER),
    },
    formats={"datras": datras.LENGTHS},
    grain=Grain("length class of a haul's species"),
)
AGES = Schema(
    "age records (CA)",
    {
        **_FISH,
        "age": Column("integer"),
        "plus_group": Column("text", required=False),
        "weight": Column("number", required=False),
    },
    formats={"datras": datras.AGES},
    grain=Grain("group of aged fish"),
)


def read_exchange(settings: Trawl) -> Records:
    """Every valid haul, with the species' catch, lengths and ages."""
    kinds = {path: datras.record_types(path) for path in settings.tows.paths()}
    files = {kind: [path for path in kinds if kind in kinds[path]] for kind in datras.RECORD_TYPES}
    for kind in ("HH", "HL"):
        if not files[kind]:
            raise InputError(
                f"{in_words(kinds, 3)}: there are no {kind} records. Download both the haul (HH) "
                "and the length (HL) records, and list their files together."
            )
    hauls = Rows(settings.tows.model_copy(update={"files": _names(files["HH"])}), HAULS)
    hauls.tolerate_unreadable(DESCRIPTIVE)
    _check_hauls(hauls, settings.tows)
    measured = _read_fish(files["HL"], LENGTHS, settings)
    aged = _read_fish(files["CA"], AGES, settings) if files["CA"] else None
    datras.forget_files()
    codes = _species_codes([measured, *([aged] if aged else [])], settings)

    measured.tow = haul = match_hauls(measured, hauls)
    _reject_unrecorded(hauls, haul, measured.frame["species"].nunique() >= _MANY_SPECIES)
    notes = _select_species(measured, codes, must_occur=True)
    refuse(measured, ~measured.usable & ~measured.left_out, "the record cannot be read")
    refuse(measured, measured.usable & (haul < 0), "no HH record describes its haul")
    lengths, categories = haul_catches(hauls, measured, haul)

    ages = no_ages().assign(weight=np.nan, middle=np.nan)
    if aged:
        _select_species(aged, codes, must_occur=False)
        ages, plus_notes = aged_fish(aged, hauls, settings)
        notes += plus_notes
    lengths, weight_notes = catch_weights(hauls, lengths, categories, ages, settings.length_weight)
    return Records(
        tows=hauls,
        lengths=lengths,
        ages=ages.dropna(subset="age")[list(no_ages().columns)].astype({"age": int}),
        other_tables=(measured, *([aged] if aged else [])),
        notes=(*notes, *weight_notes),
    )


def _names(paths: list[Path]) -> list[str]:
    return [path.as_posix() for path in paths]


def _read_fish(paths: list[Path], schema: Schema, settings: Trawl) -> Rows:
    spec = TableSpec(files=list(_names(paths)), format="datras", decimal=settings.tows.decimal)
    return Rows(spec, schema)


def _check_hauls(hauls: Rows, spec: TableSpec) -> None:
    for column in ("survey", "quarter"):
        found = sorted(hauls.used[column].dropna().unique()) if column in hauls else []
        if len(found) > 1 and column not in map(str.casefold, spec.keep):
            raise InputError(
                f"{hauls.files}: the hauls are of more than one {column} ({in_words(found)}). "
                f"Choose, as in `keep: {{{column}: {found[0]}}}`, or list several to pool them."
            )
    repeated = np.zeros(len(hauls.frame), dtype=bool)
    repeated[hauls.usable] = keys_of(hauls.used, HAUL_ID).duplicated()
    refuse(hauls, repeated, "this haul is given twice")
    known = folded(hauls.frame["validity"]).isin(list("vinpsacm")).to_numpy()
    hauls.warn(
        (hauls.reason == datras.NOT_VALID) & ~known,
        "Hauls whose HaulVal is missing or unknown",
        "They are left out as not valid.",
    )
    _note_anoxic(hauls)
    parts = [hauls.frame[column].astype("string").fillna("") for column in HAUL_ID]
    hauls.frame["tow"] = parts[0].str.cat(parts[1:], sep=":")
    hauls.reject(~(hauls.numbers("duration") > 0), "missing or zero duration")
    hauls.reject(~folded(hauls.frame["data_type"]).isin(list("crsp")), "DataType not C, R, S or P")


def _note_anoxic(hauls: Rows) -> None:
    """In the Baltic, a station without oxygen may go unfished, and then stands for a zero."""
    anoxic = (folded(hauls.frame["validity"]) == "n").to_numpy()
    survey = ["year", "quarter"]
    in_survey = keys_of(hauls.frame, survey).isin(keys_of(hauls.used, survey))
    hauls.warn(
        anoxic & in_survey & (hauls.reason == datras.NOT_VALID),
        "Hauls in water without oxygen (HaulVal N)",
        "They are left out, so such water takes the density of the rest of its stratum. "
        "`keep: {validity: [V, N]}` counts them.",
    )
    duration = pd.Series(hauls.numbers("duration"))
    usual = duration[hauls.usable & (duration > 0)].median()
    hauls.frame["duration"] = duration.mask(anoxic & ~(duration > 0), usual)


def _reject_unrecorded(hauls: Rows, haul: NDArray[np.intp], all_species: bool) -> None:
    """Hauls whose catch was not recorded, or not downloaded, are not zeros."""
    recorded = pd.Series(np.bincount(haul[haul >= 0], minlength=len(hauls.frame)) > 0)
    year = keys_of(hauls.frame, ["year", "quarter"]).factorize()[0]
    hauls.reject(~recorded.groupby(year).transform("any"), "no HL records in its year")
    if "species_list" in hauls:
        hauls.reject(folded(hauls.frame["species_list"]) == "0", "standard species not recorded")
    cruise = keys_of(hauls.frame, ["year", "quarter", "country", "vessel"]).factorize()[0]
    # A trawl always catches something, but a download may be of one species alone.
    present = recorded if all_species else recorded.groupby(cruise).transform("any")
    hauls.warn(
        hauls.usable & ~present.to_numpy(),
        f"Hauls {'' if all_species else 'of a ship and year '}without any HL record",
        "They count as zero: check that the download is complete.",
    )
    if "species_list" in hauls:
        hauls.warn(
            hauls.usable & ~folded(hauls.frame["species_list"]).isin(["1", ""]).to_numpy(),
            "Hauls in which only some species were recorded (StdSpecRecCode is not 1)",
            "Their zeros may be false. `keep: {species_list: 1}` leaves them out.",
        )


def _species_codes(tables: list[Rows], settings: Trawl) -> set[str]:
    """The user's codes, and the valid AphiaID wherever the files give one for them."""
    codes = {code.casefold() for code in settings.species or ()}
    for rows in tables:
        if "aphia" in rows:
            named = folded(rows.frame["species"]).isin(codes)
            codes |= set(folded(rows.frame["aphia"])[named]) - {""}
    return codes


def _select_species(rows: Rows, codes: set[str], must_occur: bool) -> list[Note]:
    species = folded(rows.frame["species"])
    damaged = [code for code in species.unique() if code and not code.isdecimal()]
    refuse(rows, species.isin(damaged).to_numpy(), "the species code is not a number")
    wanted = species.isin(codes)
    if "aphia" in rows:
        wanted |= folded(rows.frame["aphia"]).isin(codes)
    if must_occur and not wanted.any():
        code = min(codes)
        raise InputError(
            f"{rows.files}: no HL record is of species {code}. Older files have ITIS codes and "
            f"newer ones AphiaIDs. {suggestion(code, species[species != ''].unique())}"
        )
    rows.keep_species(wanted)
    if "code_type" not in rows:
        return []
    unmatched = set(rows.frame["code_type"].dropna()) - set(rows.frame["code_type"][wanted])
    message = (
        f"No record with SpecCodeType {in_words(sorted(unmatched))} is of this species. If the "
        "files mix ITIS codes (T) and AphiaIDs (W), list both of its codes under `species`."
    )
    return [Note("warning", message)] if unmatched else []
