"""Fitted values, one-step-ahead residuals, and the tests of them."""

import numpy as np
import pandas as pd

from stockwright.laplace.one_step import one_step_residuals
from stockwright.stages.production.fitting import Fit

CATCH = "catch"
_LAGS, _FREEDOM = 4, 3


def observation_table(fit: Fit) -> pd.DataFrame:
    """Each catch and index value, with its fitted value and its one-step-ahead residual."""
    data = fit.model.data
    catches = data.catches.rename(columns={"catch": "observed"}).assign(series=CATCH, kind=CATCH)
    indices = data.indices.rename(columns={"index": "observed"}).assign(kind="index")
    table = pd.concat([catches, indices], ignore_index=True)
    table = table[["kind", "series", "time", "length", "observed", "sd_factor"]]
    observed = fit.model.observed
    rows = np.concatenate([each.rows for each in observed])
    fitted = [each.term.evaluate(each.log_fitted, fit.states, fit.parameters) for each in observed]
    table["fitted"] = pd.Series(np.exp(np.concatenate(fitted)[:, 0]), rows)
    # The first year's observations only fix where B and F begin.
    later = table["time"] >= fit.model.grid.start + 1 - 1e-6
    table["residual"] = pd.Series(_one_step(fit), rows).reindex(table.index).where(later)
    return table


def _one_step(fit: Fit) -> np.ndarray:
    """A catch is known at the end of its interval, just before an index of that instant."""
    model = fit.model
    known_at = np.concatenate([each.known_at for each in model.observed])
    steps = np.concatenate([np.repeat(at, term.residuals.numel()) for term, at in model.process])
    # The filter takes all the steps up to the next observation at once.
    stops = np.append(np.unique(known_at), model.grid.size)
    time = np.append(stops[np.searchsorted(stops, steps)], known_at)
    observed = np.arange(len(time)) >= len(steps)
    linear = model.joint.linearised(fit.states, fit.parameters)
    return one_step_residuals(linear, time, observed)[observed]


def residual_tests(observations: pd.DataFrame) -> pd.DataFrame:
    """By series: a t test of bias, Box and Pierce's of autocorrelation, and Shapiro and Wilk's.

    spict calls the second Ljung and Box's, but its p values are these.
    A test is empty where there are too few residuals for it.
    """
    from scipy import stats

    rows = []
    for (kind, series), own in observations.groupby(["kind", "series"], sort=False):
        e = own["residual"].dropna().to_numpy()
        n, p = len(e), dict.fromkeys(("p_bias", "p_autocorrelation", "p_shapiro"), np.nan)
        if n >= 3 and np.ptp(e) > 0:
            p["p_bias"] = 2 * stats.t.sf(abs(e.mean()) / e.std(ddof=1) * np.sqrt(n), n - 1)
            p["p_shapiro"] = stats.shapiro(e).pvalue
        if n > _LAGS and np.ptp(e) > 0:
            e, lags = e - e.mean(), np.arange(1, _LAGS + 1)
            correlations = np.array([e[lag:] @ e[:-lag] for lag in lags]) / (e @ e)
            statistic = n * (correlations**2).sum()
            p["p_autocorrelation"] = stats.chi2.sf(statistic, _FREEDOM)
        rows.append({"kind": kind, "series": series, "n": n, **p})
    return pd.DataFrame(rows)
