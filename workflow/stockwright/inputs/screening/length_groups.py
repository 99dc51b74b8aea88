"""Sorting lengths into groups, and completing the tows in which no fish was measured."""

from collections.abc import Sequence, Sized

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stockwright.errors import InputError

MAX_GROUPS = 1000
# 290 mm converted to cm may fall a rounding error short of 29.
_SLACK = 1e-7


def lower_limits(length_cm: ArrayLike, groups: float | Sequence[float]) -> NDArray[np.float64]:
    """The lower limit of each length's group. Below a list's first limit lies a group from 0."""
    lengths = np.asarray(length_cm, dtype=float) + _SLACK
    if isinstance(groups, int | float):
        lower = np.round(np.floor(lengths / groups) * groups, 6)
    else:
        lower = np.array([0.0, *groups])[np.searchsorted(groups, lengths, side="right")]
    if len(pd.unique(lower)) > MAX_GROUPS:
        raise InputError(
            f"Lengths up to {np.nanmax(lengths):g} cm make more than {MAX_GROUPS} length groups. "
            "Check the unit of length, or widen the groups."
        )
    return lower


def upper_limits(lower_cm: ArrayLike, groups: float | Sequence[float]) -> NDArray[np.float64]:
    """Where each group ends and the next begins. A list's last group has no end."""
    lower = np.asarray(lower_cm, dtype=float)
    if isinstance(groups, int | float):
        return np.round(lower + groups, 6)
    return np.array([*groups, np.nan])[np.searchsorted(groups, lower, side="right")]


def summed_by_group(
    table: Sized, row: ArrayLike, group: ArrayLike, values: ArrayLike, groups: int
) -> NDArray[np.float64]:
    """Sum values into a row for each of the table's, and a column per group."""
    cell = np.asarray(row, dtype=np.intp) * groups + np.asarray(group, dtype=np.intp)
    sums = np.bincount(cell, np.asarray(values, dtype=float), minlength=len(table) * groups)
    return sums.astype(float).reshape(len(table), groups)


def composed(
    tows: pd.DataFrame, measured: NDArray[np.float64], total: ArrayLike
) -> NDArray[np.float64]:
    """Split each tow's total density among groups, in the proportions of `measured`.

    A tow with fish but no measurements takes the pooled proportions of its stratum in that
    survey, or else of the whole survey. Where those are unknown too, or the total is, its row
    is NaN, and so is every row of a survey in which fish were caught but none was measured.
    """
    totals = np.asarray(total, dtype=float)
    shares = measured.copy()
    for level in (["series", "year", "stratum"], ["series", "year"]):
        lacking = (shares.sum(axis=1) == 0) & (totals > 0)
        if lacking.any():
            pool = tows.groupby(level).ngroup().to_numpy()
            shares[lacking] = pd.DataFrame(measured).groupby(pool).sum().to_numpy()[pool[lacking]]
    sums = shares.sum(axis=1)
    density = shares * (totals / np.where(sums > 0, sums, 1))[:, None]
    survey = tows.groupby(["series", "year"]).ngroup().to_numpy()
    density[np.isin(survey, survey[(sums == 0) & (totals > 0)])] = np.nan
    return density
