"""Derived errors, a Hessian at a point, the cap on effort and robust errors, by closed forms."""

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from stockwright.laplace.derived import derive
from stockwright.laplace.estimation import estimate, estimate_at
from stockwright.laplace.joint import Joint
from stockwright.laplace.marginal import approximate
from stockwright.laplace.one_step import one_step_residuals
from stockwright.laplace.search import Search
from stockwright.laplace.terms import Term

LENGTH = 40
TIMES = np.arange(LENGTH)[:, None]
PHI = 0.7
Y = 2 + np.random.default_rng(1).normal(0, 1, LENGTH)
STATE_COVARIANCE = PHI ** np.abs(TIMES - TIMES.T) / (1 - PHI**2)


def autoregression(y, log_sd=0.0, robust=False):
    """y = θ + u + noise, with all variances known, so that everything is linear and normal."""
    first, step, seen = Term(1), Term(LENGTH - 1), Term(LENGTH)
    first.normal(first.states([0]) * np.sqrt(1 - PHI**2), ca.SX(-np.log(1 - PHI**2) / 2))
    step.normal(step.states(TIMES[1:]) - PHI * step.states(TIMES[:-1]), ca.SX(0))
    error = (seen.data(y[:, None]) - seen.parameters([0]) - seen.states(TIMES)) / np.exp(log_sd)
    if robust:
        seen.robust_normal(error, ca.SX(log_sd), 0.9, 10.0)
    else:
        seen.normal(error, ca.SX(log_sd))
    return Joint([first, step, seen], LENGTH, 1)


@pytest.fixture(scope="module")
def found():
    return estimate(autoregression(Y), np.zeros(1), np.zeros(LENGTH))


@pytest.mark.parametrize("apart", [1, 25], ids=["within the band", "beyond it"])
def test_the_error_of_a_function_of_states_and_parameters(found, apart):
    design = np.column_stack([np.eye(LENGTH), np.ones(LENGTH)])
    precision = design.T @ design + np.pad(np.linalg.inv(STATE_COVARIANCE), (0, 1))
    covariance = np.linalg.inv(precision)
    term = Term(LENGTH - apart)
    early, late = term.states(TIMES[:-apart]), term.states(TIMES[apart:])
    value, se = derive(found, term, ca.vertcat(early - 2 * late + term.parameters([0]), early))
    each = np.eye(LENGTH + 1)
    slopes = each[: LENGTH - apart] - 2 * each[apart:LENGTH] + each[-1]
    assert_allclose(value[:, 0], slopes @ covariance @ design.T @ Y, atol=1e-6)
    assert_allclose(se[:, 0] ** 2, np.diag(slopes @ covariance @ slopes.T), 1e-5)
    assert_allclose(se[:, 1] ** 2, np.diag(covariance)[: LENGTH - apart], 1e-5)


def test_the_hessian_away_from_the_optimum(found):
    there = estimate_at(autoregression(Y), found.space, np.array([7.0]), np.zeros(LENGTH))
    exact = np.linalg.inv(STATE_COVARIANCE + np.eye(LENGTH)).sum()
    assert there.hessian[0, 0] == pytest.approx(exact, rel=1e-5)
    assert not there.converged


def test_a_search_stops_when_its_effort_is_spent(found):
    joint, far = autoregression(Y + 200), np.zeros(1)
    assert estimate(joint, far, np.zeros(LENGTH)).evaluations > 50
    capped = estimate(joint, far, np.zeros(LENGTH), effort=10)
    assert capped.evaluations < 16
    assert (capped.converged, capped.starts) == (False, 1)
    start = approximate(joint, far, np.zeros(LENGTH), steps=300)
    assert not Search(joint, found.space, 10).approach(start)[1]
    point, is_level = Search(joint, found.space).approach(start)
    assert is_level
    assert point.parameters == pytest.approx(found.point.parameters + 200, abs=1e-3)


def test_a_mixture_has_its_density_and_its_normal_scores():
    errors = np.array([-300, -20, -3, 0, 0.5, 2, 6, 40.0])
    term = Term(len(errors))
    term.robust_normal(term.data(errors[:, None]) / 2, ca.SX(np.log(2)), 0.9, 10.0)
    table = term.evaluate(ca.vertcat(term.density, term.residuals), np.zeros(0), np.zeros(0))
    parts = [(0.9, stats.norm(0, 2)), (0.1, stats.norm(0, 20))]
    assert_allclose(table[:, 0], -np.log(sum(p * each.pdf(errors) for p, each in parts)))
    scores = stats.norm.ppf(sum(p * each.cdf(errors) for p, each in parts))
    assert_allclose(table[1:, 1], scores[1:], atol=1e-8)
    assert -8 < table[0, 1] < -6


def test_an_outlier_of_a_robust_series_does_not_spill_into_the_next_residual():
    y, residuals = np.where(TIMES[:, 0] == 20, Y + 15, Y), {}
    time, observed = np.tile(TIMES[:, 0], 2), np.arange(2 * LENGTH) >= LENGTH
    for name, values, robust in (("clean", Y, False), ("plain", y, False), ("robust", y, True)):
        joint = autoregression(values, robust=robust)
        point = approximate(joint, np.array([2.0]), np.zeros(LENGTH))
        linear = joint.linearised(point.states, point.parameters)
        residuals[name] = one_step_residuals(linear, time, observed)[observed]
    assert residuals["plain"][20] > 8
    assert 2 < residuals["robust"][20] < 3
    assert abs(residuals["plain"][21] - residuals["clean"][21]) > 3
    assert abs(residuals["robust"][21] - residuals["clean"][21]) < 0.5
