"""A Gaussian field, models side by side, and the log gamma function, against closed forms."""

import casadi as ca
import numpy as np
import pytest
from scipy import special, stats

from stockwright.laplace.estimation import estimate, side_by_side
from stockwright.laplace.field import Field
from stockwright.laplace.joint import Joint
from stockwright.laplace.marginal import approximate
from stockwright.laplace.special import log_gamma, log_gamma_ratio
from stockwright.laplace.terms import Term

CELLS = np.arange(40)
PAIRS = [np.array([CELLS[:-gap], CELLS[gap:]]) for gap in (1, 4)]
NOISE = np.random.default_rng(1).normal(0, 0.3, 40)
SEEN = np.sin(CELLS / 4) + NOISE


def test_a_field_seen_with_error_has_the_normal_likelihood():
    def exact(theta):
        differences = [np.eye(40)[j] - np.eye(40)[i] for i, j in PAIRS]
        q = np.eye(40) + sum(
            np.exp(t) * d.T @ d for t, d in zip(theta[2:4], differences, strict=True)
        )
        covariance = np.exp(2 * theta[1]) * np.linalg.inv(q) + np.exp(2 * theta[4]) * np.eye(40)
        return -stats.multivariate_normal(np.full(40, theta[0]), covariance).logpdf(SEEN)

    field = Field(CELLS, np.zeros(40, dtype=int), 1, [(2, PAIRS[0]), (3, PAIRS[1])])
    seen = Term(40)
    log_sd = seen.parameters([4])
    seen.normal((seen.data(SEEN[:, None]) - seen.states(CELLS[:, None])) / ca.exp(log_sd), log_sd)
    theta = np.array([0.2, 0.5, 1.5, -0.4, -1.0])
    point = approximate(Joint([*field.terms(), seen], 40, 5, normalisers=[field]), theta, SEEN)
    assert point.value == pytest.approx(exact(theta), abs=1e-10)
    slopes = [(exact(theta + step) - exact(theta - step)) / 2e-5 for step in 1e-5 * np.eye(5)]
    np.testing.assert_allclose(point.gradient, slopes, atol=1e-7)


def walk(first_state, first_parameter, gap):
    """A random walk, in steps of `gap` states, that is seen with error."""
    u, steps, seen = first_state + CELLS[:, None], Term(40 - gap), Term(40)
    log_sd = steps.parameters([first_parameter])
    steps.normal((steps.states(u[gap:]) - steps.states(u[:-gap])) / ca.exp(log_sd), log_sd)
    log_sd, values = (
        seen.parameters([first_parameter + 1]),
        seen.data(np.sin(CELLS / 9 / gap)[:, None]),
    )
    seen.normal((values + seen.data(NOISE[:, None]) - seen.states(u)) / ca.exp(log_sd), log_sd)
    return [steps, seen]


def test_models_side_by_side_are_the_model_of_both():
    parts = [
        estimate(Joint(walk(0, p, gap), 40, 4), np.zeros(4), SEEN) for p, gap in ((0, 1), (2, 2))
    ]
    whole = Joint([*walk(0, 0, 1), *walk(40, 2, 2)], 80, 4, reach=45)
    both, one = side_by_side(parts), estimate(whole, np.zeros(4), np.tile(SEEN, 2))
    assert both.converged
    assert both.point.value == pytest.approx(one.point.value)
    chosen = np.array([[5, 6, 45, 47]])
    np.testing.assert_allclose(
        both.state_covariance(chosen), one.state_covariance(chosen), atol=1e-6
    )
    with pytest.raises(ValueError, match="too far apart"):
        both.state_covariance(np.array([[5, 15]]))


@pytest.mark.parametrize("counts", [[0, 1, 8, 3, 2], [0, 0.5, 8, 300, 2]])
def test_log_gamma(counts):
    x, term = np.array([1e-9, 0.3, 2.5, 40, 1000]), Term(5)
    symbol = term.states(np.arange(5)[:, None])
    both = ca.vertcat(log_gamma(symbol), log_gamma_ratio(term, symbol, np.array(counts, float)))
    exact = special.gammaln(x), special.gammaln(x + counts) - special.gammaln(x)
    np.testing.assert_allclose(term.evaluate(both, x, np.zeros(0)).T, exact, atol=1e-11)
