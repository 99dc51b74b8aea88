"""A fit's parameters, reference points and course, with 95% intervals."""

from collections.abc import Mapping
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from stockwright.laplace.terms import Floats, Term
from stockwright.results.index_table import Z_95
from stockwright.stages.production.fitting import Fit
from stockwright.stages.production.prior_settings import GammaPrior
from stockwright.stages.production.priors import priors_on

BTRIGGER, BLIM, FLIM = 0.5, 0.3, 1.7
"""ICES's multiples of Bmsy and Fmsy."""
RATIO, RATE = "ratio", "per year"
STATUS = ("b_over_bmsy", "f_over_fmsy")


def with_limits(log_value: Floats, se_log: Floats, **labels: Any) -> pd.DataFrame:
    with np.errstate(over="ignore"):
        ends = np.exp(log_value - Z_95 * se_log), np.exp(log_value + Z_95 * se_log)
        numbers = {"estimate": np.exp(log_value), "lower": ends[0], "upper": ends[1]}
    return pd.DataFrame(labels | numbers | {"se_log": se_log})


def parameter_table(fit: Fit) -> pd.DataFrame:
    """The estimated ones, on the scale that their names give."""
    errors = np.sqrt(np.diag(fit.estimate.covariance))
    table = pd.DataFrame({"parameter": fit.model.names, "estimate": fit.parameters, "se": errors})
    return table[fit.estimate.space.free].reset_index(drop=True)


def quantity_table(fit: Fit) -> pd.DataFrame:
    """Growth, both kinds of reference point, and the status at the last observed point."""
    model, term, unit = fit.model, Term(1), fit.model.data.unit
    stock, last = model.dynamics(term), [model.data.last_observed(model.grid)]
    logs = {
        "r": (stock.log_r, RATE),
        "K": (stock.parameter("log_K"), unit),
        "shape": (stock.parameter("log_shape"), RATIO),
    }
    points = {kind: fit.points(term, kind) for kind in ("deterministic", "stochastic")}
    for kind, own in points.items():
        for name, value in own._asdict().items():
            logs[f"{name}_{kind}"] = ca.log(ca.SX(value)), RATE if name == "fmsy" else unit
    logs["bmsy_over_k"] = logs["bmsy_deterministic"][0] - logs["K"][0], RATIO
    logs["initial_depletion"] = term.states([0]) - logs["K"][0], RATIO
    for name in STATUS:
        logs[f"last_{name}"] = model.log_states(term, last, name, points[fit.kind]), RATIO
    expressions, units = zip(*logs.values(), strict=True)
    value, se = fit.derive(term, *expressions)
    return with_limits(value[0], se[0], quantity=list(logs)).assign(unit=units)


