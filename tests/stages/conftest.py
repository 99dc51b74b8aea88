"""Assessed stocks: those of SAM's reference results, and a small one with closed forms."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from stockwright.results.assessed_stock import AssessedStock, FinalState, final_state

FILES = {
    "m": "nm",
    "stock_weight": "sw",
    "maturity": "mo",
    "pf": "pf",
    "pm": "pm",
    "catch_weight": "cw",
    "landing_weight": "lw",
    "landed_fraction": "lf",
}
F_VARIANCE_KEYS = {"saithe2018": [0, 1, 1, 1, 1, 1, 1], "saithe2025": [0, 1, 2, 3, 3, 3, 3]}


def lowestoft(path, like):
    lines = [line.split() for line in path.read_text().splitlines()[2:] if line.strip()]
    (first, last), ages = map(int, lines[0][:2]), like.shape[1]
    values = np.array([line[:ages] for line in lines[3:]], dtype=float)
    values = np.broadcast_to(values, (last - first + 1, ages))
    return pd.DataFrame(values, range(first, last + 1), like.columns).reindex(like.index)


@pytest.fixture(scope="session")
def sam_stock(shared_data):
    """`sam_stock("saithe2018")` is the stock as the R package estimated it."""

    @cache
    def read(case, fbar_ages=(4, 7)):
        folder = shared_data / "assessment" / case
        n, f = (
            pd.read_csv(folder / f"expected/{name}_at_age.csv", index_col=0).rename(columns=int)
            for name in "NF"
        )
        inputs = {name: lowestoft(folder / f"{file}.dat", n) for name, file in FILES.items()}
        last_catch_year = int(inputs["catch_weight"].last_valid_index())
        return AssessedStock({"n": n, "f": f, **inputs}, fbar_ages, last_catch_year)

    return read


@pytest.fixture(scope="session")
def sam_state(shared_data):
    def read(case):
        folder = shared_data / "assessment" / case / "expected"
        block = pd.read_csv(folder / "last_year_state_cov.csv", index_col=0)
        theta = pd.read_csv(folder / "parameters.csv", index_col=0)["estimate"]
        f_sd = np.exp([theta[f"logSdLogFsta_{key}"] for key in F_VARIANCE_KEYS[case]])
        apart = np.abs(np.subtract.outer(range(7), range(7)))
        return final_state(
            {
                "years": [0],
                "mean": {"0": block.pop("estimate")},
                "covariance": {"0": block},
                "f_state": {"catch": [0, 1, 2, 3, 4, 5, 6, 6]},
                "log_n_sd": np.exp([theta["logSdLogN_0"], *[theta["logSdLogN_1"]] * 7]),
                "log_f_covariance": np.outer(f_sd, f_sd) * np.tanh(theta["itrans_rho_0"]) ** apart,
            }
        )

    return read


@pytest.fixture(scope="session")
def small_stock():
    """Five ages in 1981–2020 with constant biology, and its last year's state."""

    def make(min_age=1, pf=0.0, pm=0.0, plus_group=True, last_catch_year=2020, maturity=None):
        years, ages = range(1981, 2021), range(min_age, min_age + 5)
        by_age = {
            "f": [0.1, 0.2, 0.3, 0.3, 0.3],
            "m": [0.4, 0.3, 0.2, 0.2, 0.2],
            "stock_weight": [0.2, 0.6, 1.2, 2.0, 3.0],
            "catch_weight": [0.3, 0.8, 1.4, 2.2, 3.1],
            "landing_weight": [0.4, 0.9, 1.4, 2.2, 3.1],
            "landed_fraction": [0.2, 0.7, 1, 1, 1],
            "maturity": maturity or [0, 0.4, 0.9, 1, 1],
            "pf": [pf] * 5,
            "pm": [pm] * 5,
        }
        at_age = {
            name: pd.DataFrame([values] * 40, years, ages, dtype=float)
            for name, values in by_age.items()
        }
        noise = np.exp(np.random.default_rng(1).normal(0, 0.3, (40, 5)))
        at_age["n"] = pd.DataFrame(noise * [1000, 600, 370, 220, 340], years, ages)
        for name in ("catch_weight", "landing_weight", "landed_fraction"):
            at_age[name].loc[last_catch_year + 1 :] = np.nan
        stock = AssessedStock(at_age, (min_age + 2, min_age + 4), last_catch_year, plus_group)
        state = FinalState(
            mean=np.log([*at_age["n"].iloc[-1], *by_age["f"]]),
            covariance=0.02 * np.eye(10),
            f_states=np.eye(5),
            log_n_sd=np.full(5, 0.1),
            log_f_covariance=0.01 * np.eye(5),
        )
        return stock, state

    return make
