"""The mesh of a model: read from its files, or made at a cutoff that the computer can bear."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, ModelError
from stockwright.geo.plane import Plane
from stockwright.inputs.reader import Table, read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.stages.spatial.meshing import Points, round_lengths, thinned, triangulate
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.positions import points_of
from stockwright.stages.spatial.set_table import POSITIONS

USUAL_VERTICES = 400
ROUGH_VERTICES = 70
LEAST_VERTICES = 50

VERTICES = Schema("mesh's vertices", POSITIONS, grain=Grain("vertex"))
_CORNERS = ("v0", "v1", "v2")
TRIANGLES = Schema(
    "mesh's triangles",
    dict.fromkeys(_CORNERS, Column("integer", role="position")),
    grain=Grain("triangle"),
)


@dataclass(frozen=True)
class Ground:
    """What a mesh must hold, and the most vertices that a fit can have."""

    sets: Points
    cells: Points
    count: int
    """The number of sets, of which `sets` has the different positions."""
    limit: int

    def mesh(self, cutoff_km: float) -> Mesh:
        return Mesh(*triangulate(self.sets, cutoff_km, self.cells))

    def fits(self, cutoff_km: float, most: int) -> bool:
        if len(thinned(self.sets, cutoff_km, most)) > most:
            return False
        return len(triangulate(self.sets, cutoff_km, self.cells).vertices) <= most

    def finest_cutoff(self, most: int) -> float:
        """The round length, found by halving, below which the mesh has more vertices than that."""
        extent, most = max(float(np.ptp(self.sets, axis=0).max()), 1.0), max(most, LEAST_VERTICES)
        lengths = list(takewhile(lambda km: km < extent / 3, round_lengths(extent / 500)))
        at = bisect_left(lengths, True, key=lambda km: self.fits(km, most))
        return lengths[min(at, len(lengths) - 1)]

    def usual_cutoff(self) -> float:
        """Few sets cannot inform many vertices."""
        return self.finest_cutoff(min(USUAL_VERTICES, self.count // 2, self.limit))

    def refusal(self, what: str) -> InputError:
        return InputError(
            f"{what} more than {self.limit:,} vertices, the limit for this model and these data. "
            f"Set `mesh: {{cutoff_km: {self.finest_cutoff(self.limit):g}}}` or more, which fits."
        )


def read_vertices(spec: TableSpec) -> Table:
    return read_strict(spec, VERTICES)


def given_mesh(vertices: pd.DataFrame, spec: TableSpec) -> Mesh:
    table = read_strict(spec, TRIANGLES).frame
    triangles, count = table[list(_CORNERS)].to_numpy(np.intp), len(vertices)
    if (wrong := ((triangles < 0) | (triangles >= count)).any(axis=1)).any():
        from_one = (triangles.min(), triangles.max()) == (1, count)
        raise InputError(
            f"{spec.file_names()}, line {table['line'][wrong].iloc[0]}: a corner is not among the "
            f"{count:,} vertices, which are counted from 0."
            + " These are counted from 1, as in R: subtract 1 from each."
            * from_one
        )
    try:
        return Mesh(points_of(vertices), triangles)
    except ModelError as error:
        raise InputError(f"{spec.file_names()}: {error}") from None


def refuse_outside(mesh: Mesh, frame: pd.DataFrame, word: str, source: str) -> None:
    points = points_of(frame)
    outside = ~mesh.contains(points)
    if not outside.any():
        return
    if "line" in frame:
        first = frame[outside].iloc[0]
        source = f"{first['file']}, line {first['line']}"
    cause = "Correct the position, or leave out the mesh's files to have one made that holds all."
    if outside.mean() > 0.5:
        spans = (
            "x {:,.0f} to {:,.0f} km and y {:,.0f} to {:,.0f} km".format(
                *np.column_stack([each.min(axis=0), each.max(axis=0)]).ravel()
            )
            for each in (points, mesh.vertices)
        )
        cause = "They span {}, and the mesh {}. Check their units and projection.".format(*spans)
    raise InputError(
        f"{source}: this {word} lies outside the mesh ({outside.sum():,} of {len(frame):,} do). "
        + cause
    )


def mesh_tables(mesh: Mesh, plane: Plane | None) -> dict[str, pd.DataFrame]:
    """As the stage reads them. With lat and lon, they hold whatever the next projection is."""
    vertices = pd.DataFrame(mesh.vertices, columns=["x", "y"])
    if plane:
        vertices["lon"], vertices["lat"] = plane.unproject(mesh.vertices)
    return {"vertices": vertices, "triangles": pd.DataFrame(mesh.triangles, columns=list(_CORNERS))}
