import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockwright.stages.reference_points.eqsim import draw_simulation, project
from stockwright.stages.reference_points.equilibrium import Equilibrium, loess_weights
from stockwright.stages.reference_points.estimation import estimate_reference_points
from stockwright.stages.reference_points.settings import EqSim, ReferencePoints
from stockwright.stages.reference_points.stock_recruit import Curves

R_RUNS = {
    "without_btrigger": "error_norule",
    "with_btrigger": "error_rule",
    "no_error": "noerror_norule",
}
QUICK = {"replicates": 60, "years": 100, "f_max": 2, "f_step": 0.05}


@pytest.fixture(scope="module")
def expected(shared_data):
    return shared_data / "assessment/saithe2018_to2015/expected/eqsim_fixed_recent"


@pytest.fixture(scope="module")
def saithe(sam_stock):
    eqsim = {"breakpoint": "blim", "ssb_years": [2000, 2012]}
    settings = ReferencePoints(conventions="annex_2016", blim=107000, bpa=150000, eqsim=eqsim)
    return estimate_reference_points(sam_stock("saithe2018_to2015"), settings, seed=1)


def estimate(stock, seed=1, eqsim=None, **settings):
    settings = ReferencePoints(conventions="annex_2016", **settings, eqsim=QUICK | (eqsim or {}))
    results = estimate_reference_points(stock, settings, seed)
    return results.points.set_index("name"), [note.message for note in results.notes]


def test_points_agree_with_the_r_package(saithe, expected):
    ours = saithe.points.set_index("name")["value"]
    theirs = pd.read_csv(expected / "refpoints.csv", index_col="run")
    for run in ("without_btrigger", "with_btrigger"):
        row = theirs.loc[R_RUNS[run]]
        assert ours[f"fmsy_{run}"] == pytest.approx(row.Fmsy, abs=0.03)
        assert ours[f"fmsy_lower_{run}"] == pytest.approx(row.Fmsy_lower, abs=0.015)
        assert ours[f"fmsy_upper_{run}"] == pytest.approx(row.Fmsy_upper, abs=0.015)
        assert ours[f"fp05_{run}"] == pytest.approx(row.Fp05, abs=0.015)
    assert ours["flim"] == pytest.approx(theirs.Fp50["noerror_norule"], abs=0.015)
    assert ours["msy"] == pytest.approx(theirs.MSY["error_norule"], rel=0.02)
    assert ours["ssb_msy"] == pytest.approx(theirs.SSB_at_Fmsy["error_norule"], rel=0.04)
    assert round(ours["bloss"]) == 107158
    assert ours["fpa"] == pytest.approx(ours["flim"] * 0.71964, rel=1e-5)
    assert saithe.details["mean_autocorrelation"] == pytest.approx(theirs.mean_rho.iloc[0])
    assert saithe.notes == []


@pytest.mark.parametrize("run", R_RUNS)
def test_curves_agree_with_the_r_package(saithe, expected, run):
    theirs = pd.read_csv(expected / f"curves_{R_RUNS[run]}.csv").query("Ftarget <= 0.5")
    ours = saithe.equilibrium.query("run == @run and f <= 0.5")
    names = {"Landings": "landings", "Catch": "catch", "Recruitment": "recruitment"}
    for variable, curve in theirs.groupby("variable"):
        name = names.get(variable, "ssb")
        np.testing.assert_allclose(ours[name], curve["p50"], rtol=0.02)
        np.testing.assert_allclose(ours[f"{name}_p95"], curve["p95"], rtol=0.03)


@pytest.mark.parametrize("run", R_RUNS)
def test_points_are_read_from_the_r_package_s_curves_as_it_reads_them(expected, run):
    table = pd.read_csv(expected / f"curves_{R_RUNS[run]}.csv")
    landings = table[table["variable"] == "Landings"]
    ssb = table[~table["variable"].isin(["Landings", "Catch", "Recruitment"])]
    rows = (np.array([each]) for each in (landings["p50"], ssb["p50"], ssb["p_below_Blim"]))
    curves = Equilibrium(landings["Ftarget"].to_numpy(), *rows, window=10)
    theirs = pd.read_csv(expected / "refpoints.csv", index_col="run").loc[R_RUNS[run]]
    ours = np.ravel([curves.fmsy, *curves.fmsy_range])
    # R interpolates its loess between a few knots. The next test compares with its exact one.
    np.testing.assert_allclose(ours, theirs[["Fmsy", "Fmsy_lower", "Fmsy_upper"]], atol=0.006)
    assert curves.f_at_risk(0.05)[0] == pytest.approx(theirs.Fp05)
    assert curves.f_at_risk(0.5)[0] == pytest.approx(theirs.Fp50)


