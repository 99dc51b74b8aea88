from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from stockwright.errors import ModelError
from stockwright.stages.spatial.model import dense, search
from stockwright.stages.spatial.model.effects import Held
from stockwright.stages.spatial.model.fitting import fit
from stockwright.stages.spatial.model.mesh import Mesh
from stockwright.stages.spatial.model.prediction import predict
from stockwright.stages.spatial.model.specification import Fields, Specification

NO_FIELDS = (Fields(False, "off"),)
TWEEDIE = Specification("tweedie")


def values(estimates, part=1):
    return {each.name: each for each in estimates if each.part == part}


def failed(fitted):
    return {(check.name, check.subject) for check in fitted.checks if not check.passed}


@pytest.mark.parametrize("family", ["poisson", "negative_binomial", "delta_gamma"])
def test_without_fields_the_fit_is_a_glm(survey, family):
    data = survey(family)
    sets, fitted = data.sets, fit(data.mesh, data.sets, Specification(family, NO_FIELDS))
    if family == "delta_gamma":
        glm = sm.Logit(sets.catch > 0, sets.design).fit(disp=False)
    else:
        kind = sm.Poisson if family == "poisson" else sm.NegativeBinomial
        glm = kind(sets.catch, sets.design, offset=sets.offset).fit(method="newton", disp=False)
        assert fitted.nll == pytest.approx(-glm.llf, abs=1e-7)
    ours = fitted.parameters[:5]
    np.testing.assert_allclose([each.value for each in ours], glm.params[:5], atol=1e-6)
    np.testing.assert_allclose([each.se for each in ours], glm.bse[:5], rtol=1e-3)


def test_the_simulated_truth_is_recovered(survey, lattice):
    data = survey(years=tuple(range(2001, 2011)), sets_a_year=200, mesh=lattice(9), time="ar1")
    fitted = fit(data.mesh, data.sets, Specification("tweedie", (Fields(True, "ar1"),)))
    found = values(fitted.derived + fitted.parameters)
    truth = {"range": 50, "sigma_spatial": 0.8, "sigma_spatiotemporal": 0.6, "rho": 0.7}
    for name, value in (truth | {"phi": 3, "power": 1.5, "depth": 0.5}).items():
        assert abs(found[name].value - value) < 3 * found[name].se < 1.5 * value, name
    assert fitted.converged
    assert not failed(fitted)


@pytest.mark.parametrize("family", ["tweedie", "delta_gamma", "poisson_link_lognormal"])
def test_units_and_origins_change_nothing_but_the_unit_of_the_index(survey, family):
    data, model = survey(family), Specification(family)
    sets, grid = data.sets, data.grid()
    usual = fit(data.mesh, sets, model)

    def in_metres(design):
        return np.column_stack([design[:, :-1], 2e5 + 1e4 * design[:, -1]])

    def moved(position):
        return 1000 * position + 6e6

    sets = replace(sets, position=moved(sets.position), design=in_metres(sets.design))
    other = fit(
        Mesh(moved(data.mesh.vertices), data.mesh.triangles),
        replace(sets, catch=1e6 * sets.catch),
        model,
    )
    assert other.converged
    assert other.nll == pytest.approx(usual.nll + np.log(1e6) * (sets.catch > 0).sum(), abs=1e-6)
    assert failed(other) == failed(usual)
    cells = replace(grid, position=moved(grid.position), design=lambda y: in_metres(grid.design(y)))
    before, after = predict(usual, grid), predict(other, cells)
    np.testing.assert_allclose(after.corrected, 1e6 * before.corrected, rtol=1e-5)
    np.testing.assert_allclose(after.se_log, before.se_log, rtol=1e-3)


@pytest.mark.parametrize("family", ["tweedie", "negative_binomial", "poisson_link_gamma"])
def test_a_few_huge_catches_among_mostly_zeros_converge(survey, family):
    data = survey(family)
    catch = data.sets.catch * (np.arange(480) % 6 == 0)
    catch[np.flatnonzero(catch)[[3, 30]]] *= 10_000
    assert fit(data.mesh, replace(data.sets, catch=catch), Specification(family)).converged


