"""The result tables of a fit."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from stockwright.results.index_table import Z_95
from stockwright.stages.spatial.estimation import Estimated
from stockwright.stages.spatial.input_checks import thin_years
from stockwright.stages.spatial.model.estimates import Estimate
from stockwright.stages.spatial.model.residuals import residuals

_SUBAREA_COLUMNS = (
    *("series", "subarea", "year", "index", "se_log", "lower", "upper", "unit"),
    *("index_uncorrected", "index_corrected", "area_km2", "density", "density_uncorrected"),
    *("density_unit", "share", "share_se", "share_lower", "share_upper", "share_corrected"),
)


def index_of(found: Estimated, name: str) -> pd.DataFrame:
    parts = [found.series(name)]
    if "subareas" in found.prepared.settings.extra_series:
        subareas = enumerate(found.prediction.subareas)
        parts += [found.series(f"{name}.{subarea}", at) for at, subarea in subareas]
    return pd.concat(parts, ignore_index=True)


def subarea_table(found: Estimated, name: str) -> pd.DataFrame:
    """A share is that of the uncorrected indices, and its interval is symmetric in its logit."""
    prediction, cells, unit = found.prediction, found.prepared.cells, found.prepared.unit
    known, parts = np.where(found.nothing_caught, np.nan, 1), []
    for at, subarea in enumerate(prediction.subareas):
        rows = found.series(f"{name}.{subarea}", at)
        km2 = cells.frame["area_km2"][cells.subareas[subarea]].sum()
        share, se = prediction.share[:, at] * known, prediction.share_se[:, at] * known
        margin = Z_95 * se / np.maximum(share * (1 - share), 1e-300)
        parts.append(
            rows.assign(
                subarea=subarea,
                area_km2=km2,
                density=rows["index"] / (km2 * unit.factor),
                density_uncorrected=rows["index_uncorrected"] / (km2 * unit.factor),
                density_unit=unit.of_density,
                share=share,
                share_se=se,
                share_lower=expit(logit(share) - margin),
                share_upper=expit(logit(share) + margin),
                share_corrected=known * prediction.subarea_corrected[:, at] / prediction.corrected,
            )
        )
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=_SUBAREA_COLUMNS)


def covariance_table(found: Estimated, name: str) -> pd.DataFrame:
    """Of the log indices. A row is a series in a year, and column n is the row numbered n."""
    prediction = found.prediction
    series = [name, *(f"{name}.{subarea}" for subarea in prediction.subareas)]
    size = len(series) * len(prediction.years)
    matrix = prediction.log_covariance.transpose(1, 0, 3, 2).reshape(size, size).copy()
    unknown = np.tile(found.nothing_caught, len(series))
    matrix[unknown], matrix[:, unknown] = np.nan, np.nan
    keys = pd.MultiIndex.from_product([series, prediction.years], names=["series", "year"])
    return pd.DataFrame(matrix, keys, list(map(str, range(size)))).reset_index()


def distribution_table(found: Estimated) -> pd.DataFrame:
    """The centre of gravity, and the effective area occupied."""
    prediction, plane = found.prediction, found.prepared.plane
    nowhere = np.full(len(prediction.years), np.nan)
    lon, lat = plane.unproject(prediction.centre) if plane else (nowhere, nowhere)
    table = pd.DataFrame(
        {
            "centre_x_km": prediction.centre[:, 0],
            "centre_x_se_km": prediction.centre_se[:, 0],
            "centre_y_km": prediction.centre[:, 1],
            "centre_y_se_km": prediction.centre_se[:, 1],
            "centre_lat": lat,
            "centre_lon": lon,
            "area_occupied_km2": prediction.area_occupied,
            "area_occupied_se_log": prediction.area_occupied_se_log,
        },
        index=pd.Index(prediction.years, name="year"),
    )
    table[found.nothing_caught | table.index.isin(thin_years(found.prepared.samples))] = np.nan
    return table.reset_index()


def estimate_table(estimates: tuple[Estimate, ...]) -> pd.DataFrame:
    rows = [(each.part, each.name, each.value, each.se) for each in estimates]
    return pd.DataFrame(rows, columns=["part", "name", "estimate", "se"])


def density_table(found: Estimated) -> pd.DataFrame:
    """Each cell in each year, at the mode: without the correction for bias."""
    prediction = found.prediction
    cells = found.prepared.cells.frame.filter(["x", "y", "lat", "lon", "depth", "area_km2"])
    if found.prepared.plane is None:
        cells = cells.drop(columns=["lat", "lon"], errors="ignore")
    if prediction.subareas:
        cells["subarea"] = found.prepared.cells.frame["subarea"].astype("category")
    table = cells.iloc[np.tile(np.arange(len(cells)), len(prediction.years))]
    table.insert(0, "year", np.repeat(np.asarray(prediction.years, np.int16), len(cells)))
    empty = found.nothing_caught[:, None]
    return table.reset_index(drop=True).assign(
        density=np.where(empty, 0, np.asarray(prediction.density)).ravel(),
        se_log=np.where(empty, np.nan, np.asarray(prediction.density_se_log)).ravel(),
    )


def residual_table(found: Estimated, seed: int) -> pd.DataFrame:
    sets = found.prepared.samples.frame
    drawn = residuals(found.fit, seed)
    table = sets.filter(["year", "x", "y", "lat", "lon", "catch", "effort", "line"])
    return table.assign(expected=drawn.expected, residual=drawn.quantile)


def fit_summary(found: Estimated) -> dict[str, Any]:
    prepared, fit = found.prepared, found.fit
    samples, cells = prepared.samples, prepared.cells
    return {
        "nll": fit.nll,
        "converged": fit.converged,
        "aic": 2 * (fit.nll + len(fit.parameters)),
        "max_gradient": fit.max_gradient,
        "checks_passed": all(each.passed for each in fit.checks if each.name != "range_small"),
        "family": fit.specification.family,
        "fields": [asdict(each) for each in fit.specification.fields],
        "anisotropy": fit.specification.anisotropic,
        "collapsed": [{"part": each.part, "field": each.field} for each in fit.collapsed],
        "bias_corrected": prepared.settings.bias_correction,
        "unit": prepared.unit.name,
        "density_unit": prepared.unit.of_density,
        "sample": samples.word,
        "sets": len(samples.frame),
        "zeros": int((samples.frame["catch"] == 0).sum()),
        "grid": {
            "from": cells.origin,
            "cells": len(cells.frame),
            "by_year": bool(cells.by_year),
            "area_km2": cells.frame["area_km2"].sum(),
        },
        "held": dict(prepared.held),
        "mesh": {
            "vertices": len(fit.mesh.vertices),
            "cutoff_km": prepared.cutoff_km,
            "edge_km": fit.mesh.edge_length(prepared.ground.sets),
        },
        "crs": prepared.plane and prepared.plane.crs,
    }