def test_the_smoother_equals_r_s_exact_loess(program):
    script = """x <- seq(0, 1, 0.02); y <- abs(sin(9 * x))
    fit <- loess(y ~ x, span = 0.2, surface = "direct")
    cat(format(predict(fit, data.frame(x = seq(0, 1, length.out = 38))), digits = 15))"""
    theirs = subprocess.check_output([program("Rscript"), "-e", script], text=True).split()
    x = np.linspace(0, 1, 51)
    ours = loess_weights(x, np.linspace(0, 1, 38), 10) @ np.abs(np.sin(9 * x))
    np.testing.assert_allclose(ours, np.array(theirs, dtype=float), atol=1e-9)


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize(("min_age", "lag", "pf"), [(0, 0, 0), (1, 1, 0.4), (1, 4, 0), (0, 0, 0.6)])
def test_without_noise_the_stock_settles_at_the_analytic_equilibrium(
    small_stock, min_age, lag, pf, plus_group
):
    stock, _ = small_stock(min_age, pf=pf, pm=pf / 2, plus_group=plus_group)
    names = np.array(["segmented", "ricker", "beverton_holt"])
    a, b = np.full(3, 2.0), np.array([500, 1e-3, 2e-3])
    curves = Curves(names, a, b, np.zeros(3))
    simulation = draw_simulation(
        stock, EqSim(years=400), curves, np.zeros(3), lag, np.random.default_rng(0)
    )
    (kept,) = project(simulation, np.array([0.3]), advice_error=False, btrigger=None)

    at = {name: table.iloc[0].to_numpy() for name, table in stock.at_age.items()}
    z = at["f"] + at["m"]
    n = np.exp(-np.r_[0, z[:-1].cumsum()])
    n[-1] /= 1 - np.exp(-z[-1]) if plus_group else 1
    spr = n * np.exp(-pf * at["f"] - pf / 2 * at["m"]) @ (at["maturity"] * at["stock_weight"])
    ypr = n * at["f"] / z * (1 - np.exp(-z)) @ (at["landed_fraction"] * at["landing_weight"])
    ssb = np.array([2 * spr * b[0], np.log(2 * spr) / b[1], (2 * spr - 1) / b[2]])
    np.testing.assert_allclose(kept["ssb"][-1], ssb, rtol=1e-5)
    np.testing.assert_allclose(kept["landings"][-1], ssb / spr * ypr, rtol=1e-5)


def test_errors_have_the_stated_spread_and_autocorrelation(small_stock):
    curves = Curves(np.full(2000, "segmented"), *np.full((3, 2000), 0.5))
    settings, rho = EqSim(f_cv=0.2, f_phi=0.6, ssb_cv=0.3), np.full(2000, 0.4)
    drawn = draw_simulation(small_stock()[0], settings, curves, rho, 1, np.random.default_rng(0))
    for factor, sd, correlation in (
        (drawn.f_factor, 0.25, 0.6),
        (drawn.ssb_factor, 0.3, 0),
        (drawn.recruitment_factor, 0.5, 0.4),
    ):
        error = np.log(factor)
        assert (error[0].std(), error.std()) == pytest.approx((sd, sd), rel=0.05)
        lag_one = np.corrcoef(error[1:].ravel(), error[:-1].ravel())[0, 1]
        assert lag_one == pytest.approx(correlation, abs=0.01)
    assert np.log(drawn.recruitment_factor).max() == pytest.approx(1.5)


