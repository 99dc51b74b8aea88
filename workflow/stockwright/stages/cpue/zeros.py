"""Zero catches that a family cannot take."""

import numpy as np
import pandas as pd

from stockwright.errors import ModelError, in_words
from stockwright.results.notes import Note
from stockwright.stages.cpue.cells import cell_totals
from stockwright.stages.cpue.factors import codes_of, cross, levels_of, take_rows
from stockwright.stages.cpue.selection import Selection
from stockwright.stages.cpue.settings import Cpue

_MATTERS_OVERALL = 0.05
_MATTERS_IN_A_YEAR = 0.10


def usable_observations(selection: Selection, settings: Cpue) -> tuple[pd.DataFrame, int]:
    """The cells or records to fit, and how many of zero catch were left out of the selection."""
    if not selection.records["catch"].any():
        raise ModelError("every catch is zero. Check the logbook's `catch` column and `keep`.")
    if settings.family not in ("lognormal", "gamma"):
        _drop_levels_without_catch(selection, settings)
    observations, rows = selection.records, None
    if settings.on_cells:
        observations, rows = cell_totals(selection.records, settings)
    zero = observations["catch"].to_numpy() == 0
    if settings.family not in ("lognormal", "gamma") or not zero.any():
        return observations, 0
    what = "cells" if settings.on_cells else "records"
    selection.notes += _zero_notes(observations, zero, what, settings.family)
    selection.drop(zero if rows is None else zero[rows], f"{what} with zero catch")
    return (selection.records if rows is None else take_rows(observations, ~zero)), int(zero.sum())


def _zero_notes(observations: pd.DataFrame, zero: np.ndarray, what: str, family: str) -> list[Note]:
    codes, years = codes_of(observations, "year"), levels_of(observations, "year")
    shares = np.bincount(codes, zero) / np.bincount(codes)
    message = (
        f"The {family} model cannot take a zero catch, and leaves out {zero.sum():,} of "
        f"{len(zero):,} {what} ({zero.mean():.1%})."
    )
    # One or two zeros make a large share of a thin year by chance.
    uneven = shares.max() == 1 or (zero.sum() > 2 and np.ptp(shares) >= _MATTERS_IN_A_YEAR)
    if zero.mean() < _MATTERS_OVERALL and not uneven:
        return [Note("info", message)]
    message += (
        f" Their share runs from {shares.min():.0%} to {shares.max():.0%} (in "
        f"{years[shares.argmax()]}), and the index is too high where it is large."
    )
    if (shares == 1).any():
        message += f" Nothing was caught in {in_words(years[shares == 1])}, which has no index."
    hint = "The families `delta_lognormal` and `tweedie` use the zeros."
    return [Note("warning", f"{message} {hint}")]


def _drop_levels_without_catch(selection: Selection, settings: Cpue) -> None:
    """Such a level's effect is minus infinity, and its records then say nothing of the others."""
    terms = [term.factors for term in settings.model_terms if "year" not in term.factors]
    # A delta model's logistic part can take such a level, but not a whole series of them.
    terms = [] if settings.family == "delta_lognormal" else terms
    for factors in filter(None, [*terms, (settings.split,) if settings.split else ()]):
        codes, levels = crossed = cross(selection.records, factors)
        empty = np.bincount(codes, selection.records["catch"], len(levels)) == 0
        selection.drop_levels(
            factors, crossed, empty, f"levels of {':'.join(factors)} without catch"
        )
