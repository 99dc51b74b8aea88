"""Fitting the production model, and keeping a fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, Self

import casadi as ca
import numpy as np

from stockwright.errors import InputError, ModelError
from stockwright.laplace.derived import derive
from stockwright.laplace.estimation import Estimate, estimate, estimate_at
from stockwright.laplace.terms import Floats, Term
from stockwright.stages.production.data import Observations
from stockwright.stages.production.dynamics import Points
from stockwright.stages.production.grid import Grid
from stockwright.stages.production.model import Model
from stockwright.stages.production.settings import ModelSettings
from stockwright.stages.production.starting import (
    named,
    other_starts,
    space_of,
    starting_parameters,
    starting_states,
)

EFFORT = 250
"""The evaluations that one search may take. Most need 20 to 60."""
_FORMAT = 1
_BLOWN_UP = 2
"""How many times its deterministic value a stochastic reference point may be."""


@dataclass(frozen=True)
class Fit:
    model: Model
    estimate: Estimate

    @property
    def parameters(self) -> Floats:
        return self.estimate.point.parameters

    @property
    def states(self) -> Floats:
        return self.estimate.point.states

    @property
    def nll(self) -> float:
        return self.estimate.point.value

    @cached_property
    def kind(self) -> str:
        """Of the reference points in use: deterministic too if the stochastic ones break down."""
        if self.model.settings.reference_points == "deterministic":
            return "deterministic"
        ratios = self.point_values("stochastic") / self.point_values("deterministic")
        stock = self.model.dynamics_at(self.parameters)
        plain_fmsy = float(ca.exp(stock.log_r - stock.parameter("log_shape")))
        hold = plain_fmsy < 2 and ((ratios > 0) & (ratios < _BLOWN_UP)).all()
        return "stochastic" if hold else "deterministic"

    def points(self, term: Term, kind: str | None = None) -> Points:
        return self.model.dynamics(term).points(kind or self.kind, self._best_depletion)

    def point_values(self, kind: str | None = None) -> Floats:
        """Bmsy, Fmsy and MSY."""
        stock = self.model.dynamics_at(self.parameters)
        return np.array([float(x) for x in stock.points(kind or self.kind, self._best_depletion)])

    def derive(self, term: Term, *expressions: ca.SX) -> tuple[Floats, Floats]:
        """Values and standard errors, with a row per instance and a column per expression."""
        with np.errstate(invalid="ignore", over="ignore"):
            return derive(self.estimate, term, ca.vertcat(*expressions))

    @cached_property
    def _best_depletion(self) -> float | None:
        """A predator that can be sated may give the yield two peaks, so all of it is looked at."""
        predator = self.model.data.predator
        if predator is None or predator.kind != "index":
            return None
        stock, depletion = self.model.dynamics_at(self.parameters), np.linspace(0.002, 1, 500)
        yields = stock.fishery_yield(ca.SX(ca.DM(np.log(depletion))) + stock.parameter("log_K"))
        return float(np.log(depletion[ca.DM(yields).full().argmax()]))

    def as_dict(self) -> dict[str, Any]:
        return stored_inputs(self.model.data, self.model.settings) | {
            "parameters": named(self.model, self.parameters),
            "hessian": self.estimate.hessian,
            "states": self.states,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        model = Model(*read_inputs(stored))
        parameters = np.array([stored["parameters"][name] for name in model.names])
        states, hessian = np.array(stored["states"]), np.array(stored["hessian"])
        return cls.at(model, parameters, states, hessian)

    @classmethod
    def at(cls, model: Model, parameters: Floats, states: Floats, hessian: Floats | None) -> Self:
        """The model at these parameters. Without a Hessian, one is measured there."""
        found = estimate_at(model.joint, space_of(model), parameters, states, hessian)
        if found is None:
            raise ModelError("The stock has no most likely course at the estimated parameters.")
        return cls(model, found)


def stored_inputs(data: Observations, settings: ModelSettings) -> dict[str, Any]:
    """The part of model.json that is known before the fit."""
    dumped = settings.model_dump(mode="json", exclude_defaults=True)
    return {"format": _FORMAT, "settings": dumped, "data": data.as_dict()}


def read_inputs(stored: dict[str, Any]) -> tuple[Observations, ModelSettings]:
    if stored["format"] > _FORMAT:
        raise InputError("This fit is from a later release. Upgrade Stockwright to read it.")
    return Observations.from_dict(stored["data"]), ModelSettings(**stored["settings"])


def fit_model(
    data: Observations, settings: ModelSettings, near: Fit | None = None, grid: Grid | None = None
) -> Fit:
    """The first search that converges, or else the best. A refit starts `near` the full fit."""
    model = Model(data, settings, grid)
    space, tried = space_of(model), []
    for parameters, states in _starts(model, near):
        found = estimate(
            model.joint,
            parameters,
            states,
            bounds=(space.lower, space.upper),
            fixed=~space.free,
            restarts=0,
            effort=EFFORT,
        )
        if found and found.converged:
            return Fit(model, found)
        tried += [found] if found else []
        if sum(each.evaluations for each in tried) > 3 * EFFORT:
            break
    if not tried:
        raise ModelError(
            "The production model has no most likely biomass at any starting values. Check that "
            "the catches and indices are of one stock, and that the priors are in its units."
        )
    return Fit(model, min(tried, key=lambda found: found.point.value))


def _starts(model: Model, near: Fit | None) -> Iterator[tuple[Floats, Floats]]:
    if near:
        known = named(near.model, near.parameters)
        skipped = 2 * int(near.model.grid.holding(model.grid.start))
        states = near.states[skipped:][: 2 * model.grid.size]
        if len(states) == 2 * model.grid.size:
            yield np.array([known[name] for name in model.names]), states
    for parameters in chain([starting_parameters(model)], () if near else other_starts(model)):
        yield parameters, starting_states(model, parameters)
