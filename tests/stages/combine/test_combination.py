"""The combined index against the exact solution, and the errors that it explains."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.errors import InputError, ModelError
from stockwright.results.index_table import index_table, with_base_year
from stockwright.stages.combine.combination import combine
from stockwright.stages.combine.conflict import conflict
from stockwright.stages.combine.model import build_model
from stockwright.stages.combine.sampler import write_posterior
from stockwright.stages.combine.settings import Combine
from stockwright.stages.combine.weights import area_weights


def series(years, values=1.0, se=0.1):
    return index_table("s", list(years), np.ones(len(years)) * values, se, "relative")


def model_of(tables, **settings):
    settings = Combine(**{"weights": dict.fromkeys(tables, 1 / len(tables)), **settings})
    return build_model(tables, settings.weights, settings)


@pytest.fixture(scope="module")
def marlin(shared_data):
    rows = pd.read_csv(shared_data / "logbooks/fleet_indices/striped_marlin_indian_ocean.csv")
    tables = dict(list(rows.rename(columns={"se": "se_log"}).groupby("fleet")))
    result = combine(tables, Combine(weights=dict.fromkeys(tables, 1 / 6)), seed=1)
    exact = pd.read_csv(shared_data / "logbooks/expected/striped_marlin_combined.csv")
    return result, exact


def test_it_equals_the_exact_solution_within_monte_carlo_error(marlin):
    result, exact = marlin
    assert result.index["year"].tolist() == exact["year"].tolist()
    assert result.fit["r_hat"] <= 1.01
    assert result.fit["ess_bulk"] > 3000
    assert result.fit["divergences"] == 0
    error_of_median = 1.253 * exact["exact_log_sd"] / np.sqrt(result.fit["ess_bulk"])
    error = np.abs(np.log(result.index["index"]) - exact["exact_log_mean"])
    assert (error <= 4 * error_of_median).all()
    assert_allclose(result.index["se_log_vs_base"], exact["exact_log_sd"], rtol=0.05)
    assert (result.index["se_log"] > 0).all()


def test_arviz_reads_the_posterior(marlin, tmp_path):
    import arviz

    result = marlin[0]
    write_posterior(tmp_path / "posterior.nc", result.posterior, result.diverging)
    read = arviz.from_netcdf(tmp_path / "posterior.nc")
    median = read.posterior["log_index"].median(["chain", "draw"])
    assert_allclose(np.exp(median), result.index["index"])
    assert not read.sample_stats["diverging"].any()


def test_draws_depend_on_the_seed_alone():
    tables = {"a": series(range(2000, 2003), [1, 2, 3]), "b": series(range(2001, 2004), 50)}

    def index(seed, weights):
        return combine(tables, Combine(weights=weights, draws=500, chains=2), seed).index

    first = index(5, {"a": 0.7, "b": 0.3})
    assert first.equals(index(5, {"b": 0.3, "a": 0.7}))
    assert not first.equals(index(6, {"a": 0.7, "b": 0.3}))


def test_chains_that_have_not_converged_fail_with_advice():
    tables = {"a": series(range(1980, 2020))}
    with pytest.raises(ModelError, match=r"R-hat is 1\.\d+.*Raise `draws`"):
        combine(tables, Combine(weights={"a": 1}, draws=10), seed=1)


def test_series_that_share_no_year_are_named():
    tables = {"a": series([1990, 1991]), "b": series([1991, 1992]), "late": series([2000, 2001])}
    with pytest.raises(ModelError, match=r"share no year.*a, b \(1990-1992\); late \(2000-2001\)"):
        model_of(tables)
    assert model_of(tables | {"link": series([1992, 2000])})[0].years.size == 5


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (series([1990, 1991], se=[0, 0.1]), {}, "standard error of zero in 1990"),
        (series([1990, 1990, 1991]), {}, "several rows for one year"),
        (series([1990, 1991]), {"base_year": 1980}, "no series has 1980"),
    ],
)
def test_unusable_series_are_refused(table, settings, message):
    with pytest.raises(InputError, match=message):
        model_of({"a": table}, **settings)


def test_a_year_with_a_zero_index_is_left_out_with_a_warning():
    model, notes = model_of({"a": series([1990, 1991, 1992], [1, 0, 2])})
    assert model.years.tolist() == [1990, 1992]
    assert [(note.level, "1991 of a" in note.message) for note in notes] == [("warning", True)]


def test_areas_become_shares_and_shares_stay():
    assert area_weights(Combine(weights={"a": 3000, "b": 1000}))[0] == {"a": 0.75, "b": 0.25}
    assert area_weights(Combine(weights={"a": 0.875}))[0] == {"a": 0.875}
    assert area_weights(Combine(weights={"a": 1, "b": 1}))[2][0].level == "warning"


@pytest.mark.parametrize("count", [3, 5, 25])
def test_errors_about_the_mean_give_the_same_error_however_long_the_series(count):
    """Two series with σ = 0.2, each of weight ½, leave √2 × 0.2 for a ratio of two years."""
    rows = series(range(2000, 2000 + count), se=0.2 * np.sqrt(1 - 1 / count))
    rows = with_base_year(rows, 2000, np.r_[0, np.full(count - 1, 0.2 * np.sqrt(2))])
    root = model_of({"a": rows, "b": rows})[0].conditional(np.empty(0))[1]
    assert_allclose(np.sqrt(np.diag(root @ root.T))[: count - 1], 0.283, rtol=1e-3)


def test_a_conflict_is_found_where_it_was_put():
    years = range(2000, 2010)
    odd = series(years, np.where(np.array(years) == 2004, 30, 10), se=0.05)
    model, _ = model_of({"a": series(years), "b": series(range(2000, 2011)), "odd": odd})
    table, test, notes = conflict(model, np.empty(0), series(range(2000, 2011)))
    worst = table.loc[table["standardised"].abs().idxmax()]
    assert (worst["series"], worst["year"], test["df"]) == ("odd", 2004, 18)
    assert worst["se_log"] == pytest.approx(0.05)
    assert set(table.loc[table["conflict"], "year"]) == {2004}
    assert table.loc[table["year"] == 2010, "standardised"].isna().all()
    assert "most in 2004" in notes[0].message


def test_the_extra_variance_has_the_posterior_that_quadrature_gives():
    from scipy.stats import multivariate_normal

    rng, years = np.random.default_rng(3), range(2000, 2015)
    tables = {
        "good": series(years, rng.lognormal(0, 0.05, 15), 0.05),
        "noisy": series(years, rng.lognormal(3, 0.4, 15), 0.05),
    }
    settings = {"weights": {"good": 0.5, "noisy": 0.5}, "extra_variance": ["noisy"]}
    result = combine(tables, Combine(**settings, draws=600), seed=1)
    # The differences between the series, less their mean, carry all that is known of tau.
    difference = np.diff(np.log(tables["noisy"]["index"] / tables["good"]["index"]))
    steps = np.diff(np.eye(15), axis=0)
    grid = np.linspace(0.001, 1.5, 600)
    density = np.exp(-2 * grid**2) * [
        multivariate_normal.pdf(difference, cov=steps @ steps.T * (2 * 0.05**2 + tau**2) / 0.5)
        for tau in grid
    ]
    median = grid[np.searchsorted(np.cumsum(density) / density.sum(), 0.5)]
    assert np.sqrt(result.series["extra_variance"].tolist()) == pytest.approx([0, median], rel=0.04)
    good = tables["good"]["index"]
    assert_allclose(result.index["index"], good / good[0], rtol=0.05)
    assert not [note for note in result.notes if "disagree" in note.message]


def test_gradients_match_finite_differences():
    from scipy.optimize import check_grad

    tables = {"a": series(range(2000, 2004), [1, 2, 3, 1]), "b": series(range(2001, 2005), 5)}
    model, _ = model_of(tables, extra_variance=True)
    for density, at in ((model.log_marginal, [0.2, -0.3]), (model.log_posterior, np.ones(6))):
        error = check_grad(lambda x, f=density: f(x)[0], lambda x, f=density: f(x)[1], at)
        assert error < 1e-4
