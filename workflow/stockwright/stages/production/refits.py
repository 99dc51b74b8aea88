"""Refits: retrospective peels, the hindcast, and searches from random starting values."""

import math

import casadi as ca
import numpy as np
import pandas as pd

from stockwright.errors import ModelError
from stockwright.laplace.estimation import Estimate
from stockwright.laplace.marginal import approximate
from stockwright.laplace.search import Search
from stockwright.laplace.terms import Term
from stockwright.stages.production.data import Observations
from stockwright.stages.production.estimates import STATUS, annual_status
from stockwright.stages.production.fitting import Fit, fit_model
from stockwright.stages.production.grid import Grid
from stockwright.stages.production.starting import starting_parameters, starting_states
from stockwright.stages.production.validation import too_few

_START_EFFORT = 100
_SAME = 1e-3
"""A squared distance from the fit, in standard errors."""
_PEEL_COLUMNS = [
    *("peel", "nll", "converged", "year", *STATUS, *(f"base_{name}" for name in STATUS)),
    *("inside", "failure"),
]
_HINDCAST_COLUMNS = ["left_out", "series", "time", "observed", "predicted", "previous"]


def peels(fit: Fit, count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each peel's last year beside the full fit's, and all their years. Peel 0 is the full fit."""
    data, grid = fit.model.data, fit.model.grid
    full = annual_status(fit, fit.kind)
    base, last = full.set_index(["year", "quantity"]), float(grid.time(data.last_observed(grid)))
    rows, courses = [], [full.assign(peel=0)]
    for peel in range(1, count + 1):
        try:
            refit = _refit(fit, data.until(last - peel, grid))
            if not (refit.point_values(fit.kind) > 0).all():
                raise ModelError("Its reference points are not above zero.")
        except ModelError as error:
            rows.append({"peel": peel, "converged": False, "failure": str(error)})
            continue
        course = annual_status(refit, fit.kind)
        year = course["year"].max()
        own, same = course[course["year"] == year].set_index("quantity")["estimate"], base.loc[year]
        inside = bool(own.between(same["lower"], same["upper"]).all())
        row = {"peel": peel, "nll": refit.nll, "converged": True, "year": year, "inside": inside}
        rows.append(row | own.to_dict() | same["estimate"].add_prefix("base_").to_dict())
        courses.append(course.assign(peel=peel))
    table = pd.DataFrame(rows, columns=_PEEL_COLUMNS).astype({"year": "Int64"})
    return table, pd.concat(courses, ignore_index=True)


def mohns_rho(peeled: pd.DataFrame) -> pd.DataFrame:
    """The mean of peel / full − 1, over the peels that converged."""
    rows = peeled[peeled["converged"].astype(bool)]
    rho = [(rows[name] / rows[f"base_{name}"] - 1).astype(float).mean() for name in STATUS]
    return pd.DataFrame({"quantity": STATUS, "rho": rho, "peels": len(rows)})


def hindcast(fit: Fit, years: int) -> pd.DataFrame:
    """With the indices' last years left out and all catches kept, the next year's predictions.

    `predicted` is empty where the refit failed, or had no value of that series to scale it by.
    """
    data, grid = fit.model.data, fit.model.grid
    table = data.indices.rename(columns={"index": "observed"})
    table["previous"] = table.groupby("series")["observed"].shift()
    parts = []
    for left_out in range(1, years + 1):
        cut = data.last_index_time - left_out
        rows = table[table["time"].between(cut + 1e-3, cut + 1 + 1e-3)].assign(predicted=np.nan)
        try:
            if len(rows):
                refit = _refit(fit, data.until(cut, grid, keep_catches=True), grid)
                rows["predicted"] = _predicted(refit, rows)
        except ModelError:
            pass
        parts.append(rows.assign(left_out=left_out)[_HINDCAST_COLUMNS])
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_HINDCAST_COLUMNS)


def mase(predictions: pd.DataFrame) -> pd.DataFrame:
    """By series: the mean absolute error of the logs, over that of "the same as before"."""
    rows = []
    for series, own in predictions.dropna().groupby("series", sort=False):
        logs = np.log(own[["predicted", "previous"]].div(own["observed"], axis=0).astype(float))
        error, naive = pd.DataFrame(logs).abs().mean()
        rows.append((series, error / naive if naive else np.nan, len(own)))
    return pd.DataFrame(rows, columns=["series", "mase", "predictions"])


def trial_starts(fit: Fit, count: int, seed: int) -> pd.DataFrame:
    """Where searches end that start within a factor of 10 of each usual starting value.

    Start 0 is the fit itself. The ratios are those of the last observed point.
    """
    model, space, random = fit.model, fit.estimate.space, np.random.default_rng(seed)
    usual, term, hessian = starting_parameters(model), Term(1), np.asarray(fit.estimate.hessian)
    last = [model.data.last_observed(model.grid)]

    def ended(found: Fit) -> dict[str, float]:
        bmsy, fmsy, _ = found.point_values()
        b, f = np.exp(term.evaluate(logs, found.states, found.parameters)[0])
        estimates = pd.Series(found.parameters, model.names)[space.free]
        return {"nll": found.nll, "b_over_bmsy": b / bmsy, "f_over_fmsy": f / fmsy, **estimates}

    logs = ca.vertcat(*(model.log_states(term, last, name) for name in ("biomass", "f")))
    rows = [{"start": 0, "converged": True, **ended(fit)}]
    for start in range(1, count + 1):
        drawn = usual + random.uniform(-1, 1, len(usual)) * math.log(10) * space.free
        drawn, search = (
            drawn.clip(space.lower, space.upper),
            Search(model.joint, space, _START_EFFORT),
        )
        row: dict = {"start": start, "converged": False}
        with np.errstate(all="ignore"):
            if point := approximate(model.joint, drawn, starting_states(model, drawn), 1e-3, 100):
                point, row["converged"] = search.approach(point)
                apart = point.parameters - fit.parameters
                # Its last digits would tell only of the way there, which rounding can change.
                if row["converged"] and abs(apart @ hessian @ apart) < _SAME:
                    row = rows[0] | row
                elif row["converged"]:
                    row |= ended(Fit(model, Estimate(point, space, None, search.evaluations, 1)))
        rows.append(row)
    return pd.DataFrame(rows)


def _refit(fit: Fit, data: Observations, grid: Grid | None = None) -> Fit:
    seasons = {"seasons": 4 if fit.model.is_seasonal else 1}
    settings = fit.model.settings.model_copy(update=seasons)
    if shortage := too_few(data, settings):
        raise ModelError(shortage)
    refit = fit_model(data, settings, near=fit, grid=grid)
    if not refit.estimate.converged:
        raise ModelError("The search did not converge.")
    return refit


def _predicted(refit: Fit, rows: pd.DataFrame) -> np.ndarray:
    place = refit.model.place
    log_q = [
        refit.parameters[place[n]] if n in place else np.nan for n in "log_q." + rows["series"]
    ]
    return np.exp(log_q + refit.states[2 * refit.model.grid.nearest(rows["time"])])
