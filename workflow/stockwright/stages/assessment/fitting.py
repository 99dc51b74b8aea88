"""Fitting the assessment model."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stockwright.errors import ModelError
from stockwright.laplace.estimation import Estimate, estimate
from stockwright.laplace.terms import Floats
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.model import StockModel
from stockwright.stages.assessment.starting import (
    all_states,
    spawning_biomass,
    starting_parameters,
    starting_states,
)
from stockwright.stages.assessment.structure import Parameters, Structure


@dataclass(frozen=True)
class Start:
    """Where a refit starts: θ, and log N and log F by year from `first_year`."""

    parameters: Floats
    states: Floats
    first_year: int


@dataclass(frozen=True)
class Fit:
    """A fitted model. It need not have converged: see `checks`."""

    model: StockModel
    estimate: Estimate
    breakpoint_held: bool = False
    """Whether a hockey stick's best breakpoint is at one year's SSB, where it has no slope."""

    @property
    def parameters(self) -> Floats:
        return self.estimate.point.parameters

    @property
    def states(self) -> Floats:
        """By year: log N by age, then the log F states."""
        return self.estimate.point.states[self.model.states]

    @cached_property
    def state_covariance(self) -> Floats:
        """By year, the covariance of `states`, with the uncertainty of the parameters."""
        return self.estimate.state_covariance(self.model.states)


def fit_stock(data: StockData, structure: Structure, start: Start | None = None) -> Fit:
    """Maximise the Laplace approximation of the likelihood, from `start` or from the data."""
    states = (
        start.states[data.years - start.first_year] if start else starting_states(data, structure)
    )
    parameters = Parameters(data, structure).off_the_edge(start.parameters) if start else None
    if structure.recruitment == "hockey_stick":
        return _fit_hockey_stick(data, structure, states, parameters)
    model = StockModel(data, structure)
    return _fit(
        model, starting_parameters(model, states) if parameters is None else parameters, states
    )


def _fit(
    model: StockModel,
    parameters: Floats,
    states: Floats,
    held: int | None = None,
    restarts: int = 5,
) -> Fit:
    def search(start: Floats, bounds: tuple[Floats, Floats], restarts: int) -> Estimate | None:
        fixed = np.arange(len(start)) == held
        latent = all_states(model, states, start)
        return estimate(model.joint, start, latent, bounds=bounds, fixed=fixed, restarts=restarts)

    lower, upper = model.parameters.bounds()
    found = search(parameters, (lower, upper), restarts)
    if found is None:
        raise ModelError(
            "The assessment has no most likely N and F at any starting point. Check that the first "
            "year has a catch at every age, and that an index overlaps the catches; or let more "
            "ages share an F."
        )
    # Very near a variance of 0, rounding hides the optimum of the other parameters. A bound a
    # little short of it costs next to nothing in likelihood, and the checks report it.
    end = found.point.parameters
    inside = model.parameters.off_the_edge(end)
    for retreat in (1.5, 3.0):
        limit = end + retreat * np.sign(inside - end) * (np.abs(inside - end) > retreat + 1)
        if found.converged or (limit == end).all():
            break
        bounds = np.where(limit > end, limit, lower), np.where(limit < end, limit, upper)
        if (bounded := search(limit, bounds, 0)) and bounded.converged:
            found = bounded
    return Fit(model, found, breakpoint_held=held is not None)


def _fit_hockey_stick(
    data: StockData, structure: Structure, states: Floats, parameters: Floats | None
) -> Fit:
    """Fit with each year on a fixed side of the kink, until the fit agrees with those sides.

    If the sides keep changing, the optimum is on the kink of a year that changes, and the
    breakpoint is held there. A breakpoint at the lowest SSB, a level line, is always a candidate.
    """
    model = StockModel(data, structure, np.zeros(len(data.years) - 1, dtype=bool))
    curve = model.parameters.index("recruitment", [0, 1])

    def log_ssb(by_year: Floats) -> Floats:
        return np.log(spawning_biomass(data, structure, by_year))[model.spawning_rows]

    def refit(near: Fit, values: ArrayLike, held: int | None = None) -> Fit | None:
        start = model.parameters.off_the_edge(near.parameters)
        start[curve] = values
        sides = StockModel(data, structure, log_ssb(near.states) < start[curve[1]])
        with suppress(ModelError):
            found = _fit(sides, start, near.states, held, restarts=0)
            return found if found.estimate.converged else None
        return None

    level = _fit(
        model, starting_parameters(model, states) if parameters is None else parameters, states
    )
    level.parameters[curve[1]] = log_ssb(level.states).min()
    guess = _least_squares_stick(log_ssb(level.states), level.states[1:, 0])
    candidates: list[Fit | None] = [level]
    tried: set[bytes] = set()
    fit = refit(level, guess)
    while fit is not None:
        below = log_ssb(fit.states) < fit.parameters[curve[1]]
        changing = below != fit.model.below_breakpoint
        if not changing.any():
            candidates.append(fit)
            break
        if below.tobytes() in tried or len(tried) == 12:
            kinks = np.quantile(log_ssb(fit.states)[changing], [0, 0.5, 1], method="nearest")
            plateau = fit.parameters[curve[0]]
            candidates += [refit(fit, (plateau, kink), curve[1]) for kink in np.unique(kinks)]
            break
        tried.add(below.tobytes())
        fit = refit(fit, fit.parameters[curve])
    else:
        candidates.append(refit(level, guess, curve[1]))
    fits = (each for each in candidates if each is not None)
    return min(fits, key=lambda each: (not each.estimate.converged, each.estimate.point.value))


def _least_squares_stick(log_ssb: Floats, log_r: Floats) -> tuple[float, float]:
    """The plateau and the breakpoint that fit these pairs best, over a grid of breakpoints."""
    grid = np.linspace(log_ssb.min(), log_ssb.max(), 201)[1:-1]
    levels = log_r - np.minimum(log_ssb - grid[:, None], 0)
    best = levels.var(axis=1).argmin()
    return levels[best].mean(), grid[best]
