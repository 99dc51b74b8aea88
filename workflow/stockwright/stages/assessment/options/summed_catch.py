"""Catches of which only the total over several fishing fleets is known."""

from functools import partial
from typing import TYPE_CHECKING

import casadi as ca
import numpy as np

from stockwright.stages.assessment import correlation
from stockwright.stages.assessment.observing import FleetTerm, Observed, decorrelate, fleet_terms
from stockwright.stages.assessment.options.option import Additions, Option
from stockwright.stages.assessment.structure import columns_of

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel


class SummedCatches(Option):
    """The log total is normal about log Σ Ĉ. With w the fleets' shares of Ĉ at each age, and Σ_g a
    fleet's own covariance, the covariance of the log totals is Σ_g w[g, a] w[g, b] Σ_g[a, b]."""

    @property
    def is_on(self) -> bool:
        return bool(self.fleets("sum"))

    def add_terms(self, model: "StockModel", added: Additions) -> None:
        added.observed += [_total(each) for each in fleet_terms(model, "sum")]


def _total(each: FleetTerm) -> Observed:
    stock, columns, members = each.stock, each.columns.tolist(), each.fleet.sum_of
    f = sum((stock.fleet_f[member] for member in members), ca.SX(0))[columns]
    predicted = (stock.log_n + stock.log_catch_per_f)[columns] + ca.log(f)
    covariance = ca.SX.zeros(len(columns), len(columns))
    for member in members:
        share = stock.fleet_f[member][columns] / f
        covariance += (share @ share.T) * _own_covariance(each, member)[columns, columns]
    log_sd = ca.log(ca.diag(covariance)) / 2
    return each.observed(predicted, log_sd, partial(_standardise, covariance, log_sd))


def _own_covariance(each: FleetTerm, member: int) -> ca.SX:
    """Over all modelled ages, without weights or a variance link."""
    model, ages = each.model, each.model.data.ages
    columns = columns_of(model.data.fleets[member], ages).tolist()
    keys = np.array(model.structure.fleets[member].sd)[columns]
    sd = ca.exp(each.term.parameters(model.parameters.index("sd", keys)))
    z = ca.SX.sym("z", len(columns))
    whitening = ca.jacobian(decorrelate(model, each.term, member, z)[0], z)
    root = ca.diag(sd) @ ca.solve(whitening, ca.SX.eye(len(columns)))
    covariance = ca.SX.zeros(len(ages), len(ages))
    covariance[columns, columns] = ca.densify(root @ root.T)
    return covariance


def _standardise(covariance: ca.SX, log_sd: ca.SX, z: ca.SX) -> correlation.Conditional:
    """By eliminating one age after another, which needs no square root until the end."""
    errors, rest = z * ca.exp(log_sd), ca.tril(covariance)
    surprises, variances = [], []
    while errors.numel() > 1:
        slope = rest[1:, 0] / rest[0, 0]
        surprises.append(errors[0])
        variances.append(rest[0, 0])
        errors, rest = errors[1:] - slope * errors[0], rest[1:, 1:] - ca.tril(slope @ rest[1:, 0].T)
    variance = ca.vertcat(*variances, rest)
    return ca.vertcat(*surprises, errors) / ca.sqrt(variance), ca.log(variance) / 2 - log_sd