def test_monte_carlo_errors_match_the_spread_over_seeds(sam_stock):
    eqsim = {"breakpoint": "blim", "replicates": 100, "f_max": 0.8, "f_step": 0.04}
    stock, names = sam_stock("saithe2018_to2015"), ["fmsy", "fmsy_lower", "fp05", "flim", "msy"]
    runs = [estimate(stock, seed, eqsim)[0].loc[names] for seed in range(20)]
    stated = np.mean([run["mc_error"] for run in runs], axis=0)
    observed = np.std([run["value"] for run in runs], axis=0, ddof=1)
    assert ((stated > 0.6 * observed) & (stated < 1.7 * observed)).all(), stated / observed


def test_the_seed_alone_decides_the_numbers(small_stock):
    stock, eqsim = small_stock()[0], {"curves": ["segmented", "ricker", "beverton_holt"]}
    first, again, other = (estimate(stock, seed, eqsim)[0] for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert first.value["msy"] != other.value["msy"]


def test_fp05_caps_fmsy_and_moves_the_range(sam_stock):
    stock, eqsim = sam_stock("saithe2018_to2015"), {"breakpoint": 107000, "f_max": 1}
    points, _ = estimate(stock, eqsim=eqsim, blim=300000, bpa=310000)
    value = points["value"]
    assert value["fmsy"] == value["fmsy_upper"] == value["fp05"] < value["fmsy_without_btrigger"]
    assert points.basis["fmsy"].startswith("Fp05")
    assert value["fmsy_lower"] < value["fmsy_lower_without_btrigger"]
    share = points.median_yield["fmsy_lower"] / points.median_yield["fmsy"]
    assert share == pytest.approx(0.95, abs=0.003)
    value = estimate(stock, eqsim=eqsim | {"cap_at_fpa": True}, fpa=0.25)[0]["value"]
    assert value["fmsy"] == value["fmsy_upper"] == 0.25


def test_points_beyond_the_grid_are_left_empty_and_reported(sam_stock):
    points, notes = estimate(sam_stock("saithe2018_to2015"), eqsim={"f_max": 0.2, "f_step": 0.01})
    assert points.value[["fmsy", "flim", "fpa", "fp05", "msy", "fmsy_lower"]].isna().all()
    assert any("Set a higher reference_points.eqsim.f_max" in note for note in notes)


def test_without_f_max_the_runs_go_on_until_the_points_are_found(sam_stock):
    stock, eqsim = sam_stock("saithe2018_to2015"), {"f_step": 0.01, "breakpoint": "blim"}
    extended, notes = estimate(stock, eqsim=eqsim | {"f_max": None})
    at_once, _ = estimate(stock, eqsim=eqsim | {"f_max": 1})
    assert extended.value["flim"] > 0.5
    assert notes == []
    names = ["flim", "fp05", "fmsy_lower"]
    np.testing.assert_allclose(extended.value[names], at_once.value[names], atol=0.003)


def test_a_blim_that_no_f_respects_gives_no_fmsy(small_stock):
    points, notes = estimate(small_stock()[0], blim=30000)
    assert np.isnan(points.value["fmsy"])
    assert any("no F is precautionary" in note for note in notes)


def test_given_points_need_no_simulation(small_stock):
    settings = ReferencePoints(
        conventions="annex_2016", blim=1000, flim=0.5, fmsy=0.3, source="ICES (2016)"
    )
    results = estimate_reference_points(small_stock()[0], settings, seed=1)
    points = results.points.set_index("name")
    assert results.equilibrium.empty
    assert results.notes == []
    assert points.basis["fmsy"] == "ICES (2016)"
    derived = points.value[["bpa", "msy_btrigger", "fpa"]]
    np.testing.assert_allclose(derived, [1389.58, 1389.58, 0.35982], rtol=1e-5)


def test_blim_may_be_the_breakpoint(small_stock):
    stock, _ = small_stock()
    n = stock.at_age["n"].copy()
    n.iloc[1:, 0] = 0.5 * np.minimum(stock.ssb.iloc[:-1], 1900)
    stock = replace(stock, at_age={**stock.at_age, "n": n})
    results = estimate_reference_points(stock, ReferencePoints(blim="breakpoint", fmsy=0.3), 1)
    assert results.points.set_index("name").value["blim"] == pytest.approx(1900)


def test_a_point_in_the_wrong_unit_is_questioned(small_stock):
    results = estimate_reference_points(small_stock()[0], ReferencePoints(blim=1.2, fmsy=0.3), 1)
    assert "Check its unit" in results.notes[0].message
