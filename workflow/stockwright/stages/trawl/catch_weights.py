"""The weight of each DATRAS haul's catch.

CatCatchWgt should be in grams, but is often missing, and in older years is in other units. So it
is checked against the haul's own lengths, and replaced by their weight where it fails.
"""

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.inputs.screening.survey_rows import Rows, folded
from stockwright.results.notes import Note
from stockwright.stages.trawl.settings import LengthWeight

MIN_WEIGHED = 20
TOLERANCE = 3
"""How many times a recorded weight may differ from that of the lengths."""
ANY_FISH, ANY_FISH_TOLERANCE = LengthWeight(a=0.007, b=3), 15
"""With no relation for the species: wide enough for eels and for flatfish."""


def fit_length_weight(fish: pd.DataFrame) -> LengthWeight | None:
    """ln W = ln a + b ln L by least squares, with a corrected to give the mean weight."""
    weighed = fish[(fish["weight"] > 0) & (fish["frequency"] == 1)]
    if len(weighed) < MIN_WEIGHED or weighed["middle"].nunique() < 5:
        return None
    length, weight = weighed["middle"].to_numpy(float), weighed["weight"].to_numpy(float)
    b, log_a = np.polyfit(np.log(length), np.log(weight), 1)
    sound = np.abs(np.log(weight) - log_a - b * np.log(length)) < np.log(TOLERANCE)
    if sound.sum() < MIN_WEIGHED or len(set(length[sound])) < 5:
        return None
    b = np.polyfit(np.log(length[sound]), np.log(weight[sound]), 1)[0]
    if not 2 < b < 4:
        return None
    a = np.mean(weight[sound] / length[sound] ** b)
    return LengthWeight(a=a, b=b) if a < 100 else None


def catch_weights(
    hauls: Rows,
    lengths: pd.DataFrame,
    categories: pd.DataFrame,
    fish: pd.DataFrame,
    given: LengthWeight | None,
) -> tuple[pd.DataFrame, list[Note]]:
    """Sets each haul's `catch`, and returns the lengths with their weights."""
    relation = given or fit_length_weight(fish)
    used = relation or ANY_FISH
    weight = lengths["number"] * used.a * lengths["middle"] ** used.b / 1000
    size, number = len(hauls.frame), hauls.numbers("number")
    measured = np.bincount(lengths["tow"], lengths["number"], size)
    from_lengths = np.bincount(lengths["tow"], weight, size) * number
    from_lengths /= np.where(measured > 0, measured, np.nan)

    # The sexes of one category may each repeat the category's weight.
    # So do the pseudocategories of DataType P, whose first digit is the category: 11 and 12 of 1.
    is_pseudo = (folded(hauls.frame["data_type"]) == "p").to_numpy()[categories["tow"]]
    category = categories["category"].mask(is_pseudo, categories["category"].str[:1])
    distinct = categories.assign(category=category).drop_duplicates(["tow", "category", "weight"])
    repeats = len(categories.drop_duplicates(["tow", "category", "weight"])) - len(distinct)
    message = f"{repeats:,} pseudocategories repeat their category's weight, which counts once."
    notes = [Note("info", message)] if repeats else []
    recorded = np.bincount(distinct["tow"], distinct["weight"].where(distinct["weight"] > 0), size)
    tolerance = TOLERANCE if relation else ANY_FISH_TOLERANCE
    fails = (recorded > from_lengths * tolerance) | (recorded < from_lengths / tolerance)
    recorded = np.where(fails, np.nan, recorded)

    caught = hauls.usable & (number != 0)
    if relation is None:
        catch = recorded
        if np.isnan(catch[caught]).sum() > caught.sum() / 2:
            raise InputError(
                f"{hauls.files}: most catch weights (CatCatchWgt) are missing or do not fit the "
                "lengths, and the age records have too few weights to replace them. Give "
                "length_weight, as in {a: 0.01, b: 3}."
            )
    elif given:
        catch = np.where(np.isnan(from_lengths), recorded, from_lengths)
        notes += [
            Note(
                "info",
                "Catches in weight are computed from the lengths by the length–weight relation.",
            )
        ]
    else:
        catch = np.where(np.isnan(recorded), from_lengths, recorded)
        replaced = caught & np.isnan(recorded) & ~np.isnan(from_lengths)
        message = (
            f"In {replaced.sum():,} of {caught.sum():,} hauls with a catch, the recorded weight is "
            f"missing or differs over {TOLERANCE}-fold from that of the lengths. Their weight is "
            f"used instead: W = {relation.a:.4g} L^{relation.b:.3f}, fitted to the age records."
        )
        notes += [Note("info", message)] if replaced.any() else []
    hauls.frame["catch"] = np.where((number == 0) & np.isnan(catch), 0, catch)
    return lengths.drop(columns="middle").assign(weight=weight if relation else np.nan), notes
