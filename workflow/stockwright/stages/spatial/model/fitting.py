"""Maximum likelihood estimates of a spatio-temporal model, with their errors and checks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from stockwright.cores import _spread
from stockwright.errors import ModelError
from stockwright.stages.spatial.model import checks
from stockwright.stages.spatial.model.dense import arithmetic
from stockwright.stages.spatial.model.effects import Effects, Held, fixed_effects
from stockwright.stages.spatial.model.elements import Elements
from stockwright.stages.spatial.model.estimates import Estimate, Report, delta_method
from stockwright.stages.spatial.model.estimation import Collapse, Estimation, Solution, without
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.posterior import Posterior, Predictor
from stockwright.stages.spatial.model.prior import Key
from stockwright.stages.spatial.model.search import Optimum
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.specification import Specification


@dataclass(frozen=True, eq=False)
class Fit:
    """`specification` is the model as it was finally fitted, without the `collapsed` fields.

    `covariance` is that of the `parameters`, which have sdmTMB's scales. `converged` says that
    the checks of the optimiser, the gradient and the Hessian passed.
    """

    specification: Specification
    mesh: Mesh
    sets: Sets
    years: tuple[int, ...]
    nll: float
    converged: bool
    max_gradient: float
    evaluations: int
    parameters: tuple[Estimate, ...]
    derived: tuple[Estimate, ...]
    covariance: np.ndarray
    collapsed: tuple[Collapse, ...]
    held: tuple[Held, ...]
    checks: tuple[checks.Check, ...]
    posterior: Posterior = field(repr=False)


def fit(
    mesh: Mesh,
    sets: Sets,
    specification: Specification,
    *,
    years: Sequence[int] | None = None,
    threads: int = 1,
    drop_collapsed: bool = True,
) -> Fit:
    """Fit the model. `years` are further years to predict in, which have no sets."""
    all_years = np.union1d(sets.year, np.array([] if years is None else years, int))
    _refuse_too_few_years(specification, sets)
    with arithmetic(threads):
        elements = Elements(mesh)
        elements.project(sets.position, "sets")
        effects = fixed_effects(sets, specification)
        collapsed = _uninformed(specification, effects)
        model = without(specification, collapsed)
        estimation = Estimation(elements, sets, all_years, drop_collapsed)
        solutions = list(_spread(partial(estimation.solve, model), _groups(model, effects)))
        collapsed += [each for solution in solutions for each in solution.collapsed]

        optima = [solution.optimum for solution in solutions]
        keys = [key for solution in solutions for key in solution.keys]
        theta = np.concatenate([each.at.theta for each in optima])
        posterior = _posterior(solutions, keys)
        report = Report([point.system for point in posterior.points], keys, sets.names)
        parameters, covariance = delta_method(report.parameters, theta, posterior.covariance)
        derived, _ = delta_method(report.derived, theta, posterior.covariance)

    held = tuple(each for part in effects for each in part.held)
    free = np.concatenate([each.free for each in optima])
    bound = [key for key, is_free in zip(keys, free, strict=True) if not is_free]
    convergence = checks.convergence(optima)
    errors = checks.standard_errors(_comparable_errors(parameters, sets, held, bound))
    return Fit(
        specification=without(specification, collapsed),
        mesh=mesh,
        sets=sets,
        years=tuple(all_years.tolist()),
        nll=sum(each.at.value for each in optima),
        converged=all(check.passed for check in convergence),
        max_gradient=convergence[1].value,
        evaluations=sum(solution.evaluations for solution in solutions),
        parameters=parameters,
        derived=derived,
        covariance=covariance,
        collapsed=tuple(collapsed),
        held=held,
        checks=(*convergence, *errors, *checks.plausibility(derived, estimation.scales, bound)),
        posterior=posterior,
    )


def _groups(model: Specification, effects: list[Effects]) -> list[list[list[Effects]]]:
    """The predictors by system, and the systems by the search that they must share."""
    systems = [effects] if model.linked else [[each] for each in effects]
    shared = model.anisotropic and all(fields.count for fields in model.fields)
    return [systems] if shared else [[system] for system in systems]


def _refuse_too_few_years(model: Specification, sets: Sets) -> None:
    """Each σ and ρ needs a year, to give the fields a covariance at one more lag."""
    years = len(np.unique(sets.year))
    if max(fields.count + (fields.time == "ar1") for fields in model.fields) <= years:
        return
    if years == 1:
        raise ModelError(
            "All sets are from one year, so a field that changes with time cannot be told from a "
            "spatial one. Set `time` to off."
        )
    raise ModelError(
        "The sets are from two years, so an AR1 field cannot be told from a spatial one. Set "
        "`time` to iid, or leave out the spatial field."
    )


def _uninformed(model: Specification, effects: list[Effects]) -> list[Collapse]:
    """The encounter part's fields if no set bears on them, as when there are no zeros at all."""
    if effects[0].informative.any():
        return []
    fields = model.fields[0]
    spatial = [Collapse(1, "spatial", 0.0)] * fields.spatial
    return spatial + [Collapse(1, "spatiotemporal", 0.0)] * (fields.time != "off")


def _covariance(optimum: Optimum) -> np.ndarray:
    """The inverse of the Hessian. A parameter at a bound is taken as known."""
    covariance, free = np.zeros_like(optimum.hessian), np.ix_(optimum.free, optimum.free)
    try:
        root = np.linalg.inv(np.linalg.cholesky(optimum.hessian[free]))
    except np.linalg.LinAlgError:
        return covariance + np.nan
    covariance[free] = root.T @ root
    return covariance


def _posterior(solutions: list[Solution], keys: list[Key]) -> Posterior:
    predictors = []
    for point in (point for each in solutions for point in each.optimum.at.points):
        place = np.array([keys.index(key) for key in point.system.keys], int)
        covariances, _ = point.system.states.covariances(point.factor, True)
        for number in range(len(point.system.parts)):
            predictors.append(Predictor(point, number, place, covariances[:, number]))
    return Posterior(tuple(predictors), block_diag(*(_covariance(s.optimum) for s in solutions)))


def _comparable_errors(
    parameters: Sequence[Estimate], sets: Sets, held: Sequence[Held], bound: list[Key]
) -> list[tuple[Key, float]]:
    """The errors of what was estimated; of an effect, for its covariate's largest value."""
    largest = dict(zip(sets.names, np.abs(sets.design).max(axis=0), strict=True))
    left_out = {(each.part, each.name) for each in held}
    left_out |= {(part, name.replace("sigma", "tau")) for part, name in bound}
    return [
        ((each.part, each.name), each.se * largest.get(each.name, 1.0))
        for each in parameters
        if (each.part, each.name) not in left_out
    ]
