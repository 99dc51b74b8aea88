"""Correcting reported catches by fleet and year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.corrections import Correction
from stockwright.errors import InputError
from stockwright.inputs.cells.codes import without_padding
from stockwright.results.notes import Note


def correction_factors(
    records: pd.DataFrame, corrections: Sequence[Correction], source: str
) -> tuple[NDArray[np.float64], list[Note]]:
    """The factor on each record's catch, 1 where no correction applies.

    Corrected catch = factor(fleet, year) × reported catch, as for the overpacking of shrimp
    (Hvingel 2003, NAFO SCR Doc. 03/74). No record may be corrected twice.
    """
    year = records["year"].to_numpy(dtype=np.int64)
    factors, corrected_by = np.ones(len(records)), np.zeros(len(records), dtype=np.int16)
    notes = []
    for number, correction in enumerate(corrections, start=1):
        label = f"Correction {number} of {source}"
        chosen = (year >= (correction.first_year or 0)) & (year <= (correction.last_year or 9999))
        for column, labels in correction.where.items():
            if column not in records:
                raise InputError(f"{label} chooses by '{column}', but there is no such column.")
            chosen &= has_label(records[column], labels)
            absent = sum(not has_label(records[column], [each]).any() for each in labels)
            # The labels may be vessels' names, so they are counted and not quoted.
            if absent and len(labels) > absent:
                text = f"{label}: {absent} of its {len(labels)} values of {column} match no record."
                notes.append(Note("warning", text))
        if isinstance(correction.factor, dict):
            chosen &= np.isin(year, list(correction.factor))
            factors[chosen] = pd.Series(year[chosen]).map(correction.factor)
        else:
            factors[chosen] = correction.factor
        if not chosen.any():
            notes.append(Note("warning", f"{label} matches no record. Check its years and labels."))
        twice = np.flatnonzero(chosen & (corrected_by > 0))
        if len(twice):
            raise InputError(
                f"{label} and correction {corrected_by[twice[0]]} both apply to records of "
                f"{year[twice[0]]}. Give each fleet and year one factor."
            )
        corrected_by[chosen] = number
    return factors, notes


def has_label(values: pd.Series, labels: Sequence[str]) -> NDArray[np.bool_]:
    """Whether each value is one of the labels, whatever its case and leading zeros."""
    levels = values.astype("category").cat
    spelt = [f"{each:.15g}" if isinstance(each, float) else str(each) for each in levels.categories]
    # Where the column itself tells 007 from 7, they are two codes.
    present = {each.casefold() for each in spelt}
    wanted = {label.strip().casefold() for label in labels}
    loose = {without_padding(label) for label in wanted - present}
    wanted |= {each for each in present if without_padding(each) in loose}
    # A missing value has the code -1, and so takes the last entry.
    matches = np.array([*(each.casefold() in wanted for each in spelt), False])
    return matches[levels.codes.to_numpy()]
