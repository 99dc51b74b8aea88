"""Runs sdmTMB on a case of the spatial model, as a black box."""

import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from spatial_cases import Case


@dataclass(frozen=True)
class Answer:
    """CPU seconds and results. `index`, if it was asked for, has `corrected` and `se_log`."""

    fit_s: float
    index_s: float
    nll: float
    index: pd.DataFrame | None


def _rscript(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    if library := os.environ.get("SDMTMB_BLAS"):
        one_thread["LD_PRELOAD"] = library
    command = ["Rscript", *map(str, arguments)]
    return subprocess.run(command, env=one_thread, capture_output=True, text=True, check=False)


def has_sdmtmb() -> bool:
    return bool(shutil.which("Rscript")) and not _rscript("-e", "library(sdmTMB)").returncode


def blas_gflops() -> float:
    """The speed of R's matrix product, on which sdmTMB's depends on fine meshes."""
    product = "a <- matrix(runif(4e6), 2000); cat(16 / system.time(a %*% a)[['user.self']])"
    return float(_rscript("-e", product).stdout)


def _table(position: np.ndarray, design: np.ndarray, **columns: object) -> pd.DataFrame:
    table = pd.DataFrame(design).add_prefix("effect")
    return table.assign(X=position[:, 0], Y=position[:, 1], **columns)


def run_sdmtmb(case: Case, with_index: bool) -> Answer:
    sets, grid, model = case.sets, case.grid, case.specification
    observed = {"year": sets.year, "catch": sets.catch, "log_effort": sets.log_effort}
    tables = {
        "sets": _table(sets.position, sets.design, **observed),
        "vertices": pd.DataFrame(case.mesh.vertices),
        "triangles": pd.DataFrame(case.mesh.triangles),
        "model": pd.DataFrame(
            {
                "family": model.family,
                "spatial": ["on" if each.spatial else "off" for each in model.fields],
                "time": [each.time for each in model.fields],
                "anisotropic": str(model.anisotropic).upper(),
            }
        ),
    }
    if with_index:
        tables["grid"] = pd.concat(
            _table(grid.position, grid.design(year), year=year, area=grid.area)
            for year in case.years
        )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        done = _rscript(Path(__file__).with_name("spatial_sdmtmb.R"), folder)
        if done.returncode:
            sys.exit(f"sdmTMB failed:\n{done.stderr}")
        index = pd.read_csv(folder / "index.csv") if with_index else None
        return Answer(**pd.read_csv(folder / "fit.csv").iloc[0], index=index)