def reference_point_table(quantities: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The points in use, and ICES's that follow from them. `relative` is to Bmsy or Fmsy."""
    known = quantities.set_index("quantity").rename(columns={"estimate": "value"})
    points = {
        "bmsy": ("bmsy", 1.0),
        "msy_btrigger": ("bmsy", BTRIGGER),
        "blim": ("bmsy", BLIM),
        "fmsy": ("fmsy", 1.0),
        "flim": ("fmsy", FLIM),
        "msy": ("msy", 1.0),
    }
    table = known.loc[[f"{base}_{kind}" for base, _ in points.values()]].reset_index(drop=True)
    factors = np.array([factor for _, factor in points.values()])
    table[["value", "lower", "upper"]] *= factors[:, None]
    table.insert(0, "name", list(points))
    return table.assign(relative=[*factors[:-1], np.nan], kind=kind)


def series_table(fit: Fit) -> pd.DataFrame:
    """At each 1 January and the last observed point. Here F has its seasonal pattern."""
    model, grid = fit.model, fit.model.grid
    years = grid.years(0, grid.size - 1)
    last = model.data.last_observed(grid)
    times = {last: float(grid.time(last))} | dict(zip(grid.holding(years), years, strict=True))
    points = np.array(sorted(times))[:, None]
    term = Term(len(points))
    reference, season = fit.points(term), model.log_season(term, points)
    logs = {name: model.log_states(term, points, name, reference) for name in _units(fit)}
    if model.is_seasonal:
        log_f = term.states(2 * points + 1) - logs["biomass"] + season
        logs["f_over_fmsy_deseasoned"] = logs["f_over_fmsy"]
        logs |= {"f": log_f, "f_over_fmsy": log_f - ca.log(reference.fmsy)}
    return _long(fit, term, logs, time=[float(times[point]) for point in points[:, 0]])


def summary_table(fit: Fit) -> pd.DataFrame:
    """Biomass on 1 January, F at the year's last step, and the removals of each whole year."""
    model, data, grid = fit.model, fit.model.data, fit.model.grid
    first = int(grid.holding(data.first_time))
    years = grid.years(first, int(grid.holding(data.end)))
    term, points = Term(len(years)), grid.holding(years)[:, None]
    log_b = model.log_states(term, points, "biomass")
    logs = {"b_over_bmsy": log_b - ca.log(fit.points(term).bmsy), "biomass": log_b}
    stock = _long(fit, term, logs, year=years, time=years.astype(float))

    years = grid.years(first, int(grid.holding(data.end_of_catches)) - grid.steps_per_year)
    term, points = Term(len(years)), grid.of_years(years)
    log_f = model.log_states(term, points[:, -1:], "f")
    logs = {"f_over_fmsy": log_f - ca.log(fit.points(term).fmsy), "f": log_f}
    fishing = _long(fit, term, logs, year=years, time=grid.time(points[:, -1]))
    logs = {"catch": model.log_catch(term, points)}
    if data.predator:
        log_b, level = term.states(2 * points), term.data(data.predator.at(grid.time(points)))
        eaten = model.dynamics(term).predation(log_b, level) * ca.exp(log_b)
        logs["predation"] = ca.log(ca.sum1(eaten) * grid.step)
    removals = _long(fit, term, logs, year=years)

    by_year = data.catches.groupby(np.floor(data.catches["time"] + 1e-6).astype(int))
    whole = by_year[["catch", "length"]].sum().query("abs(length - 1) < 0.01")
    observed = pd.DataFrame({"year": whole.index, "estimate": whole["catch"].to_numpy()})
    parts = [stock, fishing, removals, observed.assign(quantity="observed_catch", unit=data.unit)]
    columns = ["year", "quantity", "estimate", "lower", "upper", "se_log", "unit", "time"]
    return pd.concat(parts, ignore_index=True)[columns]


def annual_status(fit: Fit, kind: str) -> pd.DataFrame:
    """The means of B/Bmsy and F/Fmsy over each year that lies wholly within the data."""
    model, grid = fit.model, fit.model.grid
    last = model.data.last_observed(grid) + 1 - grid.steps_per_year
    years = grid.years(int(grid.holding(model.data.first_time)), last)
    term, points = Term(len(years)), grid.of_years(years)
    log_b, reference = term.states(2 * points), fit.points(term, kind)
    log_f = term.states(2 * points + 1) - log_b + model.log_season(term, points)
    logs = {
        name: ca.log(ca.sum1(ca.exp(log_values)) * grid.step / point)
        for name, log_values, point in zip(STATUS, (log_b, log_f), reference, strict=False)
    }
    return _long(fit, term, logs, year=years).drop(columns="unit")


def prior_table(fit: Fit) -> pd.DataFrame:
    """Every prior that is on, beside the estimate of its quantity."""
    term = Term(1)
    priors = list(priors_on(fit.model, term, fit.model.settings.priors))
    columns = ["prior", "series", "time", "median", "sd", "gamma_shape", "gamma_rate"]
    rows = []
    for each in priors:
        prefix = "gamma_" if isinstance(each.prior, GammaPrior) else ""
        given = {f"{prefix}{key}": value for key, value in each.prior}
        rows.append({"prior": each.name, "series": each.series, **given})
    value = se = np.zeros((1, 0))
    if priors:
        value, se = fit.derive(term, *(each.log_value for each in priors))
    return pd.DataFrame(rows, columns=columns).join(with_limits(value[0], se[0]))


def production_curve(fit: Fit) -> pd.DataFrame:
    """Yearly production without noise, and what a predator leaves of it to the fishery."""
    stock, depletion = fit.model.dynamics_at(fit.parameters), np.linspace(0.01, 1, 100)
    log_b = ca.SX(ca.DM(np.log(depletion))) + stock.parameter("log_K")
    curves = ca.horzcat(ca.exp(log_b), ca.exp(log_b) * stock.growth(log_b))
    values = ca.DM(ca.horzcat(curves, stock.fishery_yield(log_b))).full()
    table = pd.DataFrame(values, columns=["biomass", "production", "fishery_yield"])
    return table.assign(b_over_k=depletion, unit=fit.model.data.unit)


def _units(fit: Fit) -> dict[str, str]:
    return {"biomass": fit.model.data.unit, "f": RATE, **dict.fromkeys(STATUS, RATIO)}


def _long(fit: Fit, term: Term, logs: Mapping[str, ca.SX], **labels: Any) -> pd.DataFrame:
    """A row for each quantity and instance."""
    value, se = fit.derive(term, *logs.values())
    labels = {name: np.tile(each, len(logs)) for name, each in labels.items()}
    names = np.repeat(list(logs), term.count)
    table = with_limits(value.T.ravel(), se.T.ravel(), **labels, quantity=names)
    units = _units(fit) | {"f_over_fmsy_deseasoned": RATIO}
    return table.assign(unit=[units.get(name, fit.model.data.unit) for name in names])
