"""Each family against statsmodels' dense fit, and what it does with zeros."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from stockwright.errors import InputError
from stockwright.stages.cpue.tables import fit_summary, result_tables
from stockwright.stages.cpue.variance_parameters import tweedie_log_density

TERMS = "C(year) + C(month) + C(area) + C(vessel)"


def assert_same_years(result, oracle, tolerance=1e-7):
    years = oracle.params.index.str.startswith("C(year)")
    assert_allclose(np.log(result.index["index"][1:]), oracle.params[years], atol=tolerance)
    assert_allclose(result.index["se_log_vs_base"][1:], oracle.bse[years], rtol=10 * tolerance)


def dense_glm(hauls, family, terms=TERMS):
    model = smf.glm(f"catch ~ {terms}", hauls, family=family, exposure=hauls["effort"])
    return model.fit(tol=1e-13)


def warnings_of(result):
    return " ".join(note.message for note in result.notes if note.level == "warning")


def test_lognormal_on_hauls_with_a_smooth(hauls, fit):
    hauls["catch"] *= np.exp(-(((hauls["depth"] - 350) / 200) ** 2))
    result = fit(hauls, terms=["year", "month", "area", "vessel", "s(depth, 3)"])
    knots = tuple(hauls["depth"].quantile([1 / 3, 2 / 3]).tolist())
    spline = f"cr(depth, knots={knots}, constraints='center')"
    oracle = smf.ols(f"np.log(catch / effort) ~ {TERMS} + {spline}", hauls).fit()
    assert_same_years(result, oracle, 1e-9)
    tables = result_tables(result)
    assert_allclose(tables["observations"]["residual"], oracle.resid_pearson, atol=1e-5)
    curve = tables["effects"].query("term == 's(depth)'")
    assert curve["value"][curve["effect"].idxmax()] == pytest.approx(350, abs=25)


def test_poisson_with_its_analysis_of_deviance(hauls, fit):
    hauls["catch"] = np.random.default_rng(1).poisson(hauls["mean"])
    result, oracle = fit(hauls, family="poisson"), dense_glm(hauls, sm.families.Poisson())
    assert_same_years(result, oracle)
    without = dense_glm(hauls, sm.families.Poisson(), "C(year) + C(month) + C(area)")
    anova = result_tables(result)["anova"].set_index(["type", "term"])
    assert anova.loc[("III", "vessel"), "ss"] == pytest.approx(without.deviance - oracle.deviance)
    assert not warnings_of(result)


def test_negative_binomial_finds_its_dispersion(hauls, fit):
    hauls["catch"] = np.random.default_rng(1).negative_binomial(2, 2 / (2 + hauls["mean"]))
    result = fit(hauls, family="negative_binomial")
    alpha = fit_summary(result)["alpha"]
    fits = [
        dense_glm(hauls, sm.families.NegativeBinomial(alpha=alpha * k)) for k in (1, 0.99, 1.01)
    ]
    assert_same_years(result, fits[0])
    assert fits[0].llf > max(fits[1].llf, fits[2].llf)
    assert "negative_binomial" in warnings_of(fit(hauls, family="poisson"))


def test_counts_must_be_whole(hauls, fit):
    with pytest.raises(InputError, match="not whole numbers"):
        fit(hauls, family="poisson")


def test_tweedie_finds_its_power(fleet, fit):
    hauls = fleet(1, "tweedie")[0]
    result = fit(hauls, family="tweedie")
    power = fit_summary(result)["tweedie_power"]
    assert power == pytest.approx(1.4, abs=0.04)
    assert_same_years(result, dense_glm(hauls, sm.families.Tweedie(var_power=power)), 1e-6)


@pytest.mark.parametrize(("power", "dispersion"), [(1.1, 0.5), (1.5, 2), (1.5, 0.02), (1.9, 0.3)])
def test_the_tweedie_density_equals_statsmodels(power, dispersion):
    y, mean = np.array([0, 0.05, 0.9, 3]), np.array([0.5, 0.3, 1, 2.5])
    oracle = sm.families.Tweedie(var_power=power).loglike_obs(y, mean, scale=dispersion)
    assert_allclose(tweedie_log_density(y, mean, np.full(4, dispersion), power), oracle, atol=1e-6)


def test_the_lognormal_model_counts_zeros_and_warns_when_they_matter(hauls, fit):
    hauls.loc[0, "catch"] = 0
    few = fit(hauls, observations="hauls")
    assert (few.zeros_left_out, warnings_of(few)) == (1, "")
    hauls.loc[hauls["year"] == 2003, "catch"] = 0
    many = fit(hauls)
    assert "Nothing was caught in 2003" in warnings_of(many)
    assert 2003 not in set(many.index["year"])
    assert result_tables(many)["ledger"]["records"].sum() == len(hauls)


@pytest.mark.parametrize("family", ["delta_lognormal", "poisson", "negative_binomial", "tweedie"])
@pytest.mark.parametrize("term", ["year", "year:area"])
def test_years_with_no_zero_or_no_catch_have_a_usable_index(family, term, hauls, fit):
    hauls["catch"] = np.random.default_rng(1).poisson(hauls["mean"] / 2).astype(float)
    hauls.loc[hauls["year"] == 2001, "catch"] += 1
    hauls.loc[hauls["year"] == 2004, "catch"] = 0
    power = {"tweedie_power": 1.3} if family == "tweedie" else {}
    result = fit(hauls, family=family, terms=["vessel", term], **power)
    index = result.index.set_index("year")
    assert (index["index"] > 0).all()
    assert (index["se_log"] < 3).all()
    assert index.loc[[2004], "index"].max() < 0.05 * index["index"].drop(2004).min()
    assert "2004" in warnings_of(result)
    assert len(result_tables(result)["steps"]) == 2 * len(index)


def test_a_vessel_without_catch_is_counted_and_not_named(hauls, fit):
    hauls["catch"] = np.random.default_rng(1).poisson(hauls["mean"]) * (hauls["vessel"] != "boat03")
    result = fit(hauls, family="poisson")
    assert_same_years(result, dense_glm(hauls.query("vessel != 'boat03'"), sm.families.Poisson()))
    assert result_tables(result)["left_out"]["level"].tolist() == ["boat03"]
    kept = fit(hauls, family="delta_lognormal", presence_terms=["year", "vessel"])
    assert fit_summary(kept)["binomial"]["terms"] == ["year", "vessel"]
    assert "boat" not in f"{result.notes}{kept.notes}{fit_summary(kept)}"


def test_a_covariate_that_separates_the_zeros_leaves_a_finite_index(hauls, fit):
    hauls.loc[hauls["depth"] > 450, "catch"] = 0
    result = fit(hauls, family="delta_lognormal", terms=["year", "s(depth, 1)"])
    assert "perfectly" in warnings_of(result)
    assert result.index["se_log"].between(0.01, 1).all()


@pytest.mark.parametrize("family", ["lognormal", "gamma", "delta_lognormal", "tweedie"])
def test_order_names_and_units_leave_the_index_unchanged(family, fleet, fit):
    hauls = fleet(1, "tweedie")[0]
    other = hauls.sample(frac=1, random_state=1).assign(
        vessel=lambda rows: rows["vessel"].str[::-1],
        catch=lambda rows: rows["catch"] * 1e-6,
        effort=lambda rows: rows["effort"] * 3600,
    )
    one, two = (fit(each, family=family, groups={"vessel": 4}).index for each in (hauls, other))
    assert_allclose(one[["index", "se_log"]], two[["index", "se_log"]], rtol=1e-7)


def test_a_vessel_of_one_haul_leaves_vessel_in_the_logistic_part(fit):
    """A catches in 2 of 10 hauls and B in 8 of 10, in both years, but B fishes more in 2021."""
    outcomes = {("A", 2020): (2, 8), ("B", 2020): (4, 1), ("A", 2021): (1, 4), ("B", 2021): (12, 3)}
    rows = [
        (vessel, year, 50 + haul % 3 if haul < caught else 0)
        for (vessel, year), (caught, empty) in (outcomes | {("C", 2020): (1, 0)}).items()
        for haul in range(caught + empty)
    ]
    hauls = pd.DataFrame(rows, columns=["vessel", "year", "catch"]).assign(effort=2.0)
    result = fit(hauls, family="delta_lognormal", terms=["vessel", "year"])
    assert fit_summary(result)["binomial"]["terms"] == ["vessel", "year"]
    assert result.index["index"].iloc[-1] == pytest.approx(1, abs=0.02)
    assert not warnings_of(result)
