"""Catches and indices: a year's log observations are normal about their predictions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import casadi as ca
import numpy as np

from stockwright.laplace.terms import UNUSED, Integers, Term
from stockwright.stages.assessment import correlation
from stockwright.stages.assessment.options.extra_sd import extra_sd_index
from stockwright.stages.assessment.options.heavy_tails import add_errors, tail_share
from stockwright.stages.assessment.population import Population
from stockwright.stages.assessment.structure import columns_of

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel


@dataclass(frozen=True)
class Observed:
    """The term of one fleet, with an instance for each of its years that is `used`."""

    fleet: int
    used: np.ndarray
    term: Term
    predicted: ca.SX
    log_sd: ca.SX
    errors: ca.SX
    """Free symbols for the errors, and below their standardised form, linear in them."""
    standardised: ca.SX


def _is_inexact(model: "StockModel", number: int) -> np.ndarray:
    """By age: whether a missing value's own density, integrated out, differs from 1."""
    fleet, own = model.data.fleets[number], model.structure.fleets[number]
    linked = np.array(own.variance_link)[columns_of(fleet, model.data.ages)] != UNUSED
    return linked | (fleet.kind == "sum") | (tail_share(fleet, own) > 0)


def fitted_years(model: "StockModel", number: int) -> np.ndarray:
    """Which of a fleet's years have a term."""
    return np.any(model.data.fleets[number].present | _is_inexact(model, number), axis=1)


def latent_rows(model: "StockModel", number: int) -> Integers:
    """For each cell of the fitted years: its model year if it is a state, and otherwise UNUSED.

    A missing observation is one more state. That is the same as leaving it out, which is done
    instead where errors are independent and the approximation is exact.
    """
    fleet = model.data.fleets[number].in_years(model.fitted_years[number])
    correlated = model.structure.fleets[number].correlation != "independent"
    latent = _is_inexact(model, number) | correlated | (fleet.correlations is not None)
    return np.where(~fleet.present & latent, fleet.years[:, None] - model.data.years[0], UNUSED)


class FleetTerm:
    """The term of one fleet, while it is being written."""

    def __init__(self, model: "StockModel", number: int) -> None:
        self.model, self.number, self.own = model, number, model.structure.fleets[number]
        self.fleet = model.data.fleets[number].in_years(model.fitted_years[number])
        self.term, self.columns = (
            Term(len(self.fleet.years)),
            columns_of(self.fleet, model.data.ages),
        )
        self.counted = self.fleet.present | (model.missing[number] != UNUSED)
        self.rows = self.fleet.years - model.data.years[0]
        self.stock: Population = model.population(self.term, self.rows)

    def parameters(self, block: str, where: np.ndarray | None = None) -> ca.SX:
        """By age. Leaving out what an age without data would use lets the fit hold it fixed."""
        index = self.model.parameters.index(block, np.array(getattr(self.own, block))[self.columns])
        needed = (self.counted if where is None else where).any(axis=0)
        return self.term.parameters(np.where(needed, index, UNUSED))

    def lognormal(self, predicted: ca.SX) -> Observed:
        """With the fleet's own variances and correlations."""
        return self.observed(predicted, self._log_sd(predicted), self._decorrelate)

    def observed(
        self,
        predicted: ca.SX,
        log_sd: ca.SX,
        standardise: Callable[[ca.SX], correlation.Conditional],
    ) -> Observed:
        term, fleet = self.term, self.fleet
        observed = term.data(np.log(np.where(fleet.present, fleet.values, 1.0)))
        observed += term.states(self.model.missing[self.number])
        residuals, narrowing = standardise((observed - predicted) * ca.exp(-log_sd))
        share = tail_share(fleet, self.own)
        add_errors(term, residuals, log_sd + narrowing, share, term.data(self.counted))
        errors, used = ca.SX.sym("z", len(self.columns)), self.model.fitted_years[self.number]
        return Observed(self.number, used, term, predicted, log_sd, errors, standardise(errors)[0])

    def _log_sd(self, predicted: ca.SX) -> ca.SX:
        """A weight takes precedence over an extra sd, and that over the variance link."""
        term, own, weighted = self.term, self.own, ~np.isnan(self.fleet.weights)
        known = weighted & own.weights_are_variances
        extra = extra_sd_index(self.model, self.number, self.fleet)
        linked = ~weighted & (np.array(own.variance_link)[self.columns] != UNUSED)
        linked &= extra == UNUSED
        log_sigma = self.parameters("sd", self.counted & ~known)
        log_weight = np.log(np.where(weighted, self.fleet.weights, 1.0))
        log_sd = term.data(~known & ~linked) * log_sigma
        log_sd += term.data(np.where(known, 0.5, -0.5) * log_weight)
        log_sd += term.parameters(np.where(self.counted & ~weighted, extra, UNUSED))
        if linked.any():
            # Variance = exp(log_sigma) · mean^(β + 1), on the natural scale.
            beta = ca.exp(self.parameters("variance_link", self.counted & linked))
            variance = ca.log1p(ca.exp(log_sigma + (beta - 1) * predicted))
            log_sd += term.data(linked) * ca.log(variance) / 2
        return log_sd

    def _decorrelate(self, z: ca.SX) -> correlation.Conditional:
        given = self.fleet.correlations
        if given is None:
            return decorrelate(self.model, self.term, self.number, z)
        is_given = ~np.isnan(given[:, :1, 0])
        roots = np.linalg.cholesky(np.where(is_given[..., None], given, np.eye(z.numel())))
        inverses = np.tril(np.linalg.inv(roots)).reshape(len(roots), -1)
        residuals = ca.reshape(self.term.data(inverses), z.numel(), z.numel()).T @ z
        narrowing = self.term.data(np.log(roots.diagonal(axis1=1, axis2=2)))
        estimated, (own, own_narrowing) = (
            self.term.data(~is_given),
            decorrelate(self.model, self.term, self.number, z),
        )
        return (1 - estimated) * residuals + estimated * own, narrowing + estimated * own_narrowing


