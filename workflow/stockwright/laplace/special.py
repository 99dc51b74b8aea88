"""The log gamma function, which CasADi lacks."""

import casadi as ca
import numpy as np

from stockwright.laplace.terms import HALF_LOG_2PI, Floats, Term

_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188)
_LONGEST_PRODUCT = 8


def log_gamma(x: ca.SX) -> ca.SX:
    """For x > 0, to 3e-12: Stirling's series at x + 8, less log x (x + 1) ... (x + 7)."""
    outer = x * (x + 7)
    product = outer * (outer + 6) * (outer + 10) * (outer + 12)
    return _stirling(x + 8) - ca.log(product)


def _stirling(x: ca.SX) -> ca.SX:
    inverse, series = 1 / x, ca.SX(0)
    square = inverse * inverse
    for coefficient in reversed(_STIRLING):
        series = coefficient + series * square
    return (x - 0.5) * ca.log(x) - x + HALF_LOG_2PI + series * inverse


def log_gamma_ratio(term: Term, x: ca.SX, counts: Floats) -> ca.SX:
    """log Γ(x + count) / Γ(x), with a count for each instance of `term`.

    If all are small whole numbers, it is the far cheaper log x (x + 1) ... (x + count - 1).
    """
    if (counts % 1).any() or counts.max() > _LONGEST_PRODUCT:
        return log_gamma(x + term.data(counts[:, None])) - log_gamma(x)
    product = ca.SX(1)
    for step in np.arange(counts.max()).tolist():
        product *= 1 + term.data(counts[:, None] > step) * (x + (step - 1))
    return ca.log(product)
