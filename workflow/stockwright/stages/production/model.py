"""The joint density of the production model (Pedersen and Berg 2017).

Each point has two states: ln B and ln(F B), the rate of catching. That is a shear of ln B and ln F,
which leaves the Laplace approximation as it is, and a catch then depends on half as many states.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from stockwright.laplace.joint import Joint
from stockwright.laplace.terms import Floats, Integers, Term
from stockwright.stages.production.data import Observations
from stockwright.stages.production.dynamics import Dynamics, Points, season_basis
from stockwright.stages.production.grid import Grid
from stockwright.stages.production.priors import prior_terms
from stockwright.stages.production.settings import ModelSettings

MULTIPLIER = "log_multiplier"
"""A scenario's change of F. It is a fixed parameter, so that one density serves all scenarios."""
_DRIFT = 1e-8
"""spict adds this to each step of ln F. It means nothing, but keeps the objectives comparable."""


@dataclass(frozen=True)
class Observed:
    """A term of observations."""

    term: Term
    rows: Integers
    """Its rows among the catches followed by the indices."""
    known_at: Integers
    """The point at which each is complete."""
    log_fitted: ca.SX


class Model:
    """`change_at` is the point at which a scenario multiplies F."""

    def __init__(
        self,
        data: Observations,
        settings: ModelSettings,
        grid: Grid | None = None,
        change_at: int | None = None,
    ) -> None:
        self.data, self.settings, self.change_at = data, settings, change_at
        self.grid = grid or data.grid(settings)
        self.is_seasonal = has_seasons(data, settings)
        self.names = parameter_names(data, settings)
        self.place = {name: place for place, name in enumerate(self.names)}

    def dynamics(self, term: Term) -> Dynamics:
        return Dynamics(cache(lambda name: term.parameters([self.place[name]])), self.data.predator)

    def dynamics_at(self, parameters: Floats) -> Dynamics:
        return Dynamics(lambda name: ca.SX(parameters[self.place[name]]), self.data.predator)

    @cached_property
    def joint(self) -> Joint:
        terms = [term for term, _ in self.process] + [each.term for each in self.observed]
        return Joint(terms, 2 * self.grid.size, len(self.names))

    @cached_property
    def process(self) -> list[tuple[Term, Integers]]:
        """The steps and the priors, each with the latest point of every instance."""
        priors = [(term, np.array([point])) for term, point in prior_terms(self)]
        return [(self._steps(), np.arange(1, self.grid.size)), *priors]

    @cached_property
    def observed(self) -> list[Observed]:
        return [*self._catches(), *self._indices()]

    def log_states(
        self, term: Term, points: ArrayLike, quantity: str, reference: Points | None = None
    ) -> ca.SX:
        """ln `biomass`, `f`, `b_over_bmsy` or `f_over_fmsy` at a table of points.

        F is its level over the year, without the seasonal pattern.
        """
        stock, log_b = self.dynamics(term), term.states(2 * np.asarray(points))
        if quantity.endswith("msy") and reference is None:
            reference = stock.points(self.settings.reference_points)
        if quantity in ("biomass", "b_over_bmsy"):
            return log_b - ca.log(reference.bmsy) if reference and "over" in quantity else log_b
        log_f = term.states(2 * np.asarray(points) + 1) - log_b
        if self.is_seasonal:
            year = self.log_season(term, np.arange(self.grid.steps_per_year))
            log_f += ca.log(ca.sum1(ca.exp(year)) * self.grid.step)
        return log_f - ca.log(reference.fmsy) if reference and "over" in quantity else log_f

    def log_catch(self, term: Term, points: Integers) -> ca.SX:
        """ln(h Σ F B) over each row of points."""
        log_rates = term.states(2 * points + 1) + self.log_season(term, points)
        return ca.log(ca.sum1(ca.exp(log_rates)) * self.grid.step)

    def log_season(self, term: Term, points: Integers) -> ca.SX | float:
        if not self.is_seasonal:
            return 0.0
        # Times within the year repeat exactly, so that the term holds them as constants.
        basis = season_basis(self.grid.time(points % self.grid.steps_per_year))
        stock = self.dynamics(term)
        return stock.season([term.data(basis[..., k]) for k in range(3)])

    def _steps(self) -> Term:
        grid, term = self.grid, Term(self.grid.size - 1)
        stock, points = self.dynamics(term), np.arange(grid.size - 1)[:, None]
        log_b, log_yield, next_b, next_yield = ca.vertsplit(term.states(2 * points + np.arange(4)))
        log_f, predator = log_yield - log_b, self.data.predator
        eating = term.data(predator.at(grid.time(points))) if predator else 0.0
        drift = stock.drift(log_b, log_f + self.log_season(term, points), eating)
        change = next_yield - next_b - log_f - _DRIFT
        if self.change_at is not None:
            change -= term.data(points + 1 == self.change_at) * stock.parameter(MULTIPLIER)
        for error, name in ((next_b - log_b - grid.step * drift, "biomass"), (change, "f")):
            log_sd = stock.parameter(f"log_sd_{name}") + math.log(grid.step) / 2
            term.normal(error * ca.exp(-log_sd), log_sd)
        return term

    def _catches(self) -> Iterator[Observed]:
        time, length, catch, factor = self.data.catches.to_numpy(dtype=float).T
        first, counts = self.grid.holding(time), self.grid.count(length)
        for count in np.unique(counts):
            rows = np.flatnonzero(counts == count)
            term = Term(len(rows))
            fitted = self.log_catch(term, first[rows, None] + np.arange(count))
            log_sd = term.parameters([self.place["log_sd_catch"]])
            self._observe(
                term, catch[rows], factor[rows], fitted, log_sd, self.settings.robust.catch
            )
            yield Observed(term, rows, first[rows] + count, fitted)

    def _indices(self) -> Iterator[Observed]:
        table = self.data.indices
        series, points = table["series"].to_numpy(), self.grid.nearest(table["time"])
        values, factor = table["index"].to_numpy(), table["sd_factor"].to_numpy()
        robust = np.isin(series, self.settings.robust.indices)
        for is_robust in np.unique(robust):
            rows = np.flatnonzero(robust == is_robust)
            term = Term(len(rows))
            places = [[self.place[f"log_{n}.{s}"] for n in ("q", "sd_index")] for s in series[rows]]
            log_q, log_sd = ca.vertsplit(term.parameters(places))
            fitted = log_q + term.states(2 * points[rows, None])
            self._observe(term, values[rows], factor[rows], fitted, log_sd, is_robust)
            yield Observed(term, len(self.data.catches) + rows, points[rows], fitted)

    def _observe(
        self, term: Term, values: Floats, factor: Floats, fitted: ca.SX, log_sd: ca.SX, robust: bool
    ) -> None:
        log_value, log_factor = ca.vertsplit(term.data(np.log([values, factor]).T))
        log_sd = log_sd + log_factor
        residual = (log_value - fitted) * ca.exp(-log_sd)
        if not robust:
            term.normal(residual, log_sd)
            return
        of = self.dynamics(term).parameter
        share, widening = (
            1 / (1 + ca.exp(-of("logit_share"))),
            1 + ca.exp(of("log_widening_less_1")),
        )
        term.robust_normal(residual, log_sd, share, widening)


def has_seasons(data: Observations, settings: ModelSettings) -> bool:
    if settings.seasons:
        return settings.seasons == 4
    return bool((data.catches["length"] <= 0.26).sum() >= 8)


def parameter_names(data: Observations, settings: ModelSettings) -> list[str]:
    names = ["log_m", "log_K", *(f"log_q.{series}" for series in data.series), "log_shape"]
    names += ["log_sd_biomass", "log_sd_f", *(f"log_sd_index.{s}" for s in data.series)]
    names += ["log_sd_catch"]
    if has_seasons(data, settings):
        names += [f"log_season.{quarter}" for quarter in (2, 3, 4)]
    if settings.robust.catch or {*settings.robust.indices} & {*data.series}:
        names += ["logit_share", "log_widening_less_1"]
    if data.predator and data.predator.kind == "consumption":
        names += ["log_consumption_scale"]
    elif data.predator:
        names += ["log_max_consumption", "log_half_saturation"]
    return [*names, MULTIPLIER]
