import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from stockwright.config.year_span import YearSpan
from stockwright.errors import ModelError, SettingError
from stockwright.stages.reference_points import stock_recruit as sr

FORMULAS = {
    "segmented": lambda a, b, ssb: a * np.minimum(ssb, b),
    "ricker": lambda a, b, ssb: a * ssb * np.exp(-b * ssb),
    "beverton_holt": lambda a, b, ssb: a * ssb / (1 + b * ssb),
}
TRUE_B = {"segmented": 2e5, "ricker": 4e-6, "beverton_holt": 1e-5}


def simulated(curve, pairs=40, sigma=0.3):
    random = np.random.default_rng(3)
    ssb = random.uniform(2e4, 6e5, pairs)
    return ssb, FORMULAS[curve](2, TRUE_B[curve], ssb) * random.lognormal(0, sigma, pairs)


def test_pairs_and_fixed_breakpoint_fit_equal_the_r_package(sam_stock, shared_data):
    folder = shared_data / "assessment/saithe2018_to2015/expected/eqsim_fixed_recent"
    expected, fitted = pd.read_csv(folder / "sr_pairs.csv"), pd.read_csv(folder / "sr_fit.csv")
    pairs = sr.stock_recruit_pairs(sam_stock("saithe2018_to2015"), 3, YearSpan(start=2000))
    np.testing.assert_allclose(pairs[["year", "ssb", "recruitment"]], expected.iloc[:, :3])
    assert (pairs["used"] != expected["remove.years"]).all()
    fit = sr.fit_curve("segmented", *pairs[pairs["used"]].to_numpy(float).T[[1, 3]], None, 107000)
    assert (fit.a[0], fit.sigma[0]) == pytest.approx((fitted.a[0], fitted.cv[0]), rel=1e-5)
    assert sr.log_likelihood(fit.sigma[0], 13) == pytest.approx(fitted.llik[0], abs=1e-6)


@pytest.mark.parametrize("curve", FORMULAS)
def test_no_general_optimiser_beats_the_fit_of_a_resample(curve):
    ssb, recruits = simulated(curve)
    counts = sr.resample(40, 5, np.random.default_rng(0))
    fits = sr.fit_curve(curve, ssb, recruits, counts)
    for row, a, b, sigma in zip(counts, fits.a, fits.b, fits.sigma, strict=True):
        x, y = np.repeat(ssb, row), np.repeat(recruits, row)

        def variance(log_ab, x=x, y=y):
            return np.mean(np.log(y / FORMULAS[curve](*np.exp(log_ab), x)) ** 2)

        starts = np.log([[2, TRUE_B[curve] * times] for times in (0.4, 1, 2)])
        best = min(minimize(variance, start, method="Nelder-Mead").fun for start in starts)
        assert variance(np.log([a, b])) == pytest.approx(sigma**2)
        assert sigma**2 <= best + 1e-10


@pytest.mark.parametrize("curve", FORMULAS)
def test_the_true_curve_is_chosen_and_recovered(curve):
    ssb, recruits = simulated(curve, pairs=300, sigma=0.05)
    best = sr.most_likely([sr.fit_curve(each, ssb, recruits) for each in FORMULAS])
    assert best.curve[0] == curve
    assert (best.a[0], best.b[0]) == pytest.approx((2, TRUE_B[curve]), rel=0.06)


def test_a_breakpoint_that_the_data_do_not_locate_stays_within_them():
    ssb = np.linspace(100, 200, 11)
    assert sr.fit_curve("segmented", ssb, 1e4 / ssb).b[0] == pytest.approx(100)
    assert sr.fit_curve("segmented", ssb, ssb**2).b[0] == pytest.approx(200)


@pytest.mark.parametrize("curve", FORMULAS)
def test_a_resample_of_one_pair_has_a_finite_fit(curve):
    fit = sr.fit_curve(curve, *simulated(curve, pairs=5), 5 * np.eye(5))
    assert np.isfinite([fit.a, fit.b, fit.sigma]).all()


def test_years_without_pairs_are_refused(small_stock):
    stock, _ = small_stock()
    with pytest.raises(SettingError, match=r"ssb_years: 2020 is outside 1981–2019"):
        sr.stock_recruit_pairs(stock, 1, YearSpan(to=2020))
    with pytest.raises(ModelError, match="at least 5 pairs, and there are 3"):
        sr.stock_recruit_pairs(stock, 1, YearSpan(last=3))
