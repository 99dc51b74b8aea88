"""The steps of the spatial section: each model's fit, and its refits on other meshes."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from stockwright.config.offers import (
    AreaSizes,
    ColumnKind,
    Key,
    MeasuredBottom,
    Offer,
    Offers,
    SeaBed,
    Series,
    SetlineSurvey,
    SpatialModel,
    TrawlSurvey,
    WantedColumns,
)
from stockwright.config.publishing import NO_SUMS, Publishes, Sums
from stockwright.config.step import Step
from stockwright.config.tables import Condition
from stockwright.errors import SettingError, suggestion
from stockwright.stages.spatial.settings import MadeGrid, Spatial

SOURCE_FILES = (
    *("hauls", "summary", "codes", "tows", "strata", "survey_index", "outlines"),
    *("sets", "wpue", "bottom_area"),
)
"""The names under which a step may need the results of other stages."""
_PRIVATE = (
    *("mesh_vertices.csv", "mesh_triangles.csv", "density.parquet", "residuals.parquet"),
    *("parameters.csv", "ledger.csv", "rejected.csv"),
)
"""The mesh's vertices are positions of sets, and a grid may be made from them."""
_ESTIMATES = (
    *("index.csv", "subareas.csv", "covariance.parquet", "distribution.csv", "comparison.csv"),
    *("derived.csv", "checks.csv", "fit.json"),
)
_PUBLISHES: Publishes = {
    **dict.fromkeys(_ESTIMATES, NO_SUMS),
    "map.csv": Sums(
        figures=None,
        by=("year", "lat", "lon", "on_land"),
        rows="stockwright.stages.spatial.squares:_square_rows",
        rank=-1,
    ),
}


def offered(models: dict[str, Spatial]) -> Iterator[Offer]:
    for name, model in models.items():
        yield Series(f"spatial/{name}", lacks=partial(_lacks, name, model))
        yield SpatialModel(f"spatial/{name}", model.smooths_years, bool(model.trawl))
        if model.logbook:
            yield WantedColumns(f"spatial/{name}", model.logbook, _logbook_columns(model))


def plan_steps(models: dict[str, Spatial], offers: Offers) -> Iterator[Step]:
    for name, model in models.items():
        folder = f"spatial/{name}"
        needs = _source_needs(model, offers, ("spatial", name))
        if isinstance(model.grid, MadeGrid):
            grid, more = _with_the_stocks_own(model, model.grid, offers, ("spatial", name, "grid"))
            model, needs = model.model_copy(update={"grid": grid}), needs | more
        settings = {
            "name": name,
            "spatial": model.model_copy(update={"compare_meshes": None}),
            "depth_unit": offers.logbook(model.logbook, ()).depth_unit if model.logbook else "m",
        }
        yield Step(
            folder=folder,
            settings=settings,
            needs=needs,
            random=True,
            check="stockwright.stages.spatial.preparation:check",
            rehearsed=True,
            private=_PRIVATE,
            publishes=_PUBLISHES,
        )
        if model.refits:
            yield Step(
                folder=f"{folder}/meshes",
                settings=settings,
                needs=needs | {"index_table": f"{folder}/index.csv"},
                publishes=dict.fromkeys(("indices.csv", "runs.csv"), NO_SUMS),
            )


def _source_needs(model: Spatial, offers: Offers, key: Key) -> dict[str, str]:
    if model.logbook:
        logbook = offers.logbook(model.logbook, (*key, "logbook"))
        files = {"hauls": "hauls.parquet", "summary": "summary.json", "codes": "vessels.csv"}
        return {name: logbook.file(file) for name, file in files.items()}
    if model.trawl:
        name, known = model.trawl.partition(".")[0], offers.named(TrawlSurvey)
        if name not in known:
            cause = f"this stock has no trawl survey '{name}'. {suggestion(name, known)}"
            raise SettingError((*key, "trawl"), cause)
        files = {"tows": "tows.csv", "strata": "strata.csv", "survey_index": "index.csv"}
        files["outlines"] = "outlines.json"
        return {need: known[name].file(file) for need, file in files.items()}
    if model.setline:
        if (survey := offers.one(SetlineSurvey)) is None:
            raise SettingError((*key, "setline"), "the stock file has no setline section.")
        return {"sets": survey.file("sets.parquet"), "wpue": survey.file("wpue.csv")}
    return {}


def _with_the_stocks_own(
    model: Spatial, grid: MadeGrid, offers: Offers, key: Key
) -> tuple[MadeGrid, dict[str, str]]:
    """The grid with the bathymetry and bottom areas of other sections, and what it then needs."""
    taken: dict[str, Any] = {}
    needs = {}
    wants_depth = grid.polygons or (model.trawl and "depth" in model.columns)
    if wants_depth and not grid.bathymetry and (sea_bed := offers.one(SeaBed)):
        taken["bathymetry"] = sea_bed.bathymetry
    if grid.depth_m and not (grid.bathymetry or taken):
        raise SettingError((*key, "depth_m"), "it needs a bathymetry, and the stock has none.")
    if model.setline and not (grid.polygons or grid.bottom_area_nmi2):
        if typed := offers.one(AreaSizes):
            taken["bottom_area_nmi2"] = dict(typed.nmi2)
        if measured := offers.one(MeasuredBottom):
            needs["bottom_area"] = measured.file("areas.csv")
    return grid.model_copy(update=taken), needs


def _logbook_columns(model: Spatial) -> dict[str, ColumnKind]:
    kept: dict[str, ColumnKind] = {
        column: "number" if isinstance(choice, Condition) and choice.limits else "factor"
        for column, choice in model.keep.items()
    }
    return {name: kind for name, kind in (kept | model.columns).items() if name not in ("x", "y")}


def _lacks(name: str, model: Spatial, part: str) -> str | None:
    if part and not model.extra_series:
        return f"for a subarea's series, give spatial.{name} `extra_series: [subareas]`."
    return None