def decorrelate(model: "StockModel", term: Term, number: int, z: ca.SX) -> correlation.Conditional:
    """With ar1, neighbouring ages a distance exp(θ) apart have correlation 0.5^distance."""
    own, layout = model.structure.fleets[number], model.parameters
    if own.correlation == "independent" or z.numel() == 1:
        return correlation.independent(z)
    if own.correlation == "unstructured":
        return correlation.unstructured(z, term.parameters(layout.unstructured(number)))
    younger = columns_of(model.data.fleets[number], model.data.ages)[:-1]
    index = layout.index("correlation_steps", np.array(own.correlation_steps)[younger])
    return correlation.markov(z, ca.exp(np.log(0.5) * ca.exp(term.parameters(index))))


def fleet_terms(model: "StockModel", *kinds: str) -> list[FleetTerm]:
    """One for each fleet of these kinds that has anything to fit."""
    fleets = zip(model.data.fleets, model.fitted_years, strict=True)
    return [
        FleetTerm(model, n) for n, (f, used) in enumerate(fleets) if f.kind in kinds and used.any()
    ]


def catches_and_indices(model: "StockModel") -> list[Observed]:
    return [
        each.lognormal(_log_catch(each) if each.fleet.kind == "catch" else _log_index(each))
        for each in fleet_terms(model, "catch", "index", "biomass")
    ]


def _log_catch(each: FleetTerm) -> ca.SX:
    """log(N F / Z (1 - exp(-Z))), less the log multiplier in a scaled year."""
    model, stock, columns = each.model, each.stock, each.columns.tolist()
    states = [each.own.f_states[column] for column in columns]
    unscaled = (UNUSED,) * len(model.data.ages)
    keys = np.array([model.structure.catch_scaling.get(y, unscaled) for y in each.fleet.years])
    scale = np.where(each.fleet.present, keys[:, columns], UNUSED)
    return (
        (stock.log_n + stock.log_catch_per_f)[columns]
        + stock.log_f_states[states, 0]
        - each.term.parameters(model.parameters.index("catch_scaling", scale))
    )


def _log_index(each: FleetTerm) -> ca.SX:
    """log q + power × the log of what the index follows."""
    fleet, columns = each.fleet, each.columns.tolist()
    power = ca.exp(each.parameters("power"))
    if each.own.measures is not None:
        seen = ca.log(each.stock.measure(each.own.measures, fleet.timing))
    else:
        log_n = each.stock.log_n_at(fleet.timing)
        seen = log_n[columns]
        if each.own.plus_group and fleet.ages[-1] < each.model.data.ages[-1]:
            seen[-1] = ca.log(ca.sum1(ca.exp(log_n[columns[-1] :])))
    return power * seen + each.parameters("catchability")