@pytest.mark.parametrize("time", ["iid", "ar1", "rw"])
def test_errors_over_40_years_are_those_from_differences_of_the_gradient(survey, objective, time):
    data = survey(years=tuple(range(1981, 2021)), sets_a_year=25, time="ar1", sigma=(1.5, 0.8))
    fitted = fit(data.mesh, data.sets, Specification("tweedie", (Fields(True, time),)))
    nll = objective(data.mesh, data.sets, fitted.specification)
    at = nll(fitted.posterior.points[0].theta)
    steps = 1e-5 * np.eye(len(at.theta))
    hessian = np.array([nll(at.theta + step, at).gradient - at.gradient for step in steps]) / 1e-5
    expected = np.linalg.inv(hessian).diagonal()
    np.testing.assert_allclose(
        fitted.posterior.covariance.diagonal() ** 0.5, expected**0.5, rtol=1e-3
    )


def test_a_field_that_collapses_is_left_out_and_recorded(survey):
    data = survey(sigma=(0.8, 0.0), seed=2)
    fitted = fit(data.mesh, data.sets, TWEEDIE)
    assert [(each.part, each.field) for each in fitted.collapsed] == [(1, "spatiotemporal")]
    assert fitted.specification.fields == (Fields(True, "off"),)
    assert fitted.nll == pytest.approx(
        fit(data.mesh, data.sets, fitted.specification).nll, abs=1e-7
    )
    assert fitted.converged
    kept = fit(data.mesh, data.sets, TWEEDIE, drop_collapsed=False)
    assert kept.nll == pytest.approx(fitted.nll, abs=1e-5)
    assert ("sigma_small", "sigma_spatiotemporal") in failed(kept)


def test_a_parameter_at_its_bound_is_reported_and_has_no_error(survey):
    data = survey("poisson")
    catch = np.random.default_rng(1).binomial(4, 0.5, 480)
    sets = replace(data.sets, catch=catch, offset=None)
    fitted = fit(data.mesh, sets, Specification("negative_binomial"))
    assert fitted.converged
    assert fitted.specification.fields == NO_FIELDS
    assert failed(fitted) == {("bound", "phi")}
    assert np.isnan(values(fitted.derived)["phi"].se)


@pytest.mark.parametrize("family", ["delta_gamma", "poisson_link_gamma"])
def test_a_year_without_zeros_has_a_certain_encounter(survey, family):
    data = survey(family)
    year, catch = data.sets.year, data.sets.catch + (data.sets.year == 2002)
    sets = replace(
        data.sets,
        catch=catch,
        design=data.sets.design[:, :4],
        offset=None,
        names=data.sets.names[:4],
    )
    grid = replace(data.grid(), design=lambda each: data.grid().design(each)[:, :4])
    fitted = fit(data.mesh, sets, Specification(family, NO_FIELDS))
    assert fitted.held == (Held(1, "year_2002", "no zeros"),)
    means = [catch[year == each].mean() for each in fitted.years]
    np.testing.assert_allclose(predict(fitted, grid).index / grid.area.sum(), means, rtol=1e-5)
    with_fields = fit(data.mesh, replace(data.sets, catch=catch), Specification(family))
    assert with_fields.converged
    assert "standard_error" not in dict(failed(with_fields))
    assert (predict(with_fields, data.grid()).se_log < 0.3).all()


@pytest.mark.parametrize("family", ["delta_gamma", "poisson_link_gamma"])
def test_without_any_zero_only_the_positive_part_is_left(survey, family):
    data = survey(family)
    fitted = fit(data.mesh, replace(data.sets, catch=data.sets.catch + 0.1), Specification(family))
    assert fitted.converged
    assert fitted.specification.fields[0].count == 0
    assert {each.name for each in fitted.held} == set(data.sets.names)


