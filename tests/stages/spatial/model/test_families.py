from typing import get_args

import numpy as np
import pytest
from scipy import stats
from scipy.special import logit, logsumexp

from stockwright.stages.spatial.model import families
from stockwright.stages.spatial.model.catches import Catches
from stockwright.stages.spatial.model.specification import Family, Specification

ETA = np.array([[-1.0, 0.3, 2.0, 1.0]])
MEAN = np.exp(ETA[0])
COUNTS, WEIGHTS = np.array([0.0, 1, 12, 3]), np.array([0.01, 1.5, 30, 2])


def log_density(likelihood, eta, *dispersion):
    dispersion = np.array(dispersion)
    return -likelihood.terms(eta, dispersion)[0] - likelihood.constant(dispersion)[0]


@pytest.mark.parametrize(
    ("likelihood", "expected"),
    [
        (families.NegativeBinomial(COUNTS), stats.nbinom.logpmf(COUNTS, 2, 2 / (2 + MEAN))),
        (families.Gamma(WEIGHTS), stats.gamma.logpdf(WEIGHTS, 2, scale=MEAN / 2)),
        (families.Lognormal(WEIGHTS), stats.lognorm.logpdf(WEIGHTS, 2, scale=MEAN / np.exp(2))),
        (families.Poisson(COUNTS), stats.poisson.logpmf(COUNTS, MEAN)),
        (families.Encounter(COUNTS), stats.bernoulli.logpmf(COUNTS > 0, MEAN / (1 + MEAN))),
    ],
)
def test_a_density_has_all_its_constants(likelihood, expected):
    np.testing.assert_allclose(log_density(likelihood, ETA, np.log(2)), expected, rtol=1e-12)


def test_the_poisson_link_is_a_chance_of_no_group_and_a_catch_of_the_right_mean():
    chance = 1 - np.exp(-MEAN)
    positive = np.log(chance) + stats.gamma.logpdf(COUNTS, 2, scale=MEAN * 3 / chance / 2)
    eta = np.vstack([ETA, np.full(4, np.log(3))])
    found = log_density(families.PoissonLink(COUNTS, families.Gamma), eta, np.log(2))
    np.testing.assert_allclose(found, np.where(COUNTS > 0, positive, -MEAN), rtol=1e-12)


@pytest.mark.parametrize("power", [1.02, 1.5, 1.98])
@pytest.mark.parametrize("phi", [0.3, 10.0])
def test_the_tweedie_is_a_poisson_sum_of_gammas_for_tiny_and_huge_catches(power, phi):
    catch = np.array([0, 1e-6, 0.2, 3, 40, 700, 1e4])
    mean = 0.5 + 0.9 * catch
    rate, scale = mean ** (2 - power) / (phi * (2 - power)), phi * (power - 1) * mean ** (power - 1)
    j = np.arange(1, 40_000)[:, None]
    chance, amount = stats.poisson.logpmf(j, rate), stats.gamma(j * (2 - power) / (power - 1))
    density = logsumexp(chance + amount.logpdf(catch / scale), axis=0) - np.log(scale)
    tweedie = families.Tweedie(catch)
    ln_phi = np.log(phi) - (2 - power) * tweedie.ln_unit
    found = log_density(tweedie, np.log(mean)[None], ln_phi, logit(power - 1))
    np.testing.assert_allclose(found, np.where(catch > 0, density, -rate), rtol=1e-9, atol=1e-8)
    at_most = np.exp(-rate) + (np.exp(chance) * amount.cdf(catch / scale)).sum(axis=0)
    _, found = Catches("tweedie", np.log(mean)[None], np.zeros(1), phi, power).interval(catch)
    np.testing.assert_allclose(found, at_most, atol=1e-8)


@pytest.mark.parametrize("family", get_args(Family))
def test_drawn_catches_have_the_family_s_mean_and_distribution(family):
    rng, count = np.random.default_rng(2), 20_000
    eta = rng.normal(0.3, 0.5, (Specification(family).parts, count))
    catches = Catches(family, eta, rng.normal(0, 0.3, count), phi=0.8, power=1.4)
    drawn = catches.draw(rng)
    assert drawn.mean() == pytest.approx(catches.mean.mean(), rel=0.04)
    assert stats.kstest(rng.uniform(*catches.interval(drawn)), "uniform").pvalue > 0.001
