"""The area that each fishery covered, their overlap, and what of it may be published."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from stockwright.results.notes import Note
from stockwright.stages.overlap.settings import Overlap


def areas_fished(
    points: pd.DataFrame,
    fisheries: dict[str, pd.DataFrame],
    restricted: Collection[str],
    settings: Overlap,
) -> pd.DataFrame:
    """By fishery and year. A restricted year with too few vessels has no figures at all."""
    cell_km2 = settings.spacing_km**2
    shown = is_shown(points, restricted, settings)
    rows = []
    for name, hauls in fisheries.items():
        for year, of_year in hauls.groupby("year"):
            here = (points["fishery"] == name) & (points["year"] == year)
            withheld = name in restricted and of_year["vessel"].nunique() < settings.min_vessels
            figures = {
                "hauls": of_year["hauls"].sum(),
                "area_km2": here.sum() * cell_km2,
                "hidden_km2": (here & ~shown).sum() * cell_km2,
                "mean_catch_rate": points["catch_rate"][here].mean(),
            }
            if withheld:
                figures = dict.fromkeys(figures, np.nan)
            rows.append({"fishery": name, "year": year, **figures, "withheld": withheld})
    return pd.DataFrame(rows)


def overlap_by_year(points: pd.DataFrame, areas: pd.DataFrame, settings: Overlap) -> pd.DataFrame:
    """The area that both fished, as a share of each one's and of their union (Jaccard's index).

    Schoener's D = Σ min(p, q) compares the surfaces themselves, each scaled to sum to 1.
    `second_on_former_km2` is the second fishery's area on grounds that the first fished in an
    earlier year: a fishery may move in where the other has gone.
    """
    cell_km2 = settings.spacing_km**2
    withheld = set(areas.loc[areas["withheld"], ["fishery", "year"]].itertuples(index=False))
    surfaces = {
        key: rows.set_index(["column", "row"])["catch_rate"]
        for key, rows in points.groupby(["fishery", "year"])
        if key not in withheld
    }
    nothing = points.iloc[:0].set_index(["column", "row"])["catch_rate"]
    former, rows = nothing.index, []
    for year in sorted(areas["year"].unique()):
        first, second = (surfaces.get((name, year), nothing) for name in settings.fisheries)
        known = [np.nan if (name, year) in withheld else 1.0 for name in settings.fisheries]
        both = first.index.intersection(second.index)
        has_catch = first.sum() > 0 and second.sum() > 0
        common = np.minimum(first.loc[both] / first.sum(), second.loc[both] / second.sum())
        rows.append(
            {
                "year": year,
                "first_km2": len(first) * cell_km2 * known[0],
                "second_km2": len(second) * cell_km2 * known[1],
                "both_km2": len(both) * cell_km2 * known[0] * known[1],
                "schoener_d": common.sum() if has_catch else np.nan,
                "second_on_former_km2": second.index.isin(former).sum() * cell_km2 * known[1],
            }
        )
        former = former.union(first.index)
    table = pd.DataFrame(rows)
    return table.assign(
        share_of_first=table["both_km2"] / table["first_km2"],
        share_of_second=table["both_km2"] / table["second_km2"],
        jaccard=table["both_km2"] / (table["first_km2"] + table["second_km2"] - table["both_km2"]),
        share_on_former=table["second_on_former_km2"] / table["second_km2"],
    )


def is_shown(points: pd.DataFrame, restricted: Collection[str], settings: Overlap) -> pd.Series:
    return ~points["fishery"].isin(list(restricted)) | (points["vessels"] >= settings.min_vessels)


def published(
    points: pd.DataFrame, restricted: Collection[str], settings: Overlap
) -> tuple[pd.DataFrame, list[Note]]:
    """The points that may be seen, and of a restricted fishery two significant figures.

    Where neighbouring means A and B differ by one haul, its rate is (n + 1)B − nA. So the counts
    go, and the digits from which n could be guessed.
    """
    shown = is_shown(points, restricted, settings)
    notes = [
        Note(
            "info",
            f"The logbook of “{name}” is restricted: {1 - visible.mean():.0%} of its surface "
            f"is hidden, where fewer than {settings.min_vessels} vessels fished within the radius.",
        )
        for name, visible in shown.groupby(points["fishery"])
        if name in restricted
    ]
    points = points[shown].drop(columns="vessels")
    coarse = points["fishery"].isin(list(restricted))
    rates = points["catch_rate"].to_numpy().copy()
    rates[coarse] = [float(f"{rate:.2g}") for rate in rates[coarse]]
    return points.assign(catch_rate=rates), notes