@pytest.mark.parametrize("family", ["tweedie", "delta_gamma", "poisson_link_gamma"])
def test_a_vessel_that_caught_nothing_counts_as_if_it_had_not_fished(survey, family):
    data, idle = survey(family), np.arange(480) % 20 == 0
    sets, model = data.sets, Specification(family)
    design, names = np.column_stack([sets.design, idle]), (*sets.names, "idle")
    fitted = fit(
        data.mesh, replace(sets, catch=sets.catch * ~idle, design=design, names=names), model
    )
    assert Held(1, "idle", "only zeros") in fitted.held
    rest = {
        name: getattr(sets, name)[~idle]
        for name in ("position", "year", "catch", "design", "offset")
    }
    assert fitted.nll == pytest.approx(fit(data.mesh, replace(sets, **rest), model).nll, abs=1e-6)


def test_a_year_fished_only_by_vessels_that_are_held_has_no_estimate(survey):
    data = survey("delta_gamma")
    sets, first = data.sets, data.sets.year == 2001
    vessels = [first & (sets.catch > 0), first & (sets.catch == 0)]
    sets = replace(
        sets, design=np.column_stack([sets.design, *vessels]), names=(*sets.names, "a", "b")
    )
    sets.design[np.flatnonzero(~first & (sets.catch > 0))[:3], -2] = 1
    with pytest.raises(ModelError, match="year_2001 cannot be estimated"):
        fit(data.mesh, sets, Specification("delta_gamma"))


def test_two_years_cannot_tell_an_ar1_field_from_a_spatial_one(survey):
    data = survey(years=(2001, 2002))
    with pytest.raises(ModelError, match="from two years"):
        fit(data.mesh, data.sets, Specification("tweedie", (Fields(True, "ar1"),)))
    assert fit(data.mesh, data.sets, Specification("tweedie", (Fields(False, "ar1"),))).converged


def test_a_search_that_is_cut_short_has_not_converged(survey, monkeypatch):
    for limit in ("_STEPS", "_NEWTON_STEPS", "_HESSIANS"):
        monkeypatch.setattr(search, limit, 1)
    data = survey()
    fitted = fit(data.mesh, data.sets, TWEEDIE)
    assert not fitted.converged
    assert {("optimiser", ""), ("gradient", "")} <= failed(fitted)


def test_threads_change_no_digit(survey, lattice, monkeypatch):
    data = survey("delta_gamma", mesh=lattice(12))
    model = Specification("delta_gamma", (Fields(True, "iid"), Fields(True, "ar1")))
    in_one_piece = fit(data.mesh, data.sets, model)
    monkeypatch.setattr(dense, "_PANEL_WORK", 1e5)
    monkeypatch.setattr(dense, "_PANEL_WIDTH", 20)
    one, three = (fit(data.mesh, data.sets, model, threads=count) for count in (1, 3))
    assert one.nll == pytest.approx(in_one_piece.nll, abs=1e-7)
    assert one.parameters == three.parameters
    before, after = predict(one, data.grid()), predict(three, data.grid(), threads=3)
    assert (before.log_covariance == after.log_covariance).all()
    assert (before.density_se_log == after.density_se_log).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: {"position": s.position + 10}, r"\d+ of the 480 sets are outside the mesh"),
        (lambda s: {"catch": 0 * s.catch}, "No set has a catch"),
        (lambda s: {"catch": s.catch - 1}, "cannot be negative"),
        (lambda s: {"offset": s.offset - np.inf}, "offset has missing or infinite"),
        (lambda s: {"year": 0 * s.year}, "from one year"),
        (
            lambda s: {"design": np.column_stack([s.design[:, :4], s.year > 2003])},
            "depth cannot be told apart from year_2004, year_2007",
        ),
    ],
)
def test_sets_that_cannot_be_fitted_are_refused_with_the_cause(survey, change, message):
    data = survey()
    with pytest.raises(ModelError, match=message):
        fit(data.mesh, replace(data.sets, **change(data.sets)), TWEEDIE)
