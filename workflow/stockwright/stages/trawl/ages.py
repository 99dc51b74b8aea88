"""An index at age, from each year's age-length key.

A tow's density at age a is Σ_l d_l · p(a | l), where p is the share of age a among the n_l aged
fish of length class l. The stratified variance between tows takes the key as known, so the key's
own is added (Kimura 1977): Σ_l N_l² · p · (1 - p) / (n_l - 1), with N_l the population at length.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import in_words
from stockwright.inputs.screening.length_groups import composed, lower_limits
from stockwright.results.index_table import COLUMNS
from stockwright.results.notes import Note
from stockwright.stages.trawl.estimates import as_index
from stockwright.stages.trawl.settings import AgeKey, Trawl
from stockwright.stages.trawl.stratified import Array, Design, ratio, sum_by
from stockwright.stages.trawl.survey import Survey

AGE_COLUMNS = (*COLUMNS, "age", "plus_group", "timing", "n_aged")
_WHOLE_SURVEY = ""


def index_at_age(survey: Survey, settings: Trawl) -> tuple[pd.DataFrame, list[Note]]:
    """Thousands of fish by year and age, as the series `<name>.at_age`."""
    aged = survey.ages[survey.ages["frequency"] > 0]
    if aged.empty or survey.lengths.empty:
        message = "The survey has no aged fish of this species, so there is no index at age."
        return pd.DataFrame(columns=list(AGE_COLUMNS)), [Note("info", message)] * settings.has_ages
    tows, options = survey.tows, settings.age_key
    design = Design.of(tows, survey.strata, settings)
    youngest, oldest = options.ages or (int(aged["age"].min()), int(aged["age"].max()))
    ages = np.arange(youngest, oldest + 1)
    # The first and last columns hold the fish that are younger and older than the index.
    column = np.clip(aged["age"], youngest - 1, oldest + (not options.plus_group)) - youngest + 1

    area = np.full(len(tows), _WHOLE_SURVEY, dtype=object)
    if options.by != "year":
        area = design.strata[options.by].to_numpy(object)[design.stratum_of_tow]
    keys = _keys(aged.assign(column=column), area, options).reindex(
        columns=range(len(ages) + 2), fill_value=0
    )
    n_aged = keys.to_numpy(float).sum(axis=1, keepdims=True)
    proportion = keys.to_numpy(float) / n_aged

    tow = survey.lengths["tow_row"].to_numpy()
    density = survey.lengths["number_km2"].fillna(0).to_numpy()
    classes = lower_limits(survey.lengths["length_cm"], options.length_class_cm)
    key, borrowed = _key_rows(keys.index, tows["year"].to_numpy()[tow], area[tow], classes)
    keyed = key >= 0
    tow, density, borrowed, key = tow[keyed], density[keyed], borrowed[keyed], key[keyed]
    measured = sum_by(tow, density[:, None] * proportion[key], len(tows))
    estimates = design.estimate(composed(tows, measured, tows["number_km2"]))
    labels, survey_of_stratum = design.groups("series", "year")
    total, se = estimates.summed(survey_of_stratum)

    stratum = design.stratum_of_tow[tow]
    fish = density * np.nan_to_num(ratio(estimates.area_km2, estimates.tows))[stratum, 0]
    survey_of_row = survey_of_stratum[stratum]
    at_length = pd.Series(fish).groupby([survey_of_row, key]).sum()
    group, row = (at_length.index.get_level_values(level).to_numpy(int) for level in (0, 1))
    key_variance = (proportion * (1 - proportion) / np.maximum(n_aged - 1, 1))[row]
    se = np.sqrt(
        se**2 + sum_by(group, at_length.to_numpy()[:, None] ** 2 * key_variance, len(labels))
    )

    rows = labels.assign(timing=_timing(tows, labels)).merge(
        pd.DataFrame({"age": ages}), how="cross"
    )
    counts = aged.groupby(["year", column + youngest - 1])["frequency"].sum()
    rows["n_aged"] = counts.reindex(pd.MultiIndex.from_frame(rows[["year", "age"]])).fillna(0).array
    rows["plus_group"] = (rows["age"] == oldest) & options.plus_group
    rows["series"] = rows["series"].str.replace(r"^([^.]+)", r"\1.at_age", regex=True)
    table = as_index(rows, total[:, 1:-1].ravel() / 1000, se[:, 1:-1].ravel() / 1000, "thousands")
    shares = sum_by(survey_of_row, np.column_stack([fish * borrowed, fish]), len(labels))
    notes = _notes(table, labels["year"], ratio(shares[:, 0], shares[:, 1]))
    return table.dropna(subset="index")[list(AGE_COLUMNS)], notes


def _keys(aged: pd.DataFrame, area_of_tow: NDArray, options: AgeKey) -> pd.DataFrame:
    """Aged fish by year, area and length class, with a column per age."""
    fish = aged.assign(length=lower_limits(aged["length_cm"], options.length_class_cm))
    local = fish.assign(area=np.append(area_of_tow, _WHOLE_SURVEY)[fish["tow_row"].to_numpy(int)])
    both = pd.concat([fish.assign(area=_WHOLE_SURVEY), local[local["area"] != _WHOLE_SURVEY]])
    counts = both.groupby(["year", "area", "length", "column"])["frequency"].sum()
    return counts.unstack("column", fill_value=0)


def _key_rows(
    keys: pd.MultiIndex, year: NDArray, area: NDArray, length: Array
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Each length's row of the keys: its area's, the year's, or that of the year's nearest length.

    A year without aged fish gives -1. Keys are never carried between years, since strong year
    classes would be smeared over the ages.
    """
    row = keys.get_indexer(pd.MultiIndex.from_arrays([year, area, length]))
    borrowed = np.zeros(len(row), dtype=bool)
    listed_keys = keys.to_frame(index=False)
    for key_year, key in listed_keys[listed_keys["area"] == _WHOLE_SURVEY].groupby("year"):
        lacking = (row < 0) & (year == key_year)
        classes = key["length"].to_numpy()
        nearest = np.searchsorted((classes[:-1] + classes[1:]) / 2, length[lacking])
        row[lacking] = key.index[nearest]
        borrowed[lacking] = classes[nearest] != length[lacking]
    return row, borrowed


def _timing(tows: pd.DataFrame, labels: pd.DataFrame) -> Array:
    """The median tow's fraction of the year, which a few tows after New Year do not upset."""
    timing = tows.groupby(["series", "year"])["timing"].median()
    return timing.reindex(pd.MultiIndex.from_frame(labels)).to_numpy()


def _notes(table: pd.DataFrame, years: pd.Series, borrowed: Array) -> list[Note]:
    notes = []
    lacking = table["year"][table["index"].isna()].unique()
    if len(lacking):
        message = f"There is no index at age for {in_words(lacking)}, for want of ages or lengths."
        notes.append(Note("warning", message))
    if (borrowed > 0).any():
        worst = int(np.nanargmax(borrowed))
        message = (
            "Lengths at which no fish was aged take the ages of the nearest aged length. They hold "
            f"at most {borrowed[worst]:.1%} of a year's fish, in {years.iloc[worst]}."
        )
        notes.append(Note("warning" if borrowed[worst] > 0.1 else "info", message))
    return notes
