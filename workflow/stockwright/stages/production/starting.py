"""Where a search starts, what it holds fixed, and how far it may go."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from stockwright.laplace.search import Space
from stockwright.laplace.terms import Floats
from stockwright.stages.production.data import Observations
from stockwright.stages.production.model import MULTIPLIER, Model
from stockwright.stages.production.prior_settings import Prior
from stockwright.stages.production.settings import ModelSettings

_BOUNDS = {
    "log_sd_": (math.log(1e-4), math.log(1e3)),
    "log_shape": (math.log(1e-3), math.log(200)),
    "logit_share": (-10.0, 12.0),
    "log_widening_less_1": (-10.0, 10.0),
}
"""So far out that they only end a search that would go on for ever."""
_OTHER_STOCKS = (
    (16, 1.5, 2, 0.2),
    (4, 1, 2, 0.03),
    (10, 2, 4, 0.05),
    (60, 4, 1.2, 0.1),
    (2, 1.5, 0.7, 0.2),
    (4, 1.2, 4, 0.04),
)


def fixed_values(data: Observations, settings: ModelSettings) -> dict[str, float]:
    fixed, robust = {MULTIPLIER: 0.0}, settings.robust
    if settings.fixed_shape:
        fixed["log_shape"] = math.log(settings.fixed_shape)
    if robust.fixed_share:
        fixed["logit_share"] = _logit(robust.fixed_share)
    if robust.fixed_widening:
        fixed["log_widening_less_1"] = math.log(robust.fixed_widening - 1)
    if data.predator and not settings.priors.consumption_scale:
        fixed["log_consumption_scale"] = 0.0
    return fixed


def space_of(model: Model) -> Space:
    fixed = fixed_values(model.data, model.settings)
    lower, upper = np.array(
        [
            next((ends for key, ends in _BOUNDS.items() if name.startswith(key)), (-np.inf, np.inf))
            for name in model.names
        ]
    ).T
    if model.settings.priors.shape_gamma:
        lower[model.place["log_shape"]] = 1e-4
    return Space(np.array([name not in fixed for name in model.names]), lower, upper)


def starting_parameters(model: Model, capacity: float = 4, growth: float = 1) -> Floats:
    """K is `capacity` times the largest yearly removal, and m is `growth` times the mean one."""
    data, priors = model.data, model.settings.priors
    removals = _yearly_catches(data)
    if data.predator and data.predator.kind == "consumption":
        scale = priors.consumption_scale.median if priors.consumption_scale else 1
        removals = removals + scale * np.mean(data.predator.values)
    elif data.predator and priors.max_consumption:
        removals = removals + priors.max_consumption.median * np.mean(data.predator.values) / 2
    values = {"m": growth * removals.mean(), "K": capacity * removals.max(), "shape": 2.0}
    values |= {"widening_less_1": 14.0}
    for name in ("consumption_scale", "max_consumption", "half_saturation"):
        if isinstance(prior := getattr(priors, name), Prior):
            values[name] = prior.median
    values |= model.settings.starting_values
    for series, largest in data.indices.groupby("series")["index"].max().items():
        values.setdefault(f"q.{series}", largest / values["K"])
    logs = {f"log_{name}": math.log(value) for name, value in values.items()}
    logs |= {"logit_share": _logit(0.95)} | fixed_values(data, model.settings)
    return np.array([logs.get(n, math.log(0.2) * n.startswith("log_sd_")) for n in model.names])


def starting_states(model: Model, parameters: Floats) -> Floats:
    """Half of K throughout, and the catches as observed."""
    catches, times = model.data.catches, model.grid.time(np.arange(model.grid.size))
    middles = catches["time"] + catches["length"] / 2
    log_yield = np.interp(times, middles, np.log(_yearly_catches(model.data)))
    log_b = np.full(len(times), parameters[model.place["log_K"]] - math.log(2))
    return np.column_stack([log_b, log_yield]).ravel()


def other_starts(model: Model) -> Iterator[Floats]:
    """Stocks of other sizes, growth, shapes and noise, for when the usual start leads nowhere."""
    space = space_of(model)
    for capacity, growth, shape, sd in _OTHER_STOCKS:
        start = starting_parameters(model, capacity, growth)
        for name, value in (("log_shape", shape), ("log_sd_biomass", sd)):
            if space.free[model.place[name]]:
                start[model.place[name]] = math.log(value)
        yield np.where(space.free, start.clip(space.lower + 0.1, space.upper), start)


def named(model: Model, parameters: Floats) -> Mapping[str, float]:
    return dict(zip(model.names, parameters.tolist(), strict=True))


def _yearly_catches(data: Observations) -> Floats:
    """For each catch, the rate per year of all those that start in its calendar year."""
    time, length, catch, _ = data.catches.to_numpy(dtype=float).T
    year = np.unique(np.floor(time + 1e-6), return_inverse=True)[1]
    return (np.bincount(year, catch) / np.bincount(year, length))[year]


def _logit(share: float) -> float:
    return math.log(share / (1 - share))
