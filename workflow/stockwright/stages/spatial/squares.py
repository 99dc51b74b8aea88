"""The squares of the maps: density, its error and the residuals, without any set's position."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockwright.geo.plane import Plane
from stockwright.results.fleets import MIN_VESSELS
from stockwright.results.notes import Note
from stockwright.results.storage import read_json
from stockwright.stages.spatial.cells import nearest_km
from stockwright.stages.spatial.meshing import Points, round_lengths
from stockwright.stages.spatial.positions import points_of
from stockwright.stages.spatial.preparation import Prepared

SQUARE = ["year", "column", "row"]
_MAPPED_YEARS = 4
_ACROSS, _ACROSS_IF_RESTRICTED = 100, 25


def map_squares(
    prepared: Prepared, density: pd.DataFrame, residuals: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, Any], list[Note]]:
    """map.csv, and what fit.json says of it. A square's corner is (column, row) × its side.

    `residual` is the sum of the n residuals in it over √n, which is standard normal like each.
    Of restricted hauls there are only the squares that three vessels fished in that year.
    """
    samples = prepared.samples
    with_catch = residuals["year"][residuals["catch"] > 0]
    side, years = _side(prepared), prepared.settings.map_years or _spread(with_catch)
    cells = density[density["year"].isin(years)]
    weighted = cells[["density", "se_log"]].mul(cells["area_km2"], axis=0)
    sums = weighted.assign(km2=cells["area_km2"]).groupby(_keys(cells, side)).sum(min_count=1)
    sets = residuals[residuals["year"].isin(years)]
    drawn = sets["residual"].groupby(_keys(sets, side)).agg(["sum", "size"])
    table = sums[["density", "se_log"]].div(sums["km2"], axis=0)
    table = table.join((drawn["sum"] / np.sqrt(drawn["size"])).rename("residual"), how="outer")
    notes = []
    if samples.secret:
        hauls = samples.frame.loc[sets.index]
        vessels = hauls["vessel"].groupby(_keys(hauls, side)).nunique()
        table = table[table.index.isin(vessels.index[vessels >= MIN_VESSELS])]
        hidden = drawn["size"][vessels < MIN_VESSELS].sum() / max(len(sets), 1)
        message = (
            f"{hidden:.0%} of the {samples.word}s of the mapped years lie in squares that fewer "
            "than three vessels fished, which the maps leave out. A larger `map_cell_km` would "
            "show more."
        )
        notes.append(Note("warning" if hidden > 0.5 else "info", message, minor=True))
    about = {"side_km": side, "years": sorted(set(years)), "gated": bool(samples.secret)}
    return table.reset_index(), about, notes


def _spread(years: pd.Series) -> list[int]:
    every = np.unique(years)
    return every[np.linspace(0, len(every) - 1, _MAPPED_YEARS).round().astype(int)].tolist()


def _side(prepared: Prepared) -> float:
    """Large enough that the cells leave no gaps, and a whole number of cells on a lattice."""
    if prepared.settings.map_cell_km:
        return prepared.settings.map_cell_km
    points = prepared.ground.cells
    extent, nearest = max(float(np.ptp(points, axis=0).max()), 1.0), nearest_km(points)
    if prepared.samples.secret:
        usual = np.ptp(np.quantile(prepared.ground.sets, [0.02, 0.98], axis=0), axis=0).max()
        return next(round_lengths(max(usual, 1.0) / _ACROSS_IF_RESTRICTED))
    spacing = float(f"{np.median(nearest):.6g}")
    steps = (points - points[0]) / spacing
    if np.mean(np.abs(steps - steps.round()) < 0.05) > 0.9:
        return spacing * float(np.ceil(extent / _ACROSS / spacing))
    return next(round_lengths(max(1.4 * spacing, extent / _ACROSS)))


def _steps(points: Points, side: float) -> np.ndarray:
    # A lattice that lies on the squares' edges must not fall to either side by rounding.
    return np.floor(points / side + 1e-3).astype(int)


def _keys(frame: pd.DataFrame, side: float) -> list[pd.Series]:
    columns = (frame["year"].to_numpy(int), *_steps(points_of(frame), side).T)
    return [pd.Series(v, frame.index, name=name) for name, v in zip(SQUARE, columns, strict=True)]


def _square_rows(
    squares: pd.DataFrame, hauls: pd.DataFrame, logbook: str, step: Path
) -> Iterator[np.ndarray]:
    """For the disclosure gate: the square of each haul."""
    fit = read_json(step / "fit.json")
    placed = (
        hauls["lat"].notna() & hauls["lon"].notna() & ~hauls.get("on_land", hauls["lat"].isna())
    )
    at_sea, rows = hauls[placed], np.full(len(hauls), -1)
    points = Plane(fit["crs"]).project(at_sea["lon"], at_sea["lat"])
    fished = pd.MultiIndex.from_arrays([at_sea["year"], *_steps(points, fit["map"]["side_km"]).T])
    rows[placed.to_numpy()] = pd.MultiIndex.from_frame(squares[SQUARE]).get_indexer(fished)
    yield rows
