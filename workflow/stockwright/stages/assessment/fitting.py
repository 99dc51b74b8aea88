"""Fitting the assessment model."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from stockwright.errors import ModelError
from stockwright.laplace.estimation import Estimate, estimate, side_by_side
from stockwright.laplace.joint import Joint
from stockwright.laplace.plain_search import creep
from stockwright.laplace.terms import Floats
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.model import StockModel
from stockwright.stages.assessment.options.modelled_biology import with_estimates
from stockwright.stages.assessment.parameters import Parameters
from stockwright.stages.assessment.starting import (
    all_states,
    fleet_f,
    spawning_biomass,
    starting_parameters,
    starting_states,
)
from stockwright.stages.assessment.structure import Structure

_WIDE = {"sd": 0.5, "abundance_sd": 0.5, "f_sd": 0.0}


@dataclass(frozen=True)
class Start:
    """Where a refit starts: θ, and log N and log F by year from `first_year`."""

    parameters: Floats
    states: Floats
    first_year: int
    is_maximum: bool = False
    """Whether to stay at this maximum, where a hockey stick has others between other years' SSB."""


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

    @property
    def fleet_f(self) -> Floats:
        """F by fishing fleet, year and age."""
        return fleet_f(self.model.data, self.model.structure, self.states)

    @cached_property
    def data(self) -> StockData:
        """The data, with the estimates of each modelled table in its place."""
        return with_estimates(self.model, self.estimate.point.states)

    @cached_property
    def state_covariance(self) -> Floats:
        """By year, the covariance of `states`, with the uncertainty of the parameters."""
        return self.estimate.state_covariance(self.model.states)


def fit_stock(
    data: StockData, structure: Structure, start: Start | None = None, effort: int | None = None
) -> Fit:
    """Maximise the Laplace approximation of the likelihood, from `start` or from the data.

    `effort` caps the evaluations of the first search, and of all its restarts together.
    """
    states = (
        start.states[data.years - start.first_year] if start else starting_states(data, structure)
    )
    parameters = Parameters(data, structure).off_the_edge(start.parameters) if start else None
    is_kinked = structure.recruitment == "hockey_stick"
    model = StockModel(data, structure, np.zeros(len(states) - 1, bool) if is_kinked else None)
    if parameters is None:
        parameters = starting_parameters(model, states)
        if any(option.has_many_modes for option in model.options):
            parameters, states = _from_wide_variances(model, parameters, states)
    stays = is_kinked and start is not None and start.is_maximum
    fit = _on_the_same_sides(model, parameters, states) if stays else None
    fit = fit or (_fit_hockey_stick if is_kinked else _fit)(
        model, parameters, states, effort=effort
    )
    latent = all_states(model, states, parameters) if model.apart else np.zeros(0)
    apart = [
        _search(joint, model.parameters, parameters, latent[own]) for joint, own in model.apart
    ]
    return replace(fit, estimate=side_by_side([fit.estimate, *apart]))


def _from_wide_variances(
    model: StockModel, parameters: Floats, states: Floats
) -> tuple[Floats, Floats]:
    """Start where no value is an outlier, and narrow the variances in short steps, as SAM does."""
    layout, joint, start = model.parameters, model.joint, parameters.copy()
    for block, log_sd in _WIDE.items():
        start[layout.blocks == block] = log_sd
    start = layout.constrained(start)
    latent = all_states(model, states, start)[: joint.states]
    near = creep(joint, start, latent, layout.bounds(), joint.used & ~layout.fixed)
    if near is None:
        return parameters, states
    return layout.off_the_edge(near.parameters), near.states[model.states]


def _fit(
    model: StockModel,
    parameters: Floats,
    states: Floats,
    held: int | None = None,
    restarts: int = 5,
    effort: int | None = None,
) -> Fit:
    """The stock's own part of the model, without the tables that are fitted apart."""
    latent = all_states(model, states, parameters)[: model.joint.states]
    found = _search(model.joint, model.parameters, parameters, latent, held, restarts, effort)
    return Fit(model, found, breakpoint_held=held is not None)


def _search(
    joint: Joint,
    layout: Parameters,
    parameters: Floats,
    states: Floats,
    held: int | None = None,
    restarts: int = 5,
    effort: int | None = None,
) -> Estimate:
    fixed = layout.fixed | (np.arange(len(parameters)) == held)
    search = partial(estimate, joint, states=states, fixed=fixed, restarts=0, effort=effort)

    def retreated(found: Estimate) -> Estimate:
        """Very near a variance of 0, rounding hides the optimum of the other parameters. A bound a
        little short of it costs next to nothing in likelihood, and the checks report it."""
        end = found.point.parameters
        inside = layout.off_the_edge(end)
        for retreat in (0.75, 1.5, 3.0):
            limit = end + retreat * np.sign(inside - end) * (np.abs(inside - end) > retreat + 1)
            if found.converged or (limit == end).all():
                break
            bounds = np.where(limit > end, limit, lower), np.where(limit < end, limit, upper)
            if (bounded := search(limit, bounds=bounds)) and bounded.converged:
                found = bounded
        return found

    lower, upper = layout.bounds()
    first = search(parameters, bounds=(lower, upper))
    found = first and retreated(first)
    if restarts and not (found and found.converged):
        best = search(parameters, bounds=(lower, upper), restarts=restarts, tried=first)
        found = retreated(best) if best and best is not first else found
    if found is None:
        raise ModelError(
            "The assessment has no most likely N and F at any starting point. Check that the first "
            "year has a catch at every age, and that an index overlaps the catches; or let more "
            "ages share an F."
        )
    return found


