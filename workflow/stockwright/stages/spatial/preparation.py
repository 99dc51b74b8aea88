"""All that comes before a fit: the sets, the grid, the mesh and the design, each checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.geo.plane import Plane
from stockwright.results.notes import Note
from stockwright.results.survey_tables import read_bottom_area
from stockwright.stages.spatial import grid_making, input_checks
from stockwright.stages.spatial.cells import Cells, read_grid, repeat_notes, spacing_notes
from stockwright.stages.spatial.design import (
    Design,
    Matrix,
    design_of,
    is_factor,
    refuse_aliased,
    refuse_unknown_values,
)
from stockwright.stages.spatial.mesh_choice import (
    LEAST_VERTICES,
    Ground,
    given_mesh,
    read_vertices,
    refuse_outside,
)
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.size import largest_mesh
from stockwright.stages.spatial.model.specification import Fields, Specification
from stockwright.stages.spatial.positions import common_plane, on_plane, points_of
from stockwright.stages.spatial.samples import IndexUnit, Samples, index_unit
from stockwright.stages.spatial.settings import MadeGrid, Spatial
from stockwright.stages.spatial.sources import read_samples

_OF_A_PLACE = ("x", "y", "lat", "lon", "year")
"""Covariates that every cell has."""


@dataclass(frozen=True, kw_only=True)
class Prepared:
    settings: Spatial
    samples: Samples
    cells: Cells
    plane: Plane | None
    unit: IndexUnit
    specification: Specification
    years: list[int]
    """Those to predict."""
    design: Design
    matrix: Matrix
    held: Mapping[str, str | None]
    """The covariates that are alike in all cells: at a value, or None for the sets' mean."""
    ground: Ground
    mesh: Mesh
    cutoff_km: float | None
    """None if the mesh is given."""
    notes: tuple[Note, ...]


def check(name: str, spatial: Spatial, depth_unit: str = "m") -> tuple[Note, ...]:
    """The sets of another stage are checked with that stage."""
    return prepare(spatial).notes if spatial.sets else ()


def prepare(
    settings: Spatial, files: Mapping[str, Path] | None = None, depth_unit: str = "m"
) -> Prepared:
    """`files` are the results that the step needs, and `depth_unit` is that of a logbook."""
    files = files or {}
    samples = read_samples(settings, files, depth_unit)
    input_checks.refuse_unfit_catches(samples, settings)
    years = _years(samples.frame["year"], settings)
    held = _held(settings, samples)
    samples, cells, vertices, plane, notes = _placed(settings, samples, held, years)
    if cells is None:
        assert isinstance(settings.grid, MadeGrid)
        cells = _made_grid(settings.grid, samples, plane, files, "depth" in settings.columns)
        held |= {
            name: None for name in settings.columns if name not in {*cells.frame, "year", *held}
        }
    unit = index_unit(samples, cells.area_unit)
    input_checks.refuse_unfit_grid(samples, cells)
    specification, more = _specification(settings, samples)

    design = design_of(samples, settings)
    ground = _ground(samples, cells, len(years), specification, len(design.names))
    mesh, cutoff = _mesh(settings, ground, vertices)
    refuse_outside(mesh, samples.frame, samples.word, samples.source)
    refuse_outside(mesh, cells.frame, "cell", cells.source)
    matrix = design.of(samples.frame)
    refuse_aliased(design, matrix, samples.secret)
    for year in cells.by_year or years[:1]:
        refuse_unknown_values(design, cells.in_year(year), held, cells.source)

    if cells.origin == "table":
        notes += repeat_notes(cells) + (spacing_notes(cells) if unit.is_absolute else [])
    notes += input_checks.notes_on(samples, cells, design, held, years, settings)
    return Prepared(
        settings=settings,
        samples=samples,
        cells=cells,
        plane=plane,
        unit=unit,
        specification=specification,
        years=years,
        design=design,
        matrix=matrix,
        held=held,
        ground=ground,
        mesh=mesh,
        cutoff_km=cutoff,
        notes=(*samples.notes, *cells.notes, *more, *notes),
    )


def _years(sampled: pd.Series, settings: Spatial) -> list[int]:
    years = {*map(int, sampled.unique()), *settings.extra_years}
    if settings.smooths_years and not settings.year_effects:
        years |= set(range(min(years), max(years)))
    if strange := sorted(set(settings.map_years) - years):
        raise InputError(f"map_years: the model has no year {strange[0]}.")
    return sorted(years)


def _held(settings: Spatial, samples: Samples) -> dict[str, str | None]:
    """A vessel tells how well a set fishes, and is nothing that a cell has."""
    for name in set(settings.predict_at) & set(samples.secret):
        raise InputError(
            f"predict_at: the index would be the catch rate of one restricted {name}. Leave it "
            "out, and the mean of all is taken."
        )
    if "year" in settings.predict_at:
        raise InputError("predict_at: each year is predicted as itself, so leave year out.")
    usual = dict.fromkeys(name for name in settings.columns if name in ("vessel", *samples.secret))
    return {**usual, **settings.predict_at}


