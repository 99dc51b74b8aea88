"""The priors that are on, and the wide terms that steady a fit where one is off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import casadi as ca

from stockwright.laplace.terms import HALF_LOG_2PI, Term
from stockwright.stages.production.prior_settings import GammaPrior, Prior, PriorAtTime, Priors

if TYPE_CHECKING:
    from stockwright.stages.production.model import Model

# These are spict's constants, so that the two objectives can be compared.
_STEADYING = {
    "initial_depletion": Prior(median=math.exp(-0.2234), sd=10),
    "shape": Prior(median=math.exp(0.6931472), sd=10),
    "alpha": Prior(median=1, sd=10),
    "beta": Prior(median=1, sd=10),
}
_FIRST_F = Prior(median=math.exp(-0.2234), sd=10)
_UNUSED_EFFORT = ((math.log(0.2) + 0.9162907) / 10) ** 2 / 2 + math.log(10) + HALF_LOG_2PI


@dataclass(frozen=True)
class PriorOn:
    """A prior, and the logarithm of the quantity that it is on."""

    name: str
    series: str
    prior: Prior | GammaPrior
    log_value: ca.SX


def priors_on(model: "Model", term: Term, priors: Priors) -> Iterator[PriorOn]:
    """As expressions of a term that has one instance."""
    stock = model.dynamics(term)
    of = stock.parameter
    for name, prior in priors:
        if prior is None:
            continue
        if name in ("alpha", "q", "sd_index"):
            for series in model.data.series:
                if own := prior.get(series) if isinstance(prior, dict) else prior:
                    value = of(f"log_{'q' if name == 'q' else 'sd_index'}.{series}")
                    ratio = value - of("log_sd_biomass") if name == "alpha" else value
                    yield PriorOn(name, series, own, ratio)
            continue
        if isinstance(prior, PriorAtTime):
            value = model.log_states(term, model.grid.nearest([prior.time]), name)
        elif name == "initial_depletion":
            value = term.states([0]) - of("log_K")
        elif name == "beta":
            value = of("log_sd_catch") - of("log_sd_f")
        else:
            value = stock.log_r if name == "r" else of(f"log_{name.removesuffix('_gamma')}")
        yield PriorOn(name, "", prior, value)


def prior_terms(model: "Model") -> Iterator[tuple[Term, int]]:
    """Each with the point of its states. A term of its own for each time keeps the band narrow."""
    given = model.settings.priors
    at_times = given.at_times()
    steadying = {name: prior for name, prior in _STEADYING.items() if not getattr(given, name)}
    first = _term(model, given.model_copy(update=steadying | dict.fromkeys(at_times)))
    if not given.f:
        log_b, log_yield = ca.vertsplit(first.states([0, 1]))
        _add(first, _FIRST_F, log_yield - log_b)
    first.add(ca.SX(_UNUSED_EFFORT))
    yield first, 0
    for name, prior in at_times.items():
        yield (
            _term(model, Priors.model_validate({name: prior})),
            int(model.grid.nearest(prior.time)),
        )


def _term(model: "Model", priors: Priors) -> Term:
    term = Term(1)
    for each in priors_on(model, term, priors):
        _add(term, each.prior, each.log_value)
    return term


def _add(term: Term, prior: Prior | GammaPrior, x: ca.SX) -> None:
    if isinstance(prior, Prior):
        term.normal((x - math.log(prior.median)) / prior.sd, ca.SX(math.log(prior.sd)))
        return
    a, c = prior.shape, prior.rate
    term.add(math.lgamma(a) - a * math.log(c) - (a - 1) * ca.log(x) + c * x)
    term.roughly_normal(math.sqrt(a - 1) * ca.log(x * c / (a - 1)), ca.SX(0))
