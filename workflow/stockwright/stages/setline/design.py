"""What the survey's design buys and costs (Webster et al. 2011): fixed stations on a grid."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from stockwright.stages.setline.competition import Values

EARTH_RADIUS_NMI = 6371.0072 / 1.852
NEIGHBOURS = 8
"""The most neighbours that a station has in Moran's I: those around it on a square grid."""
DISTANCE_CLASSES = 6
LEAST_STATIONS = 10
_MOST_CENTRES = 400
"""The correlogram looks out from at most this many stations, so its cost stays linear."""


def fixed_station_gain(sets: pd.DataFrame) -> pd.DataFrame:
    """The standard error of the change between consecutive years, at the n stations of both.

    With fixed stations it is sd(y2 - y1) / √n, and with new ones it would be √((s1² + s2²) / n).
    """
    first = sets.groupby(["area", "station", "year"], as_index=False, sort=False)["wpue"].mean()
    second = first.assign(year=first["year"] - 1)
    pairs = first.merge(second, on=["area", "station", "year"], suffixes=("_1", "_2"))
    groups = pairs.assign(change=pairs["wpue_2"] - pairs["wpue_1"]).groupby(["area", "year"])
    n = groups.size()
    table = pd.DataFrame(
        {
            "n_pairs": n,
            "change": groups["change"].mean(),
            "se_paired": groups["change"].sem(),
            "se_independent": np.sqrt((groups["wpue_1"].var() + groups["wpue_2"].var()) / n),
        }
    )
    table = table[(n >= 3) & (table["se_independent"] > 0)].reset_index()
    table.insert(2, "year2", table["year"] + 1)
    table["reduction"] = 1 - table["se_paired"] / table["se_independent"]
    return table.rename(columns={"year": "year1"})


def autocorrelation(sets: pd.DataFrame, neighbour_nmi: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Moran's I between neighbours by area and year, and each area's correlogram over all years.

    Distances are chords through the globe, so 180° is no edge. Within 100 nmi they are the great
    circle's to four digits.
    """
    placed = sets.dropna(subset=["lat", "lon"])
    lat, lon = np.radians(placed["lat"].to_numpy()), np.radians(placed["lon"].to_numpy())
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    wpue, tests = placed["wpue"].to_numpy(), []
    sums: dict[str, Values] = {}
    for (area, year), rows in sorted(placed.groupby(["area", "year"]).indices.items()):
        if rows.size < LEAST_STATIONS or not np.ptp(wpue[rows]):
            continue
        score = (wpue[rows] - wpue[rows].mean()) / wpue[rows].std()
        tree = KDTree(EARTH_RADIUS_NMI * points[rows])
        sums[area] = sums.get(area, 0) + _products_by_distance(tree, score, neighbour_nmi)
        _, near = tree.query(tree.data, NEIGHBOURS + 1, distance_upper_bound=neighbour_nmi)
        i, rank = np.nonzero((near < rows.size) & (near != np.arange(rows.size)[:, None]))
        if i.size:
            tests.append((area, year, rows.size, *morans_i(score, i, near[i, rank])))
    classes = [
        (area, k * neighbour_nmi, (k + 1) * neighbour_nmi, int(pairs), product / pairs)
        for area, by_class in sums.items()
        for k, (pairs, product) in enumerate(by_class.T)
        if pairs
    ]
    return (
        pd.DataFrame(tests, columns=["area", "year", "n", "pairs", "morans_i", "z", "p"]),
        pd.DataFrame(classes, columns=["area", "from_nmi", "to_nmi", "pairs", "correlation"]),
    )


def morans_i(
    score: Values, i: NDArray[np.intp], j: NDArray[np.intp]
) -> tuple[int, float, float, float]:
    """The pairs, I, its z and the one-sided p, for standard scores and neighbours (i, j).

    Weights are 1 between neighbours, both ways, so I is the mean of z_i z_j over pairs. Its mean,
    -1 / (n - 1), and its variance are those over all permutations of the scores.
    """
    n = score.size
    i, j = np.divmod(np.unique(np.minimum(i, j) * n + np.maximum(i, j)), n)
    statistic, expected = float(np.mean(score[i] * score[j])), -1 / (n - 1)
    s0, s1 = 2.0 * i.size, 4.0 * i.size
    s2 = 4.0 * np.sum(np.bincount(np.concatenate([i, j])) ** 2)
    normal = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * s0**2)
    tails = np.mean(score**4) * ((n * n - n) * s1 - 2 * n * s2 + 6 * s0**2)
    variance = (normal - tails) / (s0**2 * (n - 1) * (n - 2) * (n - 3)) - expected**2
    z = (statistic - expected) / math.sqrt(variance) if variance > 1e-14 else math.nan
    return i.size, statistic, z, math.erfc(z / math.sqrt(2)) / 2


def _products_by_distance(tree: KDTree, score: Values, step_nmi: float) -> Values:
    """The number of pairs in each distance class, and their sum of z_i z_j."""
    every = math.ceil(score.size / _MOST_CENTRES)
    centres = tree if every == 1 else KDTree(tree.data[::every])
    found = centres.sparse_distance_matrix(tree, DISTANCE_CLASSES * step_nmi, output_type="ndarray")
    i, j = found["i"] * every, found["j"]
    # A pair of two centres is found from both ends, and counts once.
    once = (i < j) | (j % every != 0)
    k = np.minimum(found["v"][once] / step_nmi, DISTANCE_CLASSES - 1).astype(int)
    products = score[i[once]] * score[j[once]]
    return np.array([np.bincount(k, w, DISTANCE_CLASSES) for w in (None, products)], dtype=float)
