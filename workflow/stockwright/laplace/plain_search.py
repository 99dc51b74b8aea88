"""A plain quasi-Newton search, for a likelihood whose maximum depends on the way to it."""

import numpy as np

from stockwright.laplace.joint import Joint
from stockwright.laplace.marginal import Point, approximate
from stockwright.laplace.terms import Floats

_NO_MODE = 1e10


def creep(
    joint: Joint,
    parameters: Floats,
    states: Floats,
    bounds: tuple[Floats, Floats],
    free: np.ndarray,
) -> Point | None:
    """A point near a maximum, by L-BFGS-B from these values.

    Where J is not convex, each search for the mode stays with the one that it starts from. As in
    TMB, that is the mode of the best point so far. Scoring's long steps would leave it.
    """
    from scipy.optimize import minimize

    best: list[Point] = []

    def objective(values: Floats) -> tuple[float, Floats]:
        moved = parameters.copy()
        moved[free] = values
        moved = np.clip(moved, *bounds)
        point = approximate(
            joint, moved, best[0].states_at(moved) if best else states, 1e-3, steps=300
        )
        if point is None:
            return _NO_MODE, np.zeros(len(values))
        if not best or point.value < best[0].value:
            best[:] = [point]
        return point.value, point.gradient[free]

    # Given the bounds, L-BFGS-B would take the whole gradient as its first step.
    with np.errstate(all="ignore"):
        minimize(objective, parameters[free], jac=True, method="L-BFGS-B", options={"ftol": 1e-5})
    return best[0] if best else None
