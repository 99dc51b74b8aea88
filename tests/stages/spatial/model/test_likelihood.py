"""The nll against a closed form, and its derivatives against differences."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from scipy import stats

from stockwright.stages.spatial.model.specification import Family, Fields, Specification
from stockwright.stages.spatial.model.starts import Scales, starting_values

STRUCTURES = [Fields(s, time) for s in (True, False) for time in ("iid", "ar1", "rw", "off")]
MIXED = [
    (Fields(True, "off"), Fields(True, "ar1")),
    (Fields(False, "iid"), Fields(True, "off")),
    (Fields(False, "off"), Fields(True, "iid")),
    (Fields(True, "rw"), Fields(False, "iid")),
]
MODELS = [
    Specification(family, (each,), True) for family in get_args(Family) for each in STRUCTURES
]
MODELS += [Specification(f, each) for f in ("delta_gamma", "poisson_link_gamma") for each in MIXED]


def named(model):
    return "-".join([model.family, *(f"{'s' * each.spatial}{each.time}" for each in model.fields)])


def somewhere(nll):
    start, _ = starting_values(nll, Scales(20, 90, (1, 2)), 40, {})
    return nll(start + np.random.default_rng(3).normal(0, 0.2, len(start)))


def difference(nll, at, direction, what):
    up, down = (getattr(nll(at.theta + step * direction, at), what) for step in (1e-5, -1e-5))
    return (up - down) / 2e-5


@pytest.mark.parametrize("model", MODELS, ids=named)
def test_the_gradient_and_hessian_are_those_of_the_nll(survey, objective, model):
    data = survey(model.family)
    nll = objective(data.mesh, data.sets, model)
    at = somewhere(nll)
    direction = np.random.default_rng(4).uniform(0.5, 1.5, len(at.theta))
    assert at.gradient @ direction == pytest.approx(
        difference(nll, at, direction, "value"), abs=1e-5
    )
    bend = difference(nll, at, direction, "gradient")
    np.testing.assert_allclose(at.hessian() @ direction, bend, rtol=2e-4, atol=0.02)


@pytest.mark.parametrize("family", ["tweedie", "poisson_link_gamma"])
@pytest.mark.parametrize("sets_a_year", [15, 700], ids=["few sets", "more sets than edges"])
def test_the_fixed_effects_block_is_exact_on_a_mesh_of_several_strips(
    survey, lattice, objective, family, sets_a_year
):
    data = survey(family, (2001, 2002, 2003), sets_a_year, lattice(40, 6))
    nll = objective(data.mesh, data.sets, Specification(family))
    at, fixed = somewhere(nll), nll.systems[0].fixed
    direction = np.zeros(len(at.theta))
    direction[fixed] = np.linspace(-1, 2, fixed.stop)
    bend = difference(nll, at, direction, "gradient")
    np.testing.assert_allclose((at.hessian() @ direction)[fixed], bend[fixed], rtol=1e-6, atol=1e-5)


def dense_precision(mesh, kappa):
    """Q, triangle by triangle, from the gradients of the basis functions."""
    mass, stiffness = np.zeros((2, len(mesh.vertices), len(mesh.vertices)))
    for corners in mesh.triangles:
        plane = np.column_stack([np.ones(3), mesh.vertices[corners]])
        area, gradients = abs(np.linalg.det(plane)) / 2, np.linalg.inv(plane)[1:]
        mass[corners, corners] += area / 3
        stiffness[np.ix_(corners, corners)] += area * gradients.T @ gradients
    root = kappa**2 * mass + stiffness
    return root @ np.linalg.solve(mass, root)


@pytest.mark.parametrize("fields", STRUCTURES, ids=str)
@pytest.mark.parametrize("sets_a_year", [12, 150])
def test_lognormal_catches_have_the_likelihood_of_one_multivariate_normal(
    survey, lattice, objective, fields, sets_a_year
):
    data = survey("delta_lognormal", sets_a_year=sets_a_year, mesh=lattice(40, 6))
    sets = replace(data.sets, catch=data.sets.catch + 1)
    model = Specification("delta_lognormal", (Fields(False, "off"), fields))
    point = somewhere(objective(data.mesh, sets, model)).points[1]
    theta = {name: value for (_, name), value in zip(point.system.keys, point.theta, strict=True)}

    at, weights = data.mesh.locate(sets.position), np.zeros((len(sets.catch), 240))
    np.put_along_axis(weights, data.mesh.triangles[at.triangle], at.weights, axis=1)
    kappa, phi = np.exp(theta.get("ln_kappa", 0)), np.exp(theta["ln_phi"])
    space = weights @ np.linalg.solve(dense_precision(data.mesh, kappa), weights.T)
    lag, rho = np.abs(sets.year[:, None] - sets.year), np.tanh(theta.get("rho_unbounded", 0) / 2)
    time = np.minimum.outer(sets.year, sets.year) - 2000 if fields.time == "rw" else rho**lag
    spatial, yearly = (
        np.exp(2 * theta.get(f"ln_sigma_{name}", -np.inf)) for name in ("spatial", "spatiotemporal")
    )
    covariance = 4 * np.pi * kappa**2 * (spatial + yearly * time) * space + phi**2 * np.eye(
        len(lag)
    )
    mean = point.system.without_fields(point.theta)[0] - phi**2 / 2
    root = stats.Covariance.from_cholesky(np.linalg.cholesky(covariance))
    expected = np.log(sets.catch).sum() - stats.multivariate_normal(mean, root).logpdf(
        np.log(sets.catch)
    )
    assert point.value == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("time", ["iid", "ar1", "rw"])
def test_years_without_sets_leave_the_likelihood_as_it_is(survey, objective, time):
    data, model = survey(), Specification("tweedie", (Fields(True, time),))
    at = somewhere(objective(data.mesh, data.sets, model))
    with_all = objective(data.mesh, data.sets, model, range(2001, 2010))(at.theta)
    assert with_all.value == pytest.approx(at.value, abs=1e-8)
