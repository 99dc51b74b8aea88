"""On simulated fleets the index is unbiased and its 95% intervals cover the truth."""

import numpy as np
import pytest

FLEETS = 60


@pytest.mark.parametrize(
    "family", ["lognormal", "gamma", "delta_lognormal", "poisson", "negative_binomial", "tweedie"]
)
def test_bias_and_coverage(family, fleet, fit):
    settings = {"tweedie_power": 1.4} if family == "tweedie" else {}
    errors, covered, raw = [], [], []
    for seed in range(FLEETS):
        hauls, truth = fleet(seed, family)
        index = fit(hauls, family=family, **settings).index
        error = np.log(index["index"].to_numpy()) - truth
        errors.append(error - error.mean())
        covered += list(np.abs(errors[-1]) <= np.log(index["upper"] / index["index"]))
        totals = hauls.groupby("year")[["catch", "effort"]].sum()
        raw.append(np.log(totals["catch"] / totals["effort"]) - truth)
    noise = np.std(errors, axis=0) / np.sqrt(FLEETS)
    assert (np.abs(np.mean(errors, axis=0)) < 3.5 * noise).all()
    assert 0.91 < np.mean(covered) < 0.985
    assert np.ptp(np.mean(raw, axis=0)) > 0.4
