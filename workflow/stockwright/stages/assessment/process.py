"""How the stock moves from year to year: recruitment, survival, and the changes in F."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import casadi as ca
import numpy as np

from stockwright.laplace.terms import Term
from stockwright.stages.assessment import correlation
from stockwright.stages.assessment.options.abundance_centre import median_shift
from stockwright.stages.assessment.options.heavy_tails import add_errors

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel


@dataclass(frozen=True)
class FishingSteps:
    """The term of the yearly changes in one fleet's F states."""

    states: list[int]
    term: Term


def recruitment(model: "StockModel") -> Term:
    """log R about last year's, a constant, or a curve of the SSB B that spawned it:

    Ricker p0 + log B - exp(p1) B; Beverton-Holt p0 + log B - log(1 + exp(p1) B);
    hockey stick p0 - p1 + log min(B, exp(p1)).
    """
    term, kind = Term(len(model.states) - 1), model.structure.recruitment
    if kind == "random_walk":
        mean = term.states(model.states[:-1, :1])
    elif kind == "constant":
        breaks = sorted(model.structure.recruitment_breaks)
        period = np.searchsorted(breaks, model.data.years[1:, None], side="left")
        mean = term.parameters(model.parameters.index("recruitment", period))
    else:
        ssb = model.population(term, model.spawning_rows).ssb
        p = term.parameters(model.parameters.index("recruitment", [0, 1]))
        if kind == "ricker":
            mean = p[0] + ca.log(ssb) - ca.exp(p[1]) * ssb
        elif kind == "beverton_holt":
            mean = p[0] + ca.log(ssb) - ca.log1p(ca.exp(p[1]) * ssb)
        else:
            assert model.below_breakpoint is not None
            mean = p[0] + term.data(model.below_breakpoint[:, None]) * (ca.log(ssb) - p[1])
    return _about(model, term, slice(0, 1), mean)


def survival(model: "StockModel") -> Term:
    """log N[a, y] about log N[a-1, y-1] - Z[a-1, y-1]. A plus group keeps its own survivors."""
    term = Term(len(model.states) - 1)
    survivors = model.population(term, np.arange(term.count)).log_n_at(1.0)
    mean = survivors[:-1]
    if model.structure.plus_group:
        mean[-1] = ca.log(ca.sum1(ca.exp(survivors[-2:])))
    return _about(model, term, slice(1, len(model.data.ages)), mean)


def _about(model: "StockModel", term: Term, ages: slice, predicted: ca.SX) -> Term:
    centre = model.structure.abundance_centre[ages.start]
    mean = predicted + median_shift(centre, _log_n_sd(model, term, ages))
    add_abundance_noise(model, term, ages, term.states(model.states[1:, ages]) - mean)
    return term


def _log_n_sd(model: "StockModel", term: Term, ages: slice) -> ca.SX:
    keys = model.structure.abundance_sd[ages]
    return term.parameters(model.parameters.index("abundance_sd", keys))


def add_abundance_noise(model: "StockModel", term: Term, ages: slice, noise: ca.SX) -> None:
    log_sd = _log_n_sd(model, term, ages)
    add_errors(term, noise * ca.exp(-log_sd), log_sd, model.structure.n_heavy_tails[ages])


def random_walks(model: "StockModel") -> list[FishingSteps]:
    """A random walk in log F for each fishing fleet, its steps correlated between the states."""
    walks = []
    for fleet in range(len(model.data.catch_fleets)):
        own = list(model.structure.own_f_states(fleet))
        if own and model.structure.fleets[fleet].f_correlation != "separable":
            term = Term(len(model.states) - 1)
            index = model.states[:, len(model.data.ages) + np.array(own)]
            add_f_steps(model, term, fleet, term.states(index[1:]) - term.states(index[:-1]))
            walks.append(FishingSteps(own, term))
    return walks


def add_f_steps(model: "StockModel", term: Term, fleet: int, steps: ca.SX) -> None:
    own = model.structure.own_f_states(fleet)
    log_sd = term.parameters(model.parameters.index("f_sd", list(own.values())))
    z, kind = steps * ca.exp(-log_sd), model.structure.fleets[fleet].f_correlation
    if kind == "independent" or len(own) == 1:
        residuals, narrowing = correlation.independent(z)
    elif kind == "parallel":
        residuals, narrowing = correlation.equal(z, ca.SX(0.99))
    else:
        rho = ca.tanh(term.parameters(model.parameters.f_correlation(fleet)))
        if kind == "equal":
            residuals, narrowing = correlation.equal(z, rho)
        else:
            gaps = np.diff(list(own)).tolist()
            powers = {gap: rho**gap for gap in set(gaps)}
            between = ca.SX(ca.vertcat(*(powers[gap] for gap in gaps)))
            residuals, narrowing = correlation.markov(z, between)
    add_errors(term, residuals, log_sd + narrowing, model.structure.f_heavy_tails)
