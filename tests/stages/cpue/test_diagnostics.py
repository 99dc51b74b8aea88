"""Steps, influence, turnover and creep against direct calculation."""

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from stockwright.stages.cpue.annual import turnover
from stockwright.stages.cpue.tables import result_tables


def about_mean(index):
    return np.log(np.asarray(index)) - np.log(np.asarray(index)).mean()


def test_each_step_is_the_index_of_the_smaller_model(hauls, fit):
    steps = result_tables(fit(hauls, terms=["vessel", "year", "month"], observations="hauls"))[
        "steps"
    ]
    assert steps["added"].unique().tolist() == ["year", "+ vessel", "+ month"]
    smaller = fit(hauls, terms=["vessel", "year"], observations="hauls").index["index"]
    assert_allclose(np.log(steps.query("step == 2")["index"]), about_mean(smaller))


def test_the_influences_account_for_the_whole_change_from_the_raw_index(hauls, fit):
    result = fit(hauls, observations="hauls")
    influence = result_tables(result)["influence"]
    raw = np.exp(np.log(hauls["catch"] / hauls["effort"]).groupby(hauls["year"]).mean())
    together = influence.groupby("year")["influence"].prod().to_numpy()
    assert_allclose(about_mean(result.index["index"] * together), about_mean(raw))
    vessel = influence.query("term == 'vessel'")["influence"].to_numpy()
    assert vessel[0] < 0.85 < 1.15 < vessel[-1]


def test_effects_are_centred_on_the_mean_haul(hauls, fit):
    effects = result_tables(fit(hauls, terms=["year", "vessel"], observations="hauls"))["effects"]
    oracle = smf.ols("np.log(catch / effort) ~ 0 + C(vessel) + C(year)", hauls).fit()
    shares = hauls["vessel"].value_counts(normalize=True).sort_index().to_numpy()
    test = oracle.t_test(np.c_[np.eye(len(shares)) - shares, np.zeros((len(shares), 7))])
    assert_allclose(effects[["effect", "se"]], np.c_[test.effect, test.sd])


def test_turnover():
    records = pd.DataFrame({"vessel": list("aaabbc"), "year": [1, 2, 3, 1, 3, 2]}).astype(
        "category"
    )
    assert turnover(records).to_numpy().tolist() == [
        [1, 2, 0, 0, 0],
        [2, 2, 1, 1, 1],
        [3, 2, 0, 0, 1],
    ]


def test_efficiency_creep_undoes_a_yearly_gain(hauls, fit):
    crept = hauls.assign(catch=hauls["catch"] * 1.03 ** (hauls["year"] - 2000))
    corrected = fit(crept, efficiency_creep=0.03, base_year=2003).index
    pd.testing.assert_frame_equal(corrected.iloc[:, :-1], fit(hauls, base_year=2003).index)
    assert_allclose(corrected["index_without_creep"], fit(crept, base_year=2003).index["index"])


def test_raw_figures_of_fewer_than_three_vessels_are_withheld(hauls, fit):
    hauls = hauls[(hauls["year"] != 2003) | hauls["vessel"].isin(["boat04", "boat05"])]
    result = fit(hauls)
    public, restricted = (result_tables(result, each)["annual"] for each in (False, True))
    assert public["vessels"].tolist() == hauls.groupby("year")["vessel"].nunique().tolist()
    assert public.notna().all(axis=None)
    for column in ("hauls", "nominal", "nominal_index"):
        assert restricted.loc[restricted[column].isna(), "year"].tolist() == [2003]
