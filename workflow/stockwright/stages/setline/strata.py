"""Post-stratifying the sets by depth (Webster et al. 2011, Figure 1)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.results.notes import Note

LEAST_SETS = 2
"""A stratum needs two sets to have a variance."""


def stratify(
    sets: pd.DataFrame, breaks_fm: Sequence[float], sizes: Mapping[str, Sequence[float]]
) -> tuple[pd.DataFrame, list[Note]]:
    """The sets with their `stratum` and its `stratum_weight`, which is its share of the area.

    An area that `sizes` lacks is weighted by its stations' depths over all years, since a regular
    grid meets each depth in proportion to its area. In a year when a stratum has under two sets,
    it joins its neighbour. A set without a depth takes its station's usual one, or stratum -1.
    """
    stations = sets.groupby(["area", "station"], sort=False)["depth"]
    depth = sets["depth"].fillna(stations.transform("mean")).to_numpy()
    known, count = ~np.isnan(depth), len(breaks_fm) + 1
    band = np.searchsorted(breaks_fm, depth)
    once = 1 / stations.transform("size").to_numpy()
    weights = {
        area: np.asarray(sizes[area], dtype=float)
        if area in sizes
        else np.bincount(band[rows][known[rows]], once[rows][known[rows]], count)
        for area, rows in sets.groupby("area").indices.items()
    }
    stratum, weight, joined = np.full(len(sets), -1), np.full(len(sets), np.nan), 0
    for (area, _), every_row in sets.groupby(["area", "year"]).indices.items():
        rows = every_row[known[every_row]]
        if rows.size and weights[area].any():
            numbers = np.bincount(band[rows], minlength=count)
            group = _joined(numbers)
            joined += bool(((numbers < LEAST_SETS) & (weights[area] > 0)).any())
            stratum[rows] = group[band[rows]]
            weight[rows] = np.bincount(group, weights[area])[stratum[rows]] / weights[area].sum()
    notes = []
    if joined:
        message = f"In {joined} area-years, a depth stratum with under two sets joined the next."
        notes.append(Note("info", message))
    if known.any() and not known.all():
        message = f"{(~known).sum():,} sets have no depth and are not in the stratified mean."
        notes.append(Note("warning", message))
    return sets.assign(stratum=stratum, stratum_weight=weight), notes


def stratified_mean(sets: pd.DataFrame) -> pd.DataFrame:
    """By area and year: Σ W_h mean_h, and its standard error sqrt(Σ W_h² s_h² / n_h)."""
    strata = sets[sets["stratum"] >= 0].groupby(["area", "year", "stratum"])
    weight, wpue = strata["stratum_weight"].first(), strata["wpue"]
    terms = pd.DataFrame({"mean": weight * wpue.mean(), "variance": (weight * wpue.sem()) ** 2})
    sums = terms.groupby(["area", "year"]).sum(min_count=1)
    return pd.DataFrame(
        {"wpue_stratified": sums["mean"], "se_stratified": np.sqrt(sums["variance"])}
    )


def _joined(numbers: NDArray[np.intp]) -> NDArray[np.intp]:
    """Group the strata from the shallowest down. A thin remainder joins the last full group."""
    group, current, gathered = np.zeros_like(numbers), 0, 0
    for band, number in enumerate(numbers):
        group[band] = current
        gathered += number
        if gathered >= LEAST_SETS:
            current, gathered = current + 1, 0
    return np.minimum(group, max(current - 1, 0))
