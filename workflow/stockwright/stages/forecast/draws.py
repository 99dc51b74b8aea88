"""Draws from a joint normal distribution."""

import numpy as np

from stockwright.errors import ModelError


def normal_draws(
    covariance: np.ndarray, random: np.random.Generator, count: int | None
) -> np.ndarray:
    """Variables by replicates, about zero. Without a `count` there is one replicate, of zeros."""
    if count is None:
        return np.zeros((len(covariance), 1))
    draws = random.standard_normal((len(covariance), count))
    return np.einsum("ij,jr->ir", _square_root(covariance), draws)


def _square_root(covariance: np.ndarray) -> np.ndarray:
    """The symmetric root, which exists also when states are perfectly correlated."""
    if np.isfinite(covariance).all():
        variances, axes = np.linalg.eigh(covariance)
        if variances.min() >= -1e-8 * variances.max():
            return np.einsum("ik,k,jk->ij", axes, np.sqrt(np.maximum(variances, 0)), axes)
    raise ModelError(
        "The assessment's covariance of the last year is not positive definite, so nothing can be "
        "drawn from it. Simplify the assessment model, or set forecast.deterministic."
    )
