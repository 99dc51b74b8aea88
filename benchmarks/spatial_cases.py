"""The reference cases of the spatial model, read from their folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.prediction import Grid
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.specification import Fields, Specification, Time

# Models that the reference cases lack, as changes to one of them. Yelloweye's have an offset.
FURTHER: dict[str, tuple[str, dict[str, str]]] = {
    "poisson": ("yelloweye_nb2", {"family": "poisson"}),
    "offset_delta": ("yelloweye_nb2", {"family": "delta_lognormal", "spatiotemporal": "off"}),
    "offset_poisson_link": (
        "yelloweye_nb2",
        {"family": "poisson_link_gamma", "spatiotemporal": "off"},
    ),
    "poisson_link_lognormal": ("pcod_tweedie_100", {"family": "poisson_link_lognormal"}),
    "poisson_link_mixed": (
        "pcod_rw",
        {"family": "poisson_link_gamma", "spatial": "on/off", "spatiotemporal": "off/ar1"},
    ),
    "poisson_link_anisotropic": (
        "pcod_anisotropic",
        {"family": "poisson_link_gamma", "spatial": "off", "spatiotemporal": "rw/iid"},
    ),
    "delta_ar1": (
        "pcod_tweedie_100",
        {"family": "delta_gamma", "spatial": "off", "spatiotemporal": "ar1"},
    ),
    "anisotropic_ar1": ("pcod_ar1", {"anisotropic": "yes"}),
    "no_fields": ("pcod_tweedie_100", {"spatial": "off", "spatiotemporal": "off"}),
}
# The further cases are there to compare answers, for which a thinned grid will do.
_FURTHER_CELLS = slice(None, None, 10)


@dataclass(frozen=True)
class Case:
    mesh: Mesh
    sets: Sets
    specification: Specification
    years: list[int]
    grid: Grid


def read_cases(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "expected" / "cases.csv", index_col="case")


def read_case(folder: Path, name: str) -> Case:
    base, changes = FURTHER.get(name, (name, {}))
    case = read_cases(folder).loc[base].to_dict() | changes
    sets, cells = (pd.read_csv(folder / case["data"] / f"{n}.csv") for n in ("sets", "grid"))
    cells = cells[_FURTHER_CELLS] if changes else cells
    mesh = [folder / "meshes" / f"{case['mesh']}_{n}.csv" for n in ("vertices", "triangles")]
    years = sorted(sets["year"].unique().tolist())
    by_year = case["mean"].startswith("year")
    names = (*([f"year_{year}" for year in years] if by_year else ["intercept"]), "z", "z2")
    levels = np.array(years)

    def design(table: pd.DataFrame, year: np.ndarray) -> np.ndarray:
        z = np.log(table["depth" if "depth" in table else "depth_fm"].to_numpy() / 100)
        return np.column_stack([year[:, None] == levels if by_year else np.ones(len(z)), z, z**2])

    areas = sorted(cells["area"].unique()) if "area" in cells else []
    by_part = np.broadcast(case["spatial"].split("/"), case["spatiotemporal"].split("/"))
    fields = [Fields(str(spatial) == "on", cast(Time, str(time))) for spatial, time in by_part]
    return Case(
        Mesh(*(pd.read_csv(path).to_numpy() for path in mesh)),
        Sets(
            sets[["X", "Y"]].to_numpy(),
            sets["year"].to_numpy(),
            sets[case["response"]].to_numpy(),
            design(sets, sets["year"].to_numpy()),
            names,
            None if pd.isna(case["effort"]) else np.log(sets[case["effort"]].to_numpy()),
        ),
        Specification(case["family"], tuple(fields), case["anisotropic"] == "yes"),
        years if by_year else list(range(years[0], years[-1] + 1)),
        Grid(
            cells[["X", "Y"]].to_numpy(),
            cells["area_km2" if "area_km2" in cells else "area_nmi2"].to_numpy(),
            lambda year: design(cells, np.full(len(cells), year)),
            {area: (cells["area"] == area).to_numpy() for area in areas},
        ),
    )
