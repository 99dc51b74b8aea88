"""The numbers behind the checks of a fit. The limits are sdmTMB's, but for the last two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stockwright.stages.spatial.model.estimates import Estimate
from stockwright.stages.spatial.model.prior import Key
from stockwright.stages.spatial.model.search import Optimum
from stockwright.stages.spatial.model.starts import Scales

LEAST_SIGMA = 0.01
_LARGEST_GRADIENT = 1e-3
_LEAST_EIGENVALUE = 10 * float(np.finfo(float).eps)
_LARGEST_ERROR = _LARGEST_SIGMA = 100.0


@dataclass(frozen=True)
class Check:
    """`part` is 0 for the whole model, and `subject` names the parameter concerned, if any."""

    name: str
    part: int
    subject: str
    value: float
    limit: float
    passed: bool


def _at_most(name: str, part: int, subject: str, value: float, limit: float) -> Check:
    return Check(name, part, subject, float(value), limit, bool(value <= limit))


def _at_least(name: str, part: int, subject: str, value: float, limit: float) -> Check:
    return Check(name, part, subject, float(value), limit, bool(value >= limit))


def convergence(optima: Sequence[Optimum]) -> list[Check]:
    """On the scale of the search, so that the unit of a covariate does not matter."""
    gradient = np.concatenate([each.at.gradient[each.free] for each in optima])
    blocks = [each.hessian[np.ix_(each.free, each.free)] for each in optima]
    eigenvalues = np.concatenate([np.linalg.eigvalsh(block) for block in blocks])
    return [
        _at_least("optimiser", 0, "", all(each.arrived for each in optima), 1.0),
        _at_most("gradient", 0, "", np.abs(gradient).max(initial=0), _LARGEST_GRADIENT),
        _at_least("hessian", 0, "", eigenvalues.min(initial=np.inf), _LEAST_EIGENVALUE),
    ]


def standard_errors(errors: Sequence[tuple[Key, float]]) -> list[Check]:
    """One check for each error that is too large or lacking, or else one for the largest."""
    checks = [_at_most("standard_error", *key, se, _LARGEST_ERROR) for key, se in errors]
    failed = [check for check in checks if not check.passed]
    return failed or sorted(checks, key=lambda check: check.value)[-1:]


def plausibility(derived: Sequence[Estimate], scales: Scales, bound: Sequence[Key]) -> list[Check]:
    checks = []
    for each in derived:
        about = (each.part, each.name, each.value)
        if each.name.startswith("sigma"):
            checks.append(_at_least("sigma_small", *about, LEAST_SIGMA))
            checks.append(_at_most("sigma_large", *about, _LARGEST_SIGMA))
        elif each.name == "range":
            checks.append(_at_most("range_large", *about, 1.5 * scales.extent))
            checks.append(_at_least("range_small", *about, scales.edge))
        if any(each.part == part and each.name in _OF.get(name, ()) for part, name in bound):
            checks.append(Check("bound", *about, each.value, passed=False))
    return checks


# What a searched parameter at its bound is reported as. A σ there fails a check of its own.
_OF = {
    "ln_kappa": ("range",),
    "rho_unbounded": ("rho",),
    "ln_phi": ("phi",),
    "logit_power": ("power",),
    "h1": ("anisotropy_ratio",),
    "h2": ("anisotropy_ratio",),
}
