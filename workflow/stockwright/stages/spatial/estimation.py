"""Fitting a prepared model on a mesh, and predicting its grid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.results.index_table import index_table
from stockwright.stages.spatial.fit_checks import require_convergence, require_index
from stockwright.stages.spatial.model.fitting import Fit, fit
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.prediction import Grid, Prediction, predict
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.positions import points_of
from stockwright.stages.spatial.preparation import Prepared


@dataclass(frozen=True)
class Estimated:
    """A fit that has converged. The prediction is per km² of the cells."""

    prepared: Prepared
    fit: Fit
    prediction: Prediction

    @property
    def nothing_caught(self) -> np.ndarray:
        """By year: whether its effect has no finite estimate, as it has only zeros."""
        sets = self.prepared.samples.frame
        caught = np.isin(self.prediction.years, sets.loc[sets["catch"] > 0, "year"].unique())
        return ~caught & self.prepared.settings.year_effects

    def series(self, name: str, subarea: int | None = None) -> pd.DataFrame:
        """The index table of the whole grid, or of one subarea by its number."""
        found, unit = self.prediction, self.prepared.unit
        plain, corrected, se_log = (
            (found.index, found.corrected, found.se_log)
            if subarea is None
            else (
                each[:, subarea]
                for each in (found.subarea_index, found.subarea_corrected, found.subarea_se_log)
            )
        )
        # The correction is of the first order, and fails where hardly anything is known.
        corrected = np.where((corrected > 0) | self.nothing_caught, corrected, np.nan)
        scale = np.where(self.nothing_caught, 0, unit.factor)
        chosen = corrected if self.prepared.settings.bias_correction else plain
        se_log = np.where(self.nothing_caught, np.nan, se_log)
        table = index_table(name, found.years, chosen * scale, se_log, unit.name)
        sampled = self.prepared.samples.frame["year"].value_counts()
        return table.assign(
            index_uncorrected=plain * scale,
            index_corrected=corrected * scale,
            n_sets=table["year"].map(sampled).fillna(0).astype(int),
            interpolated=~table["year"].isin(sampled.index),
        )


def estimate(
    prepared: Prepared, mesh: Mesh | None = None, threads: int = 1, maps: bool = True
) -> Estimated:
    """On the model's own mesh, unless another is given. Raises ModelError unless it converges."""
    frame, cells, design = prepared.samples.frame, prepared.cells, prepared.design
    sets = Sets(
        points_of(frame),
        frame["year"].to_numpy(int),
        frame["catch"].to_numpy(float),
        prepared.matrix,
        design.names,
        np.log(frame["effort"].to_numpy(float)),
    )
    found = fit(
        mesh or prepared.mesh, sets, prepared.specification, years=prepared.years, threads=threads
    )
    require_convergence(found)
    grid = Grid(
        points_of(cells.frame),
        cells.frame["area_km2"].to_numpy(float),
        lambda year: design.of(cells.in_year(year), prepared.held),
        cells.subareas,
    )
    estimated = Estimated(prepared, found, predict(found, grid, maps=maps, threads=threads))
    require_index(estimated.series("")[~estimated.nothing_caught])
    return estimated
