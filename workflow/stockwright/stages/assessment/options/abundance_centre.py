"""Predictions of N that are means or modes, in place of medians."""

import casadi as ca

from stockwright.stages.assessment.model_settings import Centre

VARIANCE_SHARE = {"median": 0.0, "mean": -0.5, "mode": 1.0}


def median_shift(centre: Centre, log_sd: ca.SX) -> ca.SX:
    """The log of a lognormal's median over this centre: 0, -s²/2 or s²."""
    return VARIANCE_SHARE[centre] * ca.exp(2 * log_sd)
