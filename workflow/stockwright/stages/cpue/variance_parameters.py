"""Families whose variance has a parameter of its own: negative binomial and Tweedie."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from stockwright.stages.cpue.design import Block
from stockwright.stages.cpue.glm import Fit, NotConvergedError, Response, fit_glm, glm_families

_TWEEDIE_SAMPLE = 5_000


def _alternate(
    fit: Fit, best: Callable[[Fit], float], family: Callable[[float], Any], tolerance: float
) -> tuple[Fit, float]:
    """Maximise in turn over the coefficients and over a parameter of the variance."""
    value = best(fit)
    for _ in range(50):
        response = replace(fit.response, family=family(value))
        fit = fit_glm(fit.solution.blocks, response, fit.predictor)
        if abs((updated := best(fit)) - value) < tolerance:
            return fit, value
        value = updated
    raise NotConvergedError("the variance's parameter has not converged. Try another family.")


def fit_negative_binomial(poisson: Fit) -> tuple[Fit, float]:
    """The maximum-likelihood α. The sum of n hauls has the size n / α."""
    from scipy.optimize import brentq

    def best_log_alpha(fit: Fit) -> float:
        n = fit.response.weights
        total, mean = n * fit.response.values, n * fit.response.mean(fit.predictor)

        def score(log_alpha: float) -> float:
            size = n * np.exp(-log_alpha)
            gammas = special.digamma(total + size) - special.digamma(size)
            return float(n @ (gammas - np.log1p(mean / size) + (mean - total) / (size + mean)))

        low, high = np.log(1e-5), np.log(1e4)
        if score(low) >= 0:
            return low
        return high if score(high) <= 0 else brentq(score, low, high, xtol=1e-9)

    fit, log_alpha = _alternate(
        poisson, best_log_alpha, lambda a: glm_families().NegativeBinomial(alpha=np.exp(a)), 1e-6
    )
    return fit, float(np.exp(log_alpha))


def fit_tweedie(
    blocks: Sequence[Block], response: Response, power: float | None
) -> tuple[Fit, float]:
    """With the given power, or the one of maximum likelihood between 1.05 and 1.95."""
    from scipy.optimize import minimize

    def family(power: float) -> Any:
        return glm_families().Tweedie(var_power=power)

    fit = fit_glm(blocks, replace(response, family=family(power or 1.5)))
    if power:
        return fit, power
    # The density is a costly series. An even sample of the sorted rows ignores the file's order.
    order = np.lexsort((response.mean(fit.predictor).astype(np.float32), response.values))
    stride = -(-len(order) // _TWEEDIE_SAMPLE)
    rows = order[stride // 2 :: stride]
    y, weights = response.values[rows], response.weights[rows]

    def best_power(fit: Fit) -> float:
        mean = fit.response.mean(fit.predictor)[rows]

        def deviance(x: np.ndarray) -> float:
            return -float(np.mean(tweedie_log_density(y, mean, np.exp(x[1]) / weights, x[0])))

        start = [fit.response.family.var_power, np.log(fit.deviance / len(order))]
        best = minimize(deviance, start, bounds=[(1.05, 1.95), (-15, 15)], method="L-BFGS-B")
        if not np.isfinite(best.fun):
            raise NotConvergedError("the Tweedie power cannot be estimated. Set `tweedie_power`.")
        return round(float(best.x[0]), 3)

    return _alternate(fit, best_power, family, 0.0015)


def tweedie_log_density(
    y: np.ndarray, mean: np.ndarray, dispersion: np.ndarray, power: float
) -> np.ndarray:
    """The density of a Poisson number of gamma-sized lumps, summed over that number.

    The terms are added as logarithms, since statsmodels' form overflows where lumps are many. They
    form a bell about y^(2-p) / (φ (2-p)), which is sampled in strides where it is wide.
    """
    lumps = mean ** (2 - power) / (dispersion * (2 - power))
    shape, scale = (2 - power) / (power - 1), dispersion * (power - 1) * mean ** (power - 1)
    some = y > 0
    likeliest = (y ** (2 - power) / (dispersion * (2 - power)))[some, None]
    stride = np.maximum(1, np.floor(np.sqrt(likeliest / (1 + shape)) / 1.5))
    count = np.maximum(1, np.round(likeliest) - 20 * stride) + stride * np.arange(41)
    size = (y / scale)[some, None]
    terms = count * (np.log(lumps[some, None]) + shape * np.log(size))
    terms -= special.gammaln(count + 1) + special.gammaln(count * shape)
    density = -lumps
    density[some] += special.logsumexp(terms - size, axis=1, b=stride) - np.log(y[some])
    return density