def _placed(
    settings: Spatial, samples: Samples, held: Mapping[str, str | None], years: list[int]
) -> tuple[Samples, Cells | None, pd.DataFrame | None, Plane | None, list[Note]]:
    """The sets, and the tables of the grid and the vertices if they are given, on one plane."""
    tables, notes, cells = {"sets": (samples.source, samples.frame)}, [], None
    if isinstance(settings.grid, TableSpec):
        kinds = {
            term.column: "factor" if is_factor(term, samples.frame) else "number"
            for term in settings.terms
            if term.column not in (*held, *_OF_A_PLACE)
        }
        cells = read_grid(settings.grid, kinds, years)
        tables["grid"] = cells.source, cells.frame
    if settings.mesh.vertices:
        table = read_vertices(settings.mesh.vertices)
        tables["mesh"] = settings.mesh.vertices.file_names(), table.frame
        notes += [note for note in table.notes if note.level != "info"]
    has_polygons = isinstance(settings.grid, MadeGrid) and settings.grid.polygons is not None
    plane = common_plane(list(tables.values()), settings.crs, has_polygons)
    placed = {}
    for key, (source, frame) in tables.items():
        placed[key], more = on_plane(frame, source, plane, settings.crs is not None)
        notes += more
    for name in {"lat", "lon"} & set(settings.columns) if plane is None else ():
        raise InputError(f"covariates: positions are x and y here, so {name} needs their `crs`.")
    if cells:
        where = placed["grid"].filter(["x", "y", "lat", "lon"])
        by_year = {year: rows.assign(**where) for year, rows in cells.by_year.items()}
        cells = replace(cells, frame=placed["grid"], by_year=by_year)
    return replace(samples, frame=placed["sets"]), cells, placed.get("mesh"), plane, notes


def _made_grid(
    grid: MadeGrid, samples: Samples, plane: Plane | None, files: Mapping[str, Path], deep: bool
) -> Cells:
    if plane and grid.polygons:
        cells = grid_making.polygon_cells(grid, samples.frame, plane)
    elif plane and samples.strata is not None:
        cells = grid_making.stratum_cells(grid, samples, plane)
    elif "wpue" in files:
        nmi2 = {}
        if "bottom_area" in files:
            measured = read_bottom_area(files["bottom_area"]).in_units("nmi2")
            nmi2 = dict(zip(measured["area"], measured["nmi2"], strict=True))
        cells = grid_making.station_cells(samples.frame, nmi2 | grid.bottom_area_nmi2)
    else:
        cells = grid_making.fished_cells(grid, samples, plane)
    frame, notes = cells.frame, list[Note]()
    if deep:
        frame, notes = grid_making.with_depths_of_sets(frame, samples.frame)
    if plane:
        frame["lon"], frame["lat"] = plane.unproject(points_of(frame))
    if "subarea" in frame:
        frame["area"] = frame["subarea"]
    return replace(cells, frame=frame, notes=(*cells.notes, *notes))


def _specification(settings: Spatial, samples: Samples) -> tuple[Specification, list[Note]]:
    model = settings.specification
    if samples.frame["year"].nunique() > 1 or set(settings.time) == {"off"}:
        return model, []
    fields = tuple(Fields(each.count > 0, "off") for each in model.fields)
    message = f"All {samples.word}s are of one year, so the model has a spatial field alone."
    return replace(model, fields=fields), [Note("info", message)]


def _ground(
    samples: Samples, cells: Cells, years: int, model: Specification, coefficients: int
) -> Ground:
    count = len(samples.frame)
    limit = largest_mesh(years, count, model, coefficients)
    if limit < LEAST_VERTICES:
        raise InputError(
            f"{count:,} {samples.word}s with {coefficients:,} fixed effects in {years} years are "
            "past the limits of memory or time on any mesh. Choose fewer with `keep`, or leave out "
            "a factor with many levels."
        )
    return Ground(np.unique(points_of(samples.frame), axis=0), points_of(cells.frame), count, limit)


def _mesh(
    settings: Spatial, ground: Ground, vertices: pd.DataFrame | None
) -> tuple[Mesh, float | None]:
    if vertices is not None and settings.mesh.triangles:
        if len(vertices) > ground.limit:
            raise ground.refusal(f"mesh: its {len(vertices):,} rows are")
        return given_mesh(vertices, settings.mesh.triangles), None
    cutoff = settings.mesh.cutoff_km or ground.usual_cutoff()
    if settings.mesh.cutoff_km and not ground.fits(cutoff, ground.limit):
        raise ground.refusal(f"mesh.cutoff_km: {cutoff:g} km gives")
    return ground.mesh(cutoff), cutoff
