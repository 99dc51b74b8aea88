"""What a forecast must know of a model beyond its last states and their normal noise."""

from typing import Any

import casadi as ca
import numpy as np

from stockwright.results.assessed_stock import CATCH_SIDE
from stockwright.stages.assessment.fitting import Fit
from stockwright.stages.assessment.options.abundance_centre import VARIANCE_SHARE


def onward(fit: Fit) -> dict[str, Any]:
    """The entries of states.json that only some models have."""
    data, structure = fit.data, fit.model.structure
    entries: dict[str, Any] = {}
    if (centre := structure.abundance_centre[1]) != "median":
        entries["survival_variance_share"] = VARIANCE_SHARE[centre]
    if structure.f_heavy_tails or any(structure.n_heavy_tails[1:]):
        entries["heavy_tails"] = True
    if structure.fleets[0].f_correlation == "separable":
        entries["log_f_step"] = _f_step(fit)
    if data.fleet_biology:
        tables = {"f": fit.fleet_f} | {name: data.by_fleet(name) for name in ("pf", *CATCH_SIDE)}
        entries["by_fleet"] = {
            fleet.name: {
                "years": data.years,
                "at_age": {name: own[at] for name, own in tables.items()},
            }
            for at, fleet in enumerate(data.catch_fleets)
        }
    return entries


def _f_step(fit: Fit) -> np.ndarray:
    """[A b], where A f + b is the mean of next year's log F. The residuals are linear in both."""
    (steps,), index = fit.model.fishing, fit.model.states[:, len(fit.data.ages) :]
    term, states = steps.term, fit.estimate.point.states
    before, now = (
        term.evaluate(ca.jacobian(term.residuals, term.states(rows)), states, fit.parameters)[0]
        .reshape(index.shape[1], -1)
        .T
        for rows in (index[:-1], index[1:])
    )
    slope = -np.linalg.solve(now, before)
    noise = np.linalg.solve(now, term.evaluate(term.residuals, states, fit.parameters)[0])
    return np.column_stack([slope, states[index[1]] - noise - slope @ states[index[0]]])
