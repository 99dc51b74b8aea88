"""Quantities that follow from a fit's states and parameters, with their standard errors."""

import casadi as ca
import numpy as np

from stockwright.laplace.estimation import Estimate
from stockwright.laplace.terms import UNUSED, Floats, Integers, Term


def derive(found: Estimate, term: Term, expression: ca.SX) -> tuple[Floats, Floats]:
    """The values and standard errors of a column g(u, θ) of a term's symbols, a row per instance:

    var g = g_uᵀ H⁻¹ g_u + d V dᵀ,    d = g_θ + g_uᵀ G.
    """
    states, parameters = term.state_slots.table, term.parameter_slots.table
    symbols = ca.vertcat(term.state_slots.symbols, term.parameter_slots.symbols)
    both = ca.horzcat(expression, ca.jacobian(expression, symbols))
    table = term.evaluate(both, found.point.states, found.point.parameters)
    table = table.reshape(term.count, -1, expression.numel()).mT
    by_state = table[:, :, 1 : 1 + states.shape[1]] * (states != UNUSED)[:, None]
    chosen = parameters[:, :, None] == np.arange(len(found.point.parameters))
    total = table[:, :, 1 + states.shape[1] :] @ chosen + by_state @ found.sensitivity[states]
    variance = (total @ found.covariance * total).sum(axis=2)
    if states.size:
        variance += _given_parameters(found, np.maximum(states, 0), by_state)
    return table[:, :, 0], np.sqrt(np.maximum(variance, 0))


def _given_parameters(found: Estimate, states: Integers, slopes: Floats) -> Floats:
    """g_uᵀ H⁻¹ g_u. Many quantities of near neighbours take linear time from the band of H⁻¹."""
    factor = found.point.factor
    if len(states) > 1 and np.ptp(states, axis=1).max() <= factor.band.width:
        places = factor.band.inverse_position(states[:, :, None], states[:, None, :])
        return np.asarray((slopes @ factor.inverse()[places] * slopes).sum(axis=2))
    variances = []
    for own, slope in zip(states, slopes, strict=True):
        spread = np.zeros((factor.band.size, len(slope)))
        np.add.at(spread, own, slope.T)
        variances.append((factor.half_solve(spread) ** 2).sum(axis=0))
    return np.array(variances)
