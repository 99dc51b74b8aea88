from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from scipy import stats

from stockwright.errors import ModelError
from stockwright.stages.spatial.model.fitting import fit
from stockwright.stages.spatial.model.prediction import Grid, predict
from stockwright.stages.spatial.model.residuals import residuals
from stockwright.stages.spatial.model.specification import Family, Fields, Specification


@pytest.fixture(scope="module", params=["tweedie", "delta_gamma", "poisson_link_gamma"])
def predicted(request, survey):
    data = survey(request.param, time="ar1")
    grid = data.grid(
        west=lambda at: at[:, 0] < 45,
        east=lambda at: at[:, 0] >= 45,
        one_cell=lambda at: np.arange(len(at)) == 30,
    )
    fitted = fit(data.mesh, data.sets, Specification(request.param, (Fields(True, "ar1"),)))
    return grid, predict(fitted, grid)


def test_subareas_add_up_to_the_whole_with_their_covariance(predicted):
    _, found = predicted
    np.testing.assert_allclose(found.subarea_corrected[:, :2].sum(axis=1), found.corrected)
    share = found.share[:, :2]
    summed = np.einsum("ta,tasb,sb->ts", share, found.log_covariance[:, 1:3, :, 1:3], share)
    np.testing.assert_allclose(summed, found.log_covariance[:, 0, :, 0], atol=1e-12)
    np.testing.assert_allclose(summed, summed.T, atol=1e-12)
    np.testing.assert_allclose(found.share_se[:, 0], found.share_se[:, 1])


def test_a_cell_on_the_map_has_the_error_of_a_subarea_of_that_one_cell(predicted):
    _, found = predicted
    np.testing.assert_allclose(found.density_se_log[:, 30], found.subarea_se_log[:, 2])


def test_the_centre_and_the_area_occupied_weigh_cells_by_their_areas(predicted):
    grid, found = predicted
    biomass = found.density * grid.area
    np.testing.assert_allclose(found.centre, biomass @ grid.position / found.index[:, None])
    crowding = (biomass * found.density).sum(axis=1) / biomass.sum(axis=1)
    np.testing.assert_allclose(found.area_occupied, found.index / crowding)


def test_without_fields_a_poisson_index_has_the_error_of_a_count(survey):
    data = survey("poisson")
    sets = replace(data.sets, design=data.sets.design[:, :4], names=data.sets.names[:4])
    grid = replace(data.grid(), design=lambda year: data.grid().design(year)[:, :4])
    found = predict(fit(data.mesh, sets, Specification("poisson", (Fields(False, "off"),))), grid)
    counts, effort = sets.catch @ sets.design, np.exp(sets.offset) @ sets.design
    np.testing.assert_allclose(found.corrected, grid.area.sum() * counts / effort, rtol=1e-6)
    np.testing.assert_allclose(found.log_covariance[:, 0, :, 0], np.diag(1 / counts), atol=1e-6)


def test_a_random_walk_bridges_years_without_sets_and_is_less_sure_there(survey):
    data = survey(time="rw")
    sets = replace(data.sets, design=np.ones((480, 1)), names=("intercept",))
    grid = replace(data.grid(), design=lambda year: np.ones((81, 1)))
    model = Specification("tweedie", (Fields(True, "rw"),))
    fitted = fit(data.mesh, sets, model, years=[2003, 2009])
    found = predict(fitted, grid, years=[2002, 2003, 2004, 2007, 2009])
    ln_density = np.log(found.density)
    np.testing.assert_allclose(ln_density[1], (ln_density[0] + ln_density[2]) / 2, atol=1e-8)
    np.testing.assert_allclose(ln_density[4], ln_density[3], atol=1e-8)
    assert found.se_log[1] > found.se_log[[0, 2]].max()
    with pytest.raises(ModelError, match="not fitted with the years 2005"):
        predict(fitted, grid, years=[2005])
    with pytest.raises(ModelError, match="9 of the 81 cells are outside the mesh"):
        predict(fitted, replace(grid, position=grid.position + np.array([15, 0])))


@pytest.mark.parametrize("family", get_args(Family))
def test_residuals_of_the_true_model_are_standard_normal(survey, lattice, family):
    data = survey(family, sets_a_year=200, mesh=lattice(10), sigma=(0.8, 1.2))
    fitted = fit(data.mesh, data.sets, Specification(family))
    found = residuals(fitted, seed=1)
    assert stats.kstest(found.quantile, "norm").pvalue > 0.01
    assert found.quantile.std() == pytest.approx(1, abs=0.07)
    sets = data.sets
    at_sets = Grid(sets.position[:200], np.ones(200), lambda year: sets.design[:200])
    density = predict(fitted, at_sets, years=[2001]).density[0]
    np.testing.assert_allclose(found.expected[:200], density * np.exp(sets.offset[:200]))
    assert (residuals(fitted, seed=1).quantile == found.quantile).all()


def test_residuals_show_a_wrong_family(survey):
    data = survey("negative_binomial")
    assert residuals(fit(data.mesh, data.sets, Specification("poisson")), 1).quantile.std() > 1.4
