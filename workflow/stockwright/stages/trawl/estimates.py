"""Biomass and abundance by year, subarea, stratum and length group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.inputs.screening.length_groups import (
    composed,
    lower_limits,
    summed_by_group,
    upper_limits,
)
from stockwright.results.index_table import COLUMNS, index_table
from stockwright.results.notes import Note
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.stratified import Array, Design, StratumEstimates, ratio, sum_by
from stockwright.stages.trawl.survey import Survey

LOW_COVERAGE = 0.9
"""A year is warned of if it covers less than this share of the median year's area."""
LENGTH_COLUMNS = (*COLUMNS, "length_lower_cm", "length_upper_cm", "number", "se_number")


@dataclass(frozen=True)
class Estimates:
    index: pd.DataFrame
    subareas: pd.DataFrame
    strata: pd.DataFrame
    lengths: pd.DataFrame
    notes: tuple[Note, ...]


def estimate_survey(survey: Survey, settings: Trawl) -> Estimates:
    design = Design.of(survey.tows, survey.strata, settings)
    totals = design.estimate(survey.tows[["kg_km2", "number_km2"]].to_numpy() / [1000, 1])
    strata = _by_stratum(survey, design, totals)
    _refuse_gaps(strata, settings)
    index = _by_domain(design, totals, "series", "year")
    subareas = _by_domain(design, totals, "series", "year", "subarea")
    subareas = subareas[(subareas["subarea"] != "") | subareas["subarea"].ne("").any()]
    notes = _design_notes(index, strata, settings)
    lengths, more = _by_length(survey, design, settings)

    further = []
    if "abundance" in settings.extra_series:
        further.append(_abundance_series(index))
    if "subareas" in settings.extra_series:
        named = subareas[subareas["subarea"] != ""]
        further.append(named.assign(series=named["series"] + "." + named["subarea"]))
    index = pd.concat([index, *further], ignore_index=True)[index.columns]
    return Estimates(index.dropna(subset="index"), subareas, strata, lengths, (*notes, *more))


def as_index(labels: pd.DataFrame, estimate: Array, se: Array, unit: str) -> pd.DataFrame:
    """An index table with the labels' further columns. se_log is the CV, by the delta method."""
    table = index_table("", labels["year"], estimate, ratio(se, estimate), unit)
    return table.assign(**{column: labels[column].to_numpy() for column in labels})


def _by_domain(design: Design, totals: StratumEstimates, *domain: str) -> pd.DataFrame:
    labels, group = design.groups(*domain)
    total, se = totals.summed(group)
    area = (design.strata["area_km2"] * design.strata["share"]).to_numpy()
    tows, counted = totals.tows[:, 0], totals.area_km2[:, 0] > 0
    parts = [tows * counted, counted, tows == 0, tows == 1, area * counted, area]
    sums = sum_by(group, np.column_stack(parts), len(labels))
    return as_index(labels, total[:, 0], se[:, 0], "t").assign(
        biomass_t=total[:, 0],
        se_t=se[:, 0],
        number=total[:, 1],
        se_number=se[:, 1],
        n_tows=sums[:, 0].astype(int),
        n_strata=sums[:, 1].astype(int),
        n_unsampled_strata=sums[:, 2].astype(int),
        n_single_tow_strata=sums[:, 3].astype(int),
        area_km2=sums[:, 4],
        coverage=ratio(sums[:, 4], sums[:, 5]),
    )


def _abundance_series(index: pd.DataFrame) -> pd.DataFrame:
    labels = index.drop(columns=list(COLUMNS[2:])).assign(series=index["series"] + ".abundance")
    number, se = (index[column].to_numpy() / 1000 for column in ("number", "se_number"))
    return as_index(labels, number, se, "thousands")


def _by_stratum(survey: Survey, design: Design, totals: StratumEstimates) -> pd.DataFrame:
    total, se = totals.summed(np.arange(len(design.strata)))
    lon = np.radians(survey.tows["lon"].to_numpy())
    places = pd.DataFrame({"lat": survey.tows["lat"], "cos": np.cos(lon), "sin": np.sin(lon)})
    centre = places.groupby(survey.tows["stratum"]).mean().reindex(design.strata["stratum"])
    return design.strata.assign(
        n_tows=totals.tows[:, 0].astype(int),
        kg_km2=totals.density[:, 0] * 1000,
        number_km2=totals.density[:, 1],
        biomass_t=total[:, 0],
        se_t=se[:, 0],
        number=total[:, 1],
        se_number=se[:, 1],
        biomass_area_km2=totals.area_km2[:, 0],
        number_area_km2=totals.area_km2[:, 1],
        lat=centre["lat"].to_numpy(),
        lon=np.degrees(np.arctan2(centre["sin"], centre["cos"])).to_numpy(),
    )