def _on_the_same_sides(model: StockModel, parameters: Floats, states: Floats) -> Fit | None:
    """The maximum that has each year on the side of the kink where it starts, if there is one."""
    sides = _sides(model, parameters, states)
    fit = _fit(StockModel(model.data, model.structure, sides), parameters, states, restarts=0)
    stayed = (_sides(model, fit.parameters, fit.states, fit.data) == sides).all()
    return fit if fit.estimate.converged and stayed else None


def _sides(
    model: StockModel, parameters: Floats, states: Floats, data: StockData | None = None
) -> np.ndarray:
    """Whether the SSB behind each recruitment is below the breakpoint."""
    ssb = spawning_biomass(data or model.data, model.structure, states)[model.spawning_rows]
    return np.log(ssb) < parameters[model.parameters.index("recruitment", [1])[0]]


def _fit_hockey_stick(
    model: StockModel, parameters: Floats, states: Floats, effort: int | None = None
) -> Fit:
    """Fit with each year on a fixed side of the kink, until the fit agrees with those sides.

    If the sides keep changing, the optimum is on the kink of a year that changes, and the
    breakpoint is held there. A breakpoint at the lowest SSB, a level line, is always a candidate,
    unless the curve is constrained.
    """
    data, structure, layout = model.data, model.structure, model.parameters
    curve = layout.index("recruitment", [0, 1])

    def log_ssb(fit: Fit) -> Floats:
        return np.log(spawning_biomass(fit.data, structure, fit.states))[model.spawning_rows]

    def refit(near: Fit, values: ArrayLike, held: int | None = None) -> Fit | None:
        start = layout.off_the_edge(near.parameters)
        start[curve] = values
        start = layout.constrained(start)
        sides = StockModel(data, structure, log_ssb(near) < start[curve[1]])
        with suppress(ModelError):
            found = _fit(sides, start, near.states, held, restarts=0)
            return found if found.estimate.converged else None
        return None

    def agrees(fit: Fit) -> np.ndarray:
        return _sides(model, fit.parameters, fit.states, fit.data) == fit.model.below_breakpoint

    if layout.fixed[curve[1]]:
        model = StockModel(data, structure, _sides(model, parameters, states))
    first = _fit(model, parameters, states, effort=effort)
    if layout.fixed[curve[1]]:
        return _settle_sides(first, lambda near: refit(near, near.parameters[curve]), agrees)
    lowest_break, highest_break = (side[curve[1]] for side in layout.bounds())
    first.parameters[curve[1]] = np.clip(log_ssb(first).min(), lowest_break, highest_break)
    guess = _least_squares_stick(log_ssb(first), first.states[1:, 0])
    candidates: list[Fit | None] = [first if agrees(first).all() else None]
    tried: set[bytes] = set()
    fit = refit(first, guess)
    while fit is not None:
        changing = ~agrees(fit)
        if not changing.any():
            candidates.append(fit)
            break
        below = log_ssb(fit) < fit.parameters[curve[1]]
        if below.tobytes() in tried or len(tried) == 12:
            kinks = np.quantile(log_ssb(fit)[changing], [0, 0.5, 1], method="nearest")
            plateau = fit.parameters[curve[0]]
            candidates += [refit(fit, (plateau, kink), curve[1]) for kink in np.unique(kinks)]
            break
        tried.add(below.tobytes())
        fit = refit(fit, fit.parameters[curve])
    else:
        candidates.append(refit(first, guess, curve[1]))
    if not (fits := [each for each in candidates if each is not None]):
        raise ModelError("The hockey stick has no best breakpoint within its bounds. Fix it.")
    return min(fits, key=lambda each: (not each.estimate.converged, each.estimate.point.value))


def _settle_sides(
    fit: Fit, refit: Callable[[Fit], Fit | None], agrees: Callable[[Fit], np.ndarray]
) -> Fit:
    """With a fixed breakpoint. If the sides go round in a circle, one year's SSB is on the kink,
    and the best fit of that circle is taken."""
    fits = [fit]
    while not agrees(fit).all():
        following = refit(fit) if len(fits) < 12 else None
        if following is None:
            raise ModelError(
                "The years do not settle on either side of the hockey stick's fixed breakpoint. "
                "Move it a little, or let it be estimated."
            )
        for place, earlier in enumerate(fits):
            if np.all(earlier.model.below_breakpoint == following.model.below_breakpoint):
                return min([*fits[place + 1 :], following], key=lambda f: f.estimate.point.value)
        fits.append(fit := following)
    return fit


def _least_squares_stick(log_ssb: Floats, log_r: Floats) -> tuple[float, float]:
    """The plateau and the breakpoint that fit these pairs best, over a grid of breakpoints."""
    grid = np.linspace(log_ssb.min(), log_ssb.max(), 201)[1:-1]
    levels = log_r - np.minimum(log_ssb - grid[:, None], 0)
    best = levels.var(axis=1).argmin()
    return levels[best].mean(), grid[best]
