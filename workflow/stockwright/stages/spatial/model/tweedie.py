"""The Tweedie distribution for 1 < p < 2: a Poisson number j of gamma amounts."""

import numpy as np
from scipy.special import digamma, gammainc, gammaln

_TERMS_AT_ONCE = 200_000


def _windows(
    centre: np.ndarray, spread: np.ndarray, detail: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """The first j, the stride and the number of terms of sums that peak at `centre`.

    Terms that change smoothly over `detail` values of j can be sampled at half that distance with
    no loss, so that a huge catch costs no more than another.
    """
    stride = np.maximum(1, np.floor(detail / 2))
    first = np.maximum(1, np.floor(centre - 8 * spread - 2))
    return first, stride, int(((centre + 8 * spread + 9 - first) / stride).max(initial=1))


def _batches(count: int, terms: int) -> list[slice]:
    size = max(1, _TERMS_AT_ONCE // terms)
    return [slice(start, start + size) for start in range(0, count, size)]


def series(catch: np.ndarray, ln_phi: float, power: float) -> np.ndarray:
    """c(y) for y > 0, and its derivatives in ln φ and p (Dunn and Smyth 2005).

    c = −ln y + ln Σⱼ exp(jz − ln Γ(j+1) − ln Γ(jα)),    α = (2 − p) / (p − 1)
    z = α ln(y / (p − 1)) − (1 + α) ln φ − ln(2 − p)
    """
    alpha, alpha_slope = (2 - power) / (power - 1), -1 / (power - 1) ** 2
    ln_catch = np.log(catch)
    ln_ratio = ln_catch - np.log(power - 1) - ln_phi
    z = alpha * ln_ratio - ln_phi - np.log(2 - power)
    z_slope = alpha_slope * ln_ratio - alpha / (power - 1) + 1 / (2 - power)
    centre = np.exp((2 - power) * ln_catch - ln_phi) / (2 - power)
    spread = np.sqrt(centre * (power - 1))
    first, stride, terms = _windows(centre, spread, spread)
    result = np.empty((3, len(catch)))
    for rows in _batches(len(catch), terms):
        j = first[rows] + stride[rows] * np.arange(terms)[:, None]
        # Most sets share their values of j, so the gamma functions are looked up.
        if j.max() < j.size:
            values, place = np.arange(1, j.max() + 1), j.astype(np.intp) - 1
        else:
            values, place = j.ravel(), np.arange(j.size).reshape(j.shape)
        logs = j * z[rows] - (gammaln(values + 1) + gammaln(values * alpha))[place]
        largest = logs.max(axis=0)
        weights = np.exp(np.maximum(logs - largest, -100))
        total = weights.sum(axis=0)
        mean_j = (weights * j).sum(axis=0) / total
        mean_digamma = (weights * (values * digamma(values * alpha))[place]).sum(axis=0) / total
        result[0, rows] = largest + np.log(total * stride[rows]) - ln_catch[rows]
        result[1, rows] = -(1 + alpha) * mean_j
        result[2, rows] = mean_j * z_slope[rows] - alpha_slope * mean_digamma
    return result


def compound(mean: np.ndarray, phi: float, power: float) -> tuple[np.ndarray, float, np.ndarray]:
    """The Poisson rate, and the shape and scale of each gamma amount."""
    rate = mean ** (2 - power) / (phi * (2 - power))
    return rate, (2 - power) / (power - 1), phi * (power - 1) * mean ** (power - 1)


def distribution(catch: np.ndarray, mean: np.ndarray, phi: float, power: float) -> np.ndarray:
    """The chance of at most this catch."""
    rate, shape, scale = compound(mean, phi, power)
    first, stride, terms = _windows(rate, np.sqrt(rate), np.sqrt(rate * (power - 1)))
    result = np.exp(-rate)
    for rows in _batches(len(catch), terms):
        j = first[rows] + stride[rows] * np.arange(terms)[:, None]
        chance = np.exp(j * np.log(rate[rows]) - rate[rows] - gammaln(j + 1))
        below = gammainc(j * shape, catch[rows] / scale[rows])
        result[rows] += stride[rows] * (chance * below).sum(axis=0)
    return result