def _refuse_gaps(strata: pd.DataFrame, settings: Trawl) -> None:
    for key, tows, what in (("unsampled_strata", 0, "no tow"), ("single_tow_strata", 1, "one tow")):
        gaps = strata[strata["n_tows"] == tows]
        if getattr(settings, key) == "error" and len(gaps):
            names = in_words(gaps["stratum"] + " in " + gaps["year"].astype(str))
            raise InputError(f"These strata have {what}, and {key} is `error`: {names}.")
    if strata["biomass_t"].isna().all():
        raise InputError("No stratum has enough tows with a catch in weight to give a biomass.")


def _years(rows: pd.DataFrame) -> str:
    return in_words(sorted(rows["year"].unique()), 20)


def _design_notes(index: pd.DataFrame, strata: pd.DataFrame, settings: Trawl) -> list[Note]:
    notes = []
    unsampled, single = (strata[strata["n_tows"] == tows] for tows in (0, 1))
    if len(unsampled):
        raised = settings.unsampled_strata == "raise"
        how = "take the mean density of the rest of their subarea" if raised else "are left out"
        message = (
            f"Strata without a tow {how}: {len(unsampled):,} in all, in {_years(unsampled)}. "
            f"The lowest coverage of the survey area is {index['coverage'].min():.0%}."
        )
        notes.append(Note("info", message))
        usual = index.groupby("series")["coverage"].transform("median")
        low = index[index["coverage"] < LOW_COVERAGE * usual]
        if len(low):
            effect = "rests partly on an assumption" if raised else "may be too low"
            message = (
                f"The survey covered under {LOW_COVERAGE:.0%} of its usual area in {_years(low)}, "
                f"so the biomass {effect} there. See core_strata and unsampled_strata."
            )
            notes.append(Note("warning", message))
    if len(single):
        words = {"borrow": "take the pooled CV of the other strata", "leave_out": "are left out"}
        treatment = words.get(settings.single_tow_strata, "add no variance")
        message = f"Strata with one tow {treatment}: {len(single):,} in all, in {_years(single)}."
        notes.append(Note("info", message))
        held = single.groupby(["series", "year"], as_index=False)["biomass_t"].sum()
        held = held.merge(index, on=["series", "year"])
        held = held[held["biomass_t_x"] > 0.1 * held["index"]]
        if len(held) and settings.single_tow_strata == "no_variance":
            message = (
                f"Strata with one tow hold over 10% of the biomass in {_years(held)}, so the "
                "standard error is too small there. Consider `single_tow_strata: borrow`, or "
                "larger strata."
            )
            notes.append(Note("warning", message))
    for rows, message in (
        (index[index["index"].isna()], "No biomass can be estimated for {}."),
        (index[index["index"] == 0], "Nothing was caught in {}: the index is 0, with no interval."),
        (index[(index["index"] > 0) & index["se_t"].isna()], "There is no standard error for {}."),
    ):
        if len(rows):
            notes.append(Note("warning", message.format(_years(rows))))
    return notes


def _by_length(survey: Survey, design: Design, settings: Trawl) -> tuple[pd.DataFrame, list[Note]]:
    if survey.lengths.empty:
        return pd.DataFrame(columns=[*LENGTH_COLUMNS, "biomass_t", "se_t"]), []
    tows, lengths = survey.tows, survey.lengths
    group, lower = pd.factorize(lower_limits(lengths["length_cm"], settings.length_groups), True)
    labels, survey_of_stratum = design.groups("series", "year")

    def expand(column: str) -> tuple[Array, Array]:
        measured = summed_by_group(
            tows, lengths["tow_row"], group, lengths[column].fillna(0), len(lower)
        )
        total, se = design.estimate(composed(tows, measured, tows[column])).summed(
            survey_of_stratum
        )
        return total.ravel(), se.ravel()

    number, se_number = expand("number_km2")
    weighed = lengths["kg_km2"].notna().any()
    kg, se_kg = expand("kg_km2") if weighed else (number * np.nan, number * np.nan)
    rows = labels.merge(pd.DataFrame({"length_lower_cm": lower}), how="cross")
    table = as_index(rows, number / 1000, se_number / 1000, "thousands").assign(
        length_upper_cm=upper_limits(rows["length_lower_cm"], settings.length_groups),
        number=number,
        se_number=se_number,
        biomass_t=kg / 1000,
        se_t=se_kg / 1000,
    )
    return table.dropna(subset="index"), _length_notes(survey, table)


def _length_notes(survey: Survey, table: pd.DataFrame) -> list[Note]:
    notes = []
    lacking = table[table["index"].isna()]
    if len(lacking):
        notes.append(Note("warning", f"There are no numbers at length for {_years(lacking)}."))
    tows = survey.tows[~survey.tows["year"].isin(lacking["year"])]
    unmeasured = (tows["number_km2"] > 0) & ~tows.index.isin(survey.lengths["tow_row"])
    if unmeasured.any():
        share = tows["number_km2"][unmeasured].sum() / tows["number_km2"].sum()
        message = (
            f"Tows without lengths: {unmeasured.sum():,}, with {share:.1%} of the fish. They take "
            "the length composition of their stratum, or else of the year."
        )
        notes.append(Note("warning" if share > 0.1 else "info", message))
    return notes
