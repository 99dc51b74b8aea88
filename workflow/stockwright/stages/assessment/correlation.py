"""Correlated normal vectors, as each element given those before it.

Each function takes z with unit variances. It returns the independent standard normal residuals,
and the log of each conditional sd.
"""

import casadi as ca

Conditional = tuple[ca.SX, ca.SX]


def independent(z: ca.SX) -> Conditional:
    return z, ca.SX.zeros(z.numel())


def markov(z: ca.SX, rho: ca.SX) -> Conditional:
    """R[i, j] is the product of the correlations `rho` of the neighbours from i to j."""
    if z.numel() == 1:
        return independent(z)
    return _given_earlier(z, rho * z[:-1], 1 - rho * rho)


def equal(z: ca.SX, rho: ca.SX) -> Conditional:
    """R[i, j] = rho. Given i others, the mean is their sum times rho / (1 + (i - 1) rho)."""
    if z.numel() == 1:
        return independent(z)
    before = ca.DM(range(1, z.numel()))
    share = rho / (1 + (before - 1) * rho)
    return _given_earlier(z, share * ca.cumsum(z)[:-1], 1 - before * rho * share)


def _given_earlier(z: ca.SX, mean: ca.SX, variance: ca.SX) -> Conditional:
    log_sd = ca.log(variance) / 2
    # A product has shorter derivatives than a quotient.
    return ca.vertcat(z[0], (z[1:] - mean) * ca.exp(-log_sd)), ca.vertcat(0, log_sd)


def unstructured(z: ca.SX, below: ca.SX) -> Conditional:
    """R is L Lᵀ scaled to a unit diagonal, where `below` fills a unit triangular L by rows."""
    residuals, log_sd = z[0], ca.SX(0)
    for i in range(1, z.numel()):
        row = below[i * (i - 1) // 2 : i * (i + 1) // 2]
        length = ca.sqrt(1 + ca.sumsqr(row))
        residuals = ca.vertcat(residuals, length * z[i] - ca.dot(row, residuals))
        log_sd = ca.vertcat(log_sd, -ca.log(length))
    return residuals, log_sd
