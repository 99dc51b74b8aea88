"""Checks, residuals and refits, against simulated truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stockwright.errors import ModelError
from stockwright.laplace.marginal import approximate
from stockwright.results.storage import read_json, write_json
from stockwright.simulation import saithe
from stockwright.stages.assessment.checks import check_fit, fit_notes, require_convergence
from stockwright.stages.assessment.comparison import mohn_rho, rho_notes, self_test_scores
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.refits import leave_out, peel, self_test, simulate_fleets
from stockwright.stages.assessment.residuals import residual_table, residual_tests
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.summary import stock_summary

TRUE_MODEL = {
    "fbar": [4, 7],
    "fleets": {
        "catch": {"f_sd": [3, "4+"]},
        "IBTS Q3": {"catchability": "each", "correlation": "ar1"},
        "cpue": {"measures": "exploitable_biomass"},
    },
}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory, fit):
    """Fifty stocks that follow the model exactly, each with its fit."""
    pairs = []
    for seed in range(50):
        stock, folder = saithe.simulate(seed, years=40, pull=0), tmp_path_factory.mktemp("stock")
        saithe.write_assessment_files(stock, folder, raw=False)
        pairs.append((stock, fit(folder, model=TRUE_MODEL)))
    return pairs


def test_the_truth_is_recovered_with_honest_intervals(simulated):
    assert all(fit.estimate.converged for _, fit in simulated)
    both = pd.concat(
        stock_summary(fit).merge(stock.truth.melt("year", var_name="quantity")).assign(stock=n)
        for n, (stock, fit) in enumerate(simulated)
    )
    assert both["quantity"].nunique() == 3
    for _, rows in both.groupby("quantity"):
        # Errors within a stock are correlated, so each stock counts once.
        errors = np.log(rows["estimate"] / rows["value"]).groupby(rows["stock"]).mean()
        # The errors are skewed, in SAM too: where F is low, the stock can come out far too small.
        assert abs(errors.median()) < 0.05
        assert errors.abs().median() < 0.1
        assert 0.88 < rows["value"].between(rows["lower"], rows["upper"]).mean() < 0.99


def test_one_step_residuals_are_independent_standard_normal(simulated):
    tables = [residual_table(SavedFit.of(fit)) for _, fit in simulated]
    # Fifteen states have a flat prior, and each takes one observation to fix. If the last of
    # those says very little, the next is unpredictable too.
    unpredicted = pd.Series(table["residual"].isna().sum() for table in tables)
    assert (unpredicted.min(), unpredicted.median()) == (15, 15)
    assert unpredicted.max() <= 16
    pooled = pd.concat(t.assign(year=t["year"] + 100 * n) for n, t in enumerate(tables))
    assert stats.kstest(pooled["residual"].dropna(), "norm").pvalue > 0.01
    tests = residual_tests(pooled)
    assert (tests["mean"].abs() < 3 / np.sqrt(tests["n"])).all()
    assert ((tests["sd"] - 1).abs() < 3 / np.sqrt(2 * tests["n"])).all()
    assert (tests["autocorrelation"].abs() < 3 / np.sqrt(tests["n"])).all()


def test_residuals_show_a_survey_whose_catchability_jumps(simulated):
    model = simulated[0][1].model
    catch, survey, cpue = model.data.fleets
    jumped = replace(survey, values=survey.values * np.where(survey.years > 2006, 8, 1)[:, None])
    fit = fit_stock(model.data.with_fleets([catch, jumped, cpue]), model.structure)
    residuals = residual_table(SavedFit.of(fit)).query("fleet == 'IBTS Q3' and age == 3")
    assert residuals.set_index("year")["residual"].idxmax() == 2007


def test_the_residual_tests_notice_each_departure():
    noise = np.random.default_rng(0).standard_normal(201)
    series = {"mean": noise[1:] + 0.5, "sd": 2 * noise[1:], "autocorrelation": np.diff(noise) / 1.4}
    for name, values in series.items():
        table = pd.DataFrame({"fleet": "a", "year": range(200), "age": np.nan, "residual": values})
        p = residual_tests(table).filter(like="p_").iloc[0]
        assert p.index[p < 0.001].tolist() == [f"p_{name}"]


def test_missing_correlated_observations_get_no_residual(fitted):
    fit = fitted("nsher")
    fleets = list(fit.model.structure.fleets)
    fleets[1] = replace(fleets[1], correlation="ar1", correlation_steps=(0,) * 9)
    fit = fit_stock(fit.model.data, replace(fit.model.structure, fleets=tuple(fleets)))
    residuals = residual_table(SavedFit.of(fit)).query("fleet == 'HERAS'")["residual"]
    assert residuals.count() == len(residuals) == fit.model.data.fleets[1].present.sum()
    assert residuals.std() == pytest.approx(1, abs=0.15)


def test_simulated_observations_have_the_fitted_covariance(fitted):
    fit = fitted("saithe2018")
    sets = simulate_fleets(SavedFit.of(fit), np.random.default_rng(1), 400)
    logs = np.log([fleets[1].values for fleets in sets])
    theta = dict(zip(fit.model.parameters.names, fit.parameters, strict=True))
    root = np.eye(6)
    root[np.tril_indices(6, -1)] = [theta[f"sigmaObsParUS_{n}"] for n in range(15)]
    root *= np.exp(theta["logSdLogObs_1"]) / np.linalg.norm(root, axis=1)[:, None]
    errors = (logs - logs.mean(axis=0)).reshape(-1, 6)
    np.testing.assert_allclose(np.cov(errors.T), root @ root.T, atol=0.025)


def test_the_self_test_recovers_the_fit(simulated):
    fit = simulated[1][1]
    refits = self_test(SavedFit.of(fit), 8, seed=1)
    scores = self_test_scores(refits.summary, stock_summary(fit))
    assert scores["replicates"].tolist() == [8] * 3
    assert (scores["bias"].abs() < 0.1).all()
    assert (scores["coverage"] > 0.85).all()
    assert refits.runs["nll"].nunique() == 8


def test_leaving_an_index_out_is_fitting_without_it(demo, fit, simulated, tmp_path):
    stock, full = simulated[2]
    write_json(SavedFit.of(full).as_dict(), tmp_path / "model.json")
    refits = leave_out(SavedFit.from_dict(read_json(tmp_path / "model.json")), slice(1, 2))
    saithe.write_assessment_files(stock, demo, raw=False)
    (demo / "survey.dat").write_text((demo / "survey.dat").read_text().partition("cpue")[0])
    fleets = {name: own for name, own in TRUE_MODEL["fleets"].items() if name != "cpue"}
    without = fit(demo, model=TRUE_MODEL | {"fleets": fleets})
    assert refits.runs["fleet"].tolist() == ["cpue"]
    assert refits.runs["nll"][0] == pytest.approx(without.estimate.point.value, abs=1e-4)


def test_a_failed_peel_has_a_reason_and_stays_out_of_rho(simulated):
    fit = simulated[0][1]
    good, failed = (peel(SavedFit.of(fit), years) for years in (1, 25))
    assert failed.runs[["converged", "reason"]].to_numpy().tolist() == [
        [False, "No index is left."]
    ]
    assert (
        mohn_rho(pd.concat([good.summary, failed.summary]), stock_summary(fit))["peels"].tolist()
        == [1] * 3
    )


def test_a_large_rho_is_a_warning():
    assert not rho_notes(pd.DataFrame({"quantity": ["ssb", "fbar"], "rho": [0.19, 0.5]}))
    assert (
        "revise SSB down" in rho_notes(pd.DataFrame({"quantity": ["ssb"], "rho": [0.3]}))[0].message
    )


def test_a_fit_short_of_the_optimum_is_refused_with_advice(simulated):
    fit = simulated[0][1]
    moved = fit.parameters + 0.2 * (np.array(fit.model.parameters.names) == "logSdLogObs_0")
    point = approximate(fit.model.joint, moved, fit.estimate.point.states)
    short = replace(fit, estimate=replace(fit.estimate, point=point))
    with pytest.raises(ModelError, match=r"gradient.*logSdLogObs_0.*catch ages 3–10.*keyVarObs"):
        require_convergence(check_fit(short, stock_summary(short)))
    saddle = replace(fit, estimate=replace(fit.estimate, hessian=-fit.estimate.hessian))
    with pytest.raises(ModelError, match=r"at a maximum.*Try this"):
        require_convergence(check_fit(saddle, stock_summary(saddle)))


def test_an_undetermined_scale_is_refused(demo, fit):
    # With every catch scaled and no absolute index, nothing sets the size of the stock.
    scaled = fit(demo, model={"catch_scaling": [{"years": [1967, 2015], "by_year": False}]})
    with pytest.raises(ModelError, match="scale of N and F"):
        require_convergence(check_fit(scaled, stock_summary(scaled)))


def test_a_variance_of_zero_is_a_warning(cases, fit):
    found = fit(cases / "bluefin", model={})
    checks = check_fit(found, stock_summary(found))
    require_convergence(checks)
    assert any(
        "logSdLogN_1" in n.message and n.level == "warning" for n in fit_notes(found, checks)
    )


def test_the_demo_files_are_the_simulators(repository, tmp_path):
    saithe.write(tmp_path)
    for file in tmp_path.iterdir():
        assert file.read_text() == (repository / "resources/demo-saithe" / file.name).read_text()
